"""Typed vectors, and scene files."""

import pytest

import ik7core as ik7
from ik7core.formats.vectors import parse_vector

SCENE = """length_unit = "mm"
bodies = [{ link = 3, center = [0, 10, 0], radius = 80 }, { link = "hand", center = [0, 0, 0], radius = 0 }]
spheres = [{ center = [300, 100, 600], radius = 100 }]
planes = [{ point = [0, 0, -50], normal = [0, 0, 2] }]
"""


@pytest.mark.parametrize(
    "text",
    [
        "0.4,-0.1,6",
        "[0.4, -0.1, 6]",
        "0.4 -0.1 6",
        " ( .4 ,\t-1e-1 , +6. , ) ",
        "[0.4; −0.1; 6]",
        "array([ 0.4, -0.1,  6. ])",
        "[np.float64(0.4), np.float64(-0.1), np.float64(6.0)]",
        "[[0.4]\n [-0.1]\n [6]]",
    ],
)
def test_a_vector_as_it_is_pasted(text):
    assert parse_vector(text, "--position", 3).tolist() == [0.4, -0.1, 6]


def test_a_matrix_as_it_is_pasted():
    for text in ("[[1,0],[0,1]]", "[[1, 0], [0, 1]]", "1,0, 0,1", "[1 0; 0 1]"):
        assert parse_vector(text, "--matrix", 4).tolist() == [1, 0, 0, 1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2", "needs 3 numbers, not 2"),
        ("", "needs 3 numbers, not 0"),
        ("1,,2,3", "gap"),
        ("0,4 1", "decimal commas"),
        ("0,4; 0,1; 0,6", "decimal commas"),
        ("1,nan,2", "NaN"),
        ("1,1e999,2", "infinity"),
        ("1,pi/2,2", "'pi/2', which is not a number"),
        ("1,1_0,2", "not a number"),
        ("1," * 9000, "10,000 characters"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_vector_is_refused_by_its_flag(text, message):
    with pytest.raises(ik7.InputError, match=f"--position.*{message}"):
        parse_vector(text, "--position", 3)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_scene_is_read_in_metres(tmp_path, encoding):
    (tmp_path / "scene.toml").write_text(SCENE, encoding=encoding, newline="\r\n")
    scene = ik7.load_scene(tmp_path / "scene.toml")
    assert [(b.link, b.center.tolist(), b.radius) for b in scene.bodies] == [
        (3, [0, 0.01, 0], 0.08),
        ("hand", [0, 0, 0], 0),
    ]
    assert [(s.center.tolist(), s.radius) for s in scene.spheres] == [([0.3, 0.1, 0.6], 0.1)]
    assert [(p.point.tolist(), p.normal.tolist()) for p in scene.planes] == [([0, 0, -0.05], [0, 0, 1])]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('length_unit = "mm"', "", "length_unit is missing"),
        ("spheres", "sphere", "Did you mean spheres"),
        ("center = [300", "centre = [300", "sphere 1: .*Did you mean center"),
        ("radius = 80", "radius = -80", "body 1: radius must not be negative"),
        ("[300, 100, 600]", "[300, 100]", "sphere 1: center must be a list of 3"),
        ("[0, 0, 2]", "[0, 0, 0]", "plane 1: .*zero"),
        ("link = 3,", "", "body 1: link is missing"),
        ("link = 3,", "link = 2.5,", "body 1: link must be"),
    ],
)
def test_a_bad_scene_is_refused_with_its_place(tmp_path, old, new, message):
    (tmp_path / "scene.toml").write_text(SCENE.replace(old, new))
    with pytest.raises(ik7.InputError, match=f"scene.toml.*{message}"):
        ik7.load_scene(tmp_path / "scene.toml")
