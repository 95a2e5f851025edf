"""The report's tables, and what it knows of the run."""

import math

import numpy as np

from ik7core.formats.pose_forms import POSITION
from ik7core.model.scene.scene import SHAPES
from ik7core.studies.batch.rows import STATUSES
from ik7core.views.drawing.gaps import margin_words
from ik7core.views.drawing.poses import MOTION_CODES
from ik7core.views.results import MEASURES, Results, Run, damaged_settings

_TARGETS = {"direction": "position and direction; the roll is free", "position": "position only"}


def status_table(results: Results) -> list[list[str]]:
    counts = np.bincount(results.status, minlength=len(STATUSES))
    return [[status, f"{n:,}", f"{n / counts.sum():.2%}"] for status, n in zip(STATUSES, counts, strict=True)]


def measure_table(results: Results) -> list[list[str]]:
    rows = []
    for name, label in MEASURES.items():
        values = results.measures[name]
        if not name.endswith("_seconds") and len(values := values[np.isfinite(values)]):
            figures = map(float, (values.min(), np.median(values), values.mean(), values.max()))
            # An error is all rounding noise, and its size is what matters. In a cost, noise is 0.
            is_error = name.endswith("_error")
            rows.append(
                [label, *(f"{x if is_error else round(x, 6):z.{2 if is_error else 3}g}" for x in figures)]
            )
    return rows


def run_facts(results: Results) -> list[list[str]]:
    """A table of the settings."""
    if results.run is None:
        return [["Results", results.table.path.name]]
    try:
        return _facts(results, results.run)
    except (KeyError, TypeError, ValueError, AttributeError):
        raise damaged_settings(results.table) from None


def _facts(results: Results, whole: Run) -> list[list[str]]:
    run, about, scene = whole.settings["run"], whole.settings["about"], whole.problem.scene
    done, total = len(results.status), about["rows"]
    source = about["input"] or f"sampled with seed {run['seed']}"
    orientation = "position and orientation" if run.get("orientation") is None else "one orientation for all"
    counts = {name: len(getattr(scene, name)) for name in ("bodies", *(shape.group for shape in SHAPES))}
    contents = [f"{name}: {count}" for name, count in counts.items() if count]
    missed = np.count_nonzero(results.measures["miss"] > 0)
    moves = zip(MOTION_CODES, np.bincount(results.motions), strict=False)
    facts = {
        "Results": results.table.path.name + (f" (only {done:,} of {total:,} rows)" if done < total else ""),
        "Targets": f"{_TARGETS.get(run['target_kind'], orientation)}; {source}",
        "Tolerance": _tolerance(results),
        "Nearest": run.get("lever") and f"{missed:,} targets are missed; the lever is {run['lever']:g} m",
        "Jumps": results.is_path and run["path"].get("max_step") and f"{np.count_nonzero(results.jumps):,}",
        "Moves": ", ".join(f"{word}: {n:,}" for word, n in moves if word and n),
        "Objective": "any solution"
        if whole.objective == "any"
        else f"{whole.objective}, to a gap of {run['gap']:g}",
        "Pipeline": f"{'/'.join(run['pipeline'].values())}, ik7 {about['versions']['ik7']}",
        "Scene": ", ".join(contents + ["self-collision"] * scene.self_collision),
        "Clearance": margin_words(whole.problem.clearances),
    }
    return [[label, text] for label, text in facts.items() if text]


def _tolerance(results: Results) -> str:
    columns, allowed = results.columns, results.columns.tolerance
    parts = (
        allowed.radius and f"{1000 * allowed.radius:g} mm",
        allowed.box and f"a box of ±{', ±'.join(f'{1000 * half:g}' for half in allowed.box)} mm",
        allowed.angle and f"{math.degrees(allowed.angle):.4g}°",
        len(columns.names) > len(POSITION) + len(columns.form) and "each row's own comes first",
    )
    return "; ".join(part for part in parts if isinstance(part, str))
