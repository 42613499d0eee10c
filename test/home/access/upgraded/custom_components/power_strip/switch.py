"""One switch for the device, one for each outlet, and a group of the outlets."""

from collections.abc import Callable

from homeassistant.components.switch import SwitchEntity
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant
from homeassistant.helpers import device_registry
from homeassistant.helpers.group import IntegrationSpecificGroup


class Switch(SwitchEntity):
    """A switch that only remembers its state."""

    _attr_should_poll = False
    _attr_is_on = False

    def __init__(self, name: str, device: object) -> None:
        self.entity_id = f"switch.power_{name}"
        self._attr_unique_id = self._attr_name = name
        self._attr_device_info = device

    async def async_turn_on(self, **_data: object) -> None:
        """Turn it on."""
        self._attr_is_on = True
        self.async_write_ha_state()

    async def async_turn_off(self, **_data: object) -> None:
        """Turn it off."""
        self._attr_is_on = False
        self.async_write_ha_state()


async def async_setup_entry(
    hass: HomeAssistant, entry: ConfigEntry, add_entities: Callable[[list[SwitchEntity]], None]
) -> None:
    """Add the entry's switches."""
    name, outlets = entry.entry_id, entry.data["outlets"]
    identifiers = {(entry.domain, name)}
    parent = device_registry.async_get(hass).async_get_or_create(
        config_entry_id=entry.entry_id, identifiers=identifiers, name=name
    )
    switches = [Switch(name, device_registry.DeviceInfo(identifiers=identifiers))]
    for outlet in outlets:
        child = device_registry.ChildDeviceInfo(
            identifiers={(entry.domain, outlet)}, name=outlet, parent_device_id=parent.id
        )
        switches.append(Switch(outlet, child))
    if outlets:
        group = Switch("outlets", None)
        group.group = IntegrationSpecificGroup(group, outlets)
        switches.append(group)
    add_entities(switches)
