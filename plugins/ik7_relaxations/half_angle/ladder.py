"""The sets of cuts that make the levels."""

from functools import lru_cache

from ik7_relaxations.half_angle.layout import Joints, Layout, layout_of
from ik7core.plugin import Monomial

LADDER = {}


@lru_cache(maxsize=64)
def ladder_of(joint_count: int, monomials: tuple[Monomial, ...]) -> tuple[Layout, ...]:
    """The layouts, weakest first, in whose cliques every monomial fits."""
    supports = [tuple(variable // 2 for variable in monomial) for monomial in monomials]
    if any(len(set(support)) < len(support) for support in supports):
        return ()
    layouts = [layout_of(joint_count, starts) for starts in _cuts(joint_count)]
    return tuple(layout for layout in layouts if all(layout.home(support) is not None for support in supports))


def _cuts(joint_count: int) -> list[Joints]:
    if joint_count in LADDER:
        return LADDER[joint_count]
    half = (joint_count + 1) // 2
    if joint_count == 1:
        return [(0,)]
    if joint_count % 2 == 0:
        return [(0,), (0, half // 2)] if half > 1 else [(0,)]
    chain = tuple((half - 1 + i * half) % joint_count for i in range(joint_count))
    return [chain[:2], chain[:4]]
