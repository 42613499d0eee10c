"""Makes the one entry, which gives the probe a device."""

from homeassistant.config_entries import ConfigFlow, ConfigFlowResult


class MoodyFlow(ConfigFlow, domain="moody"):  # type: ignore[call-arg]
    """A flow with no questions."""

    async def async_step_import(self, _data: object) -> ConfigFlowResult:
        """Make the entry."""
        return self.async_create_entry(title="Moody", data={})
