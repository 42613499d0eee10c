"""Tell the tests which WebSocket commands Core has, and which are for administrators."""

from collections.abc import Callable
from typing import Any

from homeassistant.components import websocket_api
from homeassistant.core import HomeAssistant

COMMAND = "command_list"


def needs_admin(handler: Callable[..., Any] | None) -> bool:
    """Look for require_admin among the handler's decorators."""
    while handler is not None:
        if getattr(getattr(handler, "__code__", None), "co_name", "") == "with_admin":
            return True
        handler = getattr(handler, "__wrapped__", None)
    return False


def list_commands(
    hass: HomeAssistant, connection: websocket_api.ActiveConnection, msg: dict[str, Any]
) -> None:
    """Answer with whether each needs an administrator, by name."""
    handlers = hass.data[websocket_api.DOMAIN]
    found = {name: needs_admin(handler) for name, (handler, _) in handlers.items()}
    del found[COMMAND]
    connection.send_result(msg["id"], found)


async def async_setup(hass: HomeAssistant, _config: dict[str, object]) -> bool:
    """Add the command."""
    as_command = websocket_api.websocket_command({"type": COMMAND})
    websocket_api.async_register_command(hass, as_command(list_commands))
    return True
