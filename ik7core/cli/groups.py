"""Groups of options, which typer lacks: a parameter whose type is a dataclass stands for its fields."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from dataclasses import is_dataclass
from functools import wraps
from typing import Any

from ik7core.cli.units import units_among
from ik7core.errors import typed_units


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """The command as typer wants it, with one parameter for each option.

    Groups may hold groups. Options of the same name are one option, so several groups can share the units.
    """

    @wraps(command)
    def flat_command(**values: Any) -> None:
        before = typed_units.set(units_among(values))
        try:
            _call(command, values)
        finally:
            typed_units.reset(before)

    options = {option.name: option for option in _options(command)}
    flat_command.__signature__ = inspect.Signature(list(options.values()))  # type: ignore[attr-defined]
    flat_command.__annotations__ = {name: option.annotation for name, option in options.items()}
    return flat_command


def _parameters(function: Any) -> list[inspect.Parameter]:
    return list(inspect.signature(function, eval_str=True).parameters.values())


def _options(function: Any) -> Iterator[inspect.Parameter]:
    for parameter in _parameters(function):
        if is_dataclass(parameter.annotation):
            yield from _options(parameter.annotation)
        else:
            yield parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)


def _call(function: Any, values: Mapping[str, Any]) -> Any:
    arguments = {
        p.name: _call(p.annotation, values) if is_dataclass(p.annotation) else values[p.name]
        for p in _parameters(function)
    }
    return function(**arguments)
