"""A list of timers."""

from homeassistant.components.timer_list import InMemoryTimerListEntity
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from . import AddEntities, named


async def async_setup_entry(_hass: HomeAssistant, entry: ConfigEntry, add: AddEntities) -> None:
    """Add the entry's entity."""
    add([named(InMemoryTimerListEntity(), "timer_list", entry)])
