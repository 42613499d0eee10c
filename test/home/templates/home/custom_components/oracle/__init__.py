"""Render many templates at one fixed time, and describe the home in the same instant."""

import logging
import os
import time
from datetime import UTC, datetime
from typing import Any
from unittest.mock import patch

from homeassistant.components import websocket_api
from homeassistant.core import HomeAssistant
from homeassistant.helpers.entity import entity_sources
from homeassistant.helpers.json import json_dumps
from homeassistant.helpers.template import Template, TemplateEnvironment
from homeassistant.util import dt


def render(hass: HomeAssistant, case: dict[str, Any]) -> dict[str, Any]:
    """Give what REST and render_template would."""
    warnings: list[dict[str, str]] = []

    def log(level: int, message: str) -> None:
        warnings.append({"error": message, "level": logging.getLevelName(level)})

    variables, strict = case["variables"], case["strict"]
    try:
        text = Template(case["source"], hass).async_render(variables, False, strict=strict)
    except Exception as error:
        return {"error": repr(error)}
    template = Template(case["source"], hass)
    info = template.async_render_to_info(variables, strict, log if case["report"] else None)
    try:
        value = json_dumps(info.result())
    except Exception:
        value = ""
    every = info.all_states or info.all_states_lifecycle
    listeners = {
        "all": every,
        "entities": [] if every else sorted(info.entities),
        "domains": [] if every else sorted({*info.domains, *info.domains_lifecycle}),
        "time": info.has_time,
    }
    return {"text": text, "value": value, "listeners": listeners, "warnings": warnings}


def answer(
    hass: HomeAssistant, connection: websocket_api.ActiveConnection, msg: dict[str, Any]
) -> None:
    """Answer the command."""
    at, zone = datetime.fromisoformat(msg["now"]), dt.get_default_time_zone()
    with (
        patch.object(dt, "now", lambda time_zone=zone: at.astimezone(time_zone)),
        patch.object(dt, "utcnow", lambda: at.astimezone(UTC)),
    ):
        answers = [render(hass, case) for case in msg["cases"]]
    known = TemplateEnvironment(hass)
    result = {
        "answers": answers,
        "states": hass.states.async_all(),
        "sources": {entity: info["domain"] for entity, info in entity_sources(hass).items()},
        "globals": list(known.globals),
        "filters": list(known.filters),
        "tests": list(known.tests),
    }
    connection.send_result(msg["id"], result)


async def async_setup(hass: HomeAssistant, _config: dict[str, object]) -> bool:
    """Add the command, and give the process the home's zone, as the Supervisor does."""
    os.environ["TZ"] = hass.config.time_zone
    time.tzset()
    schema: dict[Any, Any] = {"type": "oracle", "now": str, "cases": list}
    websocket_api.async_register_command(hass, websocket_api.websocket_command(schema)(answer))
    return True
