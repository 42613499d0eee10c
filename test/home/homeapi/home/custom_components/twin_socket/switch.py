"""A switch with no name of its own for the device, and one for each outlet."""

from collections.abc import Callable

from homeassistant.components.switch import SwitchEntity
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry


class Switch(SwitchEntity):
    """Is always off."""

    _attr_has_entity_name = True
    _attr_is_on = False
    _attr_name = None

    def __init__(self, key: str, device: object) -> None:
        self.entity_id = f"switch.twin_{key}"
        self._attr_unique_id = key
        self._attr_device_info = device


async def async_setup_entry(
    hass: HomeAssistant, entry: ConfigEntry, add: Callable[[list[Switch]], None]
) -> None:
    """Add the three."""
    main = {"identifiers": {(entry.domain, "main")}, "name": "Twin"}
    parent = device_registry.async_get(hass).async_get_or_create(
        config_entry_id=entry.entry_id, **main
    )

    def outlet(key: str) -> object:
        if child := getattr(device_registry, "ChildDeviceInfo", None):
            return child(identifiers={(entry.domain, key)}, name=key, parent_device_id=parent.id)
        return {"identifiers": {(entry.domain, key)}, "name": key}

    add([Switch("main", main), *(Switch(key, outlet(key)) for key in ("left", "right"))])
