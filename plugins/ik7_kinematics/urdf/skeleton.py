"""The links and joints of a URDF, checked and stripped of everything else.

yourdfpy repairs broken XML in silence, expands entities, stops at a flawed mesh or inertia, and knows no
line numbers. So it is given only what has passed here.
"""

import math
import re
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, SubElement
from xml.parsers import expat

from ik7core import InputError
from ik7core.plugin import unknown_name

MAX_LINKS_AND_JOINTS = 20_000
MAX_ELEMENTS = 1_000_000

# The elements of a joint that bear on kinematics, and how many numbers each attribute holds (0: a name).
_PARTS = {
    "parent": {"link": 0},
    "child": {"link": 0},
    "origin": {"xyz": 3, "rpy": 3},
    "axis": {"xyz": 3},
    "limit": {"lower": 1, "upper": 1},
    "mimic": {"joint": 0, "multiplier": 1, "offset": 1},
}
_UNUSED_PARTS = {
    "revolute": (),
    "prismatic": (),
    "continuous": ("limit",),
    "fixed": ("axis", "limit", "mimic"),
    "floating": ("axis", "limit"),
    "planar": ("axis", "limit"),
}

# ROS accepts "--" in a comment and a blank line before <?xml, which XML does not.
_REMARKS = re.compile(r"<!--.*?(?:-->|\Z)|<\?.*?(?:\?>|\Z)|<!\[CDATA\[.*?(?:\]\]>|\Z)", re.DOTALL)

_XACRO = (
    "this is xacro, whose macros are Python code and run only if you ask. Use --kinematics xacro "
    "(after pip install xacrodoc), or expand it first: xacro robot.urdf.xacro > robot.urdf"
)


@dataclass
class Skeleton:
    """A <robot> of bare links and joints, and the line of the file on which each joint starts."""

    robot: Element = field(default_factory=lambda: Element("robot"))
    lines: dict[str, int] = field(default_factory=dict)


def read_skeleton(text: str) -> Skeleton:
    scanner = _Scanner()
    try:
        scanner.parser.Parse(_REMARKS.sub(lambda remark: "\n" * remark[0].count("\n"), text), True)
    except expat.ExpatError as error:
        reason = expat.ErrorString(error.code)
        raise InputError(f"line {error.lineno}: this is not well-formed XML ({reason}).") from None
    except InputError as error:
        raise InputError(f"line {scanner.line}: {error}") from None
    if not scanner.skeleton.lines:
        raise InputError("its <robot> has no <joint>, so there is nothing to move.")
    return scanner.skeleton


class _Scanner:
    """Expat's callbacks. Namespaces are off, since real files use prefixes that they never declare."""

    def __init__(self) -> None:
        self.skeleton = Skeleton()
        self.line = 1
        self._depth = self._elements = 0
        self._joint: Element | None = None
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start
        self.parser.EndElementHandler = self._end
        self.parser.StartDoctypeDeclHandler = self._doctype

    def _doctype(self, name: str, system: str | None, public: str | None, has_declarations: int) -> None:
        self.line = self.parser.CurrentLineNumber
        if has_declarations or system:
            raise InputError("XML entities are not expanded. Write them out and remove the <!DOCTYPE>.")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self._depth += 1
        self.line = self.parser.CurrentLineNumber
        self._elements += 1
        if self._elements > MAX_ELEMENTS:
            raise InputError(f"there are more than the limit of {MAX_ELEMENTS:,} XML elements.")
        in_joint = self._depth == 3 and self._joint is not None
        if self._depth == 1:
            if tag != "robot":
                raise InputError(f"a URDF starts with <robot>, not with <{tag:.50}>.")
            self.skeleton.robot.set("name", attributes.get("name", ""))
        elif tag.startswith("xacro:") and (self._depth == 2 or in_joint):
            raise InputError(_XACRO)
        elif self._depth == 2 and tag in ("link", "joint"):
            self._add_member(tag, attributes)
        elif in_joint and tag in _PARTS:
            self._add_part(tag, attributes)

    def _end(self, tag: str) -> None:
        self._depth -= 1
        if self._depth == 1 and self._joint is not None:
            joint, self._joint = self._joint, None
            self.line = self.skeleton.lines[joint.attrib["name"]]
            for part in ("parent", "child"):
                if joint.find(part) is None:
                    raise InputError(f'joint {joint.get("name")!r} needs a <{part} link="…"/>.')

    def _add_member(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self.skeleton.robot) >= MAX_LINKS_AND_JOINTS:
            raise InputError(f"there are more than the limit of {MAX_LINKS_AND_JOINTS:,} links and joints.")
        name = _name(tag, "name", attributes)
        member = SubElement(self.skeleton.robot, tag, name=name)
        if tag == "joint":
            if name in self.skeleton.lines:
                raise InputError(f"there is already a joint {name!r}, on line {self.skeleton.lines[name]}.")
            kind = _name(tag, "type", attributes)
            if kind not in _UNUSED_PARTS:
                raise unknown_name("type of joint", kind, _UNUSED_PARTS)
            member.set("type", kind)
            self.skeleton.lines[name], self._joint = self.line, member

    def _add_part(self, tag: str, attributes: dict[str, str]) -> None:
        joint = self._joint
        # Of two like elements, ROS reads the first.
        if joint is None or tag in _UNUSED_PARTS[joint.attrib["type"]] or joint.find(tag) is not None:
            return
        part = SubElement(joint, tag)
        for key, count in _PARTS[tag].items():
            if count == 0:
                part.set(key, _name(tag, key, attributes))
            elif key in attributes:
                place = f"<{tag} {key}> of joint {joint.get('name')!r}"
                part.set(key, _numbers(attributes[key], count, place, infinite=tag == "limit"))


def _name(tag: str, key: str, attributes: dict[str, str]) -> str:
    name = attributes.get(key, "").strip()
    if not name:
        raise InputError(f'<{tag}> needs {key}="…".')
    _refuse_xacro(name)
    return name


def _numbers(text: str, count: int, place: str, infinite: bool) -> str:
    _refuse_xacro(text)
    try:
        values = [float(word) for word in text.split(maxsplit=count)]
    except ValueError:
        values = []
    if len(values) != count or not all(abs(v) < 1e12 or (infinite and not math.isnan(v)) for v in values):
        expected = "a number" if count == 1 else f"{count} finite numbers between spaces"
        raise InputError(f"{place} must be {expected}, with . as the decimal mark, not {text[:80]!r}.")
    return " ".join(map(repr, values))


def _refuse_xacro(value: str) -> None:
    if "${" in value or "$(" in value:
        raise InputError(_XACRO)
