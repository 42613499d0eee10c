"""Play the errand of errand_test.go with hass-client."""

import asyncio
import os

from hass_client import HomeAssistantClient
from hass_client.exceptions import FailedCommand


async def main():
    url = os.environ["HASS_SERVER"].replace("http", "ws", 1) + "/api/websocket"
    async with HomeAssistantClient(url, os.environ["HASS_TOKEN"]) as client:
        events, diffs = asyncio.Queue(), asyncio.Queue()
        await client.subscribe_events(events.put_nowait)
        await client.subscribe_entities(
            diffs.put_nowait, [os.environ["WATCHED"], os.environ["FORBIDDEN"]]
        )
        await client.get_area_registry()
        await client.get_device_registry()
        await client.get_entity_registry()
        print("entities", *sorted(state["entity_id"] for state in await client.get_states()))

        while "c" not in await diffs.get():
            pass
        while (event := await events.get())["event_type"] != "state_changed":
            pass
        print("change", event["data"]["entity_id"], event["data"]["new_state"]["state"])

        await client.call_service("light", "turn_on", target={"entity_id": os.environ["ALLOWED"]})
        try:
            await client.call_service(
                "light", "turn_on", target={"entity_id": os.environ["FORBIDDEN"]}
            )
        except FailedCommand as error:
            print("refused", error)


asyncio.run(main())
