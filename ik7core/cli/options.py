"""The options that commands share. A command takes a group as one parameter, as `groups` describes."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from ik7core.cli.flags import PACKAGE_PATH, argument, flag, switch
from ik7core.cli.scene_options import SceneOptions
from ik7core.cli.units import Units, read_weights
from ik7core.errors import InputError, warn
from ik7core.formats.sections import located
from ik7core.formats.vectors import parse_vector
from ik7core.interfaces.kinematics import Kinematics
from ik7core.model.arrays import Array
from ik7core.model.objective import Objective
from ik7core.model.problem import DEFAULT_GAP, DEFAULT_LEVER, Settings
from ik7core.model.robot import Robot
from ik7core.model.target import Pose
from ik7core.pipeline.arguments import as_objective
from ik7core.pipeline.pipeline import Pipeline
from ik7core.pipeline.robots import joint_units, load_robot, read_limits, reader_of

_LONGEST_TOOL, _FURTHEST_BASE = 5.0, 50.0
"""In metres. A longer one was probably typed in millimetres."""


@dataclass(frozen=True, kw_only=True)
class PluginOptions:
    """The options of the parts."""

    option: list[str] | None = flag(
        "ROLE.KEY=VALUE", "An option of a part, such as backend.max_iterations=50. Repeatable."
    )

    def by_role(self) -> dict[str, dict[str, str]]:
        """As `Pipeline` takes them. The registry converts the text to the type that the part asks for."""
        options: dict[str, dict[str, str]] = {}
        for text in self.option or ():
            name, equals, value = text.partition("=")
            role, _, key = name.strip().partition(".")
            if not (equals and role and key):
                raise InputError(
                    f"--option needs ROLE.KEY=VALUE, such as backend.max_iterations=50, not {text!r}."
                )
            if (key := key.replace("-", "_")) in options.setdefault(role, {}):
                doubt = f"--option sets {role}.{key} more than once. Only the last is used."
                warn(doubt)
            options[role][key] = value
        return options

    def for_pipeline(self) -> dict[str, dict[str, str]]:
        """All but those of the kinematics, which `RobotOptions.reader` has taken."""
        return {role: own for role, own in self.by_role().items() if role != Kinematics.role}


@dataclass(frozen=True, kw_only=True)
class RobotOptions:
    """Which chain of which robot."""

    robot: str = argument("ROBOT", "A name from `ik7 robots`, a URDF, an MJCF file or a D-H table.")
    base: str | None = flag("LINK", "The chain's first link. By default the root.")
    tip: list[str] | None = flag("LINK", "The chain's last link, or MJCF site.")
    lock: list[str] | None = flag("JOINT=VALUE", "Hold a joint. Repeatable.")
    limit: list[str] | None = flag("JOINT=LOW,HIGH", "Narrow a joint's limits. Repeatable.")
    limit_margin: str | None = flag("A", "Keep every joint that turns this far from its limits.")
    joint_limits: Path | None = flag("FILE", "Narrow the limits to those of MoveIt's joint_limits.yaml.")
    tool: str | None = flag("X,Y,Z[,R,P,Y]", "A frame fixed to the tip, which then meets the targets.")
    base_pose: str | None = flag(
        "X,Y,Z[,R,P,Y]", "Where the base stands. Targets and obstacles are then in the cell's frame."
    )
    package_path: list[str] | None = PACKAGE_PATH
    kinematics: str | None = flag("NAME", "The reader of ROBOT. By default its ending selects one.")
    units: Units
    plugin_options: PluginOptions

    def load(self) -> Robot:
        """The chain to the tip. As of any flag that takes one value, only the last --tip counts."""
        if len(tips := self.tip or []) > 1:
            warn(
                f"--tip is given {len(tips)} times, but takes one value. Only the last is used. Several "
                "tips go with `solve --targets`, or with `fk` and joint values by name."
            )
        return replace(self, tip=tips[-1:]).load_tree()

    def load_tree(self, tips: Sequence[str] = ()) -> Robot:
        """The chains to all the tips, which are `tips` if no --tip was given."""
        if self.tool and not self.tip and len(tips) > 1:
            raise InputError("--tool is fixed to each --tip. Name the links that carry it with --tip.")
        robot = load_robot(
            self.robot,
            base=self.base,
            tip=self.tip or tips or None,
            locked=self._locked(),
            kinematics=self.reader,
            tool=self.tool_frame,
            base_pose=self._frame(self.base_pose, "--base-pose", _FURTHEST_BASE),
        )
        if self.joint_limits:
            limits = read_limits(self.joint_limits, robot)
            with located(self.joint_limits):
                robot = robot.with_limits(limits)
        if not self.limit and self.limit_margin is None:
            return robot
        margin = self.units.quantity(self.limit_margin or "0", "--limit-margin", "rad", 1)[0]
        typed = self._by_joint(self.limit, "--limit", "JOINT=LOW,HIGH, such as elbow=-2,-0.5", 2)
        return robot.with_limits(typed, float(margin))

    @property
    def inputs(self) -> tuple[str | Path, ...]:
        """The files that were named."""
        return (self.robot, self.joint_limits) if self.joint_limits else (self.robot,)

    @cached_property
    def tool_frame(self) -> Array | None:
        """The 4x4 transform of --tool, in metres."""
        return self._frame(self.tool, "--tool", _LONGEST_TOOL)

    def _frame(self, text: str | None, flag: str, longest: float) -> Array | None:
        if text is None:
            return None
        typed = parse_vector(text, flag, 3, 6)
        rpy = self.units.typed_angles(typed[3:], flag) if len(typed) > 3 else (0, 0, 0)
        return Pose.from_rpy(self.units.typed_lengths(typed[:3], flag, longest), rpy).matrix

    @cached_property
    def reader(self) -> Kinematics:
        options = self.plugin_options.by_role().get(Kinematics.role)
        return reader_of(self.robot, self.kinematics, options, self.package_path or ())

    def unit_of(self, joint: str) -> str:
        """The unit of a joint in the robot's file, "m" or "rad". A locked one is no longer in the robot."""
        return self._joint_units.get(joint, "rad")

    @cached_property
    def _joint_units(self) -> Mapping[str, str]:
        return joint_units(self.robot, self.reader)

    def _locked(self) -> dict[str, float]:
        typed = self._by_joint(self.lock, "--lock", "JOINT=VALUE, such as elbow=0.5", 1)
        return {joint: values[0] for joint, values in typed.items()}

    def _by_joint(self, texts: list[str] | None, flag: str, form: str, count: int) -> dict[str, list[float]]:
        values: dict[str, list[float]] = {}
        for text in texts or ():
            joint, _, typed = (part.strip() for part in text.rpartition("="))
            if not joint:
                raise InputError(f"{flag} needs {form}, not {text!r}.")
            if joint in values:
                raise InputError(f"{flag} names the joint {joint!r} twice. Keep one.")
            values[joint] = self.units.quantity(typed, f"{flag} {joint}", self.unit_of(joint), count).tolist()
        return values


