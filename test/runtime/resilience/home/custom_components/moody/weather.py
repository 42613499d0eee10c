"""A weather entity that comes late."""

from collections.abc import Callable

from homeassistant.components.weather import Forecast, WeatherEntity
from homeassistant.components.weather.const import WeatherEntityFeature
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant


class LateWeather(WeatherEntity):
    """Always expects hail."""

    _attr_name = "Late"
    _attr_unique_id = "late"
    _attr_should_poll = False
    _attr_condition = "sunny"

    async def async_forecast_daily(self) -> list[Forecast]:
        """Give the one day."""
        return [Forecast(datetime="2027-01-01T00:00:00+00:00", condition="hail")]


async def async_setup_entry(
    hass: HomeAssistant,
    _entry: ConfigEntry,
    add_entities: Callable[[list[WeatherEntity]], None],
) -> None:
    """Add the entity, with forecasts unless moody.load said otherwise."""
    weather = LateWeather()
    if hass.data["moody"]:
        weather._attr_supported_features = WeatherEntityFeature.FORECAST_DAILY
    add_entities([weather])
