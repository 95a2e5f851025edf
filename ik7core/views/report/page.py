"""The report's data, and its page."""

from os import PathLike
from pathlib import Path

import numpy as np

from ik7core.errors import warn
from ik7core.formats.output_files import as_path, write_atomically
from ik7core.formats.packages import PackagePath
from ik7core.studies.batch.rows import STATUSES, status_word
from ik7core.studies.batch.settings_file import settings_path
from ik7core.views.drawing.arm import arm_data
from ik7core.views.drawing.gaps import gaps_data
from ik7core.views.drawing.meshes import recorded_parts
from ik7core.views.drawing.page import assemble, check_page, page_for
from ik7core.views.drawing.poses import poses_data
from ik7core.views.report.facts import measure_table, run_facts, status_table
from ik7core.views.report.figures import histograms, slices
from ik7core.views.results import OF_A_POSE, Results, read_results

MAX_DRAWN = 100_000
_SCRIPTS = ("charts.js", "map.js", "main.js")


def report(
    results: str | PathLike[str], output: str | PathLike[str] | None = None, *, package_path: PackagePath = ()
) -> Path:
    """Draw the output of `batch`, `workspace` or `path` in one offline HTML page, and return its path.

    Args:
        results: The CSV file, finished or not, with its settings file beside it.
        output: The file to write. By default that of the results, ending in .html.
        package_path: Folders with the ROS packages that hold the meshes.
    """
    source = as_path(results, "The results")
    check_page(page := page_for(source, output), [source])
    write_atomically(page, _render(read_results(source), package_path))
    return page


def _render(results: Results, package_path: PackagePath) -> str:
    rows, run, arm, gaps = results.sample(MAX_DRAWN), results.run, None, {}
    facts, poses = run_facts(results), results.poses(rows)
    if run:
        parts = recorded_parts(run.problem.robot, run.robot_file, package_path)
        arm = arm_data(run.problem.robot, run.problem.clearances, parts)
        gaps = gaps_data(run.problem.robot, run.problem.clearances, poses)
    else:
        doubt = "is missing, so the arm is not drawn, and lengths without a unit are metres."
        warn(f"{settings_path(results.table.path)} {doubt}")
    measures = {name: results.measures[name][rows] for name in OF_A_POSE}
    measures = {name: values for name, values in measures.items() if np.isfinite(values).any()}
    data = {
        **poses_data(poses, len(results.joint_columns), **measures),
        "arm": arm,
        "gaps": gaps,
        "words": {status: status_word(status, run.objective if run else "") for status in STATUSES},
        "total": len(results.status),
        "isPath": results.is_path,
        "facts": facts,
        "statusTable": status_table(results),
        "measureTable": measure_table(results),
        "histograms": histograms(results),
        "slices": [] if results.is_path else slices(results),
    }
    return assemble("report", run.problem.robot.name if run else results.table.path.name, data, _SCRIPTS)
