"""Meshes, point clouds, held parts and MJCF worlds, from their files."""

import json
import pickle
import shutil
import struct
from pathlib import Path

import numpy as np
import pytest
from support import DATA

import ik7core as ik7
from ik7core.model.scene import ROOT

POINTS = np.array([[0, 0, 0], [0.5, 0, 0], [0, 0.25, 0], [0, 0, -0.125]])
FACES = np.array([[0, 1, 2], [0, 3, 1], [1, 3, 2]])
FIVE = ik7.load_robot(DATA / "five.urdf", tip="hand")


@pytest.fixture(autouse=True)
def in_a_copy_of_the_cell(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(DATA / "cell", tmp_path / "cell"))


def rows(array, start="", between=" "):
    return "".join(start + between.join(map(str, row)) + "\n" for row in np.asarray(array).tolist())


def triangles(mesh):
    return mesh.vertices[mesh.faces]


def saved(name, content):
    Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
    return name


def ply(form, faces=""):
    axes = "".join(f"property float {axis}\n" for axis in "xyz")
    return f"ply\nformat {form} 1.0\ncomment für\nelement vertex 4\n{axes}{faces}end_header\n"


def pcd(form, count=5):
    return (
        f"# .PCD\nFIELDS rgb x y z\nSIZE 4 4 4 4\nTYPE U F F F\nCOUNT 1 1 1 1\nPOINTS {count}\nDATA {form}\n"
    )


def lzf(plain):
    """20 zeros as one and a reference that overlaps itself, and the rest in plain runs."""
    runs = (plain[start : start + 32] for start in range(20, len(plain), 32))
    packed = bytes([0, 0, 7 << 5, 10, 0]) + b"".join(bytes([len(run) - 1]) + run for run in runs)
    return struct.pack("<II", len(packed), len(plain)) + packed


FACETS = (f"facet normal 0 0 0\nouter loop\n{rows(POINTS[f], 'vertex ')}endloop\nendfacet\n" for f in FACES)
RECORDS = b"".join(struct.pack("<12fH", 0, 0, 0, *POINTS[face].ravel(), 0) for face in FACES)
MESHES = {
    "text.stl": f"solid a\n{''.join(FACETS)}endsolid a\n",
    "binary.STL": b"solid".ljust(80) + struct.pack("<I", 3) + RECORDS,
    "a.obj": rows(POINTS, "v ") + rows(FACES[:1] + 1, "  f ") + "usemtl gone\n" + rows(FACES[1:] - 4, "f "),
    "a.ply": ply("ascii", "element face 3\nproperty list uchar int vertex_indices\n")
    + rows(POINTS)
    + rows(FACES, "3 "),
}
SCAN = np.insert(np.insert(POINTS, 2, np.nan, axis=0), 0, 0, axis=1).astype("<f4")
CLOUDS = {
    "a.xyz": rows(POINTS),
    "commas.xyz": "n,X,Y,Z\n" + rows(SCAN, between=","),
    "german.xyz": rows(POINTS, between=";").replace(".", ","),
    "text.ply": ply("ascii") + rows(POINTS),
    "binary.ply": ply("binary_big_endian").encode() + POINTS.astype(">f4").tobytes(),
    "text.pcd": pcd("ascii") + rows(SCAN),
    "binary.pcd": pcd("binary").encode() + SCAN.tobytes(),
    "packed.pcd": pcd("binary_compressed").encode() + lzf(SCAN.T.tobytes()),
}


@pytest.mark.parametrize("name", MESHES)
def test_each_mesh_format_gives_the_same_triangles_and_none_may_be_cut_off(name):
    mesh = ik7.load_mesh(saved(name, MESHES[name]))
    assert (len(mesh.vertices), triangles(mesh).tolist()) == (4, POINTS[FACES].tolist())
    with pytest.raises(ik7.InputError, match=name):
        ik7.load_mesh(saved(name, MESHES[name][: -4 if name == "a.obj" else -12]))


@pytest.mark.parametrize("name", CLOUDS)
def test_each_cloud_format_gives_the_same_points_and_none_may_be_cut_off(name):
    assert ik7.load_cloud(saved(name, CLOUDS[name])).points.tolist() == POINTS.tolist()
    with pytest.raises(ik7.InputError, match=name):
        ik7.load_cloud(saved(name, CLOUDS[name][:-9]))


