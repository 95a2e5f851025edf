"""The files that a robot description names, in ROS packages or beside it."""

import os
import re
import shlex
import sys
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

from ik7core.errors import InputError, as_typed

MAX_FOLDERS_SEARCHED = 20_000

PackagePath = str | os.PathLike[str] | Iterable[str | os.PathLike[str]] | None

_NAME_IN_MANIFEST = re.compile(rb"<name>\s*([^<\s]+)\s*</name>")
_NAMED_FOLDER = re.compile(r"([\w-]+)=(.+)")
_IGNORE_MARKS = ("CATKIN_IGNORE", "COLCON_IGNORE", "AMENT_IGNORE")


def locate_file(name: str, description: Path, package_path: PackagePath = ()) -> Path:
    """The path that `package://NAME/FILE`, `file://FILE` or a relative name means in a robot's file.

    A package is looked for in `package_path`, in the folders above the `description`, through
    ROS_PACKAGE_PATH and AMENT_PREFIX_PATH, and among what pip or conda installed. An entry of `package_path`
    is a package, a folder with packages anywhere below it, or NAME=FOLDER. A missing package is an
    `InputError`; the file itself may not exist.
    """
    if not name.startswith("package://"):
        return description.parent / os.path.expanduser(name.removeprefix("file://"))
    package, _, file = name.removeprefix("package://").lstrip("/").partition("/")
    file, above = file.lstrip("/"), description.resolve().parents
    given = [_entry(entry) for entry in checked_package_path(package_path)]
    roots = [folder for named, folder in given if named is None]

    def candidates() -> Iterator[Path]:
        yield from (folder for named, folder in given if named == package)
        yield from _named_below(package, roots)
        yield from (folder for folder in above if _declared_name(folder) == package)
        yield from _named_below(package, _folders_in("ROS_PACKAGE_PATH"))
        shares = (prefix / "share" / package for prefix in _folders_in("AMENT_PREFIX_PATH"))
        yield from filter(os.path.isdir, shares)
        yield from (folder for folder in above if folder.name == package)
        prefixes = (Path(sys.prefix), *(Path(folder, "cmeel.prefix") for folder in sys.path))
        yield from (folder for prefix in prefixes if _declared_name(folder := prefix / "share" / package))
        # A package that was copied without its package.xml often has another name.
        holders = [folder for folder in _below(roots) if os.path.isfile(folder / file)]
        if len(holders) == 1:
            yield holders[0]

    for folder in candidates():
        return folder / file
    raise _not_found(package, file, above)


def checked_package_path(package_path: PackagePath) -> list[str]:
    """The entries as text, with absolute paths. A folder that does not exist is an `InputError`."""
    one = isinstance(package_path, str | os.PathLike) or not isinstance(package_path, Iterable | None)
    entries: list[Any] = [package_path] if one else list(package_path or ())  # type: ignore[arg-type]
    for entry in entries:
        if not isinstance(entry, str | os.PathLike):
            raise InputError(f"package_path must be a list of folders, and holds a {type(entry).__name__}.")
    folders = (_entry(os.fspath(entry)) for entry in entries)
    return [str(folder) if package is None else f"{package}={folder}" for package, folder in folders]


def _entry(text: str) -> tuple[str | None, Path]:
    named = None if os.path.isdir(text) else _NAMED_FOLDER.fullmatch(text)
    folder = Path(os.path.expanduser(named[2] if named else text))
    if not os.path.isdir(folder):
        raise InputError(
            f"The folder {folder} of {as_typed('`package_path=`', '--package-path')} does not exist."
        )
    return named[1] if named else None, folder.resolve()


def _folders_in(variable: str) -> list[Path]:
    return [Path(folder).absolute() for folder in os.environ.get(variable, "").split(os.pathsep) if folder]


def _declared_name(folder: Path) -> str | None:
    """The name in a folder's package.xml, or that of a folder with rosbuild's manifest.xml."""
    try:
        with (folder / "package.xml").open("rb") as manifest:
            found = _NAME_IN_MANIFEST.search(manifest.read(100_000))
    except OSError:
        return folder.name if os.path.isfile(folder / "manifest.xml") else None
    return found[1].decode(errors="replace") if found else None


def _named_below(package: str, roots: list[Path]) -> Iterator[Path]:
    """The folders that declare the package, and then those that merely have its name."""
    namesakes = []
    for folder in _below(roots):
        if _declared_name(folder) == package:
            yield folder
        elif folder.name == package:
            namesakes.append(folder)
    yield from namesakes


def _below(roots: list[Path]) -> Iterator[Path]:
    """Each root and then the folders in it, the shallowest first. Hidden and ignored ones are passed over."""
    seen: set[str] = set()
    for root in roots:
        waiting = [root]
        for folder in islice(waiting, MAX_FOLDERS_SEARCHED):
            if (real := os.path.realpath(folder)) not in seen:
                seen.add(real)
                yield folder
                waiting += _subfolders(folder)


def _subfolders(folder: Path) -> list[Path]:
    try:
        with os.scandir(folder) as entries:
            folders = sorted(Path(e.path) for e in entries if e.is_dir() and not e.name.startswith("."))
    except OSError:
        return []
    return [f for f in folders if not any(os.path.exists(f / mark) for mark in _IGNORE_MARKS)]


def _not_found(package: str, file: str, above: Sequence[Path]) -> InputError:
    message = (
        f"The ROS package {package!r}, which holds {file}, was not found. Say where it is with "
        f"{as_typed('`package_path=`', '--package-path')}, ROS_PACKAGE_PATH or AMENT_PREFIX_PATH."
    )
    for parent in above[:3]:
        for folder in (parent, *_subfolders(parent)):
            if os.path.isfile(folder / file):
                entry = f"{package}={folder}"
                typed = as_typed(f"package_path=[{entry!r}]", f"--package-path {shlex.quote(entry)}")
                return InputError(f"{message} Try {typed}")
    return InputError(message)
