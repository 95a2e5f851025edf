"""Which of a scene's true shapes must stay apart."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import NDArray

from ik7core.errors import InputError
from ik7core.model.arrays import Array, Indices
from ik7core.model.memory import Memory
from ik7core.model.robot import Robot
from ik7core.model.scene import solids
from ik7core.model.scene.bodies import kept_apart
from ik7core.model.scene.placed import Placed
from ik7core.model.scene.scene import MAX_PAIRS, Scene
from ik7core.model.scene.shapes import Plane
from ik7core.model.scene.true_shapes import TrueShapes


def paired(
    scene: Scene, robot: Robot, arm: tuple[Placed, ...], others: Sequence[Placed], skin: float, reuse: Memory
) -> TrueShapes:
    """`arm` has the links' own shapes, and `others` the scene's: those that are carried, and obstacles."""
    carried = tuple(own for own in others if not own.is_obstacle)
    arm, carried = (arm, carried) if arm else (carried, ())
    shapes = with_spans(
        [*arm, *carried, *(own for own in others if own.is_obstacle)], robot, scene.clearance + skin
    )
    count, joints = len(arm) + len(carried), np.array([own.joints for own in shapes])
    if (len(shapes) - count) * np.count_nonzero(joints) > MAX_PAIRS:
        raise InputError(f"The scene has more than {MAX_PAIRS:,} pairs of a moving shape and an obstacle.")
    touching = _touching(scene, [_name(own) for own in shapes])

    within = touching(np.arange(count)[:, None], np.arange(count)).tobytes()
    pairs = [reuse[_self_pairs](robot, shapes[:count], len(arm), bool(scene.self_collision), within)]
    # The arm against every obstacle, and each obstacle that moves against those nearer to the base.
    movers = np.flatnonzero((np.arange(len(shapes)) < count) | (joints > 0))[:, None]
    obstacles = np.arange(count, len(shapes))
    wanted = ((movers < count) | (joints[movers] > joints[obstacles])) & ~touching(movers, obstacles)
    rows, columns = np.nonzero(wanted)
    found = np.column_stack([movers[rows, 0], obstacles[columns]])
    first, second = joints[found].T
    pairs.append(np.where((first < second)[:, None], found[:, ::-1], found)[first != second])
    whole = TrueShapes.of(shapes, np.concatenate(pairs), clearance=scene.clearance, skin=skin)
    unbounded = np.array([(not own.is_convex) + 2 * isinstance(own.shape, Plane) for own in shapes])
    for row in np.flatnonzero(np.bitwise_and(*unbounded[whole.pairs].T))[:1].tolist():
        raise InputError(
            f"{whole.name(row)} move against each other, and two planes, meshes or clouds cannot be kept "
            "apart. Name them in `ignore`, or give one of them as a box or another primitive."
        )
    return replace(whole, notes=_fixed_pairs_note(robot, replace(whole, body_pairs=found[first == second])))


def with_spans(shapes: Sequence[Placed], robot: Robot, margin: float) -> tuple[Placed, ...]:
    """The shapes, with a `span` for each plane."""
    planes = [isinstance(own.shape, Plane) for own in shapes]
    if not any(planes):
        return tuple(shapes)
    extents = [np.abs(own.shape.as_solid()[solids.CENTER :]).sum() + abs(own.padding) for own in shapes]
    span = 1 + 2 * (robot.size + float(max(extents)) + margin)
    return tuple(replace(own, span=span) if plane else own for own, plane in zip(shapes, planes, strict=True))


def _name(own: Placed) -> str:
    """What `ignore` calls a shape. One without a name goes by its link's, unless it is an obstacle."""
    return own.shape.name or own.link or ""


def _touching(scene: Scene, names: list[str]) -> Callable[[Indices, Indices], NDArray[np.bool_]]:
    """For two arrays of the shapes' numbers, whether those may touch. Each two names are looked up once."""
    distinct, number_of = np.unique(names, return_inverse=True)
    listed, words = {*scene.ignore, *(pair[::-1] for pair in scene.ignore)}, distinct.tolist()

    def may_touch(code: int) -> bool:
        pair = words[code // len(words)], words[code % len(words)]
        return all(pair) and (pair in listed or any(rule(*pair) for rule in scene.may_touch))

    def look_up(first: Indices, second: Indices) -> NDArray[np.bool_]:
        codes, places = np.unique(number_of[first] * len(words) + number_of[second], return_inverse=True)
        answers: NDArray[np.bool_] = np.array([may_touch(code) for code in codes.tolist()], bool)[places]
        return answers

    return look_up


def _self_pairs(
    robot: Robot, shapes: tuple[Placed, ...], own: int, self_collision: bool, touching: bytes
) -> Indices:
    """The first shapes are the links' `own`. What they carry stays clear even of an adjacent link."""
    joints, carried = np.array([shape.joints for shape in shapes]), np.arange(len(shapes)) >= own
    allowed = np.frombuffer(touching, bool).reshape(len(shapes), -1)
    pairs = np.argwhere((joints[:, None] > joints) & ~allowed & (carried[:, None] | carried | self_collision))
    adjacent = (robot.parents[joints[pairs[:, 0]] - 1] == joints[pairs[:, 1]]) & ~carried[pairs].any(axis=1)
    whole = TrueShapes.of(shapes, pairs)
    names = [label.removeprefix("link ") for label in whole.labels]
    overlapping = partial(_overlapping, robot, whole)
    return kept_apart(names, pairs, adjacent, overlapping) if self_collision or len(pairs) else pairs


def _overlapping(robot: Robot, whole: TrueShapes, pairs: Indices, groups: Indices, trials: int) -> Array:
    frames = np.array([robot.moving_frames(q) for q in robot.random_angles(np.random.default_rng(0), trials)])
    overlap = np.zeros((groups.max(initial=-1) + 1, trials), bool)
    # Of the pairs of two links, a few show nearly all of their overlaps, and the rest get only the others.
    for group in np.unique(groups).tolist():
        own = pairs[groups == group]
        for start in range(0, len(own), 64):
            left = np.flatnonzero(~overlap[group])
            distances = replace(whole, body_pairs=own[start : start + 64]).distances_at(frames[left], 0.0)
            overlap[group, left] = (distances < -1e-9).any(axis=1)
    return overlap


def _fixed_pairs_note(robot: Robot, fixed: TrueShapes) -> tuple[str, ...]:
    names = fixed.contacts(robot, np.zeros(robot.joint_count)) if len(fixed) else ()
    more = f"; and {len(names) - 4} more" * (len(names) > 4)
    return (f"No joint moves these pairs, so they may touch: {'; '.join(names[:4])}{more}.",) * bool(names)
