"""From the flags of `ik7 solve` to the problem that is posed, or to one clear error."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import ik7core as ik7
from ik7core.plugin import transforms

ROTATION = Rotation.from_euler("xyz", [-40, 25, 130], degrees=True)
POSE = transforms.transform(ROTATION.as_matrix(), [-0.4, 0.1, 0.6])
AT = "--position -0.4,0.1,0.6"


class PosedError(Exception):
    """Carries what was about to be solved."""


@pytest.fixture(autouse=True)
def never_solve(monkeypatch):
    def stop(pipeline, problem, settings):
        raise PosedError(problem, settings, pipeline.plan(problem))

    monkeypatch.setattr(ik7.Pipeline, "solve_problem", stop)


@pytest.fixture
def posed(ik7_command):
    def posed(flags):
        with pytest.raises(PosedError) as stop:
            ik7_command(f"solve iiwa {flags}")
        return stop.value.args

    return posed


def typed(values):
    return ",".join(map(str, np.ravel(values)))


@pytest.mark.parametrize(
    "flags",
    [
        f"{AT} --quat-xyzw {typed(ROTATION.as_quat())}",
        f"{AT} --quat-xyzw {typed(-ROTATION.as_quat())}",
        f"{AT} --quat-wxyz {typed(ROTATION.as_quat(scalar_first=True))}",
        f"{AT} --rpy {typed(np.radians([-40, 25, 130]))}",
        "--position '[-400, 100, 600]' --rpy '-40 25 130' --length-unit mm --angle-unit deg",
        f"{AT} --rotvec {typed(ROTATION.as_rotvec())}",
        f"{AT} --rotvec {typed(ROTATION.as_rotvec(degrees=True))} --angle-unit deg",
        "--vendor KUKA --pose -400,100,600,130,25,-40",
        f"--vendor ur --pose -400,100,600,{typed(ROTATION.as_rotvec())} --length-unit mm --angle-unit deg",
        f"--matrix {typed(POSE)}",
        f"--matrix '{POSE.tolist()}'",
        f"--matrix {typed(POSE[:3] * [1, 1, 1, 1000])} --length-unit mm",
        f"--matrix {typed(transforms.transform(POSE[:3, :3], [-400, 100, 600]))} --length-unit mm",
    ],
)
def test_every_way_to_type_a_pose(posed, flags):
    assert posed(flags)[0].target.matrix == pytest.approx(POSE, abs=1e-14)


@pytest.mark.parametrize("decimals", range(2, 7))
def test_a_rounded_rotation_becomes_the_nearest_one(posed, decimals):
    matrix, quaternion = POSE.round(decimals), ROTATION.as_quat().round(decimals)
    left, _, right = np.linalg.svd(matrix[:3, :3])
    target = posed(f"--matrix {typed(matrix)}")[0].target
    assert target.matrix[:3, :3] == pytest.approx(left @ right, abs=1e-14)
    assert target.correction == pytest.approx(np.abs(left @ right - matrix[:3, :3]).max())
    target = posed(f"{AT} --quat-xyzw {typed(quaternion)}")[0].target
    assert target.matrix[:3, :3] == pytest.approx(Rotation.from_quat(quaternion).as_matrix(), abs=1e-14)


def test_a_tolerance_beside_a_vendors_pose_keeps_the_unit_of_the_flags(posed, capfd):
    pose = "--vendor kuka --pose 500,0,400,0,0,180"
    tolerance = posed(f"{pose} --position-tolerance 0.01 --angle-tolerance 90deg")[0].target.tolerance
    assert (tolerance.position, tolerance.angle) == (0.01, np.pi / 2)
    assert capfd.readouterr().err.splitlines() == [
        "Warning: --position-tolerance is read in m, not in mm like the pose. For that, write 0.01mm."
    ]


def test_objective_settings_and_parts_are_passed_on(posed):
    problem, settings, plan = posed(
        f"{AT} --objective travel --preferred -90,0,0,0,0,0,0 --weights 2,0,0,0,0,0,0 --angle-unit deg "
        "--gap 1e-3 --time-limit 7 --order 1 --no-branch --backend clarabel --kinematics dh"
    )
    assert problem.objective.cost(np.zeros(7)) == pytest.approx(2 * (np.pi / 2) ** 2)
    assert (settings.gap, settings.time_limit, settings.order, settings.branch) == (1e-3, 7, 1, False)
    assert (plan.backend.name, plan.kinematics.name) == ("clarabel", "dh")


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("", "needs --position"),
        ("--rpy 0,0,0", "needs --position"),
        ("--position 1,2", "--position needs 3 numbers, not 2"),
        ("--position 0.5 -0.1 0.4", "in quotes: --position 0.5,-0.1,0.4"),
        ("--position=[0.5, 0, 0.4]", "in quotes: --position 0.5,0,0.4"),
        ("--position 1,2,3,0,0,0,1", "look like a whole pose"),
        ("--pose 1,2,3,0,0,0", "needs --vendor"),
        (f"{AT} --vendor abb", "Give --pose X,Y,Z,q1,q2,q3,q4"),
        ("--vendor ur --pose 1,2,3,0,0,0 --rpy 0,0,0", "--pose and --rpy"),
        (f"{AT} --position-tolerance -1", "must not be negative"),
        (f"{AT} --position-tolerance nan", "NaN"),
        (f"{AT} --position-tolerance 1,2", "half-sizes of a box, not 2"),
        (f"{AT} --position-tolerance 1deg", "takes one unit"),
        (f"{AT} --angle-tolerance 0.1", "needs an orientation"),
        (f"{AT} --rpy 0,0,0 --angle-tolerance 10", "--angle-unit deg"),
        (f"{AT} --rpy 0,0,0 --tool-axis x", "Give --direction"),
        (f"{AT} --direction 0,0,1 --tool-axis up", "needs x, y, z"),
        (f"{AT} --direction 0,0,1 --tool-axis 0,0,0", "points nowhere"),
        (f"{AT} --tool 1,2", "3 or 6 numbers"),
        (f"{AT} --lever 0.1", "Add --nearest"),
        (f"{AT} --nearest --lever 0", "positive length"),
        (f"{AT} --certificate a --trace ./a", "a file of its own"),
        ("--position 1,nan,2", "NaN"),
        (f"{AT} --quat-wxyz 0,0,0,0", "quaternion is zero"),
        (f"{AT} --direction 0,0,0", "direction is zero"),
        (f"{AT} --rpy 0,0,0 --direction 0,0,1", "--rpy and --direction"),
        (f"{AT} --matrix {typed(POSE)}", "--matrix and --position"),
        (f"--matrix {typed(POSE * [1, 1, -1, 1])}", "reflection"),
        (f"--matrix {typed(POSE * [2, 1, 1, 1])}", "far from a rotation"),
        (f"--matrix {typed(POSE.T)}", "by rows, not by columns"),
        (f"--matrix {typed(POSE[:3, :3])}", "12 or 16 numbers, not 9"),
        (f"{AT} --weights 1,1,1,1,1,1,-1", "must not be negative"),
        (f"{AT} --preferred 0,0", "--preferred needs 7"),
        (f"{AT} --objective chordl", "Did you mean chordal"),
        (f"{AT} --backend clarabell", "Did you mean clarabel"),
        (f"{AT} --kinematics urf", "Did you mean urdf"),
        (f"{AT} --option tolerance=1", "ROLE.KEY=VALUE"),
        (f"{AT} --option backed.x=1", "Did you mean backend"),
        (f"{AT} --backend scs --option backend.max-iterations=many", "must be a whole number"),
        (f"{AT} --lock q3", "JOINT=VALUE"),
        (f"{AT} --lock q3=0 --lock q3=1", "twice"),
        (f"{AT} --lock Q3=0", "Did you mean q3"),
        (f"{AT} --gap 0", "gap must be a positive"),
        (f"{AT} --scene absent.toml", "absent.toml does not exist"),
        (f"{AT} --certificate absent/proof.json", "folder does not exist"),
        (f"{AT} --certificate .", "is a folder"),
        (f"{AT} --scene empty.toml --certificate ./empty.toml", "is an input"),
    ],
    ids=lambda value: value[-25:],
)
def test_bad_input_is_one_message_before_any_solving(ik7_command, tmp_path, flags, message):
    (tmp_path / "empty.toml").write_text('length_unit = "m"')
    result = ik7_command(f"solve iiwa {flags} --json")
    assert (result.code, result.out, len(result.err.splitlines())) == (2, "", 1)
    assert message in result.err


@pytest.mark.parametrize(
    ("line", "flags"),
    [
        ("solve iiwa --base 0 --base=1 --position 9,0,0 --position 0.5,0", ["--base", "--position"]),
        ("batch iiwa none.csv -o a.csv --output b.csv --json --json", ["--output"]),
        ("solve iiwa --self-collision --no-self-collision", ["--self-collision"]),
        ("fk iiwa --q 0,0,0,0,0 --lock q1=0 --lock q2=0", []),
        ("fk iiwa --q 0 --option backend.a-b=1 --option backend.a_b=2", ["--option"]),
    ],
)
def test_a_flag_that_takes_one_value_and_is_given_two(ik7_command, line, flags):
    warned = [text for text in ik7_command(line).err.splitlines() if text.endswith("Only the last is used.")]
    assert [text.split()[1] for text in warned] == flags
