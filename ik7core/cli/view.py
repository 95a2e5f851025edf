"""`ik7 view`."""

from pathlib import Path
from typing import Any

import typer

from ik7core.cli.flags import PACKAGE_PATH, argument, flag, output_flag
from ik7core.cli.options import RobotOptions
from ik7core.cli.output import say, stdout_reserved, tell
from ik7core.cli.verify import NOT_VALID


def view(
    *,
    file: Path = argument("FILE", "A certificate, or the output of `ik7 batch`, `workspace` or `path`."),
    output: Path | None = output_flag("FILE.html", "By default FILE, ending in .html."),
    urdf: Path | None = flag("FILE", "The robot's URDF, for the meshes of its links."),
    base: str | None = flag("LINK", "In that URDF, if FILE does not say."),
    tip: str | None = flag("LINK", "Likewise."),
    kinematics: str | None = flag("NAME", "Its reader, such as xacro. By default its ending selects one."),
    package_path: list[str] | None = PACKAGE_PATH,
) -> None:
    """Draw the arm at its solution in 3D, in one offline HTML file.

    A certificate is checked first. If it is not valid, the page says so and the exit code is 1.
    """
    from ik7core.views.drawing.page import page_for
    from ik7core.views.viewer.page import urdf_file, write_view

    page, packages = page_for(file, output), package_path or ()
    exhibit = write_view(file, page, urdf_file(urdf, packages, base, tip, kinematics), packages)
    say(f"The view is in {page}.")
    if exhibit.refuted:
        tell(f"The certificate is NOT VALID, and the page says so. `ik7 verify {file}` gives the reason.")
        raise typer.Exit(NOT_VALID)


def write_page(answer: Any, page: Path, chain: RobotOptions) -> None:
    """What another command's `--view` does, with the meshes of the robot that it has loaded."""
    from ik7core.views.viewer.page import view

    with stdout_reserved():
        view(answer, page, urdf=chain.robot, package_path=chain.package_path or (), kinematics=chain.reader)
    tell(f"The view is in {page}.")
