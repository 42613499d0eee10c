"""The choice of a voice pipeline."""

from homeassistant.components.assist_pipeline.select import AssistPipelineSelect
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from . import AddEntities, named


async def async_setup_entry(hass: HomeAssistant, entry: ConfigEntry, add: AddEntities) -> None:
    """Add the entry's entity."""
    add([named(AssistPipelineSelect(hass, entry.domain, entry.entry_id), "select", entry)])
