"""Which of a header's columns make the target, and in which units. What is in doubt is refused."""

import difflib
import re
from collections.abc import Mapping, Sequence

from ik7core.errors import InputError, as_typed, warn
from ik7core.formats import pose_forms as forms
from ik7core.formats.pose_forms import DIRECTION, ORIENTATIONS, POSITION, RPY, Form
from ik7core.formats.units import UNIT_SPELLINGS, UNITS_OF, UnitSystem
from ik7core.formats.vendors import CONVENTIONS, Vendor, vendors_with

FORMS = "qw,qx,qy,qz or roll,pitch,yaw or r11 … r33, or dx,dy,dz for a direction"

_LIKE_ORIENTATION = re.compile(r"[qrdno][wxyz]|q[0-4]|[rm][0-3]{2}|w|rpy|.*(?:quat|orient|euler|rotation).*")
_LIKE_TOLERANCE = re.compile(r"tol|.*tol[el]+r[ae]n[cz].*")
_LIKE_FRAME = re.compile(r"(?:ref(?:erence)?|parent|user|base|tool|coordinate)frame|frame|wobj|workobject")
_CONTROLLERS_DATA = re.compile(
    r"[st]|status|turns?\d?|.*conf(?:ig(?:uration)?|data)?|cf\w|flip|type|figure"  # The choice of a solution.
    r"|u[ft]|uframe|utool|base|tool|user|e\d|re|elbow|.*eax_?\w|extax.*"  # Frames, and further axes.
)


def how_to_free() -> str:
    return f" To leave the orientation free, add {as_typed('`position_only=True`', '--position-only')}."


def orientation_columns(found: Sequence[str]) -> Form:
    """The form of the orientation among these names, or () if there is surely none."""
    whole = [form for form in ORIENTATIONS if set(form) <= set(found)]
    if len(whole) > 1:
        both = " and ".join(",".join(form) for form in whole)
        raise InputError(f"It gives the orientation more than once: {both}. Remove or rename all but one.")
    if whole and whole != [DIRECTION]:
        return whole[0]
    # From here on, a mistake would quietly ask for less than the user meant.
    way_out = "" if whole else how_to_free()
    for form in ORIENTATIONS:
        if form not in whole and (present := [name for name in form if name in found]):
            missing = ",".join(name for name in form if name not in found)
            raise InputError(f"It has {','.join(present)} but no {missing}. Check the header.{way_out}")
    if whole:
        return DIRECTION
    if fitting := _fitting_vendors(found):
        raise InputError(
            f"The same letters mean other rotations to other makers, so say whose. {fitting}{way_out}"
        )
    odd = [n for n in found if _LIKE_ORIENTATION.fullmatch(n) or difflib.get_close_matches(n, RPY, 1, 0.8)]
    if odd:
        raise InputError(f"It has {','.join(odd[:9])}, but an orientation needs {FORMS}.{way_out}")
    return ()


def vendor_columns(found: Sequence[str], vendor: Vendor) -> dict[str, str]:
    """Our name for each number of a vendor's orientation, with that of the column that holds it."""
    convention = CONVENTIONS[vendor]
    if vendor not in vendors_with(set(found)):
        way_out = _fitting_vendors(found) or f"Rename them, or name no vendor if they are {FORMS}."
        raise InputError(f"{vendor.as_typed} needs the columns {','.join(convention.labels)}. {way_out}")
    theirs = {ours: label.lower() for label, ours in convention.meanings.items()}
    return {name: theirs[name] for name in convention.form}


def _fitting_vendors(found: Sequence[str]) -> str:
    fits = [f"{','.join(CONVENTIONS[v].meanings)} fit {v.as_typed}" for v in vendors_with(set(found))]
    return f"Its columns {', and '.join(fits)}." if fits else ""


