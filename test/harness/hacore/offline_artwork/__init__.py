"""Give the demo media players a local picture. Their own would be fetched from the internet."""

from importlib.resources import files

from homeassistant.components.demo.media_player import AbstractDemoPlayer
from homeassistant.core import HomeAssistant

PICTURE = (files("homeassistant.components.demo") / "demo_0.jpg").read_bytes()


async def local_picture(_player: AbstractDemoPlayer) -> tuple[bytes, str]:
    """Stand in for the download."""
    return PICTURE, "image/jpeg"


async def async_setup(_hass: HomeAssistant, _config: dict[str, object]) -> bool:
    """Replace the download in every demo player."""
    AbstractDemoPlayer.async_get_media_image = local_picture
    return True
