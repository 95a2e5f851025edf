"""The names for plugin authors, beside those in `ik7core`. The built-in plugins use no others."""

from ik7core import algebra
from ik7core.algebra.equations import Equations
from ik7core.errors import OutOfTimeError, as_typed, unknown_name, warn
from ik7core.formats.link_shapes import read_collision_shapes
from ik7core.formats.packages import locate_file
from ik7core.formats.sections import Section, located
from ik7core.formats.text import read_text
from ik7core.formats.units import AngleUnit, LengthUnit
from ik7core.formats.xml_files import scan_xml
from ik7core.interfaces.backend import Goal, SDPResult, SDPStatus
from ik7core.interfaces.bound import Bound
from ik7core.interfaces.conic import ConicProgram, ConicResult
from ik7core.interfaces.conic_backend import ConicBackend
from ik7core.interfaces.relaxation import Hierarchy, Region, Relaxed
from ik7core.interfaces.sdp import SDP, Blocks
from ik7core.model import transforms
from ik7core.model.arrays import Array, Indices
from ik7core.model.box import Box
from ik7core.model.coordinates import Range
from ik7core.model.element import Element
from ik7core.model.links import Link, RestingJoint
from ik7core.model.loop import Elements
from ik7core.model.memory import Memory
from ik7core.model.objective import Objective
from ik7core.model.polynomial import Monomial, Polynomial
from ik7core.model.problem import Problem, Step
from ik7core.model.scene import Shape
from ik7core.model.target import Form, Target
from ik7core.model.tolerance import Tolerance
from ik7core.parts.extras import missing_package
from ik7core.parts.hookspecs import hookimpl
from ik7core.runtime.compiling import allocating_kernel, clock, imported_later, kernel, off_the_clock

__all__ = [
    "SDP",
    "AngleUnit",
    "Array",
    "Blocks",
    "Bound",
    "Box",
    "ConicBackend",
    "ConicProgram",
    "ConicResult",
    "Element",
    "Elements",
    "Equations",
    "Form",
    "Goal",
    "Hierarchy",
    "Indices",
    "LengthUnit",
    "Link",
    "Memory",
    "Monomial",
    "Objective",
    "OutOfTimeError",
    "Polynomial",
    "Problem",
    "Range",
    "Region",
    "Relaxed",
    "RestingJoint",
    "SDPResult",
    "SDPStatus",
    "Section",
    "Shape",
    "Step",
    "Target",
    "Tolerance",
    "algebra",
    "allocating_kernel",
    "as_typed",
    "clock",
    "hookimpl",
    "imported_later",
    "kernel",
    "locate_file",
    "located",
    "missing_package",
    "off_the_clock",
    "read_collision_shapes",
    "read_text",
    "scan_xml",
    "transforms",
    "unknown_name",
    "warn",
]
