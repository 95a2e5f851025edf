"""`ik7 fk`, `robots`, `plugins`, and what all commands share."""

import os
import re
import subprocess
import sys
from importlib.metadata import version

import numpy as np
import pytest
from support import CATALOGUE, DATA, robot_named

import ik7core as ik7
from ik7core.parts.registry import Fault, installed

QUIRKS = DATA / "quirks.urdf"


@pytest.mark.slow
def test_help_imports_nothing_heavy():
    result = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "ik7core", "--help"], capture_output=True, text=True
    )
    imported = set(re.findall(r"\| +(\w+)", result.stderr))
    assert result.returncode == 0
    assert "typer" in imported
    assert not imported & {"numba", "scipy", "sympy", "cvxpy", "trimesh", "flint", "dask"}
    assert all(command in result.stdout for command in ("solve", "fk", "robots", "plugins"))


@pytest.mark.slow
@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs a device that is always full")
@pytest.mark.parametrize("unbuffered", ["", "1"])
def test_a_full_disk_is_one_message(unbuffered):
    with open("/dev/full", "w") as full:
        result = subprocess.run(
            [sys.executable, "-m", "ik7core", "robots", "--json"],
            stdout=full,
            stderr=subprocess.PIPE,
            text=True,
            env={**os.environ, "PYTHONUNBUFFERED": unbuffered},
        )
    assert (result.returncode, len(result.stderr.splitlines())) == (2, 1)
    assert "No space left" in result.stderr


def test_version(ik7_command):
    assert ik7_command("--version") == (0, f"ik7 {version('ik7')}\n", "")


def test_json_is_in_metres_and_radians_whatever_is_typed(ik7_command):
    result = ik7_command("fk iiwa --q -10,20,-30,40,50,60,70 --angle-unit deg --length-unit mm --json")
    expected = robot_named("iiwa").forward(np.radians([-10, 20, -30, 40, 50, 60, 70]))
    assert (result.code, result.err) == (0, "")
    assert result.json["pose"] == expected.tolist()


@pytest.mark.parametrize("q", ["-1,0.5,1,1,2,-1,0.3", "0,0,0,0,0,0,0", "0.3,1.5707963267948966,0,0,0,0,0"])
def test_every_form_of_the_pose_is_the_same_pose(ik7_command, q):
    answer = ik7_command(f"fk iiwa --q {q} --json").json
    by_rpy = ik7.Pose.from_rpy(answer["position"], answer["rpy"])
    by_quaternion = ik7.Pose.from_quaternion(answer["position"], wxyz=answer["quat_wxyz"])
    for pose in (by_rpy, by_quaternion):
        assert pose.matrix == pytest.approx(np.array(answer["pose"]), abs=1e-14)


def test_people_see_their_units(ik7_command):
    out = ik7_command("fk iiwa --q 0,0,0,0,0,0,90 --angle-unit deg --length-unit mm").out
    assert re.search(r"Position \[mm\] +0,0,1266\n", out)
    assert re.search(r"yaw \[deg\] +0,0,90\n", out)


def test_a_prismatic_joint_is_locked_in_the_length_unit(ik7_command):
    line = (
        "fk --tip finger_a --lock grip_a=30 --lock j2=-45 --length-unit mm --angle-unit deg --q 0,0,20,0,0,0"
    )
    assert ik7_command(line, QUIRKS, "--json").json["locked"] == {"grip_a": 0.03, "j2": -np.pi / 4}
    assert "grip_a = 30 mm, j2 = -45 deg" in ik7_command(line, QUIRKS).out


def test_warnings_stay_out_of_the_json(ik7_command):
    result = ik7_command("fk iiwa --q 0,90,0,0,0,0,0 --json")
    assert result.json["q"][1] == 90
    assert result.err.splitlines() == [
        "Warning: --q holds 90, read as radians. For degrees, add --angle-unit deg.",
        "Warning: --q is outside the limits of q2.",
    ]


def test_names_from_a_file_stay_text(ik7_command, tmp_path):
    table = installed().robots["iiwa"].read_text(encoding="utf-8")
    (tmp_path / "arm.toml").write_text(table.replace("KUKA LBR", r"[/bold]\u001b[2J"), encoding="utf-8")
    assert r"[/bold]\x1b[2J iiwa" in ik7_command("fk arm.toml --q 0,0,0,0,0,0,0").out


def test_robots(ik7_command, monkeypatch, tmp_path):
    monkeypatch.setitem(installed().robots, "[/lost]", tmp_path / "lost.toml")
    listed = {robot["name"]: robot for robot in ik7_command("robots --json").json["robots"]}
    assert all(listed[name]["joints"] == 7 for name in CATALOGUE)
    assert "does not exist" in listed["[/lost]"]["error"]
    out = ik7_command("robots").out
    assert re.search(r"iiwa +7 +R{7} +KUKA LBR iiwa 7 R800 +Trutman", out)
    assert re.search(r"scara +4 +RRPR ", out)
    assert "[/lost]" in out


def test_plugins_shows_packages_reasons_and_faults(ik7_command, monkeypatch):
    monkeypatch.setattr(installed().entries["kinematics", "dh"].part, "unavailable", lambda _: "Get [it].")
    monkeypatch.setattr(installed(), "faults", [Fault("their-package", "It does not import.")])
    answer = ik7_command("plugins --json").json
    parts = {(part["role"], part["name"]): part for part in answer["parts"]}
    assert set(parts) == set(installed().entries)
    assert (parts["kinematics", "dh"]["available"], parts["kinematics", "dh"]["reason"]) == (
        False,
        "Get [it].",
    )
    assert answer["faults"] == [{"package": "their-package", "message": "It does not import."}]
    out = ik7_command("plugins").out
    assert re.search(r"kinematics +urdf +ik7 +yes", out)
    assert "dh is not available: Get [it]." in out
    assert "their-package has a fault" in out
