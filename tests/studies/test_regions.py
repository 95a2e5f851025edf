"""`cover` and `place`: what they prove, and that no single solve contradicts it."""

import json
from dataclasses import replace

import numpy as np
import pytest
from regions_support import DOWN, among_shapes, assert_sound, beside_a_post, covered_tray, down, edge_of_reach
from support import DATA, assert_proven, example_urdf, mixed_arm, robot_named

import ik7core as ik7
from ik7core.studies.regions import division

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::ik7core.IK7Warning")]


def at_middle(robot, share=0.5):
    return ik7.Pose(robot.forward(robot.lower + share * (robot.upper - robot.lower)))


def test_a_tray_is_covered():
    answer = covered_tray()
    assert (answer.status, answer.reachable, answer.unreachable, answer.counterexample) == (
        "covered",
        1,
        0,
        None,
    )
    assert [answer.status_at([x, 0.2, 0.2]) for x in (0.4, 0.6, 0.601)] == [
        "reachable",
        "reachable",
        "unknown",
    ]
    assert_sound(answer, 1000)


def test_the_border_is_as_thin_as_the_resolution():
    """A planar arm reaches a disc."""
    robot = ik7.load_robot(DATA / "planar" / "arm.urdf")
    x, y, z = robot.forward(np.zeros(robot.joint_count))[:3, 3]
    answer = ik7.cover(robot, ik7.Position([x, y, z]).across((0.1, 0.1, 0)), resolution=0.005, jobs=1)
    border = (answer.cells.lower + answer.cells.upper)[answer.cells.status == "unknown"] / 2
    assert np.abs(np.hypot(border[:, 0], border[:, 1]) - np.hypot(x, y)).max() <= 0.005
    assert answer.reachable + answer.unreachable > 0.95
    assert_sound(answer, 1000)


def test_a_range_of_rolls_has_a_counterexample_within_it():
    answer = edge_of_reach()
    assert answer.status == "not covered"
    assert_proven(answer.counterexample, "infeasible")
    assert answer.status_at(answer.counterexample.target.matrix[:3, 3], 0.0) != "reachable"
    assert_sound(answer)


def test_a_sliver_thinner_than_the_resolution_still_decides():
    robot = ik7.load_robot(DATA / "planar" / "arm.urdf")
    x, y, z = robot.forward(np.zeros(robot.joint_count))[:3, 3]
    regions = (ik7.Position([x - 0.05 + beyond, y, z]).across((0.05, 0, 0)) for beyond in (-3e-4, 3e-4))
    assert [ik7.cover(robot, region, jobs=1).status for region in regions] == ["covered", "not covered"]


@pytest.mark.parametrize(
    ("name", "region"),
    [
        ("scara", lambda _: down(0.52, 0, 0.3).across((0.03, 0.1, 0.05), roll=3)),
        ("palletizer.urdf", lambda robot: at_middle(robot).across((0.2, 0.3, 0.2), roll=1)),
        ("rail.urdf", lambda robot: at_middle(robot, 0.6).across((0.05, 1, 0))),
        ("stanford", lambda robot: at_middle(robot, 0.7).across(0.02)),
        ("panda", lambda _: ik7.Position([0.4, 0, 0.4]).across(0.1)),
        ("iiwa", lambda _: ik7.Direction([0.5, 0, 0.2], DOWN, axis=[1, 0, 0]).across((0.05, 0.1, 0))),
        ("panda", lambda _: down(0.5, 0, 0.2).across(0)),
    ],
)
def test_any_joints_are_covered(name, region):
    answer = ik7.cover(robot := robot_named(name), region(robot), jobs=1)
    assert answer.status == "covered"
    assert_sound(answer)


def test_a_mimic_joint_among_slides_is_covered():
    robot = mixed_arm(np.random.default_rng(1), "RPRRPRRR", [(3, 0, -1)])
    answer = ik7.cover(robot, at_middle(robot).across((0.08, 0.08, 0)), jobs=1)
    assert answer.status == "covered"
    assert_sound(answer)


def test_five_joints_of_a_rounded_file_need_a_tolerance():
    robot = ik7.load_robot(example_urdf("so101.urdf"), tip="gripper_frame_link")
    tray = ik7.Direction([0.2, 0, 0.04], DOWN).across((0.03, 0.05, 0))
    assert ik7.cover(robot, tray, jobs=1).unreachable == 1
    answer = ik7.cover(robot, tray.within(0.0005, 0.01), jobs=1)
    assert answer.status == "covered"
    assert_sound(answer)


@pytest.mark.parametrize("tolerance", [(0.03, 0.2), ((0.03, 0.01, 0), 0)])
def test_a_tolerance_reaches_further(tolerance):
    line = ik7.Pose.from_rpy([0.85, 0, 0.2], [np.pi, 0, 0.3]).across((0.15, 0, 0))
    exact, loose = (ik7.cover("ur5e", own, jobs=1) for own in (line, line.within(*tolerance)))
    assert loose.reachable > 1 - exact.unreachable
    assert loose.unreachable > 0
    assert_sound(loose)


