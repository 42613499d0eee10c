"""Entities of any domain on any device, which the service appliances.add makes."""

import logging
from datetime import timedelta
from typing import Any

from homeassistant.components.button import ButtonEntity
from homeassistant.components.light import LightEntity
from homeassistant.components.light.const import ColorMode
from homeassistant.components.media_player import MediaPlayerEntity
from homeassistant.components.media_player.const import MediaPlayerEntityFeature, MediaPlayerState
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant, ServiceCall
from homeassistant.helpers import device_registry, group
from homeassistant.helpers.entity import Entity
from homeassistant.helpers.entity_platform import EntityPlatform

DOMAIN = "appliances"


class Button(ButtonEntity):
    """Core keeps the time of its last press."""

    async def async_press(self) -> None:
        """Do nothing more."""


class Lamp(LightEntity):
    """A light that lists its segments as Hue's and WLED's do, where Core can."""

    _attr_color_mode = ColorMode.ONOFF
    _attr_is_on = False

    def __init__(self, segments: list[str] | None) -> None:
        """Take the unique ids of the segments."""
        self._attr_supported_color_modes = {ColorMode.ONOFF}
        kind = getattr(group, "IntegrationSpecificGroup", None)
        if kind and segments is not None:
            self.group = kind(self, segments)

    async def async_turn_on(self, **_options: object) -> None:
        """Light up."""
        self._attr_is_on = True


class Player(MediaPlayerEntity):
    """Plays while it is on."""

    _attr_state = MediaPlayerState.OFF
    _attr_supported_features = (
        MediaPlayerEntityFeature.TURN_ON
        | MediaPlayerEntityFeature.TURN_OFF
        | MediaPlayerEntityFeature.VOLUME_SET
    )

    async def async_turn_on(self) -> None:
        """Start to play."""
        self._attr_state = MediaPlayerState.PLAYING

    async def async_turn_off(self) -> None:
        """Stop."""
        self._attr_state = MediaPlayerState.OFF

    async def async_set_volume_level(self, volume: float) -> None:
        """Take the volume."""
        self._attr_volume_level = volume


def make(domain: str, segments: list[str] | None) -> Entity:
    """Return an entity, which takes commands only in the domains above."""
    if domain == "light":
        return Lamp(segments)
    kinds: dict[str, type[Entity]] = {"button": Button, "media_player": Player}
    return kinds.get(domain, Entity)()


async def async_setup_entry(hass: HomeAssistant, entry: ConfigEntry) -> bool:
    """Register the service."""
    # Untyped, since only the current Core has child devices.
    devices: Any = device_registry.async_get(hass)

    def device_info(name: str, parent: str | None) -> dict[str, object]:
        info: dict[str, object] = {"identifiers": {(DOMAIN, name)}, "name": name}
        if parent and hasattr(devices, "async_get_or_create_child"):
            info["parent_device_id"] = devices.async_get_or_create(
                config_entry_id=entry.entry_id, **device_info(parent, None)
            ).id
        return info

    async def add(call: ServiceCall) -> None:
        entity_id = call.data["id"]
        domain = entity_id.partition(".")[0]
        entity: Any = make(domain, call.data.get("segments"))
        entity.entity_id = entity_id
        settings = {
            "unique_id": entity_id,
            "name": domain,
            "device_class": call.data.get("class"),
            "available": call.data.get("available", True),
            "entity_registry_enabled_default": call.data.get("enabled", True),
        }
        if device := call.data.get("device"):
            info = device_info(device, call.data.get("parent"))
            child = getattr(device_registry, "ChildDeviceInfo", dict)
            kind = child if "parent_device_id" in info else device_registry.DeviceInfo
            settings["device_info"] = kind(**info)
        for name, value in settings.items():
            setattr(entity, f"_attr_{name}", value)
        platform = EntityPlatform(
            hass=hass,
            logger=logging.getLogger(__name__),
            domain=domain,
            platform_name=DOMAIN,
            platform=None,
            scan_interval=timedelta(days=1),
            entity_namespace=None,
        )
        platform.config_entry = entry
        await platform.async_add_entities([entity])

    hass.services.async_register(DOMAIN, "add", add)
    return True
