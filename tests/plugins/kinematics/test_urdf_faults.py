"""URDFs as people write, save and break them."""

import numpy as np
import pytest
from support import DATA, robot_named

import ik7core as ik7

TEXT = (DATA / "quirks.urdf").read_text()
J2_LIMIT = '<limit lower="-2" upper="1.6" effort="1" velocity="1"/>'
J7_AXIS = 'rpy="0 1.5708 0"/><axis xyz="0 0 1"/>'


@pytest.fixture
def load(tmp_path):
    def load(text, name="arm.urdf", **keywords):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return ik7.load_robot(tmp_path / name, **keywords)

    return load


def edited(old, new):
    assert old in TEXT
    return TEXT.replace(old, new)


def added(elements):
    return edited("</robot>", elements + "</robot>")


def joint(name, parent, child, kind="fixed"):
    return f'<joint name="{name}" type="{kind}"><parent link="{parent}"/><child link="{child}"/></joint>'


def assert_is_quirks(robot):
    clean = robot_named("quirks.urdf")
    assert (robot.joint_names, robot.tip) == (clean.joint_names, clean.tip)
    assert np.array_equal(robot.frames, clean.frames)
    assert np.array_equal([robot.lower, robot.upper], [clean.lower, clean.upper])


HARMLESS = {
    "byte-order mark": TEXT.encode("utf-8-sig"),
    "UTF-16": edited('"1.0"?>', '"1.0" encoding="UTF-16"?>').encode("utf-16"),
    "UTF-16 that says UTF-8": edited('"1.0"?>', '"1.0" encoding="UTF-8"?>').encode("utf-16-be"),
    "legacy code page": edited("made-up", "größer").encode("cp1252"),
    "CRLF": edited("\n", "\r\n"),
    "blank line first": "\n  \n" + TEXT,
    "licence first": "<!-- ---- Licence ---- -->\n" + TEXT,
    "undeclared prefix": added('<gazebo><sensor:camera name="eye"/></gazebo>'),
    "flawed inertia": edited(
        '<link name="l1"/>', '<link name="l1"><inertial><mass value="?"/></inertial></link>'
    ),
    "joint in a comment": added(f"<!-- {joint('j1', 'l7', 'l1')} -->"),
    "camera on the arm": added('<link name="camera"/>' + joint("eye", "l3", "camera")),
    "stray link": added('<link name="table"/>'),
    "floating link off the chain": added('<link name="box"/>' + joint("free", "pedestal", "box", "floating")),
}


@pytest.mark.filterwarnings("ignore:.*Windows-1252")
@pytest.mark.parametrize("variant", HARMLESS)
def test_a_variant_is_the_clean_robot(load, variant):
    assert_is_quirks(load(HARMLESS[variant]))


@pytest.mark.parametrize("name", ["ARM.URDF", "arm.xml", "arm.urdf.txt", "robot_description", "plain.xacro"])
def test_any_file_name_will_do(load, name):
    assert_is_quirks(load(TEXT, name))


