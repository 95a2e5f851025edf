"""Discovery of plugins, and look-up of their parts by name."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any, TypeVar

import pluggy

from ik7core import hookspecs
from ik7core.errors import UnavailableError, unknown_name
from ik7core.interfaces.part import Part

P = TypeVar("P", bound=Part)

_PART_HOOKS = ("register_kinematics", "register_reducers", "register_relaxations", "register_backends")


@dataclass(frozen=True)
class Entry:
    """A registered part and the package that brought it."""

    part: type[Part]
    package: str


class Registry:
    """The parts and robots of a set of plugins."""

    def __init__(self) -> None:
        self.entries: dict[tuple[str, str], Entry] = {}
        self.robots: dict[str, Path] = {}

    def add(self, plugin: object, package: str) -> None:
        manager = pluggy.PluginManager("ik7")
        manager.add_hookspecs(hookspecs)
        manager.register(plugin)
        for hook in _PART_HOOKS:
            for parts in getattr(manager.hook, hook)():
                self.entries.update({(part.role, part.name): Entry(part, package) for part in parts})
        for robots in manager.hook.register_robots():
            self.robots.update(robots)

    def names(self, interface: type[Part]) -> list[str]:
        return [name for role, name in self.entries if role == interface.role]

    def create(self, interface: type[P], choice: "str | P", options: Mapping[str, Any] | None = None) -> P:
        """A part that can run here, from `name`, `name:value` or an instance."""
        if isinstance(choice, str):
            name, _, argument = choice.partition(":")
            if (interface.role, name) not in self.entries:
                raise unknown_name(interface.role, name, self.names(interface))
            factory: Any = self.entries[interface.role, name].part
            part: P = factory(*([argument] if argument else []), **(options or {}))
        else:
            part = choice
        if reason := part.unavailable():
            raise UnavailableError(f"The {interface.role} {part.name!r} is not available: {reason}")
        return part


@cache
def installed() -> Registry:
    """The registry of every installed plugin."""
    registry = Registry()
    for entry_point in entry_points(group="ik7"):
        registry.add(entry_point.load(), entry_point.dist.name if entry_point.dist else entry_point.name)
    return registry