@dataclass(frozen=True, kw_only=True)
class TaskOptions(SceneOptions):
    """What to minimise and what to avoid."""

    objective: str = flag(
        "NAME-OR-POLYNOMIAL", 'chordal, travel, any, or such as "2 - c1*c2 - s4^2".', default="chordal"
    )
    preferred: str | None = flag("Q", "The joint values to stay near, or JOINT=VALUE,… By default zeros.")
    weights: str | None = flag("W", "One for each joint. By default 1/n each.")
    units: Units

    def read_objective(self, robot: Robot) -> Objective:
        typed = self.preferred
        preferred = None if typed is None else self.units.joint_values(typed, "--preferred", robot, 0.0)
        weights = None if self.weights is None else read_weights(self.weights, robot)
        return as_objective(robot, self.objective.strip(), preferred, weights)


@dataclass(frozen=True, kw_only=True)
class PartOptions:
    """The parts of the pipeline."""

    reducer: str | None = flag("NAME", "See `ik7 plugins`.")
    relaxation: str | None = flag("NAME", "By default half-angle, or moment where that cannot do.")
    backend: str | None = flag("NAME", "The SDP solver. By default native.")
    plugin_options: PluginOptions

    def pipeline(self, kinematics: Kinematics | None = None) -> Pipeline:
        """Pass `RobotOptions.reader`, so that a reducer gets that reader's equations."""
        return Pipeline(
            kinematics=kinematics,
            reducer=self.reducer,
            relaxation=self.relaxation,
            backend=self.backend,
            options=self.plugin_options.for_pipeline(),
        )


@dataclass(frozen=True, kw_only=True)
class SearchOptions:
    """What a search is for, and when it stops."""

    nearest: bool = switch("--nearest", "Where the target cannot be met, come as near to it as possible.")
    lever: str | None = flag("L", "For --nearest: the length that a radian counts as. By default 0.2 m.")
    gap: float = flag("G", "How far below an optimal cost the bound may be.", default=DEFAULT_GAP)
    time_limit: float | None = flag("SECONDS", "For each pose.")
    order: int | None = flag("N", "Use only this level of the relaxation.")
    no_branch: bool = switch("--no-branch", "Never split the joints' ranges.")
    units: Units

    def settings(self) -> Settings:
        settings = Settings(self.gap, self.time_limit, self.order, not self.no_branch)
        if not self.nearest:
            if self.lever is not None:
                raise InputError("--lever weighs the miss of --nearest. Add --nearest, or leave it out.")
            return settings
        lever = DEFAULT_LEVER if self.lever is None else self.units.quantity(self.lever, "--lever", "m", 1)[0]
        return replace(settings, lever=float(lever))

    def keywords(self) -> dict[str, Any]:
        """The same flags, as the keywords of Python's functions."""
        settings = self.settings()
        options = {name: getattr(settings, name) for name in ("gap", "time_limit", "order", "branch")}
        return options | ({"nearest": True, "lever": settings.lever} if self.nearest else {})