@pytest.mark.parametrize("start", range(8))
def test_a_concave_polygon_keeps_its_opening(start):
    outline = np.array([[0, 0], [3, 0], [3, 3], [2, 3], [2, 1], [1, 1], [1, 3], [0, 3]]) @ [
        [1, 0, 0],
        [0, 0.6, 0.8],
    ]
    text = rows(np.roll(outline, start, axis=0), "v ") + "f 1 2 3 4 5 6 7 8"
    a, b, c = triangles(ik7.load_mesh(saved("u.obj", text))).transpose(1, 0, 2)
    assert np.linalg.norm(np.cross(b - a, c - a), axis=1).sum() / 2 == pytest.approx(7)


def test_numpy_files_hold_rows_or_images_and_no_objects():
    np.save("image.npy", np.vstack([POINTS, np.full((2, 3), np.nan)]).reshape(2, 3, 3))
    assert ik7.load_cloud("image.npy").points.tolist() == POINTS.tolist()
    for wrong, message in ((POINTS.astype(object), "pickle"), (np.zeros((3, 50)), "rows of x")):
        np.save("wrong.npy", wrong)
        with pytest.raises(ik7.InputError, match=message):
            ik7.load_cloud("wrong.npy")


def test_what_announces_too_much_is_refused_unread():
    with pytest.raises(ik7.InputError, match="limit of 1,000,000 points"):
        ik7.load_cloud(saved("a.pcd", pcd("binary", 1_000_001)))
    with pytest.raises(ik7.InputError, match="limit of 1,000,000 triangles"):
        ik7.load_mesh(saved("a.ply", MESHES["a.ply"].replace("face 3", "face 1000001")))


def test_a_table_places_files_in_its_own_unit():
    Path("parts").mkdir()
    saved("parts/a.obj", MESHES["a.obj"])
    saved("parts/mm.xyz", rows(1000 * POINTS))
    text = """length_unit = "mm"\nangle_unit = "deg"\nclearance = 5\nskin = 2\nframe = "base"
        meshes = [{ name = "m", file = "a.obj", position = [0, 0, 100], rpy = [0, 0, 90], scale = 1 }]
        clouds = [{ file = "mm.xyz", radius = 4, link = "hand" }]"""
    scene = ik7.load_scene(saved("parts/cell.toml", text))
    (mesh,), (cloud,) = scene.meshes, scene.clouds
    assert (scene.clearance, scene.skin, mesh.name, mesh.frame) == (0.005, 0.002, "m", "base")
    assert triangles(mesh) == pytest.approx((POINTS[:, [1, 0, 2]] * [-1, 1, 1] + [0, 0, 0.1])[FACES])
    assert (cloud.radius, cloud.link, cloud.points) == (0.004, "hand", pytest.approx(POINTS))
    assert ik7.load_scene("parts/cell.toml", clearance=0).clearance == 0
    with pytest.warns(ik7.IK7Warning, match="0.5 mm across.*scale must be 1"):
        ik7.load_scene(saved("parts/cell.toml", text.replace(", scale = 1", "")))
    with pytest.warns(ik7.IK7Warning, match="500 m across.*scale must be 0.001"):
        ik7.load_cloud("parts/mm.xyz")


def moveit(mesh):
    item = {"id": "m", "meshes": [mesh], "mesh_poses": [{"position": [0, 0, 1], "orientation": [0, 0, 1, 0]}]}
    return json.dumps({"world": {"collision_objects": [item]}})


def curobo(**mesh):
    return json.dumps({"mesh": {"m": {"pose": [0, 0, 1, 0, 0, 0, 1], **mesh}}})


