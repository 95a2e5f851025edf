"""Xacro files."""

import threading
from pathlib import Path

from ik7_kinematics.urdf.reader import URDFKinematics
from ik7core import InputError
from ik7core.plugin import missing_package, read_text

# xacro keeps the current file and its arguments in global variables.
_LOCK = threading.Lock()


class XacroKinematics(URDFKinematics):
    """Xacro files, expanded by xacrodoc. It runs their expressions, so it is used only when named.

    Args:
        arguments: The values of the file's <xacro:arg> elements, as in ROS: "hand:=true arm_id:=left".
    """

    name = "xacro"
    suffixes = ()

    def __init__(self, arguments: str = "") -> None:
        pairs = [word.partition(":=") for word in arguments.split()]
        if not all(name and sign for name, sign, _ in pairs):
            raise InputError(f"xacro's arguments must be NAME:=VALUE, between spaces, not {arguments!r}.")
        self._arguments = {name: value for name, _, value in pairs}

    def unavailable(self) -> str | None:
        return missing_package("xacrodoc")

    def _text(self, path: Path) -> str:
        import xacro
        from xacrodoc import XacroDoc, packages

        text = read_text(path, "robot file").lstrip()
        with _LOCK:
            # Includes and packages are looked for from the file's folder, not from the current one.
            xacro.init_stacks(str(path))
            packages.walk_up_from(path)
            try:
                document = XacroDoc.from_string(text, subargs=dict(self._arguments), resolve_packages=False)
            except Exception as error:  # A macro can raise anything.
                raise InputError(f"{path} cannot be expanded: {str(error) or type(error).__name__}") from None
            finally:
                xacro.init_stacks(None)
        return str(document.dom.toxml())