FAULTS = {
    "has no <joint>": '<robot name="empty"/>',
    "line 1: this is not well-formed XML": "404: Not Found",
    r"line \d+: this is not well-formed XML": TEXT[:2000],
    "line 1: a URDF starts with <robot>, not with <html>": "<html></html>",
    "line 27: joint 'back' closes a loop": added(joint("back", "l7", "l2")),
    r"line \d+: joint '\w+' is part of a loop": added(joint("back", "tcp", "pedestal")),
    "line 13: joint 'j2' has its lower limit, 2, above": edited('lower="-2"', 'lower="2"'),
    "line 13: <limit lower> of joint 'j2' must be a number": edited('lower="-2"', 'lower="NaN"'),
    "line 13: <origin xyz> of joint 'j2' must be 3 finite": edited("0.05 0 0.25", "nan 0 0.25"),
    "line 13: <origin xyz> .* decimal mark": edited("0.05 0 0.25", "0,05 0 0,25"),
    "line 13: <axis xyz> of joint 'j2' must be 3": edited("0 2 0", "0 2"),
    "line 13: joint 'j2' has an axis of length zero": edited("0 2 0", "0 0 0"),
    "line 13: joint 'j2' has no <limit": edited(J2_LIMIT, ""),
    "line 13: joint 'j2' needs a <parent": edited('<parent link="l1"/>', ""),
    "line 13: there is already a joint 'j1'": edited('name="j2"', 'name="j1"'),
    "line 13: .*Did you mean revolute": edited('"j2" type="revolute"', '"j2" type="revolut"'),
    "line 9: .*Did you mean pedestal": edited('<parent link="pedestal"', '<parent link="pedestl"'),
    "entities are not expanded": '<!DOCTYPE robot [<!ENTITY a "1"><!ENTITY b "&a;&a;">]><robot name="&b;"/>',
    "line 1: XML entities": '<!DOCTYPE robot [<!ENTITY a SYSTEM "other.txt">]><robot name="r">&a;</robot>',
    "larger than the limit of 20 MB": TEXT + " " * 20_000_000,
    "limit of 20,000 links": added('<link name="a"/>' * 20_001),
    "limit of 1,000,000 XML elements": added("<a/>" * 1_000_000),
    "`kinematics='xacro'`": added('<xacro:include filename="hand.xacro"/>'),
    "line 13: this is xacro": edited('lower="-2"', 'lower="${-pi}"'),
}


@pytest.mark.parametrize(
    "message", [pytest.param(m, marks=[pytest.mark.slow] * ("limit of" in m)) for m in FAULTS]
)
def test_a_fault_is_named_with_its_file_and_place(load, message):
    with pytest.raises(ik7.InputError, match=f"arm.urdf.*{message}"):
        load(FAULTS[message])


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"tip": "tpc"}, "Did you mean tcp"),
        ({"base": "Pedestal"}, "Did you mean pedestal"),
        ({"locked": {"grip-a": 0}}, "Did you mean grip_a"),
        ({"locked": {"j4": 0}}, "limits are 0.2 and 2.6 rad"),
        ({"locked": {"grip_a": 30}}, "limits are 0 and 0.04 m"),
        ({"locked": {"j4": np.nan}}, "finite"),
        ({"locked": {"to_tcp": 0}}, "fixed already"),
        ({"locked": ["j4"]}, "must map"),
        ({"base": "l7", "tip": "tcp"}, "no joint that can move"),
    ],
)
def test_a_bad_choice_of_chain_is_refused(load, keywords, message):
    with pytest.raises(ik7.InputError, match=message):
        load(TEXT, **keywords)


@pytest.mark.parametrize("tip", [None, "tcp"])
@pytest.mark.parametrize("name", ["j1", "j7"])
@pytest.mark.parametrize("kind", ["floating", "planar"])
def test_other_kinds_of_joint_can_be_locked_at_their_origin(load, kind, name, tip):
    text = edited(f'"{name}" type="revolute"', f'"{name}" type="{kind}"')
    if kind == "floating":
        with pytest.raises(
            ik7.InputError, match=f"'{name}' is {kind}.*locked={{'{name}': 0}}.*`base=` or `tip=`"
        ):
            load(text, tip=tip)
    held = load(text, tip=tip, locked={name: 0})
    assert held.frames == pytest.approx(robot_named("quirks.urdf").lock({name: 0}).frames, abs=1e-15)


def test_a_mimic_joint_on_the_chain(load):
    text = edited(J7_AXIS, J7_AXIS + '<mimic joint="j6" multiplier="-2" offset="0.1"/>')
    with pytest.raises(ik7.InputError, match=r"'j7' is revolute and mimics .*'j6' .* -2.*locked={'j6'"):
        load(text)
    assert load(text, locked={"j6": 1}).locked == {"j6": 1, "j7": -1.9}
    with pytest.warns(ik7.IK7Warning, match="'j6', which it mimics, still moves"):
        assert load(text, locked={"j7": 1}).joint_count == 6


def test_equal_limits_lock_a_joint(load):
    robot = load(edited('lower="-2"', 'lower="1.6"'))
    assert robot.locked == {"j2": 1.6}
    assert robot.frames == pytest.approx(robot_named("quirks.urdf").lock({"j2": 1.6}).frames, abs=1e-15)