def test_every_kind_of_shape_is_kept_clear():
    answer = among_shapes()
    assert min(answer.reachable, answer.unreachable) > 0.15
    assert_sound(answer, 300)


def test_a_hand_that_fits_at_no_roll_is_refuted():
    """In the bin's corner the hand is too long for every roll, though its middle is clear of both walls."""
    robot = ik7.load_robot(example_urdf("panda.urdf"), tip="panda_hand_tcp")
    region = ik7.Direction([0.54, 0.12, 0.1], DOWN).across((0.05, 0.04, 0))
    answer = ik7.cover(robot, region, DATA / "cell" / "bin.toml", jobs=1)
    assert [answer.status_at([x, 0.15, 0.1]) for x in (0.5, 0.585)] == ["reachable", "unreachable"]
    assert_proven(answer.counterexample, "infeasible")
    assert_sound(answer, 10)


def test_spheres_keep_clear_of_each_other_and_of_a_board():
    bodies = [ik7.Body([0, 0, 0], 0.1, 2), ik7.Body([0, 0, 0.05], 0.05, 7)]
    scene = ik7.Scene(bodies, boxes=[ik7.Cuboid([0.6, 0.2, 0.2], [0.3, 0.05, 0.4])], self_collision=True)
    answer = ik7.cover("iiwa", ik7.Direction([0.55, 0.1, 0.2], DOWN).across((0, 0.1, 0)), scene, jobs=1)
    assert [answer.status_at([0.55, y, 0.2]) for y in (0.11, 0.14)] == ["reachable", "unreachable"]
    assert_sound(answer)


def test_the_best_place_has_its_margin():
    targets = [down(0, 0, 0.1), ik7.Direction([0.5, 0, 0.1], DOWN), [0.3, 0.9, 0.3]]
    floor = ik7.place("ur5e", targets, (-0.2, 0.8, 0.2, 1), resolution=0.1, jobs=1)
    assert floor.status == "placed"
    assert floor.margin > 0.1
    for angle in np.linspace(0, 7, 50):
        assert (
            floor.status_at(floor.best[:2] + floor.margin * np.array([np.cos(angle), np.sin(angle)]))
            == "works"
        )
    robot = robot_named("ur5e").with_base_pose(floor.base_pose)
    assert all(
        target.miss(robot.forward(q), 1) < 1e-9 for target, q in zip(floor.targets, floor.q, strict=True)
    )
    assert (floor.status_at((0.75, 0.95)), floor.status_at((0, 0))) == ("fails", "unknown")
    assert next(iter(floor.failures)) == 0
    assert_sound(floor, 200)


def test_targets_too_far_apart_are_impossible():
    floor = ik7.place("ur5e", [down(0, 0, 0.2), down(2, 0, 0.2)], (-1, 3, -1, 1), jobs=1)
    assert (floor.status, floor.best, floor.margin, set(floor.failures)) == ("impossible", None, None, {0, 1})
    assert_sound(floor)


def test_the_base_stands_on_its_table_but_not_in_a_post():
    floor = beside_a_post()
    assert floor.status == "placed"
    assert any("table" in note for note in floor.notes)
    assert [floor.status_at((0, y)) for y in (-0.1, 0.15)] == ["works", "fails"]
    assert None in floor.failures
    works = floor.cells.status == "works"
    gaps = np.maximum(
        floor.cells.lower[works, :2] - [0.025, 0.175], [-0.025, 0.125] - floor.cells.upper[works, :2]
    )
    assert np.linalg.norm(gaps.clip(0), axis=1).min() >= 0.08 + 0.01
    assert_sound(floor)


def test_the_base_stands_on_the_floor_of_a_mesh_and_avoids_its_wall():
    corners = [[-1, -1, 0], [1, -1, 0], [0, 2, 0], [0.1, -1, 0], [0.1, 1, 0], [0.1, 0, 0.2]]
    scene = replace(beside_a_post().scene, boxes=[], meshes=[ik7.Mesh(corners, [[0, 1, 2], [3, 4, 5]])])
    floor = ik7.place("scara", [down(0.5, 0, 0.3)], (-0.08, 0.08, 0, 0), scene=scene, jobs=1)
    assert [floor.status_at((x, 0)) for x in (-0.03, 0.05)] == ["works", "fails"]
    assert_sound(floor)


