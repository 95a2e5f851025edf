"""The same SDP with orthonormal equalities, of which the weak ones hold only to within their errors.

An arm with fewer joints than its target has constraints gives equalities that nearly depend on each other.
Where a combination of them has the small length σ, its multiplier grows like 1/σ, and so does what the
equalities' errors cost the bound. A method that does not know the errors has no reason to keep it small.
"""

from dataclasses import dataclass, replace

import numpy as np

from ik7core.plugin import SDP, Array, Blocks, Goal, SDPResult

_WEAK = 1e-11
"""An equality of length 1 is weak from this error on."""


@dataclass(frozen=True, eq=False)
class Softened:
    """Each weak equality gains the term error · t. A block [[u, t], [t, u]] with u = 1 keeps |t| <= 1."""

    original: SDP
    sdp: SDP
    mixture: Array
    """From the multipliers of the new equalities to those of the original ones."""

    def goal(self, goal: Goal) -> Goal:
        """A goal for the original, as one for `sdp`."""
        earlier = goal.resume.state if goal.resume else None
        candidate = goal.candidate
        return replace(
            goal,
            resume=earlier.result if isinstance(earlier, SoftenedState) else None,
            candidate=None if candidate is None else _extended(candidate, len(self.sdp.cost)),
            glance=False,
        )

    def result(self, result: SDPResult) -> SDPResult:
        """A result for `sdp`, as one for the original."""
        y, v, x = result.moments, result.equality_multipliers, result.block_multipliers
        return replace(
            result,
            moments=None if y is None else y[: len(self.original.cost)],
            equality_multipliers=None if v is None else self.mixture @ v[:-1],
            block_multipliers=None if x is None else x[: len(self.original.blocks.slots)],
            state=SoftenedState(self, result),
        )


@dataclass(frozen=True, eq=False)
class SoftenedState:
    softened: Softened
    result: SDPResult


def soften(sdp: SDP) -> Softened | None:
    """The SDP with its equalities made orthonormal, and each weak one free to miss by its error.

    None if no equality is weak, or if they contradict each other, which needs no iterations to show.
    """
    left, lengths, _ = np.linalg.svd(sdp.equalities, full_matrices=len(sdp.rhs) > len(sdp.cost))
    lengths = np.append(lengths, np.zeros(len(left) - len(lengths)))
    errors = sdp.equality_errors @ np.abs(left)
    # An equality that is shorter than its error says nothing.
    kept = lengths > np.maximum(errors, 1e-14 * lengths[0])
    if (np.abs(sdp.rhs @ left[:, ~kept]) > 1e-9).any():
        return None
    mixture, errors = left[:, kept] / lengths[kept], errors[kept] / lengths[kept]
    weak = np.flatnonzero(errors > _WEAK)
    if not len(weak):
        return None

    (count, variables), added = (len(errors), len(sdp.cost)), 1 + len(weak)
    equalities = np.zeros((count + 1, variables + added))
    equalities[:count, :variables], equalities[count, variables] = mixture.T @ sdp.equalities, 1.0
    equalities[weak, variables + 1 + np.arange(len(weak))] = errors[weak]
    errors[weak] = 0.0
    softened = SDP(
        np.append(sdp.cost, np.zeros(added)),
        equalities,
        np.append(sdp.rhs @ mixture, 1.0),
        _with_bounds(sdp.blocks, variables, len(weak)),
        np.append(sdp.magnitudes, np.ones(added)),
        np.append(errors, 0.0),
        np.append(sdp.block_errors, np.zeros(len(weak))),
        None if sdp.centre is None else _extended(sdp.centre, variables + added),
    )
    return Softened(sdp, softened, mixture)


def _extended(moments: Array, length: int) -> Array:
    """The original SDP's moments as those of the softened one, with u = 1 and every t = 0."""
    return np.concatenate([moments, [1.0], np.zeros(length - len(moments) - 1)])


def _with_bounds(blocks: Blocks, u: int, count: int) -> Blocks:
    """The variable u is followed by `count` t's."""
    numbers = np.arange(count)[:, None]
    return Blocks(
        np.append(blocks.sizes, [2] * count),
        np.append(blocks.slots, len(blocks.starts) - 1 + 2 * numbers + [0, 1, 1, 0]),
        np.append(blocks.starts, blocks.starts[-1] + 1 + np.arange(2 * count)),
        np.append(blocks.columns, u + (1 + numbers) * [0, 1]),
        np.append(blocks.values, np.ones(2 * count)),
    )
