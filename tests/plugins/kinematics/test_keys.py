"""Whatever in a robot's file bears on its frames or limits is honoured, warned of or refused by name."""

import warnings
from contextlib import suppress
from importlib.metadata import distribution

import numpy as np
import pytest
from support import DATA, assert_proven

import ik7core as ik7

SIX = (DATA / "six.urdf").read_text()
A1 = '<parent link="base"/>'
SAFETY = '<safety_controller k_velocity="1" soft_lower_limit="-0.5" soft_upper_limit="0.25"/>'
MJCF = """<mujoco><compiler angle="radian"/>{}<worldbody><body><joint name="a" range="-1 1" {}/>
<geom size="0.1"/><site name="tip" pos="1 0 0"/></body></worldbody></mujoco>"""


def in_joint(text):
    return SIX.replace(A1, A1 + text)


def in_robot(text):
    return SIX.replace("</robot>", f"{text}</robot>")


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (in_joint('<orign xyz="1 0 0"/>'), "line 3: joint 'a1' has a <orign>.*Did you mean origin"),
        (SIX.replace('<axis xyz="0 0 1"/>', '<axis xyz="0 0 1"/><axis xyz="0 1 0"/>'), "a second <axis>"),
        (SIX.replace('name="a1"', 'name="a1" independent="false"'), "attribute 'independent'"),
        (in_joint('<safety_controller soft_lower="0"/>'), "of joint 'a1'.*Did you mean soft_lower_limit"),
        (
            SIX.replace('<axis xyz="0 0 1"/>', "<axis><xyz>0 0 1</xyz></axis>"),
            "<axis> of joint 'a1' has a <xyz>",
        ),
        (in_robot('<loop_joint name="closure"/>'), "has a <loop_joint>"),
        (in_robot("<drake:ball_constraint/>"), "has a <drake:ball_constraint>"),
        (SIX.replace('"l1"/><j', '"l1"><origin xyz="0 0 1"/></link><j'), "link 'l1' has an <origin>"),
        (SIX.replace('"l1"/><j', '"l1"><colision/></link><j'), "Did you mean collision"),
        (SIX.replace('"a1" type="revolute"', '"a1" type="continuous"'), "'a1' is continuous, so its <limit>"),
        (MJCF.format('<option><flag limit="disable"/></option>', ""), 'limit="disable"> is ignored'),
    ],
    ids=range(11),
)
def test_what_is_ignored_is_named(text, doubt):
    with pytest.warns(ik7.IK7Warning, match=doubt) as caught:
        ik7.load_robot(text)
    assert len(caught) == 1


def test_what_is_harmless_stays_quiet():
    others = '<gazebo><joint name="x"><foo/></joint></gazebo><transmission/><drake:collision_filter_group/>'
    with warnings.catch_warnings(action="error"):
        ik7.load_robot(in_robot(others).replace(A1, f'{A1}<dynamics K="1"/><calibration rising="0"/>'))


@pytest.mark.slow
def test_real_files_have_no_unknown_key():
    package, read = distribution("example-robot-data"), 0
    for file in (file for file in package.files if file.suffix == ".urdf"):
        with suppress(ik7.InputError):
            assert not ik7.Pipeline(kinematics="urdf").kinematics.read_tree(package.locate_file(file)).doubts
            read += 1
    assert read >= 60


def test_an_answer_beyond_a_soft_limit_gets_a_note(ik7_command, tmp_path):
    robot = ik7.load_robot(in_joint(SAFETY))
    assert (robot.soft_limits, robot.upper[0]) == ({"a1": (-0.5, 0.25)}, 2.97)
    within, beyond = (robot.forward([a1, 0.2, 0.1, 0.3, 0.5, 0]) for a1 in (0.25, 0.3))
    assert not ik7.solve(robot, within).notes
    for solution in (ik7.solve(robot, beyond), ik7.solve(robot.lock({"a1": 0.3}), beyond)):
        assert_proven(solution)
        (note,) = solution.notes
        assert "<safety_controller>" in note
        assert "a1 is at 0.3, outside -0.5 to 0.25" in note.replace(" rad,", ",")
    assert all(solution.notes for solution in ik7.solve_all(robot, beyond))
    (tmp_path / "arm.urdf").write_text(in_joint(SAFETY))
    assert "Note: The answer is beyond soft" in ik7_command("solve arm.urdf --position 0.5,0.5,0.8").out


