"""Commands in a cell, with the arm as its own shapes."""

import csv
from pathlib import Path

import pytest
import trimesh

import ik7core as ik7

pytestmark = pytest.mark.slow

# A gantry whose ball of 20 mm is at q.
GANTRY = """<mujoco><asset><mesh file="tub.stl"/></asset><worldbody>
  <geom name="tub" type="mesh" mesh="tub"/>
  <body name="base"><geom pos="0.5 0 0.2" size="0.05"/>
    <body name="hand"><geom size="0.02"/>
      <joint name="x" type="slide" axis="1 0 0" range="-2 2"/>
      <joint name="y" type="slide" axis="0 1 0" range="-2 2"/>
      <joint name="z" type="slide" axis="0 0 1" range="-2 2"/>
    </body>
  </body>
</worldbody></mujoco>"""
TABLE = 'length_unit = "m"\nmeshes = [{ name = "tub", file = "tub.stl" }]'


@pytest.fixture
def floor(ik7_command):
    """The height of the floor of a box that the ball is inside, so that its hull would not do."""
    trimesh.creation.box(bounds=[[0.3, -0.2, 0.125], [0.7, 0.2, 0.5]]).export("tub.stl")
    Path("gantry.xml").write_text(GANTRY)
    Path("cell.toml").write_text(TABLE)
    return 0.125


@pytest.mark.parametrize("scene", ["cell.toml", "gantry.xml"])
def test_an_answer_says_its_clearance_and_a_proof_its_margin(ik7_command, floor, scene):
    command = f"solve gantry.xml --scene {scene} --position 500,0,{1000 * floor + 27} --length-unit mm"
    free = ik7_command(command, "--clearance", "5mm", "--objective", "any")
    assert (free.code, free.err) == (0, "")
    assert float(free.out.split("Clearance")[1].split()[0]) == pytest.approx(7, abs=1e-4)
    assert "these joint values within the limits and clear of the obstacles by 5 mm reach" in free.out
    blocked = ik7_command(command, "--clearance", "8", "--skin", "0.002m")
    assert blocked.code == 3
    assert "no joint values within the limits and clear of the obstacles by 10 mm reach" in blocked.out


@pytest.mark.parametrize("scene", ["cell.toml", "gantry.xml"])
def test_obstacles_stay_in_the_cell_where_the_base_moves(ik7_command, floor, scene):
    command = f"solve gantry.xml --scene {scene} --position 0.5,0,{floor + 0.03} --json --base-pose 1,0,0.5"
    answer = ik7_command(command).json
    assert [*answer["q"], answer["clearance"]] == pytest.approx([-0.5, 0, floor - 0.47, 0.01], abs=1e-6)


def test_a_clearance_needs_obstacles(ik7_command):
    result = ik7_command("solve iiwa --position 0.5,0,0.5 --clearance 5mm")
    assert (result.code, "--scene" in result.err) == (2, True)


def test_a_run_resumes_only_with_the_same_shapes_and_margins(ik7_command, floor):
    Path("poses.csv").write_text(f"x,y,z\n0.5,0,{floor + 0.03}\n0.5,0,{floor + 0.024}\n")
    command = "path gantry.xml poses.csv --start 0,0,0 --scene cell.toml -o out.csv --json --clearance"
    assert ik7_command(command, "5mm").json["least_clearance"] == pytest.approx(0.01)
    header, first, _ = Path("out.csv").read_text().splitlines(keepends=True)
    Path("out.csv").write_text(header + first)
    assert "clearance (0.005 m, now 0.003 m)" in ik7_command(command, "3mm").err
    assert "differs in: robot" in ik7_command(command, "5mm", "--base-pose", "0,0,0.1").err
    assert ik7_command(command, "5mm").code == 3
    rows = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert [row["status"] for row in rows] == ["optimal", "infeasible"]
    assert (float(rows[0]["clearance"]), rows[1]["clearance"]) == (pytest.approx(0.01), "")
    data = bytearray(Path("tub.stl").read_bytes())
    data[98] ^= 1
    Path("tub.stl").write_bytes(data)
    assert "differs in: scene" in ik7_command(command, "5mm").err


def test_workers_need_no_files(floor):
    robot, scene = ik7.load_robot("gantry.xml"), ik7.load_scene("gantry.xml")
    ik7.solve(robot, [0, 0, 1], scene=scene)
    Path("tub.stl").unlink()
    solutions = ik7.solve_many(robot, [[0.5, 0, floor + z] for z in (0.03, 0.01)], scene=scene, jobs=2)
    assert [solution.status for solution in solutions] == ["optimal", "infeasible"]
