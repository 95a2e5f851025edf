"""What the viewer's page holds, read without a browser."""

import json
import pickle
import re
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from pages import data_of, unpacked
from support import DATA, robot_named

import ik7core as ik7
from ik7core.model.scene import place
from ik7core.model.transforms import rotation_from_rpy, transform
from ik7core.pipeline.notebook import bound_figures
from ik7core.proofs.stored_scene import restore_scene
from ik7core.views.drawing import meshes

RELEASED = Path(__file__).parents[1] / "released" / "files"
DOWN = ik7.Pose.from_rpy([0.5, 0.1, 0.4], [np.pi, 0, 0])


@pytest.fixture
def viewed(tmp_path):
    return lambda answer, **options: data_of(ik7.view(answer, tmp_path / "page.html", **options))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["palletizer.urdf", "rail.urdf"])
def test_a_certificate_gives_the_picture_of_its_solution(viewed, name):
    robot = robot_named(name)
    pose = robot.forward(robot.random_angles(np.random.default_rng(0)))
    target = ik7.Direction(pose[:3, 3], pose[:3, 0], axis=(1, 0, 0)).within((0.01, 0.02, 0), 0.1)
    solution = ik7.solve(robot, target)
    direct, stored = viewed(solution), viewed(solution.certificate)
    assert (direct["poses"], direct["targets"]) == (stored["poses"], stored["targets"])
    assert direct["arm"]["axes"] == stored["arm"]["axes"]
    assert direct["captions"][0]["tone"] == stored["captions"][0]["tone"] == "proven"
    np.testing.assert_allclose(stored["q"][0], solution.q, atol=1e-6)
    np.testing.assert_allclose(stored["tolerance"], [0, 0.1, 0.01, 0.02, 0], atol=1e-7)


def test_a_false_claim_is_never_shown_as_proven(ik7_command):
    certificate = ik7.solve("iiwa", DOWN).certificate
    certificate["target"][0][3] += 0.01
    Path("false.json").write_text(json.dumps(certificate))
    assert ik7_command("view false.json").code == 1
    (caption,) = data_of("false.html")["captions"]
    assert caption["tone"] == "refuted"
    assert "NOT VALID" in caption["verdict"]


def test_an_unreachable_target_is_drawn_with_the_nearest_configuration(viewed):
    robot, target = robot_named("iiwa"), ik7.Position([1.5, 0, 0.34])
    unmet, nearest = ik7.solve(robot, target), ik7.nearest(robot, target)
    for answer in (unmet, unmet.certificate, nearest, nearest.certificate):
        data = viewed(answer)
        assert data["misses"].all()
        assert [(caption["tone"], caption["outcome"]) for caption in data["captions"]] == [
            ("proven", "unmet")
        ]
        assert not data["tolerance"].size
        assert target.position_error(robot.forward(data["q"][0])) == pytest.approx(1.5 - 0.926, abs=1e-3)


def test_all_solutions_get_a_chooser_and_a_path_a_slider(viewed):
    robot = robot_named("scara.urdf")
    poses = [robot.forward([0.3, elbow, 0.1, 0]) for elbow in (1.0, 1.1, 1.2)]
    both = ik7.solve_all(robot, poses[0])
    for answer in (both, both.certificate):
        data = viewed(answer)
        assert (data["control"], [caption["tone"] for caption in data["captions"]]) == (
            "solutions",
            ["proven"] * 2,
        )
        np.testing.assert_allclose(sorted(data["q"][:, 1]), [-1, 1], atol=1e-6)
    path = viewed(ik7.follow(robot, poses, start=[0.3, 0.5, 0.1, 0], max_step=0.2))
    assert (path["control"], path["jumps"].ravel().tolist()) == ("path", [1, 0, 0])
    assert not any(caption["tone"] for caption in path["captions"])


@pytest.mark.parametrize("name", ["certificates/obstacles.json", "certificates/infeasible.json", "map.csv"])
def test_files_of_the_first_release_are_drawn(viewed, name):
    assert np.isfinite(viewed(RELEASED / name)["q"]).all()


def scene_of_all_shapes(**more):
    bodies = [ik7.Body([0, 0.01 * link, 0], 0.02 + 0.01 * link, link) for link in (1, 3, 5, 7)]
    return ik7.Scene(
        bodies, [ik7.Sphere([0.2, 0.1, 0.7], 0.1), ik7.Sphere([1, 0, 0], 0.03, name="ball")], **more
    )


