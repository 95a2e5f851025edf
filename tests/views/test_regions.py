"""The pages of regions, floors and checked moves, read without a browser."""

import json
from pathlib import Path

import numpy as np
import pytest
from pages import data_of, unpacked
from support import DATA, example_urdf, robot_named

import ik7core as ik7

pytestmark = pytest.mark.slow
SCARA = DATA / "scara.urdf"


def banners(data):
    return {(caption["tone"], caption["outcome"]) for caption in data["captions"]}


def test_a_region_is_drawn_with_a_target_that_is_reached_and_one_that_is_not(ik7_command):
    box = "--box 0.45,0.65,-0.1,0.1,0.1,0.1 --resolution 0.05 --jobs 1"
    assert ik7_command(f"cover {SCARA} {box} --view a.html --certificate b.json").code == 3
    assert ik7_command("view b.json").code == 0
    data = data_of("a.html")
    assert data["region"] == data_of("b.html")["region"]
    assert banners(data) == {("proven", "unmet")}
    assert sum(kind["share"] for kind in data["region"]["kinds"]) == pytest.approx(1)
    inside, outside = np.hypot(*data["position"].reshape(2, 3).T[:2])
    assert inside < 0.6 < outside

    false = json.loads(Path("b.json").read_text()) | {"status": "covered"}
    Path("b.json").write_text(json.dumps(false))
    assert ik7_command("view b.json").code == 1
    assert {tone for tone, _ in banners(data_of("b.html"))} == {"refuted"}
    assert ik7_command(f"cover {SCARA} {box} --view b.json").code == 2


def test_the_meshes_of_an_arm_on_a_floor_stand_at_its_best_place(tmp_path):
    urdf = example_urdf("ur5_robot.urdf")
    robot = ik7.load_robot(urdf, tip="tool0")
    answer = ik7.place(robot, [[2, 1, 0.6]], (1.4, 1.6, 0.9, 1.1), 0.2, turn=0.5, jobs=1)
    placed = robot.with_base_pose(answer.base_pose)
    for given, options in [(answer, {}), (answer.certificate, {"urdf": urdf})]:
        data = data_of(ik7.view(given, tmp_path / "page.html", **options))
        assert (data["arm"]["carriers"], banners(data)) == (2, {("proven", "met")})
        (base,) = (part for part in data["arm"]["parts"] if part["link"] == "base_link")
        assert base["joints"] == 2
        # The two carriers only slide, along x and then y.
        first, second = np.array(data["arm"]["frames"][:2])
        x, y = (np.eye(4) + np.outer(np.eye(4)[2], np.eye(4)[3]) * value for value in data["q"][0, :2])
        frame = first @ x @ second @ y
        points = unpacked(base["points"]).reshape(-1, 3) @ frame[:3, :3].T + frame[:3, 3]
        assert np.linalg.norm(points - placed.base_pose[:3, 3], axis=1).max() < 0.13
        assert points[:, 2].min() == pytest.approx(0.2, abs=0.005)


def test_a_floor_without_a_place_still_has_its_targets(tmp_path):
    answer = ik7.place(robot_named("scara.urdf"), [[1, 0, 0.1], [-1, 0, 0.1]], (-1, 1, -1, 1), jobs=1)
    data = data_of(ik7.view(answer, tmp_path / "page.html"))
    assert (banners(data), data["region"]["best"]) == ({("proven", "unmet")}, None)
    assert [kind["name"] for kind in data["region"]["kinds"]] == ["target 1 fails", "target 2 fails"]
    assert np.isnan(data["q"]).all()


def test_a_move_that_collides_takes_the_banner_and_shows_where(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    robot = robot_named("scara.urdf")
    scene = ik7.Scene([ik7.Body([0, 0, 0], 0.02, robot.tip)], [ik7.Sphere([0.5, 0, 0.1], 0.03)])
    waypoints = [[0.5, -0.2, 0.1], [0.5, -0.1, 0.1], [0.5, 0.1, 0.1]]
    steps = list(ik7.follow(robot, waypoints, scene=scene, check_motion=True))
    np.savetxt("in.csv", waypoints, delimiter=",", header="x,y,z", comments="")
    ik7.path(robot, "in.csv", "out.csv", scene=scene, check_motion=True)
    for given in (steps, "out.csv"):
        data = data_of(ik7.view(given, "page.html"))
        assert [caption["outcome"] for caption in data["captions"]] == ["met", "met", "unmet"]
        assert data["motion"].ravel().tolist()[1:] == [1, 2]
        (hit,) = (gap for gap in data["gaps"]["2"] if gap["kind"] == "collision")
        np.testing.assert_allclose(hit["ends"][0], [0.5, 0, 0.1], atol=0.031)
    assert "collides: 1" in dict(data_of(ik7.report("out.csv"))["facts"])["Moves"]

    move = data_of(ik7.view(steps[2].motion_certificate, "page.html"))
    assert banners(move) == {("proven", "unmet")}
    assert [gap["kind"] for gap in move["gaps"][str(move["first"])]] == ["overlap"]