def test_fingers_without_a_tool_frame_leave_the_palm_as_the_tip(load):
    text = "".join(line for line in TEXT.splitlines() if "to_tcp" not in line)
    assert load(text).tip == "l7"


def versioned(version, text=TEXT):
    return text.replace("<robot ", f'<robot version="{version}" ')


@pytest.mark.parametrize("version", ["1.1", "1.2"])
def test_a_quaternion_is_its_twin_in_rpy(load, version):
    text = (DATA / "claims/quat.urdf").read_text().replace('version="1.1"', f'version="{version}"')
    assert load(text).frames == pytest.approx(
        ik7.load_robot(DATA / "claims/quat-as-rpy.urdf").frames, abs=1e-12
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (versioned("1.3"), "version 1.3"),
        (versioned("2.0"), "version 2.0"),
        (versioned("1.10"), "version 1.10"),
        (versioned("1.2", edited('lower="-2"', "")), "'j2' has no <limit lower"),
        (versioned("1.1", edited(J7_AXIS, f'quat_xyzw="0 0 0 1" {J7_AXIS}')), "both rpy and quat_xyzw"),
        (versioned("1.1", edited(J7_AXIS, 'quat_xyzw="0 0 0 0"/>')), "'j7': The quaternion is zero"),
        (versioned("1.1", edited(J7_AXIS, 'quat_xyzw="0 0 1"/>')), "'j7' must be 4 finite"),
    ],
    ids=lambda value: value[:20],
)
def test_what_a_version_forbids_is_refused(load, text, message):
    with pytest.raises(ik7.InputError, match=message):
        load(text)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (edited(J7_AXIS, f'quat_xyzw="1 0 0 0" {J7_AXIS}'), 'is ignored.*version="1.1"'),
        (
            edited(J7_AXIS, f'ryp="1 0 0" {J7_AXIS}'),
            "<origin> of joint 'j7' has the attribute 'ryp'.*mean rpy",
        ),
        (edited('lower="-2"', 'lower="-2" max="3"'), "<limit> of joint 'j2' has the attribute 'max'"),
        (edited('xyz="0 2 0"', 'xyz="0 2 0" expressed_in="l1"'), "<axis> .* 'expressed_in'"),
        (edited("<mimic ", '<mimic factor="2" '), "<mimic> .* 'factor'"),
        (versioned("beta"), "'beta' is no version of URDF"),
    ],
    ids=lambda value: value[:20],
)
def test_what_is_ignored_gets_a_warning(load, text, message):
    with pytest.warns(ik7.IK7Warning, match=message):
        assert_is_quirks(load(text))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('lower="-2" upper="1.6"', 'lower="-170" upper="170"', "'j2' .* look like degrees.* 2.96706"),
        ('rpy="0 1.5708 0"', 'rpy="0 90 0"', "rpy that looks like degrees"),
        ('lower="-2" upper="1.6"', "", "'j2' has no lower and no upper limit"),
    ],
)
def test_likely_slips_get_a_warning(load, old, new, message):
    with pytest.warns(ik7.IK7Warning, match=message):
        load(edited(old, new))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("limit", ["31.416", "1000", "1e16"])
def test_many_turns_and_other_programs_attributes_get_no_warning(load, limit):
    robot = load(edited('upper="1.6"', f'upper="{limit}" jerk="1" drake:acceleration="2"'))
    assert robot.upper[1] >= float(limit)


@pytest.mark.parametrize("limit", ["999999", "inf"])
def test_a_slide_without_limits_must_be_locked(load, limit):
    text = edited('"j2" type="revolute"', '"j2" type="prismatic"').replace('upper="1.6"', f'upper="{limit}"')
    with pytest.raises(ik7.InputError, match=r"'j2' has no limits.*locked={'j2': VALUE}"):
        load(text)
    assert load(text, locked={"j2": 3}).joint_count == 6


def test_a_hand_without_an_arm_lists_its_fingers(load):
    with pytest.raises(ik7.InputError, match=r"no arm.*`tip=`: finger_a \(1 joint\)"):
        load("".join(line for line in TEXT.splitlines() if "to_tcp" not in line), base="l7")
