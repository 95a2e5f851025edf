"""A pose, an axis or a tolerance, as typed or pasted."""

import re
from types import SimpleNamespace
from typing import Any

from ik7core.errors import InputError, as_typed, unknown_name, warn
from ik7core.formats.column_choice import unread_columns, unread_doubt
from ik7core.formats.pose_columns import find_columns, no_configuration
from ik7core.formats.pose_forms import POSITION
from ik7core.formats.units import ANY_UNIT, UNITS_OF, UnitSystem, to_si, unit_named
from ik7core.formats.vectors import MAX_CHARACTERS, parse_vector
from ik7core.formats.vendors import CONVENTIONS, ROBTARGET_REST, UNUSED_AXIS, Vendor
from ik7core.model.arrays import Array, unit_vector
from ik7core.model.messages import read_message
from ik7core.model.robot import Robot
from ik7core.model.target import Target, as_target
from ik7core.model.tolerance import EXACT

_LABELLED = (
    r"(?<![a-z0-9_])(?!(?<=')b[01]+')"  # KUKA writes bits as 'B110'.
    r"{}[\"']?\s*[:=]?\s*([-+−–]?[.\d]+(?:,\d+)?(?:e[-+]?\d+)?)(?:\s*({})(?![a-z]))?"
)
# A word before a number or a quotation, as in S 6 or CONFIG : 'N U T'; or a word and its number in one, S6.
_ANY_LABEL = re.compile(r"""\b([a-z]\w*+|[st](?=\d))["']?\s*+[:=]?\s*+(?:[-+.\d]|'[^']*+'|"[^"]*+")""", re.I)
_DECLARATION = re.compile(r"\A(?:[\w\s]*:=)?\s*(?:p(?=\[))?")
"""What comes before the numbers in RAPID's `CONST robtarget p10 := [[…` and in URScript's `p[…`."""

_ROS_KEYS = {
    **dict.fromkeys(
        ("message", "pose"),
        "header child_frame_id pose transform point position orientation translation rotation x y z "
        "covariance twist",
    ),
    "header": "seq stamp frame_id",
    "transform": "translation rotation",
    **dict.fromkeys(("position", "translation", "point"), "x y z"),
    **dict.fromkeys(("orientation", "rotation"), "x y z w"),
}


def parse_vendor_pose(
    text: str, vendor: Vendor, units: UnitSystem, keep_configuration: bool = False
) -> Target:
    """A controller's numbers in its order, or labelled as in {X 500, Y 0, Z 400, A 0, B 90, C 0}."""
    labels = [label.lower() for label in CONVENTIONS[vendor].labels]
    name = f"{as_typed('The pose', '--pose')} for {vendor} ({','.join(CONVENTIONS[vendor].labels)})"
    rest = ROBTARGET_REST if vendor is Vendor.ABB else ()
    if len(text) <= MAX_CHARACTERS and _after_label("x", text):
        labels += [label for label in rest[:4] if _after_label(label, text)]
        typed, stated = zip(*(_labelled(label, text, name) for label in labels), strict=True)
        numbers = [float(parse_vector(cell, name, 1)[0]) for cell in typed]
        others = re.sub(_LABELLED.format(f"(?:{'|'.join(labels)})", ANY_UNIT), ";", text, flags=re.IGNORECASE)
        unread = _ANY_LABEL.findall(others)
    else:
        counts = {len(labels) + len(rest[:count]) for count in (0, 4, 10)}
        numbers = parse_vector(_DECLARATION.sub("", text), name, *sorted(counts)).tolist()
        labels, stated, unread = [*labels, *rest][: len(numbers)], ("",) * len(numbers), []
    cells = list(map(repr, numbers))
    try:
        columns = find_columns(list(zip(labels, stated, strict=True)), units, vendor=vendor)
    except InputError as error:
        raise InputError(f"{name} cannot be used. {error}") from None
    unread += [labels[i] for i in unread_columns(labels, vendor) if not UNUSED_AXIS.fullmatch(cells[i])]
    if unread:
        warn(unread_doubt(name, unread))
    ours = columns.numbers(cells)
    if columns.seems_in_metres(ours) or columns.seems_in_degrees(ours):
        read_in = " and ".join(dict.fromkeys(filter(None, columns.units)))
        doubt = f"{name} is read in {read_in}, which its numbers do not seem to be in. Convert them."
        warn(doubt)
    return columns.asking(EXACT, None, keep_configuration).target_in(cells)


