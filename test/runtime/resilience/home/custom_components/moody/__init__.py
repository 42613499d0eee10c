"""An integration that misbehaves when it is asked to."""

from homeassistant.config_entries import SOURCE_IMPORT, ConfigEntry
from homeassistant.core import HomeAssistant, ServiceCall, callback
from homeassistant.helpers import entity_registry as er
from homeassistant.helpers.service import async_set_service_schema

DOMAIN = "moody"
SLOW_PLATFORMS = ["todo", "weather"]
# Core's JSON has no room for this.
HUGE = 2**70


async def async_setup(hass: HomeAssistant, _config: dict[str, object]) -> bool:
    """Offer the services."""

    @callback
    def write(call: ServiceCall) -> None:
        attributes = {"size": HUGE} if call.data.get("huge") else {}
        hass.states.async_set(call.data["id"], call.data["state"], attributes)

    @callback
    def remove(call: ServiceCall) -> None:
        hass.states.async_remove(call.data["id"])

    @callback
    def describe(call: ServiceCall) -> None:
        example = HUGE if call.data["huge"] else 1
        hass.services.async_register(DOMAIN, "described", lambda _call: None)
        fields = {"size": {"example": example}}
        async_set_service_schema(hass, DOMAIN, "described", {"fields": fields})

    @callback
    def register(call: ServiceCall) -> None:
        er.async_get(hass).async_get_or_create(
            "cover",
            DOMAIN,
            call.data["name"],
            suggested_object_id=call.data["name"],
            capabilities={"size": HUGE},
        )

    async def load(call: ServiceCall) -> None:
        entries = hass.config_entries
        entry = entries.async_entries(DOMAIN)[0]
        hass.data[DOMAIN] = call.data.get("forecasts", True)
        if call.data["loaded"]:
            await entries.async_forward_entry_setups(entry, SLOW_PLATFORMS)
        else:
            await entries.async_unload_platforms(entry, SLOW_PLATFORMS)

    for service in (write, remove, describe, register, load):
        hass.services.async_register(DOMAIN, service.__name__, service)
    if not hass.config_entries.async_entries(DOMAIN):
        hass.async_create_task(
            hass.config_entries.flow.async_init(DOMAIN, context={"source": SOURCE_IMPORT})
        )
    return True


async def async_setup_entry(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Add the probe. The other entities come only with moody.load."""
    await hass.config_entries.async_forward_entry_setups(entry, ["sensor"])
    return True
