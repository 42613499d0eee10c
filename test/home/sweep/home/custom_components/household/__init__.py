"""Loads every entity domain of Core, and adds services such as custom integrations have."""

from homeassistant.const import Platform
from homeassistant.core import HomeAssistant, ServiceCall
from homeassistant.helpers.discovery import async_load_platform
from homeassistant.helpers.typing import ConfigType
from homeassistant.setup import async_setup_component

DOMAIN = "household"


async def async_setup(hass: HomeAssistant, config: ConfigType) -> bool:
    """Set up the domains and the services."""

    async def accept(_call: ServiceCall) -> None:
        """Take any data."""

    for name in ("boost", "note"):
        hass.services.async_register(DOMAIN, name, accept)
    loaded = [await async_setup_component(hass, domain, config) for domain in Platform]
    if "timer_list" in Platform:
        hass.async_create_task(async_load_platform(hass, "timer_list", DOMAIN, {}, config))
    return all(loaded)
