"""A scene's bodies on a robot, and which of them must stay apart."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from numpy.typing import NDArray

from ik7core.errors import InputError, warn
from ik7core.model.arrays import Array, Indices
from ik7core.model.robot import Robot
from ik7core.model.scene.scene import MAX_PAIRS

_TRIALS = 2000
"""Two links that overlap in this many random configurations are taken to overlap in all."""
FIRST_TRIALS = 60

_ALWAYS = (
    "The shapes of these links {overlap} in each of {trials:,} random configurations, and are left out of "
    "self-collision: {}. To keep them apart, make their shapes smaller; to let them touch without this "
    "warning, name them in `ignore` or in an SRDF."
)
_USUALLY = (
    "The shapes of these links overlap in most random configurations, so keeping them apart rules out many "
    "poses: {}. If the real links do not collide, name them in `ignore` or in an SRDF, or make their shapes "
    "smaller."
)
_ADJACENT = (
    "These links have only one moving joint between them and are left out of self-collision, though their "
    "shapes meet at some of its values: {}. If the real links can collide, narrow that joint's limits; if "
    "not, name them in `ignore` or in an SRDF."
)


@dataclass(frozen=True)
class PlacedBodies:
    """Body i is at `robot.moving_frames(q)[joints[i]]` applied to `centers[i]`. Equal ones compare equal."""

    links: tuple[str, ...]
    joints: tuple[int, ...]
    centers: tuple[tuple[float, ...], ...]
    radii: tuple[float, ...]
    self_radii: tuple[float, ...]

    @cached_property
    def arrays(self) -> tuple[Indices, Array, Array]:
        """The joints, centers and radii."""
        return np.array(self.joints, np.int64), np.array(self.centers).reshape(-1, 3), np.array(self.radii)


def positions(robot: Robot, q: Array, joints: Indices, centers: Array) -> Array:
    """Where points that ride on the moving frames `joints` are in the base frame."""
    poses = robot.moving_frames(q)[joints]
    places: Array = np.einsum("kij,kj->ki", poses[:, :3, :3], centers) + poses[:, :3, 3]
    return places


def random_positions(robot: Robot, joints: Indices, centers: Array, trials: int = FIRST_TRIALS) -> Array:
    """The `positions` of points in random configurations from a fixed seed, as (points, 3, trials)."""
    axes = robot.axes
    values = robot.random_angles(np.random.default_rng(0), trials)[:, axes.joints].T
    poses = [np.tile(np.eye(4)[:3, None], (1, trials, 1))]
    places = np.repeat(centers[:, :, None], trials, axis=2)
    for k, (turn, slide, value) in enumerate(zip(axes.turns, axes.slides, values, strict=True)):
        poses.append(pose := poses[robot.parents[k]] @ robot.frames[k])
        pose.view(np.complex128)[..., 0] *= np.exp(-1j * turn * value)
        pose[..., 3] += pose[..., 2] * (slide * value)
        own = joints == k + 1
        places[own] = (pose[..., :3] @ centers[own].T).transpose(2, 0, 1) + pose[..., 3]
    return places


def self_pairs(robot: Robot, bodies: PlacedBodies, ignored: Collection[frozenset[str]]) -> Indices:
    """The pairs of bodies that stay apart, as rows (further from the base, nearer to it)."""
    joints = np.array(bodies.joints)
    counts = np.bincount(joints)
    if np.tril(np.outer(counts, counts), -1).sum() > 100 * MAX_PAIRS:
        raise _too_many()
    names, link_of = np.unique(bodies.links, return_inverse=True)
    number_of = {str(name): number for number, name in enumerate(names)}
    allowed = np.zeros((len(names), len(names)), bool)
    for pair in ignored:
        if len(pair) == 2 and pair <= number_of.keys():
            first, second = (number_of[name] for name in pair)
            allowed[first, second] = allowed[second, first] = True
    pairs = np.argwhere((joints[:, None] > joints) & ~allowed[link_of][:, link_of])
    adjacent = robot.parents[joints[pairs[:, 0]] - 1] == joints[pairs[:, 1]]
    return kept_apart(bodies.links, pairs, adjacent, partial(_overlapping, robot, bodies))


def kept_apart(
    links: Sequence[str],
    pairs: Indices,
    adjacent: NDArray[np.bool_],
    overlapping: Callable[[Indices, Indices, int], Array],
    overlap: str = "overlap",
) -> Indices:
    """Of some pairs of shapes, those that self-collision keeps apart. It warns of doubtful ones.

    A pair is left out if its links are adjacent, or overlap in every one of many random configurations.

    Args:
        links: The link of each shape.
        pairs: Rows of two shapes' numbers.
        adjacent: For each pair, whether only one moving joint lies between its links.
        overlapping: Takes pairs, a group for each that numbers its two links, and a count of trials. It gives
            an array (groups, trials) that says whether any pair of the group overlaps.
        overlap: The words for that in a warning.
    """
    if np.count_nonzero(~adjacent) > MAX_PAIRS:
        raise _too_many()
    names, link_of = np.unique(links, return_inverse=True)
    link_pairs = link_of[pairs[:, 0]] * len(names) + link_of[pairs[:, 1]]
    codes, first_rows, numbers = np.unique(link_pairs, return_index=True, return_inverse=True)
    early = overlapping(pairs, numbers, FIRST_TRIALS).mean(axis=1)
    always = (early == 1) & ~adjacent[first_rows]
    if (suspect := always[numbers]).any():
        met = overlapping(pairs[suspect], numbers[suspect], _TRIALS)
        always[: len(met)] = met.all(axis=1)
    for which, doubt in (
        (always, _ALWAYS),
        ((early > 0.5) & ~always & ~adjacent[first_rows], _USUALLY),
        ((early > 0) & (early < 1) & adjacent[first_rows], _ADJACENT),
    ):
        if which.any():
            listed = (f"{names[code % len(names)]} and {names[code // len(names)]}" for code in codes[which])
            warn(doubt.format("; ".join(listed), overlap=overlap, trials=_TRIALS))
    if adjacent.all():
        doubt = "Self-collision has nothing to avoid: all links with shapes are adjacent or ignored."
        warn(doubt)
    return pairs.compress(~(adjacent | always[numbers]), axis=0)


def _overlapping(
    robot: Robot, bodies: PlacedBodies, pairs: Indices, link_pairs: Indices, trials: int
) -> Array:
    places, radii = random_positions(robot, *bodies.arrays[:2], trials), np.array(bodies.self_radii)
    overlap = np.zeros((link_pairs.max(initial=-1) + 1, trials), bool)
    step = 5_000 // trials  # A few pairs at a time stay in the processor's cache.
    for start in range(0, len(pairs), step):
        first, second = pairs[start : start + step].T
        offsets, margins = places[first] - places[second], radii[first] + radii[second] - 1e-9
        rows, hits = np.nonzero(np.sqrt(np.einsum("kit,kit->kt", offsets, offsets)) < margins[:, None])
        overlap[link_pairs[start + rows], hits] = True
    return overlap


def _too_many() -> InputError:
    return InputError(f"Self-collision would check more than {MAX_PAIRS:,} pairs. Use fewer bodies.")
