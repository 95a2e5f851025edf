"""A <joint> element, read with the attributes and defaults that urdfdom gives URDF 1.0 to 1.2."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ik7_kinematics.tree.joints import Joint, Mimic
from ik7_kinematics.urdf.scanner import Element, Scan
from ik7core.plugin import Array, located, transforms, unknown_name

Version = tuple[int, int]

_PARTS_BY_TYPE = {
    "revolute": ("origin", "axis", "limit", "mimic", "safety_controller"),
    "prismatic": ("origin", "axis", "limit", "mimic", "safety_controller"),
    "continuous": ("origin", "axis", "mimic"),
    "fixed": ("origin",),
    "floating": ("origin", "mimic"),
    "planar": ("origin", "axis", "limit"),
}


@dataclass(frozen=True)
class JointReader:
    """Reads the joints of one file, and tells its scan what to warn of."""

    scan: Scan
    version: Version

    def read(self, element: Element) -> Joint:
        name, kind = element.name(), element.name("type")
        if kind not in _PARTS_BY_TYPE:
            raise element.error(str(unknown_name("type of joint", kind, _PARTS_BY_TYPE)))
        for end in ("parent", "child"):
            if end not in element.parts:
                raise element.error(f'joint {name!r} needs a <{end} link="…"/>.')
        parts = {tag: part for tag, part in element.parts.items() if tag in _PARTS_BY_TYPE[kind]}
        mimic = None
        if follows := parts.get("mimic"):
            multiplier, offset = _number(follows, "multiplier", 1, name), _number(follows, "offset", 0, name)
            mimic = Mimic(follows.name("joint"), multiplier, offset)
        joint = Joint(
            name,
            "revolute" if kind == "continuous" else kind,
            element.parts["parent"].name("link"),
            element.parts["child"].name("link"),
            self._origin(parts.get("origin"), name),
            # URDF's default is x for all, but every program moves a planar joint without an axis across z.
            _numbers(parts.get("axis"), "xyz", [0, 0, 1] if kind == "planar" else [1, 0, 0], name),
            limits=(-math.inf, math.inf) if kind == "continuous" else self._limits(parts.get("limit"), name),
            soft_limits=self._soft_limits(parts.get("safety_controller"), name),
            mimic=mimic,
            place=f"line {element.line}",
            speed=_speed(element.parts.get("limit")),
        )
        return replace(joint, doubt=_doubt(joint, element.parts))

    def _origin(self, origin: Element | None, name: str) -> Array:
        rotation = transforms.rotation_from_rpy(_numbers(origin, "rpy", [0, 0, 0], name))
        if origin and "quat_xyzw" in origin.attributes:
            if self.version < (1, 1):
                self.scan.doubt(
                    origin,
                    "quat_xyzw",
                    f"the quat_xyzw of joint {name!r} is ignored, as in ROS, since the file is URDF 1.0. To "
                    'have it read, write <robot version="1.1">.',
                )
            elif "rpy" in origin.attributes:
                raise origin.error(f"the <origin> of joint {name!r} has both rpy and quat_xyzw. Keep one.")
            else:
                wxyz = np.roll(_numbers(origin, "quat_xyzw", [0, 0, 0, 1], name), 1)
                with located(f"line {origin.line}: <origin quat_xyzw> of joint {name!r}"):
                    rotation = transforms.rotation_from_quaternion(wxyz)
        return transforms.transform(rotation, _numbers(origin, "xyz", [0, 0, 0], name))

    def _limits(self, limit: Element | None, name: str) -> tuple[float, float] | None:
        """Up to URDF 1.1 a missing limit is 0. From 1.2 on, both must be given."""
        if limit is None or (self.version >= (1, 2) and not {"lower", "upper"} <= limit.attributes.keys()):
            return None
        return _number(limit, "lower", 0, name), _number(limit, "upper", 0, name)

    def _soft_limits(self, safety: Element | None, name: str) -> tuple[float, float]:
        """As with <limit>, one that <safety_controller> lacks is 0. If it lacks both, it only holds gains."""
        lower, upper = (_number(safety, f"soft_{end}_limit", 0, name) for end in ("lower", "upper"))
        if lower == upper == 0:
            lower, upper = -math.inf, math.inf
        with suppress(KeyError, ValueError):
            lower = max(lower, float(self.scan.commanded[name, "min"]))
        with suppress(KeyError, ValueError):
            upper = min(upper, float(self.scan.commanded[name, "max"]))
        return lower, upper


def _speed(limit: Element | None) -> float | None:
    """Exporters write 0 or -1 for none. No answer rests on it, so one that is no number is none too."""
    with suppress(ValueError):
        if limit and 0 < (speed := float(limit.attributes.get("velocity", ""))) < math.inf:
            return speed
    return None


def _number(part: Element | None, key: str, default: float, joint: str) -> float:
    return float(_numbers(part, key, [default], joint)[0])


def _numbers(part: Element | None, key: str, default: list[float], joint: str) -> Array:
    text = part.get(key) if part else None
    if part is None or text is None:
        return np.array(default, float)
    count = len(default)
    try:
        values = [float(word) for word in text.split(maxsplit=count)]
    except ValueError:
        values = []
    largest = math.inf if part.tag in ("limit", "safety_controller") else 1e12
    if len(values) != count or not all(abs(value) <= largest for value in values):
        expected = "a number" if count == 1 else f"{count} finite numbers between spaces"
        raise part.error(
            f"<{part.tag} {key}> of joint {joint!r} must be {expected}, with . as the decimal mark, "
            f"not {text[:80]!r}."
        )
    return np.array(values)


def _doubt(joint: Joint, parts: dict[str, Element]) -> str:
    if joint.turns and joint.limits and any(map(_looks_like_degrees, joint.limits)):
        lower, upper = joint.limits
        return (
            f"has the limits {lower:g} and {upper:g}, which look like degrees and are read as radians. "
            f"If they are degrees, write {math.radians(lower):.6g} and {math.radians(upper):.6g}."
        )
    if any(map(_looks_like_degrees, _numbers(parts.get("origin"), "rpy", [0, 0, 0], joint.name))):
        return "has an rpy that looks like degrees. It is read as radians, which is the unit of URDF."
    if joint.limits == (-math.inf, math.inf) and (limit := parts.get("limit")):
        with suppress(ValueError):
            if 0 < float(limit.get("upper") or 0) - float(limit.get("lower") or 0) < 6.28:
                return "is continuous, so its <limit> is ignored, as in ROS. To keep it, make it revolute."
    if (
        joint.has_axis
        and joint.limits == (0, 0)
        and not {"lower", "upper"} & parts["limit"].attributes.keys()
    ):
        return "has no lower and no upper limit, so both are 0 and it cannot move. Add them."
    return ""


def _looks_like_degrees(angle: float) -> bool:
    """Several whole turns in radians do not, nor do the large numbers that stand for no limit."""
    return 30 <= abs(angle) <= 720 and abs(math.remainder(angle, math.pi)) > 0.02
