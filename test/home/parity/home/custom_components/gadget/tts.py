"""An engine for speech. The oldest Core's demo has only one that is no entity."""

from homeassistant.components.tts import TextToSpeechEntity
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from . import AddEntities, named


class Speaker(TextToSpeechEntity):
    """Knows one language, and says nothing."""

    _attr_default_language = "en"

    @property
    def supported_languages(self) -> list[str]:
        """English."""
        return ["en"]


async def async_setup_entry(_hass: HomeAssistant, entry: ConfigEntry, add: AddEntities) -> None:
    """Add the entry's entity."""
    add([named(Speaker(), "tts", entry)])
