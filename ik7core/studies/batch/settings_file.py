"""The file beside an output, which says what run it belongs to."""

import json
import platform
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any

from ik7core.errors import InputError
from ik7core.formats.output_files import write_atomically
from ik7core.formats.text import read_text
from ik7core.parts.registry import installed
from ik7core.proofs.stored_problem import finite_or_none, plain, store_setup
from ik7core.studies.batch.sources import Source
from ik7core.studies.job import Job

FORMAT = "ik7 batch"
FORMAT_VERSION = 2
"""A new key needs no new version, provided that it is empty wherever the problem is one of before."""

_MAX_BYTES = 2_000_000_000
"""The settings hold the scene, with every triangle of its meshes."""
_LIBRARIES = ("numpy", "scipy", "numba", "sympy", "python-flint", "clarabel", "scs", "cvxpy", "mosek")


def settings_path(output: Path) -> Path:
    return output.with_name(f"{output.name}.settings.json")


def describe_run(
    job: Job, source: Source, robot_file: str | None, certificates: str | None
) -> dict[str, Any]:
    """The file's content. All under `run` shapes the results; `about` is for people and pictures."""
    settings, (parts, options) = job.settings, job.pipeline.choices
    run = {
        **store_setup(job.problem(job.example)),
        "target_kind": job.example.kind,
        "pipeline": job.plan().names,
        "gap": settings.gap,
        "time_limit": finite_or_none(job.time_limit),
        "order": settings.order,
        "branching": settings.branch,
        "lever": settings.lever,
        **source.settings,
        **source.columns.to_json(),
        "part_options": {
            "inline": [part for part in parts if isinstance(part, str) and ":" in part],
            **{role: {key: str(value) for key, value in own.items()} for role, own in options.items()},
        },
        "certificates": certificates,
    }
    mimics = [follower.name for follower in sorted(job.robot.followers, key=lambda follower: follower.place)]
    about = {
        "robot": {"file": robot_file, "mimics": mimics},
        "input": source.path and source.path.name,
        "rows": source.total,
        "defaults": ["pipeline"] * (not any(parts)) + ["time_limit"] * (settings.time_limit is None),
        "started": datetime.now(UTC).isoformat(timespec="seconds"),
        "versions": _versions(),
    }
    return dict(plain({"format": FORMAT, "format_version": FORMAT_VERSION, "run": run, "about": about}))


def write_settings(output: Path, settings: Mapping[str, Any]) -> None:
    """Replace the file in one step, so that a map that is being extended never lacks it."""
    # A line for each number of a mesh would double the file, and take many times as long.
    indent = None if "shapes" in (settings["run"].get("scene") or ()) else 1
    write_atomically(settings_path(output), json.dumps(settings, indent=indent, allow_nan=False) + "\n")


def read_settings(output: Path) -> dict[str, Any]:
    """The settings beside an output, in today's format whichever release wrote them."""
    path = settings_path(output)
    text = read_text(path, "settings file", _MAX_BYTES)
    number = None
    with suppress(ValueError, KeyError, TypeError, AttributeError, RecursionError):
        settings: dict[str, Any] = json.loads(text)
        number = settings["format_version"] if settings["format"] == FORMAT else None
        if number == 1:
            _migrate_from_1(settings["run"], settings["about"]["robot"])
        sections = settings["run"], settings["about"], settings["about"].get("defaults", [])
        if number in (1, FORMAT_VERSION) and list(map(type, sections)) == [dict, dict, list]:
            return settings | {"format_version": FORMAT_VERSION}
    if number in (None, 1, FORMAT_VERSION):
        raise InputError(f"The settings file {path} is damaged, or is not from ik7.")
    raise InputError(f"The settings file {path} has format {number!r}; this ik7 reads 1 to {FORMAT_VERSION}.")


def _migrate_from_1(run: dict[str, Any], labels: dict[str, Any]) -> None:
    """Format 1 had a form of its own for the robot."""
    chain, count = run["robot"], len(run["robot"]["joint_names"])
    axes, labels["mimics"] = [[j, 1.0] for j in range(count)], []
    for name, place, *axis in sorted(chain.pop("followers", []), key=lambda follower: follower[1]):
        axes.insert(place, axis)
        labels["mimics"].append(name)
    chain["lower"], chain["upper"] = map(list, zip(*chain.pop("limits"), strict=True))
    chain |= {key: labels.pop(key) for key in ("name", "base", "tip", "locked")}
    chain |= {"axes": axes, "joint_types": chain.get("joint_types") or ["revolute"] * count}


def _versions() -> dict[str, str]:
    versions = {"python": platform.python_version(), "ik7": version("ik7")}
    for package in (*sorted({entry.package for entry in installed().entries.values()}), *_LIBRARIES):
        with suppress(PackageNotFoundError):
            versions[package] = version(package)
    return versions
