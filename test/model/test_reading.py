import pickle

import numpy as np
import pytest

from ik_solver_ros import Chain, IKError, InputError, ModelError, UnknownNameError
from ik_solver_ros.model import document
from support.robots import branch, chain, fixed, joint, six_joint_arm, two_arms, urdf

NAMED = urdf(*six_joint_arm()).replace('"j2"', '"épaule"')
XACRO = """<robot name="x" xmlns:xacro="http://www.ros.org/wiki/xacro">
  <xacro:arg name="length" default="0.5"/>
  <xacro:macro name="arm" params="length">{}</xacro:macro>
  <link name="base"/><xacro:arm length="$(arg length)"/>
</robot>""".format(branch([joint(), fixed("${2 * length} 0 0")]))


def declared(encoding):
    return f'<?xml version="1.0" encoding="{encoding}"?>\n{NAMED}'


@pytest.mark.parametrize(
    "data",
    [
        NAMED.encode("utf-8-sig"),
        NAMED.encode("utf-16"),
        NAMED.encode("utf-16-be"),
        NAMED.encode("utf-32"),
        declared("utf-8").encode("utf-16"),
        declared("UTF-16").encode(),
        declared("ISO-8859-1").encode("latin-1"),
        declared("GB18030").encode("gb18030"),
        declared("utf-8").replace("\n", "\r\n").encode(),
        ("\n\n" + declared("utf-8")).encode(),
        ("<!-- exported -->\n" + declared("utf-8")).encode(),
    ],
    ids=range(11),
)
def test_a_file_as_people_save_it_gives_the_same_chain(data, tmp_path):
    (tmp_path / "arm.urdf").write_bytes(data)
    clean, saved = Chain.from_urdf(NAMED), Chain.from_urdf(tmp_path / "arm.urdf")
    assert (saved.joint_names, saved.warnings) == (clean.joint_names, ())
    assert np.array_equal(saved.forward(np.ones(6)), clean.forward(np.ones(6)))


def test_an_undeclared_code_page_is_guessed_aloud():
    arm = Chain.from_urdf(NAMED.encode("cp1252"))
    assert arm.joint_names[1] == "épaule"
    assert "Windows-1252" in arm.warnings[0]


def test_a_quaternion_origin_is_not_ignored():
    text = urdf(joint(), fixed((1, 0, 0))).replace('rpy="0.0 0.0 0.0"', 'quat_xyzw="0 0 1 1"', 1)
    arm = Chain.from_urdf(text.replace("<robot ", '<robot version="1.1" '))
    np.testing.assert_allclose(arm.forward([0])[:3, 3], (0, 1, 0), atol=1e-15)


def loose_joint(parent, child):
    return (
        f'<joint name="x{child}" type="fixed"><parent '
        f'link="{parent}"/><child link="{child}"/></joint>'
    )


BROKEN = {
    "not well-formed.*line 1": "<robot><link></robot>",
    "SDF": '<sdf version="1.7"><model name="m"/></sdf>',
    "MJCF": "<mujoco><worldbody/></mujoco>",
    "SRDF": '<robot name="r"><group name="arm"/></robot>',
    "'j1'.*floating": urdf(joint("floating"), joint()),
    "'j1'.*planar": urdf(joint("planar"), joint()),
    "'j1'.*'ball'": urdf(joint("ball")),
    "'j1'.*nan.*finite": urdf(joint(xyz="nan 0 0")),
    "'j1'.*2 numbers": urdf(joint(xyz="1 2")),
    "'j1'.*no <limit>": urdf(joint(limits=None)),
    "'j1'.*lower is 1 and upper is -1": urdf(joint(limits=(1, -1))),
    "more than one link is named 'l1'": urdf(joint(), extra='<link name="l1"/>'),
    "missing link 'nowhere'": urdf(joint(), extra=loose_joint("l1", "nowhere")),
    "several: base, island": urdf(joint(), extra='<link name="island"/>'),
    "cycle": urdf(joint(), extra=loose_joint("l1", "base")),
    "child of both": urdf(joint(), joint(), extra=loose_joint("base", "l2")),
    "mimics 'ghost'": urdf(joint(extra='<mimic joint="ghost"/>')),
    "j1, j2 form a cycle": urdf(
        joint(extra='<mimic joint="j2"/>'), joint(extra='<mimic joint="j1"/>')
    ),
    "no link moves": urdf(fixed()),
    "entity expansion": '<!DOCTYPE r [<!ENTITY a "aaaa"><!ENTITY b "&a;&a;">]><robot name="&b;"/>',
    "limit of 100 levels": "<robot>" + "<a>" * 200,
    "limit of 250000 elements": "<robot>" + "<a/>" * 250_001,
    "size limit": "<robot>" + " " * document.MAX_BYTES,
    "limit of 5000 joints": "<robot>" + "<joint/>" * 5001 + "</robot>",
    "257 joints; the limit is 256": urdf(*[joint()] * 257),
    "no file or bundled robot.*panda": "no_such_robot",
    "unknown encoding": declared("klingon").encode(),
}


