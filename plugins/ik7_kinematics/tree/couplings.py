"""Mimic joints: which are held with their leader, and which move with it on the chain."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace

from ik7_kinematics.advice import off_the_chain, with_lock
from ik7_kinematics.tree.joints import Joint, Mimic
from ik7_kinematics.tree.links import Step, Tree
from ik7core import InputError
from ik7core.plugin import unknown_name, warn

_LONGEST_SUCCESSION = 100


def held_joints(tree: Tree, locked: Mapping[str, float]) -> dict[str, float]:
    """The joints that are locked, have equal limits, or mimic one that cannot move; each with its value."""
    for name, value in locked.items():
        if name not in tree.joints:
            raise _unknown_joint(tree, name)
        tree.joints[name].check_lock(value)
    held = dict(locked)
    followers: dict[str, list[tuple[str, float, float]]] = {}
    for name, joint in tree.joints.items():
        if joint.mimic:
            leader, multiplier, offset = joint.mimic
            followers.setdefault(leader, []).append((name, multiplier, offset))
            if multiplier == 0 or (leader in tree.joints and tree.joints[leader].kind == "fixed"):
                held.setdefault(name, offset)
        elif joint.limits and joint.limits[0] == joint.limits[1]:
            held.setdefault(name, joint.limits[0])
    leaders = list(held)
    for leader in leaders:
        for name, multiplier, offset in followers.get(leader, []):
            if name not in held:
                held[name] = multiplier * held[leader] + offset
                leaders.append(name)
    return held


def _unknown_joint(tree: Tree, name: str) -> InputError:
    return unknown_name(
        "joint", name, [joint.name for joint in tree.joints.values() if joint.kind != "fixed"]
    )


def with_leaders_on_chain(tree: Tree, steps: list[Step], held: Mapping[str, float]) -> list[Step]:
    """The same motion, in which each moving mimic joint follows an independent joint of the chain."""
    moving = {j.name: j for j, _ in steps if j.kind != "fixed" and j.name not in held}
    families: dict[str, list[Joint]] = {}
    for joint in moving.values():
        joint.check_solvable()
        if joint.mimic:
            if joint.mimic.leader not in tree.joints:
                raise joint.error(f"has no leader. {_unknown_joint(tree, joint.mimic.leader)}")
            mimic = first_leader(tree, joint)
            families.setdefault(mimic.leader, []).append(replace(joint, mimic=mimic))
    for name, followers in families.items():
        leader = moving.get(name)
        if leader is None:
            first = followers.pop(0)
            leader, from_leader = _stand_in(first, tree.joints[name])
            moving[first.name] = leader
            followers = [replace(f, mimic=f.mimic and f.mimic.through(from_leader)) for f in followers]
        for follower in followers:
            _check_coupling(follower, leader, name)
            moving[follower.name] = follower
    _warn_of_parted_followers(tree, steps, held, {*moving, *families})
    return [Step(moving.get(joint.name, joint), backwards) for joint, backwards in steps]


def first_leader(tree: Tree, joint: Joint) -> Mimic:
    """A joint's value in terms of the independent joint that drives it, through any mimics of mimics."""
    mimic, seen = Mimic(joint.name, 1.0, 0.0), {joint.name}
    while joint.mimic:
        if joint.mimic.leader not in tree.joints:
            raise joint.error(f"mimics {joint.mimic.leader!r}, and there is no joint of that name.")
        if len(seen) > _LONGEST_SUCCESSION:
            raise joint.error(f"is one of more than {_LONGEST_SUCCESSION} joints that each mimic the next.")
        if joint.mimic.leader in seen:
            raise joint.error(f"mimics {joint.mimic.leader!r}, which mimics it. One of them must lead.")
        mimic, joint = mimic.through(joint.mimic), tree.joints[joint.mimic.leader]
        seen.add(joint.name)
    return mimic


def soft_limits(tree: Tree, steps: list[Step]) -> dict[str, tuple[float, float]]:
    """Those that are narrower than the limits, for the chain's joints and for the leaders of its mimics."""
    found: dict[str, tuple[float, float]] = {}
    for joint in (step.joint for step in steps if step.joint.has_axis):
        family = [(joint, Mimic(joint.name, 1.0, 0.0))]
        with suppress(InputError):  # A locked joint may mimic one that does not exist.
            mimic = first_leader(tree, joint)
            family += [(joint, mimic), (tree.joints[mimic.leader], Mimic(mimic.leader, 1.0, 0.0))]
        for member, (name, multiplier, offset) in family:
            soft, hard = member.soft_limits, member.limits
            if multiplier and hard and (soft[0] > hard[0] or soft[1] < hard[1]):
                low, high = sorted((limit - offset) / multiplier for limit in soft)
                lower, upper = found.get(name, (low, high))
                found[name] = max(lower, low), min(upper, high)
    return found


def _stand_in(follower: Joint, leader: Joint) -> tuple[Joint, Mimic]:
    """An independent joint in the place of a follower whose leader is off the chain.

    With it comes the leader's value in terms of that joint's.
    """
    assert follower.mimic
    _, multiplier, offset = follower.mimic
    leader.check_solvable()
    own, leading = follower.checked_limits(), leader.checked_limits()
    if abs(multiplier) == 1 and follower.turns == leader.turns:
        joint = replace(
            follower, name=leader.name, origin=follower.moved_origin(offset), axis=multiplier * follower.axis
        )
        ranges = [leading, sorted((limit - offset) / multiplier for limit in own)]
        from_leader = Mimic(leader.name, 1.0, 0.0)
    else:
        warn(
            f"Joint {follower.name!r} mimics {leader.name!r}, which is off the chain. q holds the value of "
            f"{follower.name!r} itself: {multiplier:g} times that of {leader.name!r}, plus {offset:g}."
        )
        joint, ranges = follower, [own, sorted(multiplier * limit + offset for limit in leading)]
        from_leader = Mimic(follower.name, 1 / multiplier, -offset / multiplier)
    lower, upper = max(low for low, _ in ranges), min(high for _, high in ranges)
    if lower > upper:
        raise follower.error(f"has limits that leave no value to {leader.name!r}, which it mimics.")
    return replace(joint, limits=(lower, upper), mimic=None), from_leader


def _check_coupling(follower: Joint, leader: Joint, first_leader: str) -> None:
    assert follower.mimic
    multiplier = follower.mimic.multiplier
    if follower.turns != leader.turns or (follower.turns and abs(multiplier) != 1):
        raise follower.error(
            f"is {follower.kind} and mimics the {leader.kind} joint {leader.name!r} with the multiplier "
            f"{multiplier:.15g}. A revolute joint may follow another only by 1 or -1, and a prismatic one "
            f"only a prismatic one. Hold both with {with_lock(first_leader)}, or leave "
            f"{follower.name!r} {off_the_chain()}."
        )


def _warn_of_parted_followers(
    tree: Tree, steps: list[Step], held: Mapping[str, float], moving: set[str]
) -> None:
    for joint, _ in steps:
        if joint.name not in held:
            continue
        mimic, seen = joint.mimic, set(held)
        while mimic and mimic.multiplier and mimic.leader in tree.joints and mimic.leader not in seen:
            if mimic.leader in moving:
                warn(
                    f"Joint {joint.name!r} is locked, but {mimic.leader!r}, which it mimics, still moves: "
                    f"this is not the file's mechanism. Leave {joint.name!r} out of {with_lock()}, or lock "
                    f"{mimic.leader!r} instead to hold both."
                )
                break
            seen.add(mimic.leader)
            mimic = tree.joints[mimic.leader].mimic
