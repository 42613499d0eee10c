"""A switch on a child device."""

from homeassistant.components.switch import SwitchEntity
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry

from . import AddEntities, named


class Outlet(SwitchEntity):
    """Is always off."""

    _attr_is_on = False

    def __init__(self, device: object) -> None:
        self._attr_device_info = device


async def async_setup_entry(hass: HomeAssistant, entry: ConfigEntry, add: AddEntities) -> None:
    """Add the entry's entity."""
    parent = device_registry.async_get(hass).async_get_or_create(
        config_entry_id=entry.entry_id,
        identifiers={(entry.domain, entry.entry_id)},
        connections={("mac", "02:00:00:00:00:01")},
    )
    child = device_registry.ChildDeviceInfo(
        identifiers={(entry.domain, f"{entry.entry_id}_outlet")},
        name="Outlet",
        parent_device_id=parent.id,
    )
    add([named(Outlet(child), "switch", entry)])
