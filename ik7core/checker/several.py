"""A problem with a target for each of several links of a tree."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import ClassVar

from flint import arb

from ik7core.checker.fields import Field, given
from ik7core.checker.motions import STILL, Motion
from ik7core.checker.problem import MAX_AXES, TARGET_KEYS, Problem
from ik7core.checker.verdict import require

MAX_TARGETS = 8
MAX_TIPS = 256


@dataclass(frozen=True, kw_only=True)
class Several(Problem):
    """A problem on a tree, with a target for each of several tips.

    There is a frame for each axis and then one for each tip, and frames[k] is on moving frame parents[k]. Its
    own `target` and `tolerance` stand for nothing. Each of its `chains` has one, and is a problem with the
    same joints that every solution of this one solves.
    """

    most_joints: ClassVar[int] = 48
    most_axes: ClassVar[int] = 64
    robot_keys: ClassVar[tuple[str, ...]] = ("tips", "parents")
    target_keys: ClassVar[tuple[str, ...]] = ("targets",)
    loop_keys: ClassVar[tuple[str, ...]] = ("loop",)
    methods: ClassVar[tuple[str, ...] | None] = ("objective", "reach", "overlap", "inside", "half-angle")

    parents: tuple[int, ...] = ()
    tips: tuple[str, ...] = ()
    aimed_chains: tuple[Problem, ...] = ()

    @classmethod
    def unaimed(cls, top: Field) -> "Several":
        robot = top["robot"]
        tips = tuple(item.text() for item in robot["tips"].items(most=MAX_TIPS))
        require(len(set(tips)) == len(tips), "Two tips have one name.")
        problem = cls._setup(top, len(tips))
        require(problem.version > 2, "Several targets need version 3.")
        require(problem.objective.lever is None, "The miss is no objective for several targets.")
        count, listed = len(problem.axes), robot["parents"].items(len(problem.frames))
        parents = tuple(item.integer(0, min(k, count)) for k, item in enumerate(listed))
        return replace(problem, parents=parents, tips=tips)

    def aimed(self, field: Field) -> "Several":
        chains = []
        for item in field["targets"].items(most=MAX_TARGETS):
            link = item.record("link", *TARGET_KEYS)[0].choice(self.tips)
            last = len(self.axes) + self.tips.index(link)
            passes = self.frames_to(self.parents[last])
            require(1 < len(passes) <= MAX_AXES + 1, f"The link of {item.place} has no axis, or too many.")
            axes, frames = [self.axes[k - 1] for k in passes[1:]], [self.frames[k - 1] for k in passes[1:]]
            chain = Problem(**{key.name: getattr(self, key.name) for key in fields(Problem)})
            chain = replace(chain, axes=axes, frames=[*frames, self.frames[last]], link=link, passes=passes)
            chains.append(chain.with_target(item))
        require(bool(chains), "There is no target.")
        size = max(chain.size.upper() for chain in chains)
        return replace(self, aimed_chains=tuple(chains), size=size).with_radius(field)

    @property
    def chains(self) -> list[Problem]:
        own = {"limits": self.limits, "objective": self.objective, "scene": self.scene, "radius": self.radius}
        return [replace(chain, **own) for chain in self.aimed_chains]  # type: ignore[arg-type]

    def loop_of(self, evidence: Field) -> int:
        return evidence["loop"].integer(0, len(self.aimed_chains) - 1)

    def frames_to(self, frame: int) -> tuple[int, ...]:
        return (*self.frames_to(self.parents[frame - 1]), frame) if frame else (0,)

    def moving_frames(self, q: Sequence[arb | float]) -> list[Motion]:
        poses = [STILL]
        for parent, frame, (j, multiplier) in zip(self.parents, self.frames, self.axes, strict=False):
            poses.append(poses[parent] * frame * self.joints[j].motion(arb(q[j]) * multiplier))
        return poses


def kind_of(top: Field) -> type[Problem]:
    """The kind of problem that a certificate states."""
    return Several if given(top["robot"], "tips") else Problem
