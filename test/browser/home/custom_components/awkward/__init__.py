"""What the panel's specs need of Core, and its REST API cannot do."""

from homeassistant.core import HomeAssistant, ServiceCall, callback
from homeassistant.helpers import entity_registry as er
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

    @callback
    def hide(call: ServiceCall) -> None:
        hider = er.RegistryEntryHider.USER if call.data["hidden"] else None
        er.async_get(hass).async_update_entity(call.data["id"], hidden_by=hider)

    for service in (spoil_services, hide):
        hass.services.async_register(DOMAIN, service.__name__, service)
    return True
