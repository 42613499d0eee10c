"""What the panel's specs need of Core, and its REST API cannot do."""

from homeassistant.core import HomeAssistant, ServiceCall, callback
from homeassistant.helpers import area_registry, entity_registry
from homeassistant.helpers.service import async_set_service_schema

DOMAIN = "awkward"


async def async_setup(hass: HomeAssistant, _config: dict[str, object]) -> bool:
    """Offer the services."""

    @callback
    def spoil_services(call: ServiceCall) -> None:
        # Core's JSON has no room for so large an example, so get_services fails.
        fields = {"size": {"example": 2**70 if call.data["spoilt"] else 1}}
        hass.services.async_register(DOMAIN, "described", lambda _call: None)
        async_set_service_schema(hass, DOMAIN, "described", {"fields": fields})

    async def move(call: ServiceCall) -> None:
        await hass.config.async_update(time_zone=call.data["zone"])

    @callback
    def rename_area(call: ServiceCall) -> None:
        areas = area_registry.async_get(hass)
        areas.async_update(call.data["area_id"], name=call.data["name"])

    @callback
    def place(call: ServiceCall) -> None:
        entities = entity_registry.async_get(hass)
        entities.async_update_entity(call.data["entity_id"], area_id=call.data["area_id"])

    for service in (spoil_services, move, rename_area, place):
        hass.services.async_register(DOMAIN, service.__name__, service)
    return True