def test_a_shoulder_within_the_clearance_of_its_table_stands_there_too():
    robot = ik7.load_robot(example_urdf("ur5_robot.urdf"), tip="tool0")
    scene = ik7.Scene(boxes=[ik7.Cuboid([0, 0, -0.05], [1, 1, 0.1], name="table")], clearance=0.026)
    floor = ik7.place(robot, [down(0.6, 0, 0.3)], (0, 0.7, 0, 0), scene=scene, resolution=0.05, jobs=1)
    assert floor.status_at((0.1, 0)) == "works"
    assert ik7.solve(robot.with_base_pose([0.1, 0, 0]), floor.targets[0], scene=scene).q is not None


def test_height_and_turn_are_chosen_too():
    """The SCARA's quill has 21 cm, and its shoulder ±50°."""
    floor = ik7.place(
        "scara", [down(0, 0.55, 0.8)], (0, 0, -0.02, 0.02), (0, 1), resolution=0.05, turn=(-2, 2), jobs=1
    )
    assert floor.status == "placed"
    assert abs(floor.best[2] - 0.52) < 0.1
    assert abs(floor.turn - np.pi / 2) < 1
    assert [floor.status_at(place) for place in [(0, 0), (0, 0, 0.1), (0, 0, 0.5, -1.5)]] == [
        "works",
        "fails",
        "fails",
    ]
    assert_sound(floor)


def test_a_base_pose_hangs_the_robot_from_the_ceiling():
    robot = robot_named("ur5e").with_base_pose(ik7.Pose.from_rpy([5, 5, 0.9], [np.pi, 0, 0]))
    floor = ik7.place(robot, [down(0, 0, 0.3)], (0.3, 0.5, -0.1, 0.1), jobs=1)
    assert np.allclose(floor.base_pose[:3], np.column_stack([np.diag([1, -1, -1]), [0.4, 0, 0.9]]), atol=1e-3)
    assert np.allclose(robot.with_base_pose(floor.base_pose).forward(floor.q[0]), floor.targets[0].matrix)


def test_what_is_proven_in_time_is_returned():
    shares = []
    answer = ik7.cover(
        "panda", down(0.5, 0, 0.2).across(0.1), time_limit=1e-9, jobs=1, progress=shares.append
    )
    assert (answer.status, shares) == ("unknown", [0])
    assert "time limit" in answer.notes[0]
    assert ik7.verify(answer.certificate)


def test_ctrl_c_keeps_what_is_proven(monkeypatch):
    def interrupt(share):
        if share > 0.2:
            raise KeyboardInterrupt

    monkeypatch.setattr(division, "PATIENCE", 0.0)
    answer = ik7.cover("panda", down(0.5, 0, 0.2).across((0.1, 0.2, 0)), jobs=1, progress=interrupt)
    assert answer.interrupted
    assert 0.2 < answer.reachable < 1
    assert ik7.verify(answer.certificate)


def test_a_certificate_stays_within_its_size(monkeypatch):
    monkeypatch.setattr(division, "MAX_NUMBERS", 20_000)
    answer = ik7.cover("ur5e", down(0.85, 0, 0.2).across((0.2, 0.3, 0)), resolution=0.001, jobs=1)
    assert any("certificate" in note for note in answer.notes)
    assert len(json.dumps(answer.certificate)) < 1e6
    assert ik7.verify(answer.certificate)


def test_workers_prove_the_same():
    alone = beside_a_post()
    floor = ik7.place("scara", alone.targets, (-0.2, 0.2, -0.3, 0.3), 0, alone.scene, 0.04, jobs=2)
    assert floor.cells.share("works") == pytest.approx(alone.cells.share("works"), abs=0.02)
    assert ik7.verify(floor.certificate)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ik7.cover("ur5e", down(0.5, 0, 0.2)), "takes a region"),
        (lambda: ik7.solve("ur5e", down(0.5, 0, 0.2).across(0.1)), "only `cover`"),
        (lambda: down(0, 0, 0).across((1, 2)), "3 half-sizes"),
        (lambda: down(0, 0, 0).across(-1), "from 0"),
        (lambda: down(0, 0, 0).across(0.1, roll=45), "degrees"),
        (lambda: ik7.Direction([0, 0, 0], DOWN).across(0.1, roll=1), "leaves the roll"),
        (lambda: ik7.cover("ur5e", down(0, 0, 0).across(0.1), resolution=0), "resolution"),
        (lambda: ik7.cover("ur5e", down(0, 0, 0).across(0.1), time_limit=-1), "time limit"),
        (lambda: ik7.place("ur5e", [], (0, 1, 0, 1)), "there are none"),
        (lambda: ik7.place("ur5e", [[0, 0, 0]], (1, 0, 0, 1)), "least first"),
        (lambda: ik7.place("ur5e", [[0, 0, 0]], (0, 0, 1, 1)), "single place"),
        (lambda: ik7.place("ur5e", [[0, 0, 0]], (0, 1, 0, 1), turn=(-90, 90)), "degrees"),
    ],
)
def test_bad_input_is_named(call, cause):
    with pytest.raises(ik7.InputError, match=cause):
        call()
