"""Play the errand of errand_test.go with HomeAssistant-API, over both REST and the WebSocket."""

import os

from homeassistant_api import Client, WebsocketClient
from homeassistant_api.errors import HomeassistantAPIError
from pydantic import ValidationError

url, token = os.environ["HASS_SERVER"] + "/api", os.environ["HASS_TOKEN"]

with (
    Client(url, token) as rest,
    WebsocketClient(url.replace("http", "ws", 1) + "/websocket", token) as socket,
):
    # The library cannot read the current Core's rows, with Latchkey or without.
    try:
        socket.list_entity_registry()
    except ValidationError as error:
        assert socket.get_config()["version"] != "2026.2.3", error
        assert [fault["loc"] for fault in error.errors()] == [("has_entity_name",)], error
    socket.get_domains()
    list(rest.get_logbook_entries())
    rest.get_entity(entity_id=os.environ["WATCHED"]).get_history()
    ids = sorted(state.entity_id for state in rest.get_states())
    assert ids == sorted(state.entity_id for state in socket.get_states())

    with socket.listen_events("state_changed") as events:
        print("entities", *ids)
        change = next(events).data
        print("change", change["entity_id"], change["new_state"]["state"])

    # The library sends this twice. Were both calls run, the light would end up off.
    rest.get_domain("light").toggle(entity_id=os.environ["ALLOWED"])
    try:
        rest.trigger_service("light", "turn_on", entity_id=os.environ["FORBIDDEN"])
    except HomeassistantAPIError:
        try:
            socket.trigger_service("light", "turn_on", entity_id=os.environ["FORBIDDEN"])
        except HomeassistantAPIError as error:
            print("refused", error)
