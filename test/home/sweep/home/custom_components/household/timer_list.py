"""A list of timers, which the demo integration lacks."""

from homeassistant.components.timer_list.in_memory import InMemoryTimerListEntity
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity_platform import AddEntitiesCallback
from homeassistant.helpers.typing import ConfigType, DiscoveryInfoType


class KitchenTimers(InMemoryTimerListEntity):
    """The entity timer_list.kitchen."""

    _attr_name = "Kitchen"


async def async_setup_platform(
    _hass: HomeAssistant,
    _config: ConfigType,
    async_add_entities: AddEntitiesCallback,
    _discovery_info: DiscoveryInfoType | None = None,
) -> None:
    """Add the list."""
    async_add_entities([KitchenTimers()])
