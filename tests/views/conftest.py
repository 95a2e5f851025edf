import shutil
from importlib.resources import files

import pytest

from ik7core.cli import main

HOSTILE = "</script><img src=x onerror=window.injected=1><!-- $title"


@pytest.fixture(scope="session")
def solved(tmp_path_factory):
    """Five targets in millimetres, on an iiwa whose name is markup. The last is bad, and is markup too."""
    folder = tmp_path_factory.mktemp("solved")
    table = files("ik7_robots").joinpath("iiwa.toml").read_text()
    (folder / "arm.toml").write_text(table.replace("KUKA LBR iiwa 7 R800", HOSTILE))
    positions = [
        "500,0,300",
        "0,500,400",
        "-400,-300,350",
        "1500,1500,1000",
        "<img src=x onerror=injected=1>,0,0",
    ]
    (folder / "in.csv").write_text("x,y,z,qw,qx,qy,qz\n" + "".join(f"{p},0,1,0,0\n" for p in positions))
    paths = [str(folder / "arm.toml"), str(folder / "in.csv"), "-o", str(folder / "out.csv")]
    assert main(["batch", *paths, "--length-unit", "mm", "--jobs", "1"]) == 2
    return folder


@pytest.fixture
def output(solved, tmp_path):
    """A copy of those results, to change."""
    for path in solved.glob("out.csv*"):
        shutil.copy(path, tmp_path)
    return tmp_path / "out.csv"


@pytest.fixture
def hostile():
    return HOSTILE
