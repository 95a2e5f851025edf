"""--goals, --targets, several --tip, narrower limits and joint values by name."""

import json
from pathlib import Path

import numpy as np
import pytest
from support import DATA, robot_named

import ik7core as ik7

FILE, BODY, PANDA = DATA / "two_arms.urdf", robot_named("two_arms.urdf"), robot_named("panda")
TARGETS = """length_unit = "mm"
angle-unit = "deg"
[left_hand]
position = [500, 250, 700]
rpy = [0, 20, 10]
[right_hand]
position = "450,-200,900"
direction = [1, 0, 0]
tool-axis = "x"
position_tolerance = "0.01m"
"""
GOALS = "x,y,z,roll,pitch,yaw\n3,0,0,0,0,0\n0.5,0,0.3,3.14,0,2\n0.5,0,0.3,3.14,0,0.1\n"
MOVEIT = """/**:
  ros__parameters:
    joint_limits:
      q1: {has_velocity_limits: true, max_velocity: 2.1}
      q4: {has_position_limits: true, min_position: -2.0, max_position: -5e-1}
      q6: {max_position: 2}
      finger: {has_position_limits: true, min_position: 0, max_position: 0.04}
"""


def test_a_file_of_targets_is_the_mapping_of_python(ik7_command):
    Path("t.toml").write_text(TARGETS)
    found = ik7_command("solve --targets t.toml --position-tolerance 2mm --json --certificate c.json", FILE)
    left = ik7.Pose.from_rpy([0.5, 0.25, 0.7], np.radians([0, 20, 10])).within(0.002)
    right = ik7.Direction([0.45, -0.2, 0.9], [1, 0, 0], axis=[1, 0, 0]).within(0.01)
    expected = ik7.solve(BODY, {"left_hand": left, "right_hand": right})
    assert (found.code, found.json["tips"], found.json["q"]) == (
        0,
        [*BODY.tips],
        pytest.approx(expected.q, abs=1e-6),
    )
    assert found.json["targets"]["right_hand"]["position_error"] == pytest.approx(0.01)
    assert ik7_command("verify c.json").code == 0
    out = ik7_command("solve --targets t.toml --tip right_hand --tip left_hand", FILE).out
    assert "to tips right_hand, left_hand" in out
    assert "right_hand: 0.01 m" in out
    assert "reach all the targets within their tolerances at a cost below" in out


def test_goals(ik7_command):
    Path("g.csv").write_text(GOALS)
    found = ik7_command("solve panda --goals g.csv --json --certificate c.json").json
    assert (found["goal"], found["goals"], found["target_kind"]) == (2, 3, "any-of")
    assert ik7_command("verify c.json").code == 0
    assert "2, counted from 0" in ik7_command("solve panda --goals g.csv").out
    assert ik7_command("solve panda --goals g.csv --position-only --json").json["cost"] < found["cost"]
    Path("t.toml").write_text('[7]\ngoals = "g.csv"\n')
    assert ik7_command("solve panda --targets t.toml --json").json["q"] == found["q"]
    none = ik7_command("solve panda --goals g.csv --limit q2=-1.7,-1.6 --limit q1=0,0.1")
    assert (none.code, "reach one of the goals." in none.out) == (3, True)


@pytest.mark.parametrize(
    ("text", "flags", "message"),
    [
        ("position = [1, 2, 3]", "", "position must be in the table of a link"),
        ("", "", "a table for each of 1 to 8 links"),
        ("[left_hand]\npositon = [1, 2, 3]", "", "Did you mean position"),
        ("[left_hand]\nposition = [1, 2]", "", "t.toml, [left_hand]: --position needs 3 numbers"),
        ("[left_hand]\nposition = true", "", "position must be numbers"),
        ("[left_hand]\ntool_axis = 'x'\ntool-axis = 'y'", "", "given twice"),
        ("[left_hand]\nposition = [1, 2, 3]\ngoals = 'g.csv'", "", "each give the target"),
        ("[left_hnd]\nposition = [1, 2, 3]", "", "Did you mean left_hand"),
        (TARGETS, "--tip left_hand", "Name the link in a --tip of its own"),
        (TARGETS, "--position 1,2,3", "--position and --targets each give the target"),
        (TARGETS, "--tool 0,0,0.1", "--tool is fixed to each --tip"),
        (TARGETS, "--all", "--all takes one target"),
        (TARGETS, "--nearest", "--nearest takes one target"),
        (TARGETS, "--certificate t.toml", "t.toml"),
    ],
)
def test_a_bad_file_of_targets(ik7_command, text, flags, message):
    Path("t.toml").write_text(text)
    result = ik7_command(f"solve --targets t.toml {flags}", FILE)
    assert (result.code, message in result.err) == (2, True), result.err
    assert Path("t.toml").read_text() == text


