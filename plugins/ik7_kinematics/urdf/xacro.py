"""Xacro files."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path

from ik7_kinematics.urdf.reader import URDFKinematics
from ik7core import InputError
from ik7core.plugin import as_typed, locate_file, missing_package, warn

# xacro keeps the current file and its arguments in global variables.
_LOCK = threading.Lock()


class _Arguments(dict[str, str]):
    """The values of xacro's arguments, which note the names that the file declares or asks for."""

    def __init__(self, values: dict[str, str]) -> None:
        super().__init__(values)
        self.unused = set(values)

    def __contains__(self, name: object) -> bool:
        self.unused -= {name}
        return super().__contains__(name)

    def __getitem__(self, name: str) -> str:
        self.unused -= {name}
        return super().__getitem__(name)


class XacroKinematics(URDFKinematics):
    """Xacro files, expanded by xacrodoc. It runs their expressions, so it is used only when named.

    Args:
        arguments: The values of the file's <xacro:arg> elements, as in ROS: "hand:=true arm_id:=left".
    """

    name = "xacro"
    suffixes = ()
    _no_joints = "it expands to no <joint>. If it only defines macros, give the file that calls them."

    def __init__(self, arguments: str = "") -> None:
        pairs = [word.partition(":=") for word in arguments.split()]
        if not all(name and sign for name, sign, _ in pairs):
            raise InputError(f"xacro's arguments must be NAME:=VALUE, between spaces, not {arguments!r}.")
        self._arguments = {name: value for name, _, value in pairs}

    def unavailable(self) -> str | None:
        return missing_package("xacrodoc")

    def urdf_text(self, path: Path) -> str:
        from xacrodoc import XacroDoc

        text, arguments = super().urdf_text(path).lstrip(), _Arguments(self._arguments)
        with _LOCK, self._finding_files_from(path):
            try:
                document = XacroDoc.from_string(text, subargs=arguments, resolve_packages=False)
            except Exception as error:  # A macro can raise anything.
                reason = " ".join(str(error).split()) or type(error).__name__
                if "Undefined substitution argument" in reason:
                    in_python = "a Pipeline's `options={'kinematics': {'arguments': 'NAME:=VALUE'}}`"
                    flag = '--option "kinematics.arguments=NAME:=VALUE"'
                    reason += f". Give it with {as_typed(in_python, flag)}."
                elif "ROS_PACKAGE_PATH" not in reason:
                    reason += ". Correct the file, or give the URDF that was made from it."
                raise InputError(f"{path} cannot be expanded: {reason:.1000}") from None
        if unused := ", ".join(sorted(arguments.unused)):
            warn(f"{path} has no argument {unused}, so that is ignored.")
        return str(document.dom.toxml()).replace("file://package://", "package://")

    @contextmanager
    def _finding_files_from(self, path: Path) -> Iterator[None]:
        """Have xacro look for includes and packages from the file's folder, not from the current one."""
        import xacro
        from xacro import substitution_args

        usual_find, usual_file = substitution_args._eval_find, xacro.abs_filename_spec

        @cache
        def find(package: str) -> str:
            with suppress(InputError):
                return locate_file(f"package://{package}", path, self._package_path).as_posix()
            with suppress(Exception):  # What a program has told xacrodoc, or an installed ROS knows.
                return str(usual_find(package))
            # A package that holds only meshes need not exist, so the error waits until a file is opened.
            return f"package://{package}"

        def file(name: str) -> str:
            if name.startswith("package://"):
                return str(locate_file(name, path, self._package_path))
            return str(usual_file(name))

        xacro.init_stacks(str(path))
        substitution_args._eval_find, xacro.abs_filename_spec = find, file
        try:
            yield
        finally:
            substitution_args._eval_find, xacro.abs_filename_spec = usual_find, usual_file
            xacro.init_stacks(None)
