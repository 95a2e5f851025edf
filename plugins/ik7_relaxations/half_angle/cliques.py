"""How the moments are numbered.

With x = (cos u/2, sin u/2) for u = q - centre, each joint has the three monomials x0², x0 x1 and x1². A word
picks one of them for each joint of a run, and is numbered in base 3 with the first joint highest. A clique is
a run of joints with a variable for each of its words.
"""

from dataclasses import dataclass
from functools import cache
from itertools import product

import numpy as np

from ik7core.plugin import Array, Indices

Joints = tuple[int, ...]


@dataclass(frozen=True)
class Cliques:
    runs: tuple[Joints, ...]

    @property
    def variable_count(self) -> int:
        return self.first_variable(len(self.runs))

    def first_variable(self, clique: int) -> int:
        return sum(3 ** len(run) for run in self.runs[:clique])

    def holding(self, joints: Joints) -> list[int]:
        """The cliques that have all these joints."""
        return [number for number, run in enumerate(self.runs) if set(joints) <= set(run)]

    def marginal(self, clique: int, joints: Joints) -> Indices:
        """For each word of `joints`, the variables of a clique that sum to its moment."""
        return self.first_variable(clique) + _marginal(self.runs[clique], joints)

    def sums(self, clique: int, joints: Joints) -> Array:
        """The same, as rows over all variables."""
        variables = self.marginal(clique, joints)
        rows = np.zeros((len(variables), self.variable_count))
        np.put_along_axis(rows, variables, 1.0, axis=1)
        return rows


@cache
def hankel_pattern(joint_count: int) -> Indices:
    """The word at each entry of z zᵀ, where z is the Kronecker product of the joints' x."""
    words = _words([3**place for place in reversed(range(joint_count))], (0, 1))
    return np.add.outer(words, words)


@cache
def _marginal(run: Joints, joints: Joints) -> Indices:
    """A joint that is left out is summed over x0² + x1² = 1."""
    place = {joint: 3 ** (len(run) - 1 - i) for i, joint in enumerate(run)}
    kept = _words([place[joint] for joint in joints], (0, 1, 2))
    return np.add.outer(kept, _words([place[joint] for joint in run if joint not in joints], (0, 2)))


def _words(places: list[int], digits: tuple[int, ...]) -> Indices:
    return np.array(list(product(digits, repeat=len(places))), np.int64) @ np.array(places, np.int64)
