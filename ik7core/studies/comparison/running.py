"""Running a comparison."""

import time
from collections.abc import Callable, Iterable, Mapping
from contextlib import ExitStack, closing
from typing import Any, Unpack

from ik7core.errors import InputError
from ik7core.interfaces.kinematics import Kinematics
from ik7core.model.joint_values import JointValues
from ik7core.model.target import Target, as_targets
from ik7core.pipeline.options import Options, takes_options
from ik7core.pipeline.pipeline import Pipeline, RobotSource, prepare
from ik7core.studies.comparison.entrant import Entrant
from ik7core.studies.comparison.labels import pipelines_from
from ik7core.studies.comparison.results import Comparison

MAX_POSES = 100_000

_TURN_SECONDS = 1.0


@takes_options()
def compare(
    robot: RobotSource,
    targets: Iterable[Any],
    pipelines: Iterable[str] | Mapping[str, Pipeline],
    preferred: JointValues | None = None,
    weights: JointValues | None = None,
    *,
    kinematics: str | Kinematics | None = None,
    part_options: Mapping[str, Mapping[str, Any]] | None = None,
    progress: Callable[[Comparison], object] | None = None,
    **options: Unpack[Options],
) -> Comparison:
    """Solve the same targets with several pipelines, each in a process of its own and one at a time.

    The arguments that are not listed are those of `solve`.

    Args:
        targets: An array of poses or a sequence of single targets, in the base frame.
        pipelines: Labels of the form "REDUCER/RELAXATION/BACKEND", in which an empty name is the default, or
            a dict from labels of your choice to instances. A label that ends in "@N" uses only level N of its
            relaxation.
        kinematics: The reader of the robot's file.
        part_options: With labels, the `options` of `Pipeline`. Each goes to every named part that takes it.
        progress: A function that gets the comparison at the start, and as it grows.
    """
    if options.get("pipeline") or options.get("trace"):
        raise InputError(
            "A comparison runs `pipelines` in other processes. It takes no `pipeline` or `trace`."
        )
    options["pipeline"] = Pipeline(kinematics=kinematics)
    prepared = prepare(robot, preferred, weights, **options)
    poses = as_targets(targets, prepared.robot)
    check_count(len(poses))
    prepared.problem(poses[0])  # A scene that does not fit the robot is no fault of a pipeline.
    if not isinstance(pipelines, Mapping):
        labels = [pipelines] if isinstance(pipelines, str) else pipelines
        chosen = pipelines_from(labels, part_options or {}, kinematics)
    elif part_options or not all(isinstance(pipeline, Pipeline) for pipeline in pipelines.values()):
        raise InputError("Each value in a dict of pipelines must be an `ik7.Pipeline`, with its own options.")
    else:
        chosen = dict(pipelines)
    if not chosen:
        raise InputError("A comparison needs at least one pipeline.")
    with ExitStack() as stack:
        entrants = [
            stack.enter_context(closing(Entrant(label, each, prepared))) for label, each in chosen.items()
        ]
        return _take_turns(entrants, poses, progress or (lambda _: None))


def check_count(count: int) -> None:
    if not 1 <= count <= MAX_POSES:
        raise InputError(f"A comparison takes from 1 to {MAX_POSES:,} poses, not {count:,}.")


def _take_turns(
    entrants: list[Entrant], poses: list[Target], progress: Callable[[Comparison], object]
) -> Comparison:
    """A change in the machine's load then falls on all alike.

    Quick poses are taken several to a turn, since the first of a turn finds the processor's caches cold.
    """
    comparison, count = Comparison(), 1
    progress(comparison)
    while turn := list(enumerate(poses[comparison.poses : comparison.poses + count], comparison.poses + 1)):
        started = time.monotonic()
        rows = [[entrant.solve(target, number) for number, target in turn] for entrant in entrants]
        comparison.setup_seconds = {entrant.label: entrant.setup_seconds for entrant in entrants}
        for (_, target), answers in zip(turn, zip(*rows, strict=True), strict=True):
            comparison.add(target.matrix.tolist(), answers)
        count = 2 * count if time.monotonic() - started < _TURN_SECONDS else max(1, count // 2)
        progress(comparison)
    return comparison
