"""What ROS's own parser accepts, and faults that lie off the chain."""

import numpy as np
import pinocchio
import pytest

from ik_solver_ros import Chain, ModelError, Solver
from support.robots import branch, fixed, joint, renamed, six_joint_arm, urdf

ARM = urdf(*six_joint_arm())


def beside(*joints, parent="l2"):
    return branch(joints, parent, "side_")


def loose(name, parent, child):
    ends = f'<parent link="{parent}"/><child link="{child}"/>'
    return f'<joint name="{name}" type="fixed">{ends}</joint>'


def assert_whole(arm, warning):
    assert any(warning in each for each in arm.warnings), arm.warnings
    assert np.array_equal(arm.forward(np.ones(6)), Chain.from_urdf(ARM).forward(np.ones(6)))


SLOPPY = {
    "ampersand": ARM.replace('name="test"', 'name="R&D &amp; co"'),
    "less than": ARM.replace("</robot>", '<gazebo note="a < b"/></robot>'),
    "text": ARM.replace("</robot>", "<gazebo>nuts & bolts \x07 &nbsp;</gazebo></robot>"),
    "no space": ARM.replace('" type=', '"type='),
    "space": ARM.replace("<link ", "< link "),
    "second root": ARM + "<gazebo/>",
    "after a zero byte": ARM + "\0<junk",
    "second end": ARM + "\n</robot>",
}


@pytest.mark.parametrize("name", SLOPPY)
def test_xml_that_urdfdom_accepts_loads_with_a_warning(name):
    assert pinocchio.buildModelFromXML(SLOPPY[name]).nv == 6
    assert_whole(Chain.from_urdf(SLOPPY[name]), "not well-formed")


@pytest.mark.parametrize(
    "text", [ARM[:-3], ARM[: len(ARM) // 2], ARM.replace("</joint>", "", 1), ARM.replace('"', "")]
)
def test_xml_that_is_cut_or_unpaired_is_refused(text):
    with pytest.raises(ModelError, match="not well-formed"):
        Chain.from_urdf(text)


def test_an_encoding_with_an_odd_name_does_not_matter_to_plain_ascii():
    assert Chain.from_urdf(f'<?xml version="1.0" encoding="ANSI"?>{ARM}'.encode()).dof == 6


DEFECTS = {
    "axis is zero": beside(joint(axis="0 0 0")),
    "mimics 'gone'": beside(joint(extra='<mimic joint="gone"/>')),
    "mimics 'j7'": beside(joint(extra='<mimic joint="j7"/>')),
    "needs <mimic": beside(joint(extra="<mimic/>")),
    "form a cycle": beside(*(joint(extra=f'<mimic joint="side_j{i}"/>') for i in (2, 1))),
    "the type 'ball'": beside(joint("ball")),
    "not a finite number": beside(joint(xyz="nan 0 0")),
    "with a comma": beside(joint(limits=("-1,5", 1))),
    "child of both": beside(joint()) + loose("strut", "l4", "side_l1"),
}


@pytest.mark.parametrize("fault", DEFECTS)
def test_c3_a_defect_warns_off_the_chain_and_is_an_error_on_it(fault):
    text = renamed(urdf(*six_joint_arm(), extra=DEFECTS[fault]), l7="tool0")
    assert_whole(Chain.from_urdf(text), fault)
    with pytest.raises(ModelError, match=fault):
        Chain.from_urdf(text, tip="side_l1")


BREAKS = {
    "several: base, island": '<link name="island"/>',
    "missing link 'camera'": loose("mount", "l3", "camera"),
    "missing link 'mast'": '<link name="camera"/>' + loose("mount", "mast", "camera"),
    "more than one link is named 'l2'": '<link name="l2"/>',
}


@pytest.mark.parametrize("fault", BREAKS)
def test_a_broken_tree_gives_a_chain_that_is_named_and_whole(fault):
    text = urdf(*six_joint_arm(), extra=BREAKS[fault])
    assert_whole(Chain.from_urdf(text, tip="l7"), fault)
    with pytest.raises(ModelError, match=fault):
        Chain.from_urdf(text)


@pytest.mark.parametrize("end", ["parent", "child"])
@pytest.mark.parametrize("number", range(1, 8))
def test_a_misspelt_link_on_the_chain_never_gives_a_shorter_arm(end, number):
    link = ["base", *(f"l{i}" for i in range(1, 8))][number - (end == "parent")]
    with pytest.raises(ModelError, match="missing link 'typo'"):
        Chain.from_urdf(ARM.replace(f'<{end} link="{link}"', f'<{end} link="typo"'), tip="l7")


def test_links_in_a_cycle_of_their_own_are_left_out():
    ring = '<link name="a"/><link name="b"/>' + loose("ab", "a", "b") + loose("ba", "b", "a")
    assert_whole(Chain.from_urdf(urdf(*six_joint_arm(), extra=ring)), "a, b do not hang from")


def test_c3_a_stray_xacro_tag_does_not_refuse_a_finished_urdf(tmp_path):
    rated = joint(speed='2" acceleration="6" deceleration="1.5" jerk="20')
    text = urdf(rated, fixed((1, 0, 0)), extra="<xacro:add_sensors/>")
    text = text.replace("<robot", '<robot version="1.2" xmlns:xacro="http://ros.org/wiki/xacro"')
    (tmp_path / "arm.urdf").write_text(text)
    arm = Chain.from_urdf(tmp_path / "arm.urdf")
    assert "xacro:add_sensors" in arm.warnings[0]
    assert (*arm.acceleration_limits, *arm.jerk_limits) == (1.5, 20)
    assert "deceleration" in arm.notes[0]
    (tmp_path / "arm.urdf").write_text(text.replace("1.0 0.0 0.0", "${reach} 0 0"))
    with pytest.raises(ModelError, match=r"'j2'.*not a number; xacro failed"):
        Chain.from_urdf(tmp_path / "arm.urdf")


def test_a_quaternion_beside_rpy_is_ignored_only_where_ros_ignores_it():
    text = ARM.replace(' rpy="', ' quat_xyzw="1 0 0 0" rpy="', 1)
    assert_whole(Chain.from_urdf(text), "the quaternion was ignored")
    with pytest.raises(ModelError, match="both rpy and quat_xyzw"):
        Chain.from_urdf(text.replace("<robot", '<robot version="1.1"'))


@pytest.mark.parametrize(
    "mark",
    [
        renamed(
            branch([fixed()], "l3", "a_") + branch([fixed()], "side_l1", "b_"),
            a_l1="closing_rod_1",
            b_l1="closing_rod_2",
        ),
        '<gazebo><joint name="rod" type="ball"><parent>l3</parent><child>side_l1</child></joint>'
        "</gazebo>",
        '<loop_joint name="rod" type="continuous"/>',
        '<mujoco><equality><connect name="rod"/></equality></mujoco>',
    ],
    ids=range(4),
)
def test_c14_a_marked_loop_is_ignored_aloud(mark):
    arm = Chain.from_urdf(urdf(*six_joint_arm(), extra=beside(joint()) + mark), tip="l7")
    (warning,) = arm.warnings
    assert all(word in warning for word in ("loop", "rod", "ignored"))
    assert Solver(arm).solve(arm.forward(np.ones(6))).success
