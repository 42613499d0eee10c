"""An integration with secrets among its options. While loaded, it shows them in a state."""

import uuid

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant


async def async_setup_entry(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Write a state that differs at each load."""
    hass.states.async_set(entry.data["entity_id"], uuid.uuid4().hex, dict(entry.options))
    return True


async def async_unload_entry(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Remove the state."""
    hass.states.async_remove(entry.data["entity_id"])
    return True
