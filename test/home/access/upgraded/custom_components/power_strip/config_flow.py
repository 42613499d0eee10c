"""Core loads an entry only if its integration has a flow."""

from homeassistant.config_entries import ConfigFlow


class StripFlow(ConfigFlow, domain="power_strip"):  # type: ignore[call-arg]
    """Has no steps, since the entries are stored before Core starts."""
