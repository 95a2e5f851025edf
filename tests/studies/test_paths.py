"""`ik7.follow` and `ik7 path`."""

from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from support import DATA, assert_proven, robot_named

import ik7core as ik7
from ik7core import follow

DOWN = (np.pi, 0, 0)
LINE = np.linspace([0.5, -0.1, 0.3], [0.5, 0.1, 0.3], 6)
ENDLESS = (-np.inf, np.inf)


def planar(*limits):
    """Links of 1 m in a plane."""
    frames = np.array([np.eye(4)] * (len(limits) + 1))
    frames[1:, 0, 3] = 1
    return ik7.Robot("planar", tuple("abc"[: len(limits)]), frames, *np.transpose(limits))


def arc(start, end, count, radius=1.5):
    return [[radius * np.cos(angle), radius * np.sin(angle), 0] for angle in np.linspace(start, end, count)]


def write_list(points):
    Path("in.csv").write_text("x,y,z,qw,qx,qy,qz\n" + "".join(f"{x},{y},{z},0,1,0,0\n" for x, y, z in points))


def test_each_step_is_the_least_travel_from_the_last_waypoint_reached():
    robot, start = robot_named("iiwa"), np.array([0, 0.7, 0, 1.7, 0, 0.7, 0])
    targets = [ik7.Pose.from_rpy(point, DOWN) for point in [*LINE[:2], [3, 0, 0], LINE[2]]]
    solutions = follow(robot, targets, start)
    assert (solutions[2].status, solutions[2].step) == ("infeasible", None)
    del solutions[2], targets[2]
    for previous, solution, target in zip(
        [start, *(s.q for s in solutions)], solutions, targets, strict=False
    ):
        assert_proven(solution)
        assert solution.cost == pytest.approx(ik7.solve(robot, target, previous, objective="travel").cost)
        assert solution.to_json()["step"] == np.abs(solution.q - previous).max()
        assert solution.jump is None


def test_an_endless_joint_goes_on_turning():
    solutions = follow(planar(ENDLESS, (0.1, 3)), arc(0, 4 * np.pi, 41), max_step=0.4)
    assert solutions[-1].q[0] - solutions[0].q[0] == pytest.approx(4 * np.pi)
    assert [s.step for s in solutions] == pytest.approx([0, *[np.pi / 10] * 40])


@pytest.mark.parametrize("max_step", [None, 0.3])
def test_a_start_is_chosen_that_needs_no_jump(max_step):
    # The elbow is bent by ±1.445 rad, and the shoulder leads or lags by half of that.
    robot, targets = planar((-1, 1.5), (-2, 2)), arc(0, 1.4, 15)
    naive = follow(robot, targets, start=[0.72, -1.445], max_step=0.3)
    (jump,) = [s for s in naive if s.jump]
    assert (jump.jump, jump.step) == ("proven", pytest.approx(2.89, abs=0.01))
    assert_proven(jump)
    assert_proven(jump.jump_proof, "infeasible")
    assert max(s.step for s in follow(robot, targets, max_step=max_step)) == pytest.approx(0.1)


def test_a_start_is_wound_up_only_where_the_path_needs_it():
    robot = ik7.load_robot("ur5e")
    seam = [ik7.Direction([x, 0.4, 0.3], [0, 0, -1]) for x in (0, 0.1, 0.2)]
    assert np.abs(follow(robot, seam)[0].q).max() <= np.pi
    long_way = follow(planar((-6, 6), (-2, 2)), arc(0.5, 10.5, 101), max_step=0.3)
    assert long_way[0].q[0] < -np.pi
    assert not any(s.jump for s in long_way)


def test_least_travel_above_the_max_step_is_no_proof_of_a_jump():
    robot, start = planar(*[(-3, 3)] * 3), np.array([0, 0.5, 0.5])
    target = [robot.forward(start + 0.1)[:3, 3]]
    (least,) = follow(robot, target, start)
    assert least.step > 0.105
    (small,) = follow(robot, target, start, max_step=0.101)
    assert_proven(small)
    assert small.jump is None
    assert small.step <= 0.101
    assert small.cost > least.cost
    (forced,) = follow(robot, target, start, max_step=[0.05, 0.101, 0.101])
    assert (forced.jump, forced.cost) == ("proven", least.cost)


def test_a_jump_is_not_called_proven_when_time_runs_out():
    robot, start = robot_named("iiwa"), np.full(7, 0.5)
    (solution,) = follow(robot, [robot.forward(start + 0.3)], start, max_step=0.01, time_limit=1e-9)
    assert (solution.jump, solution.jump_proof) == ("unproven", None)