def tolerance_columns(found: Sequence[str]) -> tuple[Form, Form]:
    """The names of the columns of the position tolerance, and of the angle tolerance."""
    ball, box, angle = (
        tuple(name for name in form if name in found)
        for form in (forms.BALL_TOLERANCE, forms.BOX_TOLERANCE, forms.ANGLE_TOLERANCE)
    )
    if box and box != forms.BOX_TOLERANCE:
        raise InputError(f"It has {','.join(box)}, but a box needs all of {','.join(forms.BOX_TOLERANCE)}.")
    if odd := [name for name in found if _LIKE_TOLERANCE.fullmatch(name) and name not in forms.TOLERANCES]:
        doubt = f"The column {odd[0]} is not used. A tolerance is named {', '.join(forms.TOLERANCES)}."
        warn(doubt)
    return (*ball, *box), angle


def configuration_columns(found: Sequence[str]) -> Form:
    """The names of ABB's configuration data. Not every model has a cfx."""
    present = tuple(name for name in forms.CONFIGURATION if name in found)
    return present if present[:3] == forms.CONFIGURATION[:3] else ()


def frame_column(found: Sequence[str]) -> int | None:
    """The place of the `frame_id`. Where a message holds another, the pose's own is the last before it."""
    places = [index for index, name in enumerate(found) if name == "frame_id"]
    return max((index for index in places if index < found.index("x")), default=min(places, default=None))


def unread_columns(found: Sequence[str], vendor: Vendor | None) -> list[int]:
    """The places of the columns that are not read, though their names say that they bear on the target."""

    def bears(name: str) -> bool:
        from_controller = vendor and _CONTROLLERS_DATA.fullmatch(name)
        return bool(_LIKE_FRAME.fullmatch(name) or name in forms.CONFIGURATION or from_controller)

    read = configuration_columns(found)
    return [index for index, name in enumerate(found) if name not in read and bears(name)]


def unread_doubt(subject: str, names: Sequence[str]) -> str:
    return (
        f"{subject} has {', '.join(name[:50] for name in names[:20])}, which ik7 does not read. The answer "
        "may have another configuration or turn than the controller's; no frame or external axis is applied."
    )


def column_units(
    stated: Mapping[str, str],
    form: Form,
    orientation: Form,
    tolerances: tuple[Form, Form],
    default: UnitSystem,
) -> list[str]:
    """The unit of each column of the position, the orientation and the tolerances; "" where none fits.

    `stated` has the header's units by name, and `orientation` the names of the columns that hold `form`.
    """
    lengths = _units(POSITION, stated, "m", default)
    if form in forms.IN_ANGLES:
        angles = _units(orientation, stated, "rad", default)
    elif odd := [name for name in orientation if stated[name] in UNIT_SPELLINGS]:
        raise InputError(
            f"Its column {odd[0]} has the unit {stated[odd[0]]}, but {','.join(orientation)} take none. "
            "Remove it, or rename these columns if they mean something else."
        )
    else:
        angles = [""] * len(form)
    units = [*lengths, *angles]
    for names, si_unit, beside in zip(tolerances, ("m", "rad"), (lengths, angles), strict=True):
        units += _units(names, stated, si_unit, default)
        others = set(beside) - {"", default.name(si_unit)}
        if others and (bare := [name for name in names if not stated[name]]):
            raise InputError(
                f"Its column {bare[0]} has no unit, and may be in {min(others)} like the target or in "
                f"{default.name(si_unit)}. Say which, as in '{bare[0]} [{min(others)}]'."
            )
    return units


def _units(names: Sequence[str], stated: Mapping[str, str], si_unit: str, default: UnitSystem) -> list[str]:
    for name in names:
        if stated[name] and stated[name] not in UNITS_OF[si_unit]:
            known = ", ".join(UNITS_OF[si_unit])
            raise InputError(f"Its column {name} has the unit {stated[name]!r}. Use {known}.")
    units = [stated[name] or default.name(si_unit) for name in names]
    if len(set(units)) > 1 and not all(stated[name] for name in names):
        raise InputError(f"Only some of its columns {','.join(names)} have a unit. Give each of them one.")
    return units
