"""A device whose outlets are child devices, with a group of them."""

from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant


async def async_setup_entry(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Add the switches."""
    await hass.config_entries.async_forward_entry_setups(entry, ["switch"])
    return True
