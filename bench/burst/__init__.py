"""Give the benchmark an action that changes many states in one turn of Core's loop."""

from homeassistant.core import HomeAssistant, ServiceCall


async def async_setup(hass: HomeAssistant, _config: dict[str, object]) -> bool:
    """Register burst.change, whose changes are pairs of an entity id and a state."""

    async def change(call: ServiceCall) -> None:
        for entity_id, state in call.data["changes"]:
            hass.states.async_set(entity_id, state, hass.states.get(entity_id).attributes)

    hass.services.async_register("burst", "change", change)
    return True
