"""Which of a scene's true shapes must stay apart."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ik7core.errors import InputError, warn
from ik7core.model.arrays import Array, Indices
from ik7core.model.memory import Memory
from ik7core.model.robot import Robot
from ik7core.model.scene import solids
from ik7core.model.scene.bodies import FIRST_TRIALS, kept_apart
from ik7core.model.scene.clearances import TOUCHING
from ik7core.model.scene.placed import Placed
from ik7core.model.scene.scene import DEFAULT_SKIN, MAX_PAIRS, Scene
from ik7core.model.scene.shapes import Plane
from ik7core.model.scene.standing import Footing, footing, level_frames, middle_of
from ik7core.model.scene.true_shapes import TrueShapes


def paired(
    scene: Scene, robot: Robot, arm: tuple[Placed, ...], others: Sequence[Placed], skin: float, reuse: Memory
) -> TrueShapes:
    """The constraints of a scene with true shapes: every pair that can meet and is not allowed to touch.

    `arm` has the links' own shapes, and `others` the scene's: those that are carried, and obstacles. A pair
    whose distance no joint changes is left out, with a note if it touches.
    """
    carried, is_bare = tuple(own for own in others if not own.is_obstacle), not arm
    if is_bare:  # Then the scene's shapes on the links are the arm.
        arm = tuple(own for own in carried if not isinstance(own.shape, Plane))
        carried = tuple(own for own in carried if isinstance(own.shape, Plane))
    shapes = with_spans(
        [*arm, *carried, *(own for own in others if own.is_obstacle)], robot, scene.clearance + skin
    )
    count, joints = len(arm) + len(carried), np.array([own.joints for own in shapes])
    if (len(shapes) - count) * np.count_nonzero(joints) > MAX_PAIRS:
        raise InputError(f"The scene has more than {MAX_PAIRS:,} pairs of a moving shape and an obstacle.")
    touching = _touching(scene, robot, shapes, len(arm))

    within = touching(np.arange(count)[:, None], np.arange(count)).tobytes()
    pairs = [reuse[_self_pairs](robot, shapes[:count], len(arm), bool(scene.self_collision), within, skin)]
    # The arm against every obstacle, and each obstacle that moves against those nearer to the base.
    movers = np.flatnonzero((np.arange(len(shapes)) < count) | (joints > 0))[:, None]
    obstacles = np.arange(count, len(shapes))
    wanted = ((movers < count) | (joints[movers] > joints[obstacles])) & ~touching(movers, obstacles)
    rows, columns = np.nonzero(wanted)
    found = np.column_stack([movers[rows, 0], obstacles[columns]])
    found = np.where((joints[found[:, :1]] < joints[found[:, 1:]]), found[:, ::-1], found)
    whole = TrueShapes.of(shapes, found, clearance=scene.clearance, skin=skin)
    left_out, notes = _unchanging(robot, whole, reuse[level_frames](robot))
    pairs.append(_without_own_base(robot, whole.only(~left_out)) if is_bare else found[~left_out])
    whole = replace(whole, body_pairs=np.concatenate(pairs), notes=notes)
    unbounded = np.array([(not own.is_convex) + 2 * isinstance(own.shape, Plane) for own in shapes])
    for row in np.flatnonzero(np.bitwise_and(*unbounded[whole.pairs].T))[:1].tolist():
        raise InputError(
            f"{whole.name(row)} move against each other, and two planes, meshes or clouds cannot be kept "
            "apart. Name them in `ignore`, or give one of them as a box or another primitive."
        )
    return whole


def with_spans(shapes: Sequence[Placed], robot: Robot, margin: float) -> tuple[Placed, ...]:
    """The shapes, with each plane's `span` set, so that a finite box can stand for its half-space.

    span = 1 + 2 (robot.size + the largest shape's extent + margin) metres, which no shape can get beyond.
    """
    planes = [isinstance(own.shape, Plane) for own in shapes]
    if not any(planes):
        return tuple(shapes)
    extents = [np.abs(own.shape.as_solid()[solids.CENTER :]).sum() + abs(own.padding) for own in shapes]
    span = 1 + 2 * (robot.size + float(max(extents)) + margin)
    return tuple(replace(own, span=span) if plane else own for own, plane in zip(shapes, planes, strict=True))


@dataclass(frozen=True)
class _Names:
    """What a shape is called where pairs are let touch."""

    name: str | None
    link: str | None
    is_own: bool

    @cached_property
    def in_files(self) -> tuple[str, ...]:
        return tuple(filter(None, (self.name, self.link if self.is_own else None)))

    @cached_property
    def in_ignore(self) -> tuple[str | None, ...]:
        return self.in_files or (self.link,)


def _touching(
    scene: Scene, robot: Robot, shapes: tuple[Placed, ...], own: int
) -> Callable[[Indices, Indices], NDArray[np.bool_]]:
    """For two arrays of the shapes' numbers, whether those may touch. The first shapes are the links' `own`.

    In `ignore`, any other goes by its link's name only if it has none itself. What a file such as an SRDF
    says of a link never holds for it, since that was found for the link alone.
    """
    listed, keys = {*scene.ignore, *(pair[::-1] for pair in scene.ignore)}, dict[_Names, int]()
    names = (_Names(placed.shape.name, placed.link, number < own) for number, placed in enumerate(shapes))
    number_of, words = np.array([keys.setdefault(key, len(keys)) for key in names]), list(keys)
    own_rule = None if scene.bodies else robot.may_touch

    def may_touch(code: int) -> bool:
        one, other = words[code // len(words)], words[code % len(words)]
        if not listed.isdisjoint(product(one.in_ignore, other.in_ignore)):
            return True
        rules = (*scene.may_touch, own_rule) if own_rule and one.is_own and other.is_own else scene.may_touch
        return any(rule(*pair) for rule in rules for pair in product(one.in_files, other.in_files))

    def look_up(first: Indices, second: Indices) -> NDArray[np.bool_]:
        codes, places = np.unique(number_of[first] * len(words) + number_of[second], return_inverse=True)
        answers: NDArray[np.bool_] = np.array([may_touch(code) for code in codes.tolist()], bool)[places]
        return answers

    return look_up


def _self_pairs(
    robot: Robot, shapes: tuple[Placed, ...], own: int, self_collision: bool, touching: bytes, skin: float
) -> Indices:
    """The first shapes are the links' `own`. What they carry stays clear even of an adjacent link."""
    joints, carried = np.array([shape.joints for shape in shapes]), np.arange(len(shapes)) >= own
    allowed = np.frombuffer(touching, bool).reshape(len(shapes), -1)
    pairs = np.argwhere((joints[:, None] > joints) & ~allowed & (carried[:, None] | carried | self_collision))
    adjacent = (robot.parents[joints[pairs[:, 0]] - 1] == joints[pairs[:, 1]]) & ~carried[pairs].any(axis=1)
    whole = TrueShapes.of(shapes, pairs, skin=skin)
    names = [label.removeprefix("link ") for label in whole.labels]
    return _kept_apart(robot, whole, names, adjacent) if self_collision or len(pairs) else pairs


def _kept_apart(
    robot: Robot, whole: TrueShapes, names: Sequence[str], adjacent: NDArray[np.bool_]
) -> Indices:
    """The pairs that `kept_apart` keeps, where two shapes within the usual skin count as overlapping.

    A proof holds for the joint values that keep the skin. If it used a pair that never does, it would be
    about no joint values at all.
    """
    near = min(whole.skin, DEFAULT_SKIN)
    overlap = f"overlap, or are within {1000 * near:g} mm," if near else "overlap"
    pairs = kept_apart(names, whole.pairs, adjacent, partial(_nearer, robot, whole, near), overlap)
    if whole.skin > near:
        always = _nearer(robot, whole, whole.skin, pairs, np.arange(len(pairs)), FIRST_TRIALS).all(axis=1)
        if listed := "; ".join(dict.fromkeys(f"{names[b]} and {names[a]}" for a, b in pairs[always])):
            warn(
                f"These links were never seen a skin apart, so a proof that uses them may be about no joint "
                f"values at all: {listed:.300}. Make the skin thinner, or name them in `ignore`."
            )
    return pairs


def _nearer(
    robot: Robot, whole: TrueShapes, gap: float, pairs: Indices, groups: Indices, trials: int
) -> Array:
    """For each group of pairs and each random configuration, whether any pair is nearer than `gap` metres."""
    frames = np.array([robot.moving_frames(q) for q in robot.random_angles(np.random.default_rng(0), trials)])
    overlap = np.zeros((groups.max(initial=-1) + 1, trials), bool)
    # Of the pairs of two links, a few show nearly all of their overlaps, and the rest get only the others.
    for group in np.unique(groups).tolist():
        own = pairs[groups == group]
        for start in range(0, len(own), 64):
            left = np.flatnonzero(~overlap[group])
            distances = replace(whole, body_pairs=own[start : start + 64]).distances_at(frames[left], gap)
            overlap[group, left] = (distances < gap - 1e-9).any(axis=1)
    return overlap


def _without_own_base(robot: Robot, whole: TrueShapes) -> Indices:
    """The pairs for a robot without collision shapes, whose links got theirs from the scene.

    A shape on a fixed link counts as an obstacle. If it always overlaps a moving link's, it is really the
    robot's base, and that pair is left out.
    """
    on_links = np.array([bool(own.link) and not isinstance(own.shape, Plane) for own in whole.shapes])
    if not (doubted := on_links[whole.pairs[:, 0]] & on_links[whole.pairs[:, 1]]).any():
        return whole.pairs
    kept = _kept_apart(robot, whole.only(doubted), whole.labels, np.zeros(doubted.sum(), bool))
    return np.concatenate([kept, whole.pairs[~doubted]])


def _unchanging(
    robot: Robot, whole: TrueShapes, level: NDArray[np.bool_]
) -> tuple[NDArray[np.bool_], tuple[str, ...]]:
    """The rows that are left out as no joint changes their distance, and notes on those that are too near."""
    fixed, standing = whole.joints == whole.anchors, np.zeros(len(whole), bool)
    near = level[whole.joints, whole.anchors]
    if near.any():
        some, within = whole.only(near), whole.skin + TOUCHING
        near[near] = some.distances(robot, middle_of(robot), 2 * within) < within
    for row in np.flatnonzero(near & ~fixed).tolist():
        standing[row] = footing(robot, whole, row) is Footing.ALWAYS
    notes = []
    for rows, reason in ((near & fixed, "moves"), (standing, "changes the distance of")):
        if names := list(dict.fromkeys(map(whole.name, np.flatnonzero(rows).tolist()))):
            more = f"; and {len(names) - 4} more" * (len(names) > 4)
            notes.append(f"No joint {reason} these pairs, so they may touch: {'; '.join(names[:4])}{more}.")
    return fixed | standing, tuple(notes)
