"""The hub's flows: one form of options, which a menu may come before."""

import voluptuous as vol  # type: ignore[import-not-found]
from homeassistant.config_entries import (
    ConfigEntry,
    ConfigFlow,
    ConfigFlowResult,
    OptionsFlowWithReload,
)
from homeassistant.data_entry_flow import section
from homeassistant.helpers.selector import TextSelector

FIRST_OPTIONS = {
    "host": "hub.example",
    "phrase": "hidden-phrase",
    "api_key": "hidden-key",
    "feed": "rtsp://viewer:hidden-login@hub.example/live",
    "nickname": "Roof",
    "cloud": {"token": "hidden-token", "region": "north"},
}

SCHEMA = vol.Schema(
    {
        vol.Required("host"): str,
        vol.Required("phrase"): TextSelector({"type": "password"}),
        vol.Optional("api_key"): str,
        vol.Optional("feed"): str,
        vol.Optional("nickname"): str,
        vol.Required("cloud"): section(
            vol.Schema(
                {vol.Required("token"): str, vol.Required("region"): vol.In(["north", "south"])}
            )
        ),
    }
)


class HubOptions(OptionsFlowWithReload):
    """Replaces all the options with the answer to one form."""

    async def async_step_init(self, _given: object = None) -> ConfigFlowResult:
        """Show the menu, if this hub has one."""
        if self.config_entry.data["menu"]:
            return self.async_show_menu(step_id="init", menu_options=["connection"])
        return await self.async_step_connection()

    async def async_step_connection(
        self, given: dict[str, object] | None = None
    ) -> ConfigFlowResult:
        """Show the form, or save the answer to it."""
        if given is not None and given["host"] != "unreachable":
            return self.async_create_entry(data=given)
        return self.async_show_form(
            step_id="connection",
            data_schema=self.add_suggested_values_to_schema(SCHEMA, self.config_entry.options),
            errors={"host": "cannot_connect"} if given else None,
            last_step=True,
        )


class HubFlow(ConfigFlow, domain="weather_hub"):  # type: ignore[call-arg]
    """Adds a hub."""

    @staticmethod
    def async_get_options_flow(_entry: ConfigEntry) -> HubOptions:
        """Return the flow of a hub's options."""
        return HubOptions()

    async def async_step_user(self, given: dict[str, object] | None = None) -> ConfigFlowResult:
        """Ask for the id of its state, and whether it has a menu."""
        if given is None:
            return self.async_show_form(
                step_id="user", data_schema=vol.Schema({"entity_id": str, "menu": bool})
            )
        return self.async_create_entry(title="Hub", data=given, options=FIRST_OPTIONS)
