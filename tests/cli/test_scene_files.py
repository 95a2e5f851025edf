"""Files of MoveIt, cuRobo and COLLADA that once gave a true answer to another problem."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
from support import DATA, example_urdf

import ik7core as ik7
from ik7core.formats.link_shapes import MeshFile
from ik7core.views.drawing.meshes import UrdfFile, link_parts

AT = "--position 0.6,0.2,0.5"
ARM = f"arm.urdf {AT} --bodies bodies.toml"
IN_CELL = f"arm_in_cell.urdf {AT} --bodies bodies.toml"
FAR = "--scene far.yml"
LOCKED = f"arm.urdf --position 0.3,0.1,0.5 --bodies cu_lock.yml {FAR}"


@pytest.fixture(autouse=True)
def among_the_files(ik7_command):
    shutil.copytree(DATA / "planar", ".", dirs_exist_ok=True)


def edit(name, old, new):
    Path(name).write_text(Path(name).read_text().replace(old, new))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "status", "warning"),
    [
        (f"{ARM} --scene plane_floor.yaml", "optimal", ""),
        (f"{IN_CELL} --base base --scene plane_wall.yaml", "optimal", ""),
        (
            "arm_in_cell.urdf --position 3.6,0.2,0.5 --bodies bodies.toml --scene plane_wall.yaml",
            "optimal",
            "",
        ),
        (f"{ARM} --scene plane_offset.yaml", "infeasible", "gives d the other sign"),
        (f"{ARM} --scene sphere_dims.yaml", "optimal", ""),
        (f"{ARM} --scene crate.scene", "infeasible", ""),
        (f"{ARM} {FAR} --tool 0.15,0,0", "optimal", "The tool has no shape"),
        (f"{LOCKED} --lock j2=0", "infeasible", ""),
        (f"arm.urdf --position 0.25,0,0.5 --bodies cu_buffer_v2.yml {FAR}", "infeasible", ""),
        (f"arm.urdf {AT} --bodies cu_clip.yml {FAR}", "optimal", "position_limit_clip"),
    ],
)
def test_the_answer_is_about_what_the_files_say(ik7_command, line, status, warning):
    result = ik7_command(f"solve {line} --json")
    assert json.loads(result.out)["status"] == status
    assert warning in result.err
    assert ("Warning" in result.err) == bool(warning)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{ARM} --scene diff.yaml", "is_diff"),
        (LOCKED, "--lock j2=0"),
        (f"arm_in_cell.urdf --base base {AT} --bodies cu_child_link.yml {FAR}", "child_link_name"),
        (f"arm.urdf {AT} {FAR}", "--bodies"),
    ],
)
def test_what_would_be_another_problem_is_refused(ik7_command, line, message):
    result = ik7_command(f"solve {line}")
    assert (result.code, message in result.err) == (2, True)


def test_surplus_dimensions_are_ignored():
    assert [ball.radius for ball in ik7.load_scene("sphere_dims.yaml", "bodies.toml").spheres] == [0.1]


def test_a_base_link_that_the_robot_lacks_is_named(ik7_command):
    edit("cu_buffer_v2.yml", "base_link: base", "base_link: Base")
    result = ik7_command(f"solve arm.urdf --position 9,0,0 --bodies cu_buffer_v2.yml {FAR}")
    assert "no link named 'Base'. Did you mean base?" in result.err


@pytest.mark.slow
def test_a_broken_material_costs_a_mesh_no_part(ik7_command):
    assert ik7_command("spheres two_parts.urdf --count 4 -o out.toml").code == 0
    bodies = ik7.load_scene("far.yml", "out.toml").bodies
    for corner in ([0, 0, 0], [0, 0.1, 0], [0.5, 0, 0.1], [0.6, 0, 0]):
        assert any(np.linalg.norm(body.center - corner) <= body.radius for body in bodies)

    shape = '<visual><geometry><mesh filename="two_parts.dae"/></geometry></visual>'
    edit("arm.urdf", '<link name="l1"/>', f'<link name="l1">{shape}</link>')
    (both,) = link_parts(robot := ik7.load_robot("arm.urdf"), UrdfFile("arm.urdf"))
    edit("two_parts.dae", '<node id="near"><instance_geometry url="#g"/></node>', "")
    (far,) = link_parts(robot, UrdfFile("arm.urdf"))
    assert len(str(both["faces"])) > len(str(far["faces"]))


@pytest.mark.slow
def test_the_foot_of_anymal_is_read():
    foot = MeshFile("../meshes/foot/anymal_foot.dae", np.ones(3), np.eye(4))
    vertices, faces = foot.triangles(example_urdf("anymal_b_simple_description/robots/anymal.urdf"))
    assert (len(faces), np.ptp(vertices[:, 2])) == (4604, pytest.approx(0.3613, abs=1e-4))


@pytest.mark.parametrize("part", ['<instance_geometry url="#lost"/>', '<instance_controller url="#g"/>'])
def test_a_part_of_a_mesh_that_cannot_be_read_is_refused(part):
    edit("two_parts.dae", '<instance_geometry url="#g"/>', part)
    with pytest.raises(ik7.InputError, match=r"two_parts\.dae cannot be read"):
        ik7.fit_spheres("two_parts.urdf")
