"""Core loads an entry only if its integration has a flow."""

from homeassistant.config_entries import ConfigFlow


class GadgetFlow(ConfigFlow, domain="gadget"):  # type: ignore[call-arg]
    """Has no steps, since the entries are stored before Core starts."""