def test_the_range_of_a_position_command_is_a_soft_limit():
    interfaces = "".join(
        f'<command_interface name="{name}"><param name="max"> {most} </param></command_interface>'
        for name, most in (("position", 1.5), ("velocity", 0.5))
    )
    robot = ik7.load_robot(in_robot(f'<ros2_control><joint name="a2">{interfaces}</joint></ros2_control>'))
    assert robot.soft_limits == {"a2": (-np.inf, 1.5)}


def test_a_followers_soft_limits_bear_on_its_leader():
    robot = ik7.load_robot(in_joint(f'{SAFETY}<mimic joint="a4" multiplier="-1" offset="0.25"/>'))
    assert robot.soft_limits["a4"] == (0, 0.75)


@pytest.mark.parametrize(
    ("actuator", "joint", "soft"),
    [
        ('<position joint="a" kp="50" ctrlrange="-0.5 2"/>', "", (-0.5, 1)),
        ('<position joint="a" gear="-2" ctrlrange="-0.5 1"/>', "", (-0.5, 0.25)),
        ('<position joint="a" inheritrange="1"/>', 'margin="0.25"', (-0.75, 0.75)),
        ('<motor joint="a" ctrlrange="-0.5 0.5"/>', "", None),
        ('<position joint="a" ctrllimited="false" ctrlrange="-0.5 0.5"/>', "", None),
    ],
)
def test_the_soft_limits_of_mjcf(actuator, joint, soft):
    assert ik7.load_robot(MJCF.format(f"<actuator>{actuator}</actuator>", joint)).soft_limits.get("a") == soft


def test_an_argument_that_a_xacro_file_lacks(tmp_path):
    text = in_robot('<xacro:arg name="hand" default="no"/>').replace("0 0 0.45", "0 0 $(arg height)")
    (tmp_path / "arm.xacro").write_text(
        text.replace("<robot ", '<robot xmlns:xacro="http://ros.org/wiki/xacro" ')
    )
    options = {"kinematics": {"arguments": "hand:=yes height:=2 hnad:=yes"}}
    reader = ik7.Pipeline(kinematics="xacro", options=options).kinematics
    with pytest.warns(ik7.IK7Warning, match="has no argument hnad, so"):
        assert ik7.load_robot(tmp_path / "arm.xacro", kinematics=reader).frames[0][2, 3] == 2


@pytest.mark.parametrize("path", [DATA / "six.urdf", DATA / "arm.xml", DATA.parents[1] / "robots/panda.toml"])
def test_a_files_text_is_loaded(path):
    assert np.array_equal(ik7.load_robot(path.read_text("utf-8")).frames, ik7.load_robot(path).frames)


@pytest.mark.parametrize("text", [SIX[:-20], SIX[1:].replace("\n", ""), "a/b\n" * 500], ids=range(3))
@pytest.mark.parametrize("read", [ik7.load_robot, ik7.read_poses, ik7.read_pose, ik7.load_scene])
def test_no_error_echoes_a_long_text(read, text):
    with pytest.raises(ik7.InputError) as refusal:
        read(text)
    assert len(str(refusal.value)) < 500


@pytest.mark.parametrize(
    ("name", "content", "kind"),
    [
        ("arm.sdf", b'<sdf version="1.9"><model/></sdf>', "SDFormat"),
        ("arm.usda", b'#usda 1.0\n(\n defaultPrim = "arm"\n)', "USD"),
        ("arm.bin", b"PXR-USDC\0\0", "USD"),
        ("arm.xrdf", b"format: xrdf\nformat_version: 1.0", "XRDF"),
        ("arm.STEP", b"ISO-10303-21;\n#1=PRODUCT('arm');", "STEP"),
        ("arm.stl", bytes(84), "STL"),
        ("arm.txt", b"solid arm\n facet normal 0 0 1", "STL"),
        ("poses.xlsx", b"PK\x03\x04\0\0", "workbook"),
        ("run.bag", b"#ROSBAG V2.0\n\0", "ROS bag"),
        ("run.mcap", b"\x89MCAP0\r\n", "ROS bag"),
        ("cell.srdf", b'<robot name="r"><group name="arm"/></robot>', "SRDF"),
        ("main.mod", b"MODULE main\nCONST robtarget p10:=[[1,2,3],[1,0,0,0]];", "RAPID"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.filterwarnings("ignore:.*not UTF-8")
@pytest.mark.parametrize("read", [ik7.load_robot, ik7.read_poses])
def test_a_format_that_is_not_read_is_named(tmp_path, read, name, content, kind):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(ik7.InputError, match=f" is an? {kind}"):
        read(tmp_path / name)


def test_an_ending_does_not_hide_a_robot(tmp_path):
    (tmp_path / "arm.sdf").write_text(SIX)
    assert ik7.load_robot(tmp_path / "arm.sdf").joint_count == 6
