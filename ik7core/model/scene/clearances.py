"""The constraints that a scene puts on a robot's joint values."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from ik7core.model.arrays import Array, Indices
from ik7core.model.robot import Robot
from ik7core.model.scene import solids
from ik7core.model.scene.bodies import PlacedBodies, positions
from ik7core.model.scene.placed import Placed
from ik7core.model.scene.shapes import PRIMITIVES, Shape

TOUCHING = 1e-6
"""The distance, in metres, below which a body and an obstacle count as in contact."""

Ball = tuple[float, ...]
"""The centers of the balls that stand in for a row's two shapes, as one flat tuple in their own frames.

Among bodies it is empty, or it is (x, y, z) of a ball inside an obstacle that `needs_balls`. With true shapes
it starts with (x, y, z) of a ball inside the first shape. That of one inside the second follows, unless this
is a fixed plane or sphere, and last the number of the triangle or point if it is a mesh or a cloud.
"""


class StandIn(NamedTuple):
    """A simple constraint that holds wherever a row does, and that an SDP or a local solver can take.

    Let c be `center` on the row's moving frame `joints`, and o be `point` on its frame `anchors`. The
    constraint is |c - o| ≥ radius + depth for a ball about o, and normal · (c - o) ≥ radius for a plane
    through o. Lengths are in metres.
    """

    center: tuple[float, ...]
    radius: float
    """The radius of the ball about `center`, grown by the clearance and the skin."""
    point: Array
    normal: Array
    """The plane's unit normal. It is zero for a ball."""
    depth: float
    """The radius of the ball about `point`."""
    factor: dict[str, Any]
    """How a certificate names it."""


class _Table(NamedTuple):
    """The bodies and then the obstacles, each as a plane or as the largest ball about its center."""

    joints: Indices
    points: Array
    normals: Array
    radii: Array


