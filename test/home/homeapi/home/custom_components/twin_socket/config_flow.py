"""A flow that asks nothing."""

from homeassistant.config_entries import ConfigFlow, ConfigFlowResult


class TwinFlow(ConfigFlow, domain="twin_socket"):  # type: ignore[call-arg]
    """Makes the entry at once."""

    async def async_step_user(self, _: object = None) -> ConfigFlowResult:
        """Finish."""
        return self.async_create_entry(title="Twin socket", data={})
