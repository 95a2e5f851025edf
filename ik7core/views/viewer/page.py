"""From an answer of any kind to its page."""

import warnings
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

from ik7core.errors import IK7Warning, InputError, as_typed
from ik7core.formats.output_files import as_path, write_atomically
from ik7core.formats.packages import PackagePath
from ik7core.formats.records import read_lines
from ik7core.interfaces.kinematics import Kinematics
from ik7core.pipeline.robots import reader_of
from ik7core.pipeline.solution import Solution
from ik7core.studies.all_solutions import AllSolutions
from ik7core.studies.regions.answers import RegionAnswer
from ik7core.views.drawing.arm import arm_data
from ik7core.views.drawing.gaps import gaps_data, margin_words
from ik7core.views.drawing.meshes import UrdfFile, link_parts, recorded_parts
from ik7core.views.drawing.page import assemble, check_page
from ik7core.views.drawing.poses import leaves_of, poses_data
from ik7core.views.viewer.certificates import from_certificate, from_region_answer
from ik7core.views.viewer.exhibit import Exhibit
from ik7core.views.viewer.results import from_results
from ik7core.views.viewer.solutions import from_all_solutions, from_solution, from_solutions

_SCRIPTS = ("region.js", "main.js")

Answer: TypeAlias = Solution | RegionAnswer | Iterable[Solution] | Mapping[str, Any] | str | PathLike[str]


def view(
    answer: Answer,
    output: str | PathLike[str],
    *,
    urdf: str | PathLike[str] | None = None,
    package_path: PackagePath = (),
    base: str | None = None,
    tip: str | None = None,
    kinematics: str | Kinematics | None = None,
) -> Path:
    """Write one offline HTML page with the arm in 3D, its target and obstacles, and the claim in words.

    It returns the path of the page.

    Args:
        answer: A `Solution`; what `solve_all`, `follow`, `solve_many`, `cover` or `place` returns; a
            certificate; or the path of a certificate or of the output of `batch`, `workspace` or `path`.
        output: The file to write.
        urdf: The robot's URDF, for the visual meshes of its links. Without it they are drawn as their
            collision shapes, or as rods.
        package_path: Folders with the ROS packages that hold the meshes.
        base: The chain's first link in that URDF, if the answer does not say.
        tip: Likewise its last.
        kinematics: The URDF's reader, such as "xacro". By default its ending selects one.
    """
    page = as_path(output, "The output")
    write_view(answer, page, urdf_file(urdf, package_path, base, tip, kinematics), package_path)
    return page


def urdf_file(
    urdf: str | PathLike[str] | None,
    package_path: PackagePath,
    base: str | None,
    tip: str | None,
    kinematics: str | Kinematics | None,
) -> UrdfFile | None:
    if urdf:
        return UrdfFile(urdf, package_path, base, tip, reader_of(urdf, kinematics, package_path=package_path))
    if base or tip or kinematics:
        given = as_typed("`base=`, `tip=` and `kinematics=`", "--base, --tip and --kinematics")
        raise InputError(
            f"{given} are about the file of {as_typed('`urdf=`', '--urdf')}. Add it, or leave them out."
        )
    return None


def write_view(answer: Answer, page: Path, urdf: UrdfFile | None, package_path: PackagePath = ()) -> Exhibit:
    """Returns what it drew. Without `urdf`, the meshes come from the file that a batch has recorded."""
    check_page(page, [answer if isinstance(answer, str | PathLike) else None, urdf.path if urdf else None])
    exhibit = _exhibit_of(answer)
    robot, arm = exhibit.robot, exhibit.arm or exhibit.robot
    parts = link_parts(arm, urdf) if urdf else recorded_parts(arm, exhibit.robot_file, package_path)
    distinct = {id(pose.target): pose.target for pose in exhibit.poses if pose.target}
    links = [leaf.link for target in distinct.values() for leaf in leaves_of(target)]
    data = {
        **poses_data(exhibit.poses, robot.joint_count),
        "gaps": gaps_data(robot, exhibit.clearances, exhibit.poses),
        "arm": arm_data(robot, exhibit.clearances, parts, links, len(robot.frames) - len(arm.frames)),
        "captions": [caption._asdict() for caption in exhibit.captions],
        "margins": margin_words(exhibit.clearances),
        "region": exhibit.region,
        "first": exhibit.first,
        "control": exhibit.control,
        "total": exhibit.total or len(exhibit.poses),
    }
    write_atomically(page, assemble("viewer", robot.name, data, _SCRIPTS))
    return exhibit


def _exhibit_of(answer: Answer) -> Exhibit:
    """A certificate is checked on the way, and so is that of a single solution."""
    if isinstance(answer, Mapping):
        return from_certificate(answer)
    if isinstance(answer, str | PathLike):
        path = Path(answer).expanduser()
        return from_certificate(path) if _is_json(path) else from_results(path)
    if isinstance(answer, RegionAnswer):
        return from_region_answer(answer)
    if isinstance(answer, Solution | AllSolutions):
        return _from_solved(answer)
    if isinstance(answer, Iterable):
        return _from_solved(list(answer))
    raise InputError(f"A view shows solutions, a certificate or a file, not a {type(answer).__name__}.")


def _from_solved(answer: Solution | AllSolutions | list[Solution]) -> Exhibit:
    # A solution that was copied or pickled places its scene anew, of which its solve has warned already.
    with warnings.catch_warnings(action="ignore", category=IK7Warning):
        if isinstance(answer, Solution):
            return from_solution(answer)
        return from_all_solutions(answer) if isinstance(answer, AllSolutions) else from_solutions(answer)


def _is_json(path: Path) -> bool:
    if path.suffix.lower() in (".json", ".csv"):
        return path.suffix.lower() == ".json"
    if path.suffix.lower() in (".urdf", ".xacro", ".xml", ".toml"):
        way = as_typed("`view(solve(robot, target), output)`", "`ik7 solve ROBOT … --view FILE`")
        raise InputError(f"{path} is no answer. To draw a robot at a target, use {way}.")
    return next((line for line in read_lines(path, "file") if line.strip()), "").lstrip().startswith("{")