def test_nearest_does_not_trade_a_waypoint_for_a_small_step():
    robot, start = planar((-3, 3), (-3, 3)), [0, 1.445]
    met, missed = follow(robot, [*arc(1.5, 1.5, 1), *arc(-1, -1, 1, 2.5)], start, max_step=0.1, nearest=True)
    assert (met.miss, met.jump) == (0, "proven")
    assert (missed.miss, missed.jump) == (pytest.approx(0.5, abs=1e-6), "proven")
    assert missed.jump_proof.miss_lower_bound > 0.5


def test_of_the_configurations_that_come_equally_near_the_arm_stays_in_one():
    targets = [ik7.Pose.from_rpy([1.2, y, 1.1], [0.3, 1.0, 0.2]) for y in (0.4, 0.402, 0.404, 0.406)]
    solutions = follow("iiwa", targets, nearest=True)
    assert all(solution.miss > 0.1 and solution.step < 0.05 for solution in solutions)


def test_bad_arguments():
    assert follow("iiwa", []) == []
    for arguments, cause in [
        ({"max_step": 0}, "positive"),
        ({"max_step": [1, 2]}, "1 number, or 7"),
        ({"start": [0]}, "7 numbers"),
    ]:
        with pytest.raises(ik7.InputError, match=cause):
            follow("iiwa", [np.eye(4)], **arguments)
    with pytest.warns(ik7.IK7Warning, match="outside the limits of q4"):
        follow("panda", [], start=np.zeros(7))


@pytest.mark.slow
def test_a_path_cut_at_any_row_resumes_to_the_same_joint_values(bench, ik7_command):
    write_list([[3, 0, 0], *LINE[:3], ["oops", 0, 0], *LINE[3:]])
    line = "path iiwa in.csv -o out.csv --max-step 0.3"

    def timeless():
        return [{k: v for k, v in row.items() if "seconds" not in k} for row in bench.rows()]

    assert ik7_command(line).code == 2
    whole, lines = timeless(), Path("out.csv").read_text().splitlines(keepends=True)
    assert [row["status"] for row in whole] == ["infeasible", *["optimal"] * 3, "error", *["optimal"] * 3]
    reached = [row for row in whole if row["q1"]]
    q = np.array([[float(row[f"q{j}"]) for j in range(1, 8)] for row in reached])
    assert [float(row["step"]) for row in reached] == [0, *(np.abs(b - a).max() for a, b in pairwise(q))]
    for kept in (1, 2, 3, 6, 8):
        Path("out.csv").write_text("".join(lines[:kept]) + lines[kept][:20])
        assert ik7_command(line).code == 2
        assert timeless() == whole
    for other in (
        f"{line}1",
        f"{line} --start 0,0,0,0,0,0,0",
        "batch iiwa in.csv -o out.csv --objective travel",
    ):
        assert "differs in: path" in ik7_command(other).err


@pytest.mark.slow
def test_the_exit_codes_and_the_certificates(bench, ik7_command):
    line = "path iiwa in.csv -o out.csv --overwrite --certificates proofs --max-step 15 --angle-unit deg"
    write_list([*LINE[:2], [0.2, 0.5, 0.6]])
    result = ik7_command(line, "--json")
    assert (result.code, result.json["jumps"]) == (5, 1)
    assert "Row 3: This step moves" in result.err
    assert "max-step of 15 deg. It is proven" in result.err
    assert [row["jump"] for row in bench.rows()] == ["", "", "proven"]
    files = sorted(Path("proofs").iterdir())
    assert [file.stem for file in files] == ["jump-000003", "row-000001", "row-000002", "row-000003"]
    assert all(ik7.verify(file).valid for file in files)
    write_list([LINE[0], [3, 0, 0]])
    assert ik7_command(line).code == 3
    assert len(list(Path("proofs").iterdir())) == 2
    write_list(LINE[:2])
    assert ik7_command(line).code == 0
    assert ik7_command(line, "--time-limit", "1e-9", "--gap", "1e-300").code == 4


@pytest.mark.slow
def test_a_sliding_joint_has_its_start_and_its_max_step_in_lengths(bench, ik7_command):
    robot = ik7.load_robot(DATA / "scara.urdf")
    slide = robot.lower[2] + 0.01
    tips = [robot.forward([0.2, 1, slide + way, 0])[:3, 3] for way in (0, 0.004, 0.012)]
    Path("in.csv").write_text("x [m],y [m],z [m]\n" + "".join(f"{x},{y},{z}\n" for x, y, z in tips))
    line = f"path --length-unit mm --start 0.2,1,{1000 * slide},0 --max-step 0.1,0.1,5,0.1 -o out.csv"
    assert ik7_command(line, DATA / "scara.urdf", "in.csv").code == 5
    assert [float(row["step"]) for row in bench.rows()] == pytest.approx([0, 0.004, 0.008], abs=1e-8)
    assert "by 8 mm, which exceeds the max-step of 5 mm" in bench.rows()[2]["message"]