ECHOED = {
    "vertices": [dict(zip("xyz", point, strict=True)) for point in POINTS.tolist()],
    "triangles": [{"vertex_indices": face} for face in FACES.tolist()],
}
WORLDS = {
    "echoed.yaml": moveit(ECHOED),
    "robowflex.yaml": moveit({"vertices": POINTS.tolist(), "triangles": FACES.tolist()}),
    "resource.yaml": moveit({"resource": "package://cell/text.stl"}),
    "file.yml": curobo(file_path="text.stl"),
    "listed.yml": curobo(vertices=(POINTS / 2).tolist(), faces=FACES.ravel().tolist(), scale=[2, 2, 2]),
    "a.scene": f"s\n* m\n0 0 1\n0 0 0 1\n1\nmesh\n4 3\n{rows(POINTS)}{rows(FACES)}"
    "0 0 0\n0 0 1 0\n0 0 0 0\n0\n.\n",
}


@pytest.mark.parametrize("name", WORLDS)
def test_the_files_of_other_programs_hold_meshes(name):
    saved("text.stl", MESHES["text.stl"])
    (mesh,) = ik7.load_scene(saved(name, WORLDS[name])).obstacles
    assert (mesh.name, triangles(mesh)) == ("m", pytest.approx((POINTS * [-1, -1, 1] + [0, 0, 1])[FACES]))


def may_touch(scene, *pair):
    return any(rule(*pair) for rule in pickle.loads(pickle.dumps(scene)).may_touch)


def test_an_attached_object_rides_on_its_link_and_may_touch_the_fingers():
    scene = ik7.load_scene("held_plank.yaml")
    post, plank = scene.obstacles
    assert (post.link, plank.link, plank.center.tolist()) == (None, "panda_hand", [0, 0, 0.11])
    assert may_touch(scene, "panda_leftfinger", "plank")
    assert not may_touch(scene, "panda_link5", "plank")
    text = Path("held_plank.yaml").read_text().replace("link_name: panda_hand", "link_name: hand")
    with pytest.raises(ik7.InputError, match="attached to 'hand', but given in the frame 'fore'"):
        ik7.solve(FIVE, [0, 0, 0], scene=saved("other.yaml", text.replace("id: panda_hand", "id: fore")))


def test_only_one_thing_may_place_the_robot():
    text = "world: {}\nrobot_state: {multi_dof_joint_state: {transforms: [{translation: [1, 0, 0]}]}}"
    with pytest.raises(ik7.InputError, match="virtual joint places the robot, and so does `base_pose=`"):
        ik7.solve(FIVE.with_base_pose([1, 0, 0]), [0, 0, 0], scene=saved("moved.yaml", text))


WORLD = """<mujoco><default><geom size="0.1"/></default><asset><mesh file="tub.stl"/></asset>
  <worldbody>
    <geom name="floor" type="plane" size="0 0 1"/> <geom name="look" contype="0" conaffinity="0"/>
    <geom name="ghost" contype="2" conaffinity="2"/>
    <body name="bench" pos="1 0 0" euler="0 0 90"><geom name="tub" type="mesh" mesh="tub" pos="0 0 1"/></body>
    <body name="cupboard"><geom name="frame"/><body name="door"><joint/><geom/></body></body>
    <body name="base"><geom name="foot"/>
      <body name="one"><joint name="j"/><geom/>
        <body name="two" pos="1 0 0"><joint axis="1 0 0"/><joint axis="0 1 0"/><geom/></body>
      </body>
    </body>
  </worldbody>
  <contact><exclude body1="world" body2="one"/></contact>
</mujoco>"""


def test_an_mjcf_world_is_its_fixed_geoms_without_the_robots_base():
    scene = ik7.load_scene(saved("world.xml", WORLD))
    assert {shape.name for shape in scene.obstacles} == {"floor", "ghost", "tub", "frame"}
    assert {shape.frame for shape in scene.obstacles} == {ROOT}
    tub = ik7.load_mesh("tub.stl", ik7.Pose.from_rpy([1, 0, 1], [0, 0, np.pi / 2]))
    assert triangles(scene.meshes[0]) == pytest.approx(triangles(tub), abs=1e-6)
    pairs = [("floor", "one"), ("floor", "two"), ("ghost", "two"), ("frame", "door"), ("frame", "two")]
    assert [may_touch(scene, *pair) for pair in pairs] == [True, False, True, True, False]
    with pytest.warns(ik7.IK7Warning, match="what moves in cupboard is no obstacle"):
        scene.checks[0](ik7.load_robot("world.xml", tip="two"))
