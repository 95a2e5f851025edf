"""`ik7 cover` and `ik7 place`."""

import csv
import re
from pathlib import Path

import pytest

JOB = "name,x,y,z,dx,dy,dz\npick,0,0,0.1,0,0,-1\ndrop,{},0,0.1,0,0,-1\n"


@pytest.mark.slow
def test_cover_exits_by_its_status_and_writes_its_proof(ik7_command):
    line = "cover ur5e --rpy 180,0,0 --roll 20 --angle-unit deg --length-unit mm --certificate proof.json"
    result = ik7_command(f"{line} --box 450,500,0,0,200,200 --json")
    assert (result.code, result.json["status"], result.json["reachable"]) == (0, "covered", 1)
    assert "Every target is reachable." in ik7_command("verify proof.json").out
    Path("answer.json").write_text(result.out)
    assert "holds no proof" in ik7_command("verify answer.json").err

    result = ik7_command(f"{line} --box 700,1100,0,0,200,200 --resolution 5cm -o cells.csv")
    assert result.code == 3
    assert float(re.search(r"Example +([\d.]+),0,200 mm", result.out)[1]) > 800
    cells = list(csv.DictReader(Path("cells.csv").read_text().splitlines()))
    assert {cell["status"] for cell in cells} == {"reachable", "unreachable", "unknown"}
    assert ik7_command(f"{line} --box 300,600,-200,200,0,200 --time-limit 1e-9").code == 4


@pytest.mark.slow
def test_place_gives_a_base_pose_that_other_commands_take(ik7_command):
    Path("job.csv").write_text(JOB.format(0.5))
    result = ik7_command("place ur5e job.csv --floor 0,0.5,0.3,0.9 --resolution 0.1 --certificate proof.json")
    assert result.code == 0
    flag = re.search(r"--base-pose \S+", result.out)[0]
    assert ik7_command(f"solve ur5e --position 0.5,0,0.1 --direction 0,0,-1 {flag}").code == 0
    assert "reachable from all of the floor within" in ik7_command("verify proof.json").out

    Path("job.csv").write_text(JOB.format(3))
    result = ik7_command("place ur5e job.csv --floor -1,4,-1,1 --height 0,0.5 --turn -10,10deg --json")
    assert (result.code, result.json["status"], result.json["best"]) == (3, "impossible", None)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::ik7core.IK7Warning")
@pytest.mark.parametrize(
    "line",
    [
        "cover ur5e --box 0.45,0.5,0,0,0.2,0.2 --direction 0,0,-1",
        "place ur5e job.csv --floor 0.2,0.3,0.4,0.5 --resolution 0.1",
    ],
)
def test_an_answer_says_what_was_kept_clear(ik7_command, line):
    Path("job.csv").write_text(JOB.format(0.5))
    Path("cell.toml").write_text(
        'length_unit = "m"\nbodies = [{ link = 6, center = [0, 0, 0], radius = 0.02 }]\n'
        "boxes = [{ center = [0, 0, 2], size = [1, 1, 0.1] }]\n"
    )
    out = ik7_command(f"{line} --scene cell.toml --clearance 5mm").out
    assert "1 sphere on the arm, 1 obstacle, self-collision not checked" in out
    assert "answers keep 0.005 m from obstacles" in out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("cover ur5e --box 0.6,0.4,0,0,0,0", "--box needs the least"),
        ("cover ur5e --box 0.4,0.6,0,0", "--box needs 6"),
        ("cover ur5e --box 0.4,0.6,0,0,0,0 --direction 0,0,-1 --roll 1", "--rpy"),
        ("place ur5e job.csv --floor 0,1,0,1 --certificate job.csv", "is an input too"),
        ("place ur5e job.csv --floor 0,1,0,1 --turn -90,90", "--angle-unit deg"),
    ],
)
def test_bad_input_names_the_flag(ik7_command, line, cause):
    Path("job.csv").write_text(JOB.format(0.5))
    result = ik7_command(line)
    assert result.code == 2
    assert cause in result.err