@pytest.mark.parametrize(
    "line",
    ["solve --position 1,2,3", "workspace --samples 1 -o m.csv", "fk --q 0,0,0,0,0,0,0"],
)
def test_only_the_last_tip_counts_where_there_is_one_target(ik7_command, line):
    result = ik7_command(f"{line} --tip left_hand --tip right_hand", FILE)
    assert "Only the last is used" in result.err
    assert result.code == ik7_command(f"{line} --tip right_hand", FILE).code != 2


def test_fk_of_a_tree_by_name(ik7_command):
    named = ",".join(f"{name}={degrees}" for degrees, name in reversed([*enumerate(BODY.joint_names)]))
    line = f"fk --tip left_hand --tip right_hand --angle-unit deg --q {named}"
    for tip, pose in BODY.forward(np.radians(range(13))).items():
        assert np.array(ik7_command(f"{line} --json", FILE).json["poses"][tip]["pose"]) == pytest.approx(pose)
    assert "Tip" in ik7_command(line, FILE).out
    assert "no value for q2" in ik7_command("fk panda --q q1=0").err
    assert "names 'q1' twice" in ik7_command("fk panda --q q1=0,q1=1").err


def test_limits_and_names(ik7_command):
    Path("joint_limits.yaml").write_text(MOVEIT)
    line = "--joint-limits joint_limits.yaml --limit q1=-10,90deg --limit-margin 0.05"
    found = ik7_command(
        f"solve panda --position 0.4,0,0.4 {line} --certificate c.json --json --weights q2=3",
        "--preferred",
        '{"q6": 3}',
    )
    careful = PANDA.with_limits({"q4": (-2, -0.5), "q6": (None, 2), "q1": np.radians([-10, 90])}, margin=0.05)
    expected = ik7.solve(careful, [0.4, 0, 0.4], {"q6": 3}, {"q2": 3})
    assert (found.err.count("Warning"), found.json["q"]) == (0, pytest.approx(expected.q, abs=1e-6))
    assert json.loads(Path("c.json").read_text())["robot"]["upper"] == pytest.approx(careful.upper)
    assert ik7.read_limits("joint_limits.yaml", PANDA) == {"q4": (-2, -0.5), "q6": (-np.inf, 2)}


@pytest.mark.parametrize(
    ("text", "code", "message"),
    [
        ("planning: 1", 2, "there is no 'joint_limits'"),
        ("joint_limits: {elbow: {max_position: 1}}", 2, "names none of the robot's joints"),
        ("joint_limits: {q1: {min_position: 1, max_position: 0}}", 2, "Swap them"),
        ("joint_limits: {q4: {min_position: 1}}", 2, "l.yaml: Joint 'q4' cannot be limited"),
        ("joint_limits: {q1: {max_position: wide}}", 2, "max_position must be a number"),
        ("joint_limits: {q1: {max_velocity: 1}}", 0, "narrows nothing"),
        ("joint_limits: {q1: {max_positon: 1}}", 0, "Did you mean max_position"),
        ("joint_limits: {q1: {max_position: 90}}", 0, "look like degrees"),
        ("joint_limits: {q1: {has_position_limits: false, min_position: 1}}", 0, "are not used"),
    ],
)
def test_a_doubtful_file_of_limits(ik7_command, text, code, message):
    Path("l.yaml").write_text(text)
    result = ik7_command("fk panda --q 0,0,0,-1,0,1,0 --joint-limits l.yaml")
    assert (result.code, message in result.err) == (code, True), result.err


def test_all_solutions_have_their_labels(ik7_command):
    out = ik7_command(
        "solve --base torso --tip left_hand --position 0.5,0.3,0.3 --rpy 0.2,0.3,0.1 --all", FILE
    ).out
    assert all(word in out for word in ("Shoulder  Elbow  Wrist", "front", "up", "down", "no flip"))
