"""The rows of a batch, a workspace map or a path, for a slider."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Final

from ik7core.errors import InputError, as_typed
from ik7core.pipeline.notebook import readable
from ik7core.runtime.compiling import clock
from ik7core.studies.batch.rows import status_word
from ik7core.studies.batch.settings_file import settings_path
from ik7core.views.results import MEASURES, OF_A_POSE, read_results
from ik7core.views.viewer.exhibit import (
    MAX_POSES,
    Caption,
    Exhibit,
    outcome_of,
)
from ik7core.views.viewer.unreachable import SECONDS_FOR_CLOSEST, closest_facts, find_closest

_LISTED = [
    name for name in OF_A_POSE if name not in ("clearance", "deviation")
]  # These have their own words.
_CLAIM = "This is what the results say of this row."


def from_results(path: Path) -> Exhibit:
    """Infeasible rows get their nearest configuration from the first on, until some seconds have passed."""
    results = read_results(path)
    if (run := results.run) is None:
        raise InputError(
            f"{settings_path(path)} is missing, and the robot with it. Put it back beside the results, "
            f"or use {as_typed('`report`', '`ik7 report`')}, which draws the rest."
        )
    shown, poses, captions = results.poses(results.sample(MAX_POSES)), [], []
    deadline = clock() + SECONDS_FOR_CLOSEST
    for pose in shown:
        measures = {MEASURES[name]: results.measures[name][pose.row - 1] for name in _LISTED}
        facts = [
            (label, readable(float(value), digits=6))
            for label, value in measures.items()
            if math.isfinite(value)
        ]
        if pose.status == "infeasible" and pose.target and (left := deadline - clock()) > 0:
            problem = replace(run.problem, target=pose.target)
            if closest := find_closest(problem, left):
                pose = pose._replace(q=closest.q, misses=True)
                facts += closest_facts(closest)
        poses.append(pose)
        heading = status_word(pose.status, run.objective).capitalize() + ", with a jump" * pose.jumps
        caption = Caption(heading, _CLAIM, facts, outcome=outcome_of(pose.status, pose.misses))
        captions.append(caption.after_move(pose.motion, float(results.measures["deviation"][pose.row - 1])))
    control: Final = "path" if results.is_path else "rows"
    robot, clearances = run.problem.robot, run.problem.clearances
    return Exhibit(robot, clearances, poses, captions, control, len(results.status), run.robot_file)