def test_a_stored_scene_keeps_every_clearance():
    robot, rng = robot_named("iiwa"), np.random.default_rng(0)
    whole = scene_of_all_shapes(
        planes=[ik7.Plane([0, 0, 0], [0, 1, 1])],
        boxes=[ik7.Cuboid([0.5, 0, 0], [0.1, 0.2, 0.3], [0.1, 0.2, 0.3])],
        cylinders=[ik7.Cylinder([0, 0.5, 0], 0.1, 0.2, [1, 0, 0])],
        capsules=[ik7.Capsule([0, 1, 0], [0, 1, 1], 0.1)],
        self_collision=True,
        ignore=[(1, 5), (3, "ball")],
    )
    rows = ik7.solve(robot, [2, 0, 0], scene=scene_of_all_shapes()).certificate["scene"]
    sums_only = [{key: value for key, value in row.items() if key != "radius"} for row in rows]
    for scene, stored in [(whole, place(whole, robot).to_json()), (scene_of_all_shapes(), sums_only)]:
        restored = restore_scene(stored, robot, DOWN)
        q, original = robot.random_angles(rng), place(scene, robot)
        np.testing.assert_allclose(restored.clearances.distances(robot, q), original.distances(robot, q))
    assert [body.radius for body in restore_scene(rows, robot, DOWN).scene.bodies] == pytest.approx(
        [0.03, 0.05, 0.07, 0.09]
    )


@pytest.fixture
def urdf_with_meshes(tmp_path):
    """A SCARA whose quill is a ball of 1 cm, 5 cm below its link's origin."""
    pytest.importorskip("trimesh").creation.icosphere(3, radius=10).export(tmp_path / "ball.stl")
    visual = '<visual><origin xyz="0 0 -0.05"/><geometry><mesh filename="ball.stl" scale=".001 .001 .001"/>'
    text = (
        (DATA / "scara.urdf")
        .read_text()
        .replace('"quill"/> <link', f'"quill">{visual}</geometry></visual></link><link')
    )
    (tmp_path / "arm.urdf").write_text(text)
    return tmp_path / "arm.urdf"


@pytest.mark.slow
def test_meshes_ride_on_their_links_and_are_thinned(ik7_command, urdf_with_meshes, monkeypatch):
    monkeypatch.setattr(meshes, "MAX_TRIANGLES", 500)
    placed = "arm.urdf --base-pose 0.1,0,0.02,0,0,0.3"
    assert ik7_command(f"solve {placed} --position 0.4,0.1,0.15 --view a.html --certificate b.json").code == 0
    assert ik7_command("view b.json --urdf arm.urdf").code == 0
    Path("in.csv").write_text("x,y,z\n0.4,0.1,0.15\n")
    assert ik7_command(f"path {placed} in.csv -o c.csv").code == 0
    assert ik7_command("view c.csv").code == 0
    data = data_of("a.html")
    assert data["arm"]["parts"] == data_of("b.html")["arm"]["parts"] == data_of("c.html")["arm"]["parts"]
    (part,) = data["arm"]["parts"]
    frame = ik7.load_robot("arm.urdf").moving_frames(data["q"][0])[part["joints"]]
    frame = transform(rotation_from_rpy([0, 0, 0.3]), [0.1, 0, 0.02]) @ frame
    points = unpacked(part["points"]).reshape(-1, 3) @ frame[:3, :3].T + frame[:3, 3]
    np.testing.assert_allclose(np.linalg.norm(points - [0.4, 0.1, 0.2], axis=1), 0.01, rtol=0.05)
    assert 200 < len(unpacked(part["faces"])) / 3 <= 500


def test_a_missing_mesh_costs_a_warning_and_another_robot_is_refused(viewed, urdf_with_meshes):
    solution = ik7.solve(urdf_with_meshes, [0.4, 0.1, 0.15])
    urdf_with_meshes.with_name("ball.stl").unlink()
    with pytest.warns(ik7.IK7Warning, match="without its meshes"):
        assert viewed(solution, urdf=urdf_with_meshes)["arm"]["parts"] == []
    urdf_with_meshes.write_text(urdf_with_meshes.read_text().replace("0.325", "0.4"))
    with pytest.raises(ik7.InputError, match="not the one that was solved"):
        viewed(solution, urdf=urdf_with_meshes)


@pytest.mark.parametrize(
    ("text", "flags", "cause"),
    [
        ("{", "", "JSON"),
        ("[1]", "", "certificate"),
        ('{"status": "optimal"}', "", "certificate"),
        ("{}", "-o proof.json", "is an input"),
        ("{}", "-o other.json", "ends in .html"),
        ("{}", "--tip hand", "--urdf"),
    ],
)
def test_bad_input_is_refused(ik7_command, text, flags, cause):
    Path("proof.json").write_text(text)
    result = ik7_command(f"view proof.json {flags}")
    assert (result.code, cause in result.err) == (2, True), result.err
    assert [path.name for path in Path().iterdir()] == ["proof.json"]


