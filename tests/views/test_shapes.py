"""True shapes in the pages' data, and the gaps between them."""

import re
from importlib.resources import files

import numpy as np
import pytest
from support import example_urdf

import ik7core as ik7
from ik7core.model.scene import place
from ik7core.model.transforms import transform
from ik7core.proofs.stored_problem import restore_setup
from ik7core.views.drawing.arm import arm_data
from ik7core.views.drawing.gaps import gaps_at
from ik7core.views.drawing.meshes import collision_parts

SQUARE = [[-1, -1, 1.5], [1, -1, 1.5], [1, 1, 1.5], [-1, 1, 1.5]], [[0, 1, 2], [0, 2, 3]]
ABOVE = {
    "plane": ik7.Plane([0, 0, 1.5], [0, 0, -1]),
    "box": ik7.Cuboid([0.1, 0, 1.6], [1, 1, 0.2]),
    "sphere": ik7.Sphere([0, 0, 1.7], 0.2),
    "mesh": ik7.Mesh(*SQUARE),
    "cloud": ik7.Cloud([[1, 0, 1.5], [0, 0, 1.52], [0, 1, 1.5]], 0.02),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", ABOVE)
@pytest.mark.parametrize(("clearance", "kind"), [(0.0, "nearest"), (0.184, "contact"), (0.3, "overlap")])
def test_a_gap_runs_between_the_nearest_points_whatever_the_clearance(name, clearance, kind):
    """The iiwa stands straight up, with its tip at 1.266 m."""
    robot = ik7.load_robot("iiwa")
    scene = ik7.Scene.of([ik7.Body([0, 0, 0], 0.05, 7)], [ABOVE[name]], clearance=clearance)
    (gap,) = gaps_at(robot, place(scene, robot), np.zeros(7))
    assert (gap["kind"], gap["distance"]) == (kind, pytest.approx(0.184))
    np.testing.assert_allclose(sorted(gap["ends"], key=max), [[0, 0, 1.316], [0, 0, 1.5]], atol=1e-6)


@pytest.mark.slow
def test_a_certificate_alone_holds_the_links_the_tool_and_the_cell():
    robot = ik7.load_robot(
        example_urdf("ur5_robot.urdf"), tip="tool0", base_pose=transform(np.eye(3), [1, 2, 0])
    )
    gripper = ik7.Cuboid([0, 0, 0.06], [0.05, 0.05, 0.1], link="tool0", name="gripper")
    scene = ik7.Scene.of([], [gripper, ABOVE["mesh"], ABOVE["cloud"]])
    solution = ik7.solve(robot, [1.4, 2, 0.4], scene=scene)
    stored = restore_setup(solution.certificate, solution.problem.target)
    shapes = arm_data(stored.robot, stored.clearances)["shapes"]
    assert {shape["joints"] for shape in shapes if shape["role"] == "link"} == set(range(7))
    assert [shape["half"] for shape in shapes if shape["role"] == "tool"] == [[0.025, 0.025, 0.05]]
    assert ["faces" in shape for shape in shapes if shape["role"] == "obstacle"] == [True, False]
    (gap,) = gaps_at(stored.robot, stored.clearances, solution.q)
    assert np.linalg.norm(np.subtract(*gap["ends"])) == pytest.approx(solution.clearance, abs=1e-6)

    dressed = arm_data(robot, solution.problem.clearances, collision_parts(robot))
    assert {shape["role"] for shape in dressed["shapes"]} == {"shell", "tool", "obstacle"}


def test_the_bundle_has_every_part_of_the_libraries_that_the_scripts_use():
    views = files("ik7core.views")
    exported = views.joinpath("drawing/vendor/libraries.min.js").read_text("utf-8").rpartition("THREE:")[2]
    scripts = [file for name in ("drawing", "viewer", "report") for file in (views / name).iterdir()]
    text = "".join(file.read_text("utf-8") for file in scripts if file.name.endswith(".js"))
    assert set(re.findall(r"\b(?:THREE|Plot)\.(\w+)", text)) == set(re.findall(r"(\w+):", exported)) - {
        "Plot"
    }
