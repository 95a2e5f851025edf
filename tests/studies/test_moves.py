"""The motion between the rows of a path, and its speed."""

import csv
import warnings
from pathlib import Path

import numpy as np
import pytest
from regions_support import cell_of_shapes, down, one_branch
from support import DATA, robot_named

import ik7core as ik7

WALL = """
length_unit = "m"
bodies = [{ link = 4, center = [0, 0, 0], radius = 0.02 }]
boxes = [{ name = "wall", center = [0.5, 0, 0.3], size = [0.3, 0.004, 0.2] }]
"""


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::ik7core.IK7Warning")
def test_samples_of_a_move_agree_with_its_proof():
    robot, rng = one_branch(), np.random.default_rng(0)
    waypoints = [down(x, y, 0.3) for x, y in rng.uniform([0.45, -0.15], [0.56, 0.1], (40, 2))]
    steps = ik7.follow(robot, waypoints, scene=cell_of_shapes(clearance=0.003), check_motion=True)
    assert all((step.motion is None) == (step.q is None) for step in steps)
    reached = [step for step in steps if step.q is not None]
    assert {step.motion for step in reached} == {"free", "collides"}
    for before, step in zip([reached[0], *reached], reached, strict=False):
        values = np.linspace(before.q, step.q, 60)
        least = min(step.problem.clearances.distances(robot, q, 0.01).min() for q in values)
        assert least >= -1e-9 if step.motion == "free" else least < 0.002
        tips = np.array([robot.forward(q)[:3, 3] for q in values])
        way, offsets = tips[-1] - tips[0], tips - tips[0]
        strays = np.linalg.norm(
            offsets - np.outer((offsets @ way / (way @ way + 1e-300)).clip(0, 1), way), axis=1
        )
        assert strays.max() <= step.deviation <= 1.06 * strays.max() + 2e-7
        assert ik7.verify(step.motion_certificate)


def test_without_the_option_no_move_is_claimed():
    (step,) = ik7.follow("scara", [down(0.5, 0, 0.3)])
    assert (step.motion, step.deviation, step.motion_certificate) == (None, None, None)


@pytest.mark.slow
def test_a_move_through_a_thin_wall_exits_with_6_and_resumes(ik7_command):
    Path("wall.toml").write_text(WALL)
    Path("way.csv").write_text("x,y,z\n0.5,-0.1,0.3\n0.5,-0.05,0.3\n0.5,0.05,0.3\n")
    line = "path scara way.csv -o out.csv --scene wall.toml --certificates proofs"
    result = ik7_command(f"{line} --check-motion --json")
    assert (result.code, result.json["motions"]) == (6, {"free": 2, "collides": 1, "unknown": 0})
    assert "Row 3" in result.err
    assert "wall" in result.err
    assert "do not keep" in ik7_command("verify proofs/move-000003.json").out
    whole = rows_of("out.csv")
    Path("out.csv").write_text("".join(Path("out.csv").read_text().splitlines(keepends=True)[:3]))
    assert ik7_command(line).code == 2
    assert ik7_command(f"{line} --check-motion").code == 6
    assert [(row["motion"], row["deviation"]) for row in rows_of("out.csv")] == [
        (row["motion"], row["deviation"]) for row in whole
    ]
    assert ik7_command(f"{line} --overwrite").code == 0
    assert "motion" not in rows_of("out.csv")[0]
    assert not list(Path("proofs").glob("move-*"))


@pytest.mark.parametrize(
    ("name", "times"),
    [
        ("time", ("0", "5", "5.01")),
        ("Time [ms]", ("0", "5000", "5010")),
        ("timestamp", ("2024-01-02T10:00:00", "2024-01-02T10:00:05", "2024-01-02T10:00:05.01")),
        ("t", ("0:58", "1:03", "01:03.01")),
        ("t_ms", ("0", "5000", "5010")),
        ("%time", ("1700000000000000000", "1700000005000000000", "1700000005010000000")),
    ],
)
def test_a_step_that_is_too_fast_is_warned_of(ik7_command, name, times):
    robot = robot_named("six.urdf")
    points = (robot.forward([angle, 0.3, -0.3, 0, 0.5, 0])[:3, 3] for angle in (0, 0.3, 0.6))
    lines = [f"{time},{x},{y},{z}\n" for time, (x, y, z) in zip(times, points, strict=True)]
    Path("way.csv").write_text(f"{name},x,y,z\n" + "".join(lines))
    for _ in range(2):  # The second time, the run resumes at the fast step.
        result = ik7_command("path -o out.csv", DATA / "six.urdf", "way.csv")
        assert result.code == 0
        assert "1 step is too fast for the robot. Row 3: This step moves a1" in result.err
        assert "limit of 2 rad/s" in result.err
        Path("out.csv").write_text("".join(Path("out.csv").read_text().splitlines(keepends=True)[:3]))
    with pytest.warns(ik7.IK7Warning, match="1 step is too fast"):
        ik7.follow(robot, ik7.read_poses("way.csv"))


def test_times_may_be_given_in_python():
    robot = robot_named("six.urdf")
    values = [[angle, 0.3, -0.3, 0, 0.5, 0] for angle in (0, 0.2)]
    poses = list(map(robot.forward, values))
    with warnings.catch_warnings(action="error"):
        ik7.follow(robot, poses, values[0], times=[0, 0.101])
    with pytest.warns(ik7.IK7Warning, match="It needs 0.1 s, and has 0.099 s"):
        ik7.follow(robot, poses, values[0], times=[0, 0.099])


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::ik7core.IK7Warning")
def test_the_collision_of_a_carried_cloud_with_a_box_verifies():
    cloud = ik7.Cloud([[0, 0, 0], [0, 0, 0.01]], 0.01, link=4)
    scene = ik7.Scene(clouds=[cloud], boxes=[ik7.Cuboid([0.5, 0, 0.3], [0.3, 0.004, 0.2])])
    steps = ik7.follow("scara", [[0.5, -0.05, 0.3], [0.5, 0.05, 0.3]], scene=scene, check_motion=True)
    assert steps[1].motion == "collides"
    assert ik7.verify(steps[1].motion_certificate)