def test_solutions_of_different_robots_are_refused(viewed):
    with pytest.raises(ik7.InputError, match="share their robot"):
        viewed([ik7.solve(name, DOWN) for name in ("iiwa", "panda")])


def test_rounding_noise_reads_as_zero_and_a_bound_is_never_rounded_up():
    def words(cost, bound):
        return [text for _, text in bound_figures("travel", cost, bound, None, None)]

    assert words(1.64346e-32, 1e-33) == ["0 (travel)", "0"]
    assert words(2 / 3, 2 / 3) == ["0.666666667 (travel)", "0.666666666"]
    assert words(1200.0, -1e-20) == ["1200 (travel)", "-0.000000001"]


def test_an_obstructed_target_is_also_drawn_with_the_arm_in_the_obstacle(viewed):
    scene = ik7.Scene([ik7.Body([0, 0, 0], 0.05, 7)], [ik7.Sphere([0.5, 0, 0.4], 0.1, name="ball")])
    data = viewed(ik7.solve("iiwa", [0.5, 0, 0.41], scene=scene).certificate)
    assert data["misses"].ravel().tolist() == [1, 0]
    assert [gap["kind"] for (gap,) in data["gaps"].values()] == ["contact", "overlap"]


def test_a_choice_shows_every_goal_and_says_which_one_the_arm_is_at(viewed):
    goals = [ik7.Position([x, 0, 0.34]) for x in (1.5, 1.2, 0.5, 2)]
    solution = ik7.solve("iiwa", ik7.AnyOf(goals))
    for data in map(viewed, (solution, solution.certificate)):
        assert (unpacked(data["poses"]["goal"]).tolist(), data["range"].tolist()) == ([2], [[0, 4]])
        np.testing.assert_allclose(data["position"][::3], [1.5, 1.2, 0.5, 2])
    none = viewed(ik7.solve("iiwa", ik7.AnyOf(goals[:2] + goals[3:])).certificate)
    assert (unpacked(none["poses"]["goal"]).tolist(), none["misses"].tolist()) == ([1], [[1]])


@pytest.mark.slow
def test_targets_that_cannot_be_met_together_are_each_drawn_alone(viewed):
    robot, places = robot_named("iiwa"), {"7": [0.7, 0, 0.4], "4": [-0.4, 0, 0.34]}
    data = viewed(
        ik7.solve(robot, {"7": places["7"], "4": ik7.Position(places["4"]).within(0.05)}).certificate
    )
    assert [caption["label"] for caption in data["captions"]] == ["7 alone", "4 alone"]
    for q, (link, wanted) in zip(data["q"], places.items(), strict=True):
        end = data["arm"]["ends"][link]
        np.testing.assert_allclose(
            (robot.moving_frames(q)[end["joints"]] @ end["frame"])[:3, 3], wanted, atol=0.051
        )


def test_a_notebook_shows_the_joints_and_keeps_names_as_text(hostile):
    robot = robot_named("scara.urdf")
    robot = replace(robot, name=hostile, joint_names=(hostile, *robot.joint_names[1:]))
    html = ik7.solve(robot, robot.forward([0.3, 1, 0.2, 0]))._repr_html_()
    assert re.search("<td>lift</td><td>0.200000 m</td>.*?●</td><td>0.2</td><td>on a limit", html)
    assert html.count("&lt;img") == 2
    assert "<img" not in html
    assert "<td>Miss</td><td>0.4 m</td>" in ik7.nearest(robot, [1, 0, 0.1])._repr_html_()
    assert "No joint values" in ik7.solve(robot, [1, 0, 0.1])._repr_html_()


@pytest.mark.slow
def test_a_scene_is_warned_of_once_and_not_by_workers_or_pages(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    scene = ik7.Scene([ik7.Body([0, 0, 0], 0.05, "3")], [ik7.Sphere([0.5, 0, 0.5], 0.1)])
    Path("in.csv").write_text("x,y,z\n0.4,0.3,0.4\n3,0,0\n")
    robot = ik7.load_robot("iiwa")
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        ik7.batch(robot, "in.csv", "out.csv", scene=scene, jobs=1)
        solution = ik7.solve(robot, [0.4, 0.3, 0.4], scene=scene)
        copies = [pickle.loads(pickle.dumps(solution)) for _ in range(2)]
        for answer in ("out.csv", solution.certificate, copies):
            ik7.view(answer, "page.html")
        ik7.report("out.csv")
    assert sum("The tool has no shape" in str(warning.message) for warning in said) == 1
    assert "The tool has no shape" not in capfd.readouterr().err
