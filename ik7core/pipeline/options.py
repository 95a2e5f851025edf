"""The options that every way to solve takes. They are declared here, and nowhere else."""

import inspect
from collections.abc import Callable
from os import PathLike
from typing import Annotated, Any, TypedDict, TypeVar

from ik7core.errors import InputError, unknown_name
from ik7core.model.problem import DEFAULT_GAP, DEFAULT_LEVER, Settings, Step
from ik7core.model.scene import Scene
from ik7core.pipeline.choice import Parts

F = TypeVar("F", bound=Callable[..., Any])


class Options(TypedDict, total=False):
    """The keyword arguments of every function that solves, each annotated with its default.

    Those are `solve`, `nearest`, `solve_all`, `solve_many`, `follow`, `reach` and `prepare`.

    Attributes:
        objective: What to minimise, with w the weights and d = q - preferred. "chordal" is Σ 2 w (1 - cos d),
            and "travel" is Σ w d², which is also a prismatic joint's term in both. A polynomial in c1 = cos
            q1, s1 = sin q1 … of degree up to 4 may be given as text or in SymPy. With "any", every solution
            is as good, and the first that is found is returned.
        scene: The obstacles, as a `Scene` or as a file that `load_scene` reads.
        nearest: Whether to come as near as possible to a target that cannot be met, as the function `nearest`
            does.
        lever: The length, in metres, by which `nearest` weighs an angle against a distance.
        gap: In the cost's unit. `optimal` means that no exact solution costs less than cost - gap.
        time_limit: In seconds, for each target. After it the status may be `feasible` or `unknown`. None
            takes the relaxation's default.
        order: The one level of the relaxation to use; a higher one is tighter and slower. By default the
            search chooses among them.
        branch: Whether to split the joints' ranges where the relaxation is not tight.
        trace: Called after each semidefinite program (SDP) with a `Step`: its box, level and bound, the best
            cost, and its time.
        pipeline: A `Pipeline`, to use other parts than the defaults.
    """

    objective: Annotated[Any, "chordal"]
    scene: Annotated[Scene | str | PathLike[str] | None, None]
    nearest: Annotated[bool, False]
    lever: Annotated[float, DEFAULT_LEVER]
    gap: Annotated[float, DEFAULT_GAP]
    time_limit: Annotated[float | None, None]
    order: Annotated[int | None, None]
    branch: Annotated[bool, True]
    trace: Annotated[Callable[[Step], object] | None, None]
    pipeline: Annotated[Parts | None, None]


DEFAULTS: dict[str, Any] = {name: hint.__metadata__[0] for name, hint in Options.__annotations__.items()}


def completed(given: Options) -> dict[str, Any]:
    """The options with a default for each that is left out."""
    if len(options := DEFAULTS | dict(given)) > len(DEFAULTS):
        raise TypeError(str(unknown_name("option", min(options.keys() - DEFAULTS.keys()), DEFAULTS)))
    return options


def settings_of(options: dict[str, Any], interruptible: bool = False) -> Settings:
    """Those of the `completed` options that steer the search."""
    if options["nearest"] and options["lever"] is None:
        raise InputError("The lever must be a positive length in metres, not None.")
    lever = options["lever"] if options["nearest"] else None
    search = options["gap"], options["time_limit"], options["order"], options["branch"]
    return Settings(*search, lever, options["trace"], interruptible)


def takes_options(**own_defaults: Any) -> Callable[[F], F]:
    """Spell out a function's `**options` in its signature, for `help` and for editors."""

    def spell_out(function: F) -> F:
        signature, kind = inspect.signature(function), inspect.Parameter.KEYWORD_ONLY
        *parameters, _ = signature.parameters.values()
        for name, default in (DEFAULTS | own_defaults).items():
            parameters.append(inspect.Parameter(name, kind, default=default))
        function.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
        return function

    return spell_out
