"""A detector of one wake word."""

from homeassistant.components.wake_word import WakeWord, WakeWordDetectionEntity
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from . import AddEntities, named


class Detector(WakeWordDetectionEntity):
    """Never hears anything."""

    async def get_supported_wake_words(self) -> list[WakeWord]:
        """Its own name is the word."""
        return [WakeWord(id="name", name=self.name)]

    async def _async_process_audio_stream(self, *_audio: object) -> None:
        return


async def async_setup_entry(_hass: HomeAssistant, entry: ConfigEntry, add: AddEntities) -> None:
    """Add the entry's entity."""
    add([named(Detector(), "wake_word", entry)])
