"""One entity of each kind that has commands of its own and that the demo integration lacks.

Two entries, one open and one the marker's, were once one device. The current Core splits it.
"""

from collections.abc import Callable

from homeassistant.config_entries import ConfigEntry
from homeassistant.const import MAJOR_VERSION, MINOR_VERSION
from homeassistant.core import HomeAssistant, ServiceCall
from homeassistant.exceptions import HomeAssistantError
from homeassistant.helpers.entity import Entity

type AddEntities = Callable[[list[Entity]], None]

PLATFORMS = ["assist_satellite", "select", "tts", "wake_word"]
if (MAJOR_VERSION, MINOR_VERSION) >= (2026, 12):
    PLATFORMS += ["radio_frequency", "switch", "timer_list"]


def named(entity: Entity, domain: str, entry: ConfigEntry) -> Entity:
    """Give an entity the entry's name and device."""
    entity.entity_id = f"{domain}.{entry.entry_id}_gadget"
    entity._attr_name = entry.title
    entity._attr_unique_id = entity.unique_id or entry.entry_id
    entity._attr_device_info = entity.device_info or {
        "identifiers": {(entry.domain, entry.entry_id)},
        "connections": {("mac", "02:00:00:00:00:01")},
    }
    return entity


async def fail(call: ServiceCall) -> None:
    """Raise an error that Core expects, or one that it does not."""
    kind = HomeAssistantError if call.data["expected"] else KeyError
    raise kind(call.service)


async def async_setup(hass: HomeAssistant, _config: dict[str, object]) -> bool:
    """Add the service."""
    hass.services.async_register("gadget", "fail", fail)
    return True


async def async_setup_entry(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Add the entities."""
    await hass.config_entries.async_forward_entry_setups(entry, PLATFORMS)
    return True
