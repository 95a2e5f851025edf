"""From chains that start at one base to the tree that they form."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any, NamedTuple, Protocol, Self, runtime_checkable

import numpy as np

from ik7core.errors import InputError, as_typed
from ik7core.model.arrays import Array
from ik7core.model.axes import Follower
from ik7core.model.links import Link, RestingJoint
from ik7core.model.robot import Robot
from ik7core.model.tree import Tree


@runtime_checkable
class JoinsShapes(Protocol):
    """A chain's `collision_shapes` that can stand for those of a whole tree, and reads its files once."""

    def joined(self, others: Sequence[Any], links: Collection[str]) -> Self: ...
    def may_touch(self, first: str, second: str) -> bool: ...


class _Axis(NamedTuple):
    parent: int
    joint: str
    multiplier: float
    follower: str | None
    """Its own name, if it mimics the joint."""
    frame: Array


def joined(chains: Sequence[Robot]) -> Tree:
    """Joints of one name are one joint, and axes that lie alike on one frame are one axis.

    The joints come in the order of the chains. Where two chains give a joint other limits, both hold.
    """
    first = chains[0]
    if other := next((chain for chain in chains if chain.base != first.base), None):
        raise InputError(
            f"The tips {first.tip!r} and {other.tip!r} hang on different bases, {first.base!r} and "
            f"{other.base!r}. Name one with {as_typed('`base=`', '--base')}."
        )
    axes: list[_Axis] = []
    numbers = [_add_axes(chain, axes) for chain in chains]
    names = [axis.joint for axis in axes if axis.follower is None]
    lower, upper, types = np.full(len(names), -np.inf), np.full(len(names), np.inf), dict[str, str]()
    for chain in chains:
        own = [names.index(name) for name in chain.joint_names]
        lower[own], upper[own] = np.maximum(lower[own], chain.lower), np.minimum(upper[own], chain.upper)
        types.update(zip(chain.joint_names, chain.joint_types, strict=True))
    links, resting = _links(chains, numbers, names)
    return Tree(
        first.name,
        tuple(names),
        np.array([*(axis.frame for axis in axes), *(chain.frames[-1] for chain in chains)]),
        lower,
        upper,
        links,
        locked={name: value for chain in chains for name, value in chain.locked.items()},
        base=first.base,
        source=first.source,
        joint_types=tuple(types[name] for name in names),
        followers=tuple(
            Follower(axis.follower, place, names.index(axis.joint), axis.multiplier)
            for place, axis in enumerate(axes)
            if axis.follower is not None
        ),
        root=first.root,
        resting=resting,
        soft_limits={name: ends for chain in chains for name, ends in chain.soft_limits.items()},
        base_pose=first.base_pose,
        speeds={name: speed for chain in chains for name, speed in chain.speeds.items()},
        tip_names=tuple(str(chain.tip) for chain in chains),
        hung_on=(*(axis.parent for axis in axes), *(own[-1] for own in numbers)),
        **_shapes(chains, links),
    )


def _add_axes(chain: Robot, axes: list[_Axis]) -> list[int]:
    """Append those that are new. Returns the tree's number for each of the chain's moving frames."""
    numbers, followers = [0], {follower.place: follower.name for follower in chain.followers}
    for place, (j, multiplier) in enumerate(zip(chain.axes.joints, chain.axes.multipliers, strict=True)):
        joint, frame = chain.joint_names[j], chain.frames[place]
        new = _Axis(numbers[-1], joint, float(multiplier), followers.get(place), frame)
        same = [k for k, old in enumerate(axes) if old[:3] == new[:3] and np.array_equal(old.frame, frame)]
        if not same:
            # A chain has a mimic joint under its leader's name, if that is on another chain.
            if new.follower is None and any(old.joint == joint and old.follower is None for old in axes):
                new = new._replace(follower=f"{joint} towards {chain.tip}")
            axes.append(new)
        numbers.append(same[0] + 1 if same else len(axes))
    return numbers


def _links(
    chains: Sequence[Robot], numbers: list[list[int]], joints: list[str]
) -> tuple[dict[str, Link], dict[str, tuple[RestingJoint, ...]]]:
    """Each link as the chain that comes nearest has it. The others hold joints still that the tree moves."""
    links, resting = {}, {}
    for name in dict.fromkeys(name for chain in chains for name in chain.links):
        *_, nearest = min(
            (len(chain.resting.get(name, ())), -chain.links[name].joints, number)
            for number, chain in enumerate(chains)
            if name in chain.links
        )
        (frame, offset), behind = chains[nearest].links[name], chains[nearest].resting.get(name, ())
        if not any(joint.name in joints for joint in behind):
            links[name] = Link(numbers[nearest][frame], offset)
            resting.update({name: behind} if behind else {})
    return links, resting


def _shapes(chains: Sequence[Robot], links: Collection[str]) -> dict[str, Any]:
    """The fields for the tree's collision shapes."""
    sources = [chain.collision_shapes for chain in chains if chain.collision_shapes]
    if sources and isinstance(first := sources[0], JoinsShapes):
        shapes = first.joined(sources[1:], links)
        return {"collision_shapes": shapes, "may_touch": shapes.may_touch}
    return {"collision_shapes": partial(_gathered, sources, frozenset(links)) if sources else None}


def _gathered(sources: list[Callable[[], Sequence[Any]]], links: frozenset[str]) -> list[Any]:
    """Each link's shapes, from the first chain that has any."""
    shapes: list[Any] = []
    for source in sources:
        wanted = links - {shape.link for shape in shapes}
        shapes += [shape for shape in source() if shape.link in wanted]
    return shapes
