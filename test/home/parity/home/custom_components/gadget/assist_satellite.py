"""A voice satellite that names the marker's entity in its configuration."""

from homeassistant.components.assist_satellite import (
    AssistSatelliteConfiguration,
    AssistSatelliteEntity,
)
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from . import AddEntities, named


class Satellite(AssistSatelliteEntity):
    """Has a configuration and nothing else."""

    _attr_pipeline_entity_id = "select.zqxmarker_gadget"

    def async_get_configuration(self) -> AssistSatelliteConfiguration:
        """Its own name is the active wake word."""
        return AssistSatelliteConfiguration([], [self.name], 1)

    async def async_set_configuration(self, _config: AssistSatelliteConfiguration) -> None:
        """Keep nothing."""

    def on_pipeline_event(self, _event: object) -> None:
        """Ignore it."""


async def async_setup_entry(_hass: HomeAssistant, entry: ConfigEntry, add: AddEntities) -> None:
    """Add the entry's entity."""
    add([named(Satellite(), "assist_satellite", entry)])
