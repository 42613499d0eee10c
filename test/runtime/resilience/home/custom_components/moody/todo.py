"""A to-do list that comes late, and has no registry entry."""

from collections.abc import Callable

from homeassistant.components.todo import TodoItem, TodoListEntity
from homeassistant.config_entries import ConfigEntry
from homeassistant.core import HomeAssistant


async def async_setup_entry(
    _hass: HomeAssistant,
    _entry: ConfigEntry,
    add_entities: Callable[[list[TodoListEntity]], None],
) -> None:
    """Add the list."""
    todo = TodoListEntity()
    todo._attr_name = "Late"
    todo._attr_todo_items = [TodoItem(summary="Hurry", uid="1")]
    add_entities([todo])
