"""The claim about a straight move in joint space: it is free, or it collides; and how far its tip strays."""

import numpy as np
from flint import arb

from ik7core.checker import wording
from ik7core.checker.fields import Field
from ik7core.checker.method import Session
from ik7core.checker.regions.chain import DOUBT, Chain, norms
from ik7core.checker.regions.setup import KEYS, read_setup, sweeps_of, without_skin
from ik7core.checker.regions.travel import extent, travel
from ik7core.checker.regions.witnesses import LARGEST
from ik7core.checker.scene import OVERLAP
from ik7core.checker.solids import Array
from ik7core.checker.verdict import require

_AT_ONCE = 256


class Move:
    """The joint values are start + s (end - start), for s from 0 to 1."""

    def __init__(self, top: Field) -> None:
        move, deviation, pieces, self._collision = top.record(
            "move", "deviation", "pieces", "collision", *KEYS
        )[:4]
        self.problem, self._status = read_setup(top), top["status"].choice(("free", "collides", "unknown"))
        self._start, self._end = (
            own.numbers(self.problem.joint_count) for own in move.record("start", "end")
        )
        self._deviation, self._pieces = deviation.number(), pieces.items()

    def check(self, session: Session) -> None:
        """Check that the pieces tile the move, that the tip stays near its line, and the status.

        On a piece, let p be the tip at the middle, v its first-order move to an end, and a a bound on its
        second derivative. The tip is then within max distance(p ± v, line) + a / 2 of the line.
        """
        problem, ends = self.problem, np.array([self._start, self._end])
        require(bool((np.abs(ends) <= LARGEST).all()), f"A joint value is above {LARGEST:g}.")
        require(
            (self._collision.value is None) == (self._status != "collides"),
            "Only a move that collides has a collision.",
        )
        keys = ("from", "to", "planes")[: 2 + (self._status == "free")]
        ranges = np.array(
            [[own.number() for own in piece.record(*keys)[:2]] for piece in self._pieces]
        ).reshape(-1, 2)
        tiled = [*ranges[:, 0], 1] == [0, *ranges[:, 1]] and bool((ranges[:, 0] < ranges[:, 1]).all())
        require(tiled, "The pieces do not tile the move: one is missing, or two overlap.")
        chain = Chain(problem, with_target=False)
        sweeps = sweeps_of(problem, -OVERLAP, session.check_time) if self._status == "free" else None
        line, step = (
            chain.at(ends).frames[:, -1, :3, 3],
            min(_AT_ONCE, sweeps.cells_at_once if sweeps else _AT_ONCE),
        )
        for first in range(0, len(ranges), step):
            session.check_time()
            low, high = ranges[first : first + step].T
            stance = chain.at(ends[0] + np.outer((low + high) / 2, ends[1] - ends[0]))
            # A second coordinate for each joint takes up the rounding of the piece's middle.
            rounding = np.broadcast_to(
                np.diag(1e-15 * np.abs(ends).sum(axis=0)), (len(low), *ends.shape[1:] * 2)
            )
            changes = np.concatenate(
                [np.outer((high - low) / 2, ends[1] - ends[0])[..., None], rounding], axis=2
            )
            moves, tips = changes[:, chain.variables], stance.frames[:, -1, :3, 3]
            way = travel(chain, stance, moves, range(len(chain.axes)), tips)
            steps = way.flows[:, -1] + np.cross(way.spins[:, -1], tips[:, None])
            # The distance from a segment is convex, so along the tangent it is greatest at an end.
            strays = np.maximum(
                _from_segment(tips + steps[:, 0], line), _from_segment(tips - steps[:, 0], line)
            )
            strays += norms(steps[:, 1:]).sum(axis=1) + way.pivot[:, -1, 0] / 2
            strays += 4 * DOUBT * (stance.size + norms(line).sum()) * extent(chain, moves) ** 2
            require(
                bool((strays <= self._deviation).all()),
                f"The pieces let the tip stray by more than {self._deviation!r} m.",
            )
            if sweeps:
                sweeps.check(chain, stance, moves, self._pieces[first : first + step], closed=False)
        if self._status == "collides":
            self._check_collision()

    def _check_collision(self) -> None:
        at, overlap = self._collision.record("at", "overlap")
        require(0 <= at.number() <= 1, "The collision is not on the move.")
        problem = without_skin(self.problem)
        require(bool(problem.scene.clearances), "There is nothing to collide with.")
        frames = problem.moving_frames(
            [a + at.number() * (arb(b) - a) for a, b in zip(self._start, self._end, strict=True)]
        )
        name, joints, center, radius, shape, anchor = problem.scene.named_by(overlap)
        place = (frames[anchor].inverse() * frames[joints]).apply(center)
        require(
            shape.distance(place) + OVERLAP < radius,
            f"The move is not shown to break the clearance {name[:200]!r}.",
        )

    def in_words(self) -> str:
        problem = self.problem
        start, end = (wording.values(problem, q) for q in (self._start, self._end))
        words = (
            f"For {wording.robot(problem)}\nand the straight move of its joints from {start}\nto {end},\n"
            f"the tip stays within {self._deviation!r} m of the straight line between its ends."
        )
        clear = problem.scene.in_words()
        if self._status == "collides":
            return f"{words}\nAt {self._collision['at'].number():.1%} of the way, the joints do not {clear}."
        if self._status == "free" and clear:
            return f"{words}\nAll joint values on the way {clear}, to 1e-9 m."
        return words + "\nThere is nothing to collide with." * (self._status == "free")


def _from_segment(points: Array, ends: Array) -> Array:
    """The distance to some point of a segment, which is the nearest but for rounding."""
    along = ends[1] - ends[0]
    shares = np.clip((points - ends[0]) @ along / (along @ along + 1e-300), 0.0, 1.0)
    return norms(points - ends[0] - shares[:, None] * along)
