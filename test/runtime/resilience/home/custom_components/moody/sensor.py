"""A sensor that can be set whatever its id is."""

from collections.abc import Callable

from homeassistant.components.sensor import SensorEntity
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, ServiceCall, callback
from homeassistant.helpers.device_registry import DeviceInfo


class Probe(SensorEntity):
    """Shows the last value of moody.measure."""

    _attr_name = "Probe"
    _attr_has_entity_name = True
    _attr_unique_id = "probe"
    _attr_should_poll = False
    _attr_device_info = DeviceInfo(identifiers={("moody", "probe")}, name="Moody")


async def async_setup_entry(
    hass: HomeAssistant,
    _entry: ConfigEntry,
    add_entities: Callable[[list[SensorEntity]], None],
) -> None:
    """Add the probe and its service."""
    probe = Probe()

    @callback
    def measure(call: ServiceCall) -> None:
        probe._attr_native_value = call.data["value"]
        probe.async_write_ha_state()

    add_entities([probe])
    hass.services.async_register("moody", "measure", measure)
