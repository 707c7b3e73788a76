"""Which link a chain ends at when nobody says."""

import pickle

import pytest

from ik_solver_ros import Chain, ModelError
from ik_solver_ros.model.tips import Tips
from support.robots import branch, fixed, hobby_arm, joint, renamed, six_joint_arm, urdf

SLIDE = joint("prismatic", limits=(0, 0.03))
FINGERS = branch([SLIDE], "l8", "a_") + branch([SLIDE], "l8", "b_")
# Six joints, the frame l7, the palm l8, and two fingers that are not named as such.
GRIPPING = urdf(*six_joint_arm(), fixed((0.02, 0, 0)), extra=FINGERS)
JAW = urdf(*hobby_arm(), joint(xyz=(0.03, 0.02, 0), limits=(0, 1.5)))


def more(text, extra):
    return text.replace("</robot>", f"{extra}</robot>")


def candidates(text):
    return Tips(Chain.from_urdf(text, tip="l1").robot, "base").candidates()


@pytest.mark.parametrize(
    "names",
    [
        {"j6": "gripper"},
        {"j6": "Jaw", "l6": "Moving Jaw"},
        {"j6": "jointGripper"},
        {"l6": "moving_jaw_v2"},
        {"j6": "CLAW_SERVO"},
        {"j6": "right_finger_joint"},
        {"j6": "wrist_to_jaw"},
        {"j6": "jaw_rotation"},
        {"j6": "gripperjoint"},
        {"j6": "gripper_joint", "l6": "left_finger_base"},
    ],
)
def test_c7_a_single_jaw_never_moves_unasked(names):
    text = renamed(JAW, **names)
    arm = pickle.loads(pickle.dumps(Chain.from_urdf(text)))
    assert (arm.tip, arm.dof) == ("l5", 5)
    assert "took 'l5' as the tip" in arm.warnings[0]
    asked = Chain.from_urdf(text, tip=names.get("l6", "l6"))
    assert (asked.dof, asked.warnings) == (6, ())
    assert "moves with the arm" in asked.notes[0]


@pytest.mark.parametrize(("name", "frame"), [("jaw", "pad"), ("gripper_joint", "tcp")])
def test_c7_a_frame_on_the_jaw_does_not_make_it_an_arm_joint(name, frame):
    text = renamed(more(JAW, branch([fixed((0.05, 0, 0))], "l6", "x_")), j6=name, x_l1=frame)
    assert Chain.from_urdf(text).tip == "l5"


@pytest.mark.parametrize(
    "names", [{"l4": "claw_link"}, {"j3": "knuckle"}, {"j4": "forearm_to_gripper"}]
)
def test_a_name_alone_does_not_outweigh_the_tool_frame_beyond_it(names):
    assert Chain.from_urdf(renamed(urdf(*hobby_arm(4), fixed()), l5="tool0", **names)).dof == 4


@pytest.mark.parametrize("names", [{"l1": "base_flange"}, {"l5": "tool_pitch"}, {"l6": "claw"}])
def test_a_link_of_the_arm_with_a_tools_name_costs_it_no_joint(names):
    assert Chain.from_urdf(renamed(GRIPPING, **names)).dof == 6


@pytest.mark.parametrize(
    "names",
    [
        {},
        {"l5": "gripper_link"},
        {"l5": "Fixed_Jaw"},
        {"j5": "gripper_roll"},
        {"j5": "l4_to_gripper"},
        {"j4": "gripper_joint"},
        {f"j{i}": f"finger_{i}" for i in range(2, 6)},
        {f"l{i}": f"finger_{i}" for i in range(1, 6)},
    ],
)
def test_an_arm_joint_is_not_taken_for_a_gripper(names):
    arm = Chain.from_urdf(renamed(urdf(*hobby_arm()), **names))
    assert (arm.dof, arm.warnings, arm.notes) == (5, (), ())


@pytest.mark.parametrize(
    "name", ["tool0", "arm_tcp", "ee_link", "link_eef", "EndEffector", "r/tool_frame", "flange"]
)
def test_c8_a_tool_frame_is_offered_first_and_taken(name):
    text = renamed(GRIPPING, l7=name)
    assert candidates(text) == [name, "l8", "a_l1", "b_l1"]
    arm = Chain.from_urdf(text)
    assert (arm.tip, arm.dof, arm.notes) == (name, 6, (f"took the tool frame {name!r} as the tip",))


def test_c8_tool0_beats_other_frames_wheels_and_a_head():
    others = (
        branch([fixed(), fixed()], "l6", "t_")
        + branch([joint("continuous", limits=None)], prefix="wheel_")
        + branch([joint(), joint()], prefix="head_")
    )
    text = renamed(more(GRIPPING, others), l7="flange", t_l1="tool0", t_l2="tool_camera")
    assert Chain.from_urdf(text).tip == "tool0"
    assert candidates(text)[:2] == ["tool0", "flange"]


@pytest.mark.parametrize(
    "fingers",
    [
        FINGERS,
        branch([joint()], "l8", "a_") + branch([joint(extra='<mimic joint="a_j1"/>')], "l8", "b_"),
        branch([fixed(), SLIDE], "l8", "a_") + branch([fixed(), SLIDE], "l8", "b_"),
    ],
    ids=["slides", "mimics", "mounts"],
)
def test_with_no_tool_frame_the_link_that_carries_the_gripper_is_taken(fingers):
    arm = Chain.from_urdf(urdf(*six_joint_arm(), fixed(), extra=fingers))
    assert (arm.tip, arm.dof) == ("l8", 6)


@pytest.mark.parametrize(
    "text",
    [
        renamed(more(GRIPPING, branch(six_joint_arm(), prefix="o_")), l7="l_tool0", o_l7="r_tool0"),
        renamed(more(GRIPPING, branch(six_joint_arm(), prefix="o_")), l7="tool0"),
        renamed(urdf(*six_joint_arm(), extra=branch([fixed()], "l1", "o_")), o_l1="spare_tool"),
        renamed(more(GRIPPING, branch([fixed()], "l6", "o_")), l7="tcp_a", o_l1="tcp_b"),
        renamed(GRIPPING.replace('type="revolute"', 'type="planar"', 1), l7="tool0"),
    ],
    ids=["two arms", "one is unnamed", "on the shoulder", "two tools", "mobile"],
)
def test_a_tip_that_is_in_doubt_is_asked_for(text):
    with pytest.raises(ModelError, match="name the tip link"):
        Chain.from_urdf(text)


def test_the_only_end_stays_the_tip_although_a_tool0_comes_before_it():
    assert Chain.from_urdf(renamed(urdf(*six_joint_arm(), fixed()), l7="tool0")).tip == "l8"