@dataclass(frozen=True, eq=False)
class Clearances:
    """One row for each pair that stays apart: first bodies and obstacles, body by body, then pairs of bodies.

    Let F = robot.moving_frames(q), p = F[joints] applied to `centers`, and o = F[anchors] applied to
    `points`. A row asks for |p - o| >= margins where its normal is zero, and for normals · (p - o) >= margins
    where it is not. `anchors` is 0, the base, but for a pair of bodies. For an obstacle that `needs_balls`,
    these arrays describe only the largest ball about its center; `distances` measures to the true shape.
    """

    bodies: PlacedBodies
    obstacles: tuple[Shape, ...]
    """In the base frame."""
    checked: NDArray[np.bool_]
    """For each body and each obstacle, whether they stay apart."""
    body_pairs: Indices
    """The pairs of bodies that stay apart."""
    clearance: float = 0.0
    """What answers keep from obstacles. The bodies' `radii` have been grown by it."""
    skin: float = 0.0
    """What proofs add to every margin."""
    notes: tuple[str, ...] = ()
    """What the user should know about the pairs."""
    shapes: tuple[Placed, ...] = ()
    """Empty, but for a scene with true shapes; see true_shapes.py."""

    def __len__(self) -> int:
        return len(self.pairs)

    @cached_property
    def pairs(self) -> Indices:
        """For each row its body, and the other: a body's number, or len(bodies) plus an obstacle's."""
        first, second = np.nonzero(self.checked)
        return np.concatenate([np.column_stack([first, second + len(self.checked)]), self.body_pairs])

    def only(self, rows: NDArray[np.bool_]) -> Self:
        """These clearances, with only the rows for which `rows` is true."""
        checked, count = self.checked.copy(), len(self) - len(self.body_pairs)
        checked[self.checked] = rows[:count]
        return replace(self, checked=checked, body_pairs=self.body_pairs[rows[count:]])

    @cached_property
    def solids(self) -> Array:
        """The obstacles, as rows of solids.py."""
        return np.array([obstacle.as_solid() for obstacle in self.obstacles]).reshape(-1, solids.WIDTH)

    @cached_property
    def _table(self) -> _Table:
        rows, bodies = self.solids, self.bodies
        x, y, z = rows[:, solids.HALF : solids.DISC].T
        depths = np.minimum(np.minimum(x, y) + rows[:, solids.DISC], z) + rows[:, solids.BALL]
        return _Table(
            np.array(bodies.joints + (0,) * len(rows), np.int64),
            np.concatenate([np.reshape(bodies.centers, (-1, 3)), rows[:, solids.CENTER : solids.HALF]]),
            np.concatenate(
                [np.zeros((len(bodies.joints), 3)), rows[:, 6:9] * rows[:, solids.IS_PLANE, None]]
            ),
            np.concatenate([bodies.radii, depths]),
        )

    @cached_property
    def joints(self) -> Indices:
        return self._table.joints[self.pairs[:, 0]]

    @cached_property
    def centers(self) -> Array:
        return self._table.points[self.pairs[:, 0]]

    @cached_property
    def with_obstacle(self) -> NDArray[np.bool_]:
        """For each row, whether one of its shapes is an obstacle. The other rows are self-collision."""
        return np.arange(len(self)) < len(self) - len(self.body_pairs)

    @cached_property
    def anchors(self) -> Indices:
        return self._table.joints[self.pairs[:, 1]]

    @cached_property
    def points(self) -> Array:
        return self._table.points[self.pairs[:, 1]]

    @cached_property
    def normals(self) -> Array:
        return self._table.normals[self.pairs[:, 1]]

    @cached_property
    def margins(self) -> Array:
        first, second = self.pairs[: len(self) - len(self.body_pairs)].T
        return np.concatenate([self._table.radii[first] + self._table.radii[second], self.self_margins])

    @cached_property
    def self_margins(self) -> Array:
        """The least distance between the centers of each of `body_pairs`."""
        radii = np.array(self.bodies.self_radii)
        margins: Array = radii[self.body_pairs[:, 0]] + radii[self.body_pairs[:, 1]]
        return margins

    @cached_property
    def sizes(self) -> Array:
        """What each row's rounding error scales with, beside the robot's size."""
        extents = np.abs(self._table.points).sum(axis=1)
        extents[len(self.checked) :] += self.solids[:, solids.HALF : solids.BALL].sum(axis=1)
        sizes: Array = extents[self.pairs[:, 0]] + extents[self.pairs[:, 1]] + self.margins
        return sizes

    @cached_property
    def largest_size(self) -> float:
        """No entry of `sizes` is above this."""
        _, centers, radii = self.bodies.arrays
        arm = 3 * np.abs(centers).max(initial=0.0) + max(radii.max(initial=0.0), *self.bodies.self_radii, 0.0)
        return float(2 * (arm + np.abs(self.solids[:, solids.CENTER :]).sum(axis=1).max(initial=0.0)))

    def positions(self, robot: Robot, q: Array) -> Array:
        """The center of each body, in the base frame."""
        return positions(robot, q, *self.bodies.arrays[:2])

    def distances(self, robot: Robot, q: Array, within: float | Array = math.inf) -> Array:
        """For each row, the distance of its shapes less their margin, in metres. It is negative if too near.

        Where that is above `within`, the result may be any smaller number that is above `within` too.
        """
        return self.distances_from(self.positions(robot, q))

    def separations(self, robot: Robot, q: Array) -> list[list[float]]:
        """Rows [row, x, y, z] of directions along which the checker can see that shapes are apart.

        Bodies need none, as they have a formula.
        """
        return []

    def least_distance(self, robot: Robot, q: Array) -> float | None:
        """How near the arm is to an obstacle, in metres. None if it stays clear of none."""
        distances = self.distances(robot, q)[self.with_obstacle]
        return max(float(distances.min()) + self.clearance, 0.0) if len(distances) else None

    def distances_from(self, places: Array) -> Array:
        """The `distances` of all rows, for an array (bodies, 3) of centers in the base frame."""
        gaps = solids.signed_distances(self.solids, places) - self.bodies.arrays[2]
        offsets = places.take(self.body_pairs[:, 0], axis=0) - places.take(self.body_pairs[:, 1], axis=0)
        between = np.sqrt(np.einsum("ki,ki->k", offsets, offsets)) - self.self_margins
        return np.concatenate([gaps.T[self.checked], between])

    def contacts(self, robot: Robot, q: Array) -> tuple[str, ...]:
        """The names of the pairs that touch at these joint values, to within a micrometre."""
        return tuple(map(self.name, (self.distances(robot, q) < TOUCHING).nonzero()[0].tolist()))

    def needs_balls(self, row: int) -> bool:
        """Whether the arrays hold only a part of a row's obstacle, such as a box."""
        number = self.pairs[row, 1] - len(self.checked)
        return bool(number >= 0 and self.obstacles[number].needs_balls)

    def depth(self, row: int, center: tuple[float, ...]) -> float:
        """The radius of the largest ball about a point that is inside a row's obstacle.

        A body that is clear of the obstacle is clear of that ball.
        """
        if (key := (int(self.pairs[row, 1]) - len(self.checked), center)) not in self._depths:
            solid = self.solids[key[0], None]
            self._depths[key] = -float(solids.signed_distances(solid, np.array([center]))[0, 0])
        return self._depths[key]

    def solid(self, row: int) -> Array | None:
        """A row's obstacle as one of `solids`, if it is a primitive that stands still."""
        number = self.pairs[row, 1] - len(self.checked)
        return self.solids[number] if number >= 0 else None

    def stand_in(self, row: int, ball: Ball) -> StandIn:
        """The constraint that follows from a row, for the balls that stand in for its shapes."""
        body, factor = int(self.pairs[row, 0]), {"clearance": row}
        center, radius, normal = self.bodies.centers[body], self.bodies.radii[body], self.normals[row]
        if not ball:
            return StandIn(center, radius, self.points[row], normal, self.margins[row] - radius, factor)
        return StandIn(
            center, radius, np.array(ball), normal, self.depth(row, ball), factor | {"ball": [*ball]}
        )

    def body_of(self, ball: Ball) -> Ball:
        """The center that a `Ball` gives for the row's first shape. A body needs none."""
        return ()

    @staticmethod
    def ball_of(factor: Mapping[str, Any]) -> Ball:
        """The `Ball` that a certificate's `StandIn.factor` names."""
        return (
            *factor.get("body", ()),
            *factor.get("ball", ()),
            *[factor.get("piece", 0)] * ("piece" in factor),
        )

    @cached_property
    def _depths(self) -> dict[tuple[int, tuple[float, ...]], float]:
        return {}

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """What messages call each body and then each obstacle, such as "box 2 (table)"."""
        labels = [f"body {number} (link {link})" for number, link in enumerate(self.bodies.links, 1)]
        counts: Counter[str] = Counter()
        for obstacle in self.obstacles:
            counts[obstacle.kind] += 1
            name = f" ({obstacle.name})" if obstacle.name else ""
            labels.append(f"{obstacle.kind} {counts[obstacle.kind]}{name}")
        return tuple(labels)

    def name(self, row: int) -> str:
        """What messages call a row."""
        first, second = self.pairs[row].tolist()
        return f"{self.labels[first]} and {self.labels[second]}"

    def cause(self, row: int) -> str:
        """What messages say is in the way, where a proof uses a row."""
        (body, other), links = self.pairs[row].tolist(), self.bodies.links
        if other >= len(links):
            return self.labels[int(other)]
        return f"the self-collision of link {links[other]} with link {links[body]}"

    @cached_property
    def names(self) -> tuple[str, ...]:
        return tuple(map(self.name, range(len(self))))

    def to_json(self) -> dict[str, Any]:
        """The placed scene, as docs/scenes.md describes it. Spheres and planes alone give three keys."""
        bodies = self.bodies
        described: dict[str, Any] = {
            "bodies": [
                {"joints": joints, "center": list(center), "radius": max(radius - self.clearance, 0.0)}
                for joints, center, radius in zip(bodies.joints, bodies.centers, bodies.radii, strict=True)
            ],
            **{s.group: [item.to_json() for item in self.obstacles if type(item) is s] for s in PRIMITIVES},
            "clearance": self.clearance,
            "ignored": np.argwhere(~self.checked).tolist(),
            "body_pairs": self.body_pairs.tolist(),
        }
        always = ("bodies", "spheres", "planes")
        described = {key: items for key, items in described.items() if items or key in always}
        if len(described) > len(always):
            for body, link, radius in zip(described["bodies"], bodies.links, bodies.self_radii, strict=True):
                body.update(link=link, self_radius=radius)
        return described