@pytest.mark.parametrize("message", BROKEN)
def test_a_broken_description_names_its_fault(message):
    with pytest.raises(ModelError, match=message):
        Chain.from_urdf(BROKEN[message])


def test_a_floating_joint_off_the_chain_does_no_harm():
    assert Chain.from_urdf(urdf(joint("floating"), joint()), "l1").joint_names == ["j2"]


def test_an_unclear_tip_or_an_unknown_link_lists_the_choices():
    with pytest.raises(ModelError, match="left_l5, right_l5, l1"):
        Chain.from_urdf(two_arms())
    with pytest.raises(UnknownNameError, match=r"'tool'.*did you mean 'tool0'.*wrist_3_link"):
        Chain.from_urdf("ur5e", tip="tool")


def test_a_xacro_file_is_expanded_with_its_arguments(tmp_path):
    path = tmp_path / "arm.urdf.xacro"
    path.write_text(XACRO)
    assert Chain.from_urdf(path).forward([0])[0, 3] == 1.0
    assert Chain.from_urdf(str(path), xacro_args={"length": "2"}).forward([0])[0, 3] == 4.0
    path.write_text(XACRO.replace("2 * length", "nonsense"))
    with pytest.raises(ModelError, match=r"xacro failed.*nonsense"):
        Chain.from_urdf(path)


def test_xml_text_is_never_run_through_xacro():
    with pytest.raises(ModelError, match="only when it is given as a file"):
        Chain.from_urdf(urdf(joint(xyz="${1+1} 0 0")))
    with pytest.raises(ModelError, match="no link moves"):
        Chain.from_urdf(XACRO)


def test_soft_limits_are_opt_in():
    soft = joint(
        extra='<safety_controller k_velocity="1" soft_lower_limit="-1" soft_upper_limit="9"/>'
    )
    assert chain(soft).lower[0] == -3
    arm = chain(soft, soft_limits=True)
    assert (arm.lower[0], arm.upper[0]) == (-1, 3)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_moveit_limits_narrow_and_never_widen(encoding, tmp_path):
    text = """default_velocity_scaling_factor: 0.1
joint_limits:
  j1: {min_position: -1, max_position: 9, has_velocity_limits: true, max_velocity: 5e-1}
  j2:
    has_velocity_limits: false
    max_velocity: 0.1
    has_acceleration_limits: true
    max_acceleration: 2
"""
    (tmp_path / "limits.yaml").write_text(text, encoding=encoding)
    arm = chain(joint(), joint(), joint_limits=tmp_path / "limits.yaml")
    assert [*arm.lower, *arm.upper] == [-1, -3, 3, 3]
    assert [*arm.velocity_limits, *arm.acceleration_limits] == [0.5, 2, np.inf, 2]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"joint_limits": {"joint_limits": {"j9": {}}}}, "unknown joint 'j9'"),
        ({"joint_limits": {"joint_limits": {"j1": {"max_velocity": "0,5"}}}}, "'j1'.*'0,5'"),
        ({"joint_limits": {"j1": {}}}, "top-level"),
        ({"locked": {"j9": 0}}, "unknown joint 'j9'"),
        ({"locked": {"j1": 4}}, "outside its limits"),
        ({"locked": {"j1": np.nan}}, "must be a number"),
    ],
)
def test_bad_narrowing_is_named(options, message):
    with pytest.raises(IKError, match=message):
        chain(joint(), **options)


def test_a_chain_is_constant_and_survives_pickling():
    arm = Chain.from_urdf("panda", locked={"panda_joint3": 0.2})
    copy = pickle.loads(pickle.dumps(arm))
    assert copy.lower[2] == copy.upper[2] == 0.2
    assert np.array_equal(copy.forward(np.ones(7)), arm.forward(np.ones(7)))
    with pytest.raises(ValueError, match="read-only"):
        arm.lower[0] = 0


@pytest.mark.parametrize(
    ("q", "message"),
    [
        ([0], "2 values"),
        ([0, np.nan], "'joint2' the value nan"),
        ("ab", "numbers"),
        ([[0, 0], [0]], "numbers"),
    ],
)
def test_bad_joint_values_are_named(q, message):
    with pytest.raises(InputError, match=message):
        Chain.from_urdf("planar2").forward(q)
