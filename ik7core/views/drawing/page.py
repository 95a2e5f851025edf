"""A page that needs no network: its template, its scripts, its libraries and its data, in one text."""

import html
import json
from collections.abc import Iterable, Mapping, Sequence
from importlib.resources import files
from os import PathLike
from pathlib import Path
from string import Template
from typing import Any

from ik7core.errors import InputError
from ik7core.formats.output_files import as_path, check_writable
from ik7core.studies.batch.settings_file import settings_path

_INPUT_SUFFIXES = (".csv", ".json", ".toml", ".urdf", ".xacro", ".srdf", ".xml", ".yaml", ".yml")
_SHARED_SCRIPTS = (
    "common.js",
    "solids.js",
    "camera.js",
    "stage.js",
    "cell.js",
    "arm.js",
    "targets.js",
    "joints.js",
    "slices.js",
    "path.js",
)


def check_page(path: Path, inputs: Iterable[str | PathLike[str] | None] = ()) -> None:
    """Refuse, before any work is done, a page that could not be written or would replace other work."""
    check_writable(path, inputs)
    if path.suffix.lower() in _INPUT_SUFFIXES or settings_path(path).exists():
        raise InputError(
            f"{path} looks like a table or another input. Give the page a name that ends in .html."
        )


def page_for(source: Path, output: str | PathLike[str] | None) -> Path:
    """Where the page of a file goes."""
    if not source.name or source.is_dir():
        raise InputError(f"{source} is a folder. Give a file in it.")
    return source.with_suffix(".html") if output is None else as_path(output, "The output")


def assemble(kind: str, title: str, data: Mapping[str, Any], scripts: Sequence[str]) -> str:
    """The page whose `body.html` and `scripts` are in the package `ik7core.views.<kind>`.

    Users' text enters only as JSON or escaped, and the scripts set it only as `textContent`.
    """
    sources = [*(_asset("drawing", name) for name in _SHARED_SCRIPTS), *(_asset(kind, s) for s in scripts)]
    return Template(_asset("drawing", "page.html")).substitute(
        title=html.escape(title.encode(errors="replace").decode()),
        kind=kind,
        style=_asset("drawing", "style.css"),
        body=_asset(kind, "body.html"),
        # Without a "<", no text can end the element that holds it.
        data=json.dumps(data, allow_nan=False, separators=(",", ":")).replace("<", "\\u003c"),
        licences=_asset("drawing", "vendor/LICENSES.txt"),
        libraries=_asset("drawing", "vendor/libraries.min.js"),
        script="\n".join(sources),
    )


def _asset(package: str, name: str) -> str:
    return files(f"ik7core.views.{package}").joinpath(name).read_text(encoding="utf-8")
