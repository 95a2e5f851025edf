"""The equations that say that the loop closes, and how far they can be from zero within a radius.

A solution has Rz(q[0]) links[0] … Rz(q[n-1]) links[n-1] = identity, where the last link holds the tool, the
target and the base. Cut this loop into two arcs. Let a be the unit dual quaternion of one, and b that of the
other's inverse. Then a = ±b, so a aᵀ - b bᵀ = 0: 36 equations, each linear in every joint's cosine and sine.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations_with_replacement, product

from flint import arb, arb_mat

from ik7core.checker.balls import norm, root, total
from ik7core.checker.methods.putinar.monomials import Monomial
from ik7core.checker.motions import Motion, difference

MAX_JOINTS = 7

_ZERO = [arb(0)] * 4
_HALF_TURN = (Motion([arb(1), *_ZERO[1:]], _ZERO), Motion([*_ZERO[1:], arb(1)], _ZERO))
"""Rz(q) is the sum of these, times x0 = cos(q/2) and x1 = sin(q/2)."""

_DOUBLED = {(0, 0): (1, 1, 0), (0, 1): (0, 0, 1), (1, 0): (0, 0, 1), (1, 1): (1, -1, 0)}
"""2 xi xj in terms of 1, cos q and sin q."""

_ENTRIES = list(combinations_with_replacement(range(8), 2))


class Loop:
    """The chain frames[0] Rz(q[0]) … frames[n] = target, closed."""

    def __init__(self, frames: Sequence[Motion], target: Motion) -> None:
        self._links = [*frames[1:-1], frames[-1] * target.inverse() * frames[0]]
        self.joint_count = len(self._links)
        self._lengths = [norm(link.translation()) for link in self._links]
        self.length = total(self._lengths)
        self._base_to_target = norm(difference(frames[0].translation(), target.translation()))

    def shift(self, angle: arb, length: arb) -> arb:
        """How far the links shift in all, if each frame and the target turns and shifts by at most so much.

        Within the last link, a turn of the tool or of the target swings the way from the target to the base.
        """
        return (self.joint_count + 2) * length + 2 * angle * self._base_to_target

    def error(self, angle: arb, length: arb, unit: arb) -> arb:
        """A bound on the Euclidean length of `equations` at a solution of any robot and target so changed.

        There the changed arcs agree. So these arcs' rotations differ by at most `turn`, and their positions
        t by at most `apart`. A unit dual quaternion is (r, t r / 2), so d = a - b is at most `drift` long,
        for one sign of b. With c = (a + b) / 2, a cut is c dᵀ + d cᵀ, whose squared norm is
        2 |c|² |d|² + 2 (c · d)². The real parts add nothing to c · d, and c's dual part is at most `dual`.
        """
        turn, squares = (self.joint_count + 2) * angle, arb(0)
        apart = (self.shift(angle, length) + turn * self.length) / unit
        for arcs in self._cuts():
            first, second = (total(self._lengths[joint] for joint in arc) / unit for arc in arcs)
            span = first.min(second)
            drift = norm([turn / 2, (apart + span * turn / 2) / 2])
            dual = (span + drift) / 2
            squares += 2 * drift * drift * (1 + 2 * dual * dual)
        return root(squares)

    def _cuts(self) -> Iterator[tuple[list[int], list[int]]]:
        """At each joint, the joints of two arcs of nearly equal length."""
        n = self.joint_count
        for start in range(n):
            joints = [(start + step) % n for step in range(n)]
            yield joints[: n // 2], joints[n // 2 :]

    def equations(self, unit: arb) -> Iterator[dict[Monomial, arb]]:
        """The upper triangle of a aᵀ - b bᵀ for every cut, with lengths in units of `unit` metres.

        An entry off the diagonal counts twice in the norm, so it is multiplied by √2.
        """
        links = [Motion(link.real, [value / unit for value in link.dual]) for link in self._links]
        for arcs in self._cuts():
            rows: list[defaultdict[Monomial, arb]] = [defaultdict(arb) for _ in _ENTRIES]
            for arc, sign in zip(arcs, (1, -1), strict=True):
                choices = product(*[((), (2 * joint,), (2 * joint + 1,)) for joint in arc])
                monomials = [tuple(sorted(sum(choice, ()))) for choice in choices]
                entries = _outer_product([links[joint] for joint in arc], inverse=sign < 0)
                for (r, s), row, coefficients in zip(_ENTRIES, rows, entries, strict=True):
                    factor = sign * arb(1 + (r != s)).sqrt()
                    for monomial, coefficient in zip(monomials, coefficients, strict=True):
                        row[monomial] += factor * coefficient
            yield from rows


def _outer_product(links: Sequence[Motion], inverse: bool) -> list[list[arb]]:
    """The upper triangle of a aᵀ for an arc. Each entry has a term for each choice of 1, cos and sin."""
    terms = [_HALF_TURN[0]]
    for link in links:
        steps = [half * link for half in _HALF_TURN]
        terms = [term * step for term in terms for step in steps]
    terms = [term.inverse() for term in terms] if inverse else terms
    a = list(zip(*([*term.real, *term.dual] for term in terms), strict=True))
    products = arb_mat([[x * y for x in a[r] for y in a[s]] for r, s in _ENTRIES])
    rows: list[list[arb]] = (products * _to_cosines(len(links))).tolist()
    return rows


@cache
def _to_cosines(joint_count: int) -> arb_mat:
    """Each product of two of an arc's monomials in the x, in terms of the choices of 1, cos and sin."""
    words = list(product((0, 1), repeat=joint_count))
    doubled = [
        [math.prod(choice) for choice in product(*(_DOUBLED[pair] for pair in zip(u, v, strict=True)))]
        for u in words
        for v in words
    ]
    return arb_mat(doubled) / len(words)
