"""The sets of cuts that make the levels. A cut is named by the joint at which its longer arc starts."""

from functools import lru_cache

from ik7_relaxations.half_angle.cliques import Joints
from ik7_relaxations.half_angle.layout import cliques_of
from ik7core.plugin import Monomial


@lru_cache(maxsize=64)
def ladder_of(joint_count: int, monomials: tuple[Monomial, ...]) -> tuple[Joints, ...]:
    """The levels, weakest first, in whose cliques every monomial fits."""
    supports = [tuple(variable // 2 for variable in monomial) for monomial in monomials]
    if any(len(set(support)) < len(support) for support in supports):
        return ()
    # Monomials that span the usual cuts may still fit once all cuts are moved along the loop.
    for shift in range(joint_count):
        levels = [tuple((start + shift) % joint_count for start in starts) for starts in _levels(joint_count)]
        if fitting := [
            starts for starts in levels if all(map(cliques_of(joint_count, starts).holding, supports))
        ]:
            # Each body of a scene is within one arc of the first usual cut, so the last level must have it.
            usual = _levels(joint_count)[0]
            return (*fitting, fitting[-1] + usual) if usual[0] not in fitting[-1] else tuple(fitting)
    return ()


def _levels(joint_count: int) -> list[Joints]:
    middle = joint_count // 2
    if joint_count <= 2:
        return [(0,)]
    if joint_count % 2 == 0:
        return [(0,), (0, middle // 2)]
    # The cut at the middle is tight most often, or nearly so. The next one adds only one clique.
    return [(middle,), (middle, 0), (middle, 0, middle + 1)]