def parse_ros_pose(text: str, robot: Robot | None, keep_configuration: bool = False) -> Target:
    """A ROS pose, transform or point in YAML, as `ros2 topic` prints and takes it."""
    import yaml

    name, vendors = as_typed("The pose", "--pose"), as_typed("`vendor=`", f"--vendor {'|'.join(Vendor)}")
    if not re.search(r"\b(?:position|translation|point|x)[\"']?:", text) or len(text) > MAX_CHARACTERS:
        flags = " Or give --position with --rpy, --rotvec, --quat-wxyz or --quat-xyzw."
        raise InputError(
            f"{name} needs {vendors}, as the same numbers mean other rotations to other makers. Without it, "
            f"a ROS message in YAML is taken.{as_typed('', flags)}"
        )
    if keep_configuration:
        raise no_configuration()
    try:
        messages = [found for found in yaml.load_all(text, yaml.BaseLoader) if found]
        message = _ros_fields("message", messages[0]) if len(messages) == 1 else None
    except (yaml.YAMLError, RecursionError):
        message = None
    except InputError as error:
        raise InputError(f"{name} is no ROS pose. {error} For a controller's pose, add {vendors}.") from None
    if not read_message(message):
        raise InputError(
            f"{name} must be one ROS pose, transform or point in YAML, such as {{position: {{x: 0.4, y: 0, "
            f"z: 0.3}}, orientation: {{x: 0, y: 0, z: 0, w: 1}}}}. For a controller's pose, add {vendors}."
        )
    return as_target(message, robot)


def _ros_fields(key: str, value: Any, depth: int = 0) -> Any:
    """YAML as an object with attributes. As in ROS, an x, y or z that is left out is 0."""
    if key not in _ROS_KEYS or not isinstance(value, dict) or depth > 3:
        return value
    known = _ROS_KEYS[key].split()
    for name in value:
        if name not in known:
            raise unknown_name(f"field of a {key}", name, known)
    fields = {name: _ros_fields(name, inner, depth + 1) for name, inner in value.items()}
    if known[0] != "x" and not fields.keys() & set(POSITION):
        return SimpleNamespace(**fields)
    if fields.keys() - set("xyzw"):
        raise InputError(f"Its {key} has x, y or z beside other fields.")
    typed = {**dict.fromkeys(POSITION, "0"), **fields}.items()
    texts = {name: number if isinstance(number, str) else "[]" for name, number in typed}
    return SimpleNamespace(
        **{name: parse_vector(text, f"Its {key}.{name}", 1)[0] for name, text in texts.items()}
    )


def _after_label(label: str, text: str) -> list[tuple[str, str]]:
    return re.findall(_LABELLED.format(label, ANY_UNIT), text, re.IGNORECASE)


def _labelled(label: str, text: str, name: str) -> tuple[str, str]:
    found = _after_label(label, text)
    if len(found) != 1:
        raise InputError(f"{name} has {len(found)} numbers labelled {label.upper()}. It needs one.")
    number, unit = found[0]
    if "," in number:
        raise InputError(f"{name} seems to have decimal commas: {number!r}. Write 0.5, not 0,5.")
    return number, unit_named(unit) or ""


def parse_axis(text: Any) -> tuple[float, ...] | None:
    """The tool's axis as a unit vector, from x, y, z, -x, -y, -z or three numbers. None stays None."""
    name = as_typed("`tool_axis=`", "--tool-axis")
    if not isinstance(text, str):
        return None if text is None else tuple(unit_vector(text, name).tolist())
    if letter := re.fullmatch(r"\s*([-+]?)([xyz])\s*", text.lower()):
        return tuple(float(f"{letter[1]}1") if axis == letter[2] else 0.0 for axis in POSITION)
    if not re.search(r"\d", text):
        raise InputError(f"{name} needs x, y, z, -x, -y, -z or three numbers, not {text[:50]!r}.")
    return tuple(unit_vector(parse_vector(text, name, 3), name).tolist())


def parse_quantity(text: str, name: str, si_unit: str, units: UnitSystem, *counts: int) -> Array:
    """Lengths or angles in metres or radians. A unit after them, as in 0.2mm, comes before `units`."""
    suffix = rf"(?<=[\d.\])])\s?({ANY_UNIT})(?![a-z])"
    stated = {unit_named(unit) or "" for unit in re.findall(suffix, text, re.IGNORECASE)}
    if len(stated) > 1 or not stated <= set(UNITS_OF[si_unit]):
        raise InputError(f"{name} takes one unit of {', '.join(UNITS_OF[si_unit])}, not {text[:50]!r}.")
    values = parse_vector(re.sub(suffix, "", text, flags=re.IGNORECASE), name, *counts)
    return to_si(values, stated.pop() if stated else units.name(si_unit))
