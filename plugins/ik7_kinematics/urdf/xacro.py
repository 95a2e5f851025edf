"""Xacro files."""

from pathlib import Path

from ik7_kinematics.urdf.reader import URDFKinematics
from ik7core import InputError
from ik7core.plugin import missing_package, read_text


class XacroKinematics(URDFKinematics):
    """Xacro files, expanded by xacrodoc. It runs their expressions, so it is used only when named.

    Args:
        arguments: The values of the file's <xacro:arg> elements.
    """

    name = "xacro"
    suffixes = ()

    def __init__(self, **arguments: object) -> None:
        self._arguments = {
            key: str(value).lower() if isinstance(value, bool) else str(value)
            for key, value in arguments.items()
        }

    def unavailable(self) -> str | None:
        return missing_package("xacrodoc")

    def _text(self, path: Path) -> str:
        from xacrodoc import XacroDoc

        read_text(path, "robot file")  # For its limit and its errors.
        try:
            document = XacroDoc.from_file(path, subargs=dict(self._arguments), resolve_packages=False)
        except Exception as error:  # A macro can raise anything.
            raise InputError(f"{path} cannot be expanded: {error or type(error).__name__}") from None
        return str(document.dom.toxml())
