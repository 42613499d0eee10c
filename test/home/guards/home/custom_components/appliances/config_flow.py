"""A flow with no questions."""

from homeassistant.config_entries import ConfigFlow, ConfigFlowResult


class AppliancesFlow(ConfigFlow, domain="appliances"):  # type: ignore[call-arg]
    """Adds the entry that devices need."""

    async def async_step_user(self, _given: object = None) -> ConfigFlowResult:
        """Create the entry."""
        return self.async_create_entry(title="Appliances", data={})
