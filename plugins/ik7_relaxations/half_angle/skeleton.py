"""The blocks of the moments and of the limits, but for the numbers that depend on the box."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ik7_relaxations.half_angle.cliques import Cliques, Joints, hankel_pattern
from ik7core.plugin import Blocks, Indices


class Block(NamedTuple):
    """The matrix factor · z zᵀ, where z is the Kronecker product of x over the joints `over`."""

    over: Joints
    limit: int | None
    """The joint whose range x0² - β x1² is the factor. None for the factor 1."""


class Skeleton(NamedTuple):
    descriptions: tuple[Block, ...]
    blocks: Blocks
    term_joints: Indices
    """For each term of the blocks, the joint whose -β is its value; -1 where the value is 1."""

    def filled(self, ranges: list[float]) -> Blocks:
        """The blocks, given each joint's β."""
        values = -np.array([*ranges, -1.0])[self.term_joints]
        return Blocks(self.blocks.sizes, self.blocks.slots, self.blocks.starts, self.blocks.columns, values)


@lru_cache(maxsize=64)
def skeleton_of(cliques: Cliques, limited: Joints) -> Skeleton:
    descriptions, slots, columns, term_joints = [], [], [], []
    counts: list[int] = []
    for number, run in enumerate(cliques.runs):
        for limit in (None, *(joint for joint in run if joint in limited)):
            over = tuple(joint for joint in run if joint != limit)
            variables = cliques.marginal(number, over)
            descriptions.append(Block(over, limit))
            slots.append(len(counts) + hankel_pattern(len(over)).ravel())
            columns.append(variables.ravel())
            term_joints += ([-1] if limit is None else [-1, limit]) * len(variables)
            counts += [variables.shape[1]] * len(variables)
    sizes = np.array([2 ** len(block.over) for block in descriptions])
    starts = np.cumsum([0, *counts])
    blocks = Blocks(sizes, np.concatenate(slots), starts, np.concatenate(columns), np.ones(len(term_joints)))
    return Skeleton(tuple(descriptions), blocks, np.array(term_joints))
