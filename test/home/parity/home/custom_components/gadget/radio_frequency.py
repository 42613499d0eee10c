"""A radio transmitter."""

from homeassistant.components.radio_frequency import RadioFrequencyTransmitterEntity
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant

from . import AddEntities, named


class Transmitter(RadioFrequencyTransmitterEntity):
    """Sends nothing."""

    @property
    def supported_frequency_ranges(self) -> list[tuple[int, int]]:
        """One band."""
        return [(433_000_000, 434_000_000)]

    async def async_send_command(self, _command: object) -> None:
        """Drop it."""


async def async_setup_entry(_hass: HomeAssistant, entry: ConfigEntry, add: AddEntities) -> None:
    """Add the entry's entity."""
    add([named(Transmitter(), "radio_frequency", entry)])
