"""What the node makes of whoever listens to its command. The test's own node is that one."""

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

import rclpy
from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray

from ik_solver_ros import make_pose
from ik_solver_ros.msg import ArmStatus
from support import robots
from support.driving import (
    FAR,
    HOME,
    NAMES,
    PATIENT,
    assert_smooth_to_rest,
    start,
    until_silent,
)
from support.graph import UR5E_HOME, stamped
from support.plant import BIAS, NOISE, Plant


def test_r3_the_status_names_a_command_topic_that_nobody_takes(ros):
    node = ros.start(urdf="ur5e", output="joint_trajectory", **PATIENT)
    Plant(ros, NAMES, UR5E_HOME, node="elsewhere")
    absent = (
        f"nothing subscribes to {node.name}/joint_trajectory as trajectory_msgs/msg/JointTrajectory"
    )
    node.until_status(ArmStatus.IDLE, absent)

    wrong = ros.node.create_subscription(Float64MultiArray, "other", lambda _: None, 1)
    other = ros.start(namespace="/b", urdf="ur5e", remaps=[f"~/joint_command:={wrong.topic_name}"])
    other.until_status(text=f"but {ros.namespace}/tester does as std_msgs/msg/Float64MultiArray")

    node.send(stamped(make_pose((0, 0, 0.005)) @ HOME))
    node.until_status(ArmStatus.WAITING, absent)
    assert ArmStatus.REACHED not in {status.state for status in ros.more(node.statuses, 10)}


def test_r4_the_controllers_own_joints_decide_the_order_of_an_array(ros):
    ros.node.declare_parameter("joints", sorted(NAMES))
    node = ros.start(urdf="ur5e", output="position_array", **PATIENT)
    plant = Plant(ros, NAMES, UR5E_HOME, "position_array", sorted(NAMES))
    node.move(stamped(FAR))
    assert np.abs(plant.commands[0] - UR5E_HOME - BIAS).max() <= NOISE
    assert_smooth_to_rest(plant)


def test_r4_command_joints_that_contradict_the_controller_move_nothing(ros):
    ros.node.declare_parameter("joints", sorted(NAMES))
    node, plant = start(ros, output="position_array", order=NAMES)
    node.until_status(ArmStatus.IDLE, "tester has the joints elbow_joint, shoulder_lift_joint")
    node.send(stamped(FAR))
    node.until_status(ArmStatus.WAITING, "but command_joints has shoulder_pan_joint")
    ros.more(node.statuses, 5)
    assert not plant.commands


@pytest.mark.parametrize("listed_by", ["command_joints", "the controller"])
def test_r14_a_gripper_on_the_controller_is_held_and_then_moved(ros, listed_by):
    names, q = [f"j{i}" for i in (8, 1, 2, 3, 4, 5, 6)], [0.03, 0.1, -0.5, 1.0, 0.2, 0.8, 0.1]
    if listed_by == "the controller":
        ros.node.declare_parameter("joints", names)
    node = ros.start(
        robot_description=robots.with_gripper(),
        tip_link="l7",
        output="joint_trajectory",
        command_joints=names if listed_by == "command_joints" else [],
        **PATIENT,
    )
    plant = Plant(ros, names, q, "joint_trajectory")
    node.move(JointState(name=["j1"], position=[0.3]))
    assert plant.messages[0].joint_names == names
    assert np.ptp(np.array(plant.commands)[:, 0]) == 0
    assert plant.commands[0][0] == pytest.approx(0.03 + BIAS, abs=NOISE)
    node.move(JointState(name=["j8"], position=[0.01]))
    np.testing.assert_allclose(ros.more(plant.commands, 1)[-1][:2], [0.01, 0.3])


def test_r15_a_locked_joint_is_left_to_whoever_else_moves_it(ros):
    node, plant = start(ros, locked_joints=NAMES[:1], locked_positions=[0.0])
    node.move(JointState(name=["elbow_joint"], position=[1.5]))
    assert {tuple(message.name) for message in plant.messages} == {tuple(NAMES[1:])}


def test_r1_r17_an_arm_that_does_not_follow_is_let_go_with_an_error(ros):
    diagnostics = ros.listen(DiagnosticArray, "/diagnostics")
    node, plant = start(ros, max_jerk=200)
    plant.stuck = True
    node.send(stamped(make_pose((0, 0.06, 0)) @ HOME))
    node.until_status(ArmStatus.STOPPED, "is not following")
    until_silent(ros, node, plant)
    assert np.abs(plant.commands[-1] - plant.q - BIAS).max() < 0.005
    assert "is not following" in node.log()
    assert node.log().count("waiting for an arm that does not follow") == 1
    name = f"{node.name.lstrip('/')}: motion"
    ros.until(
        lambda: any(
            s.name == name and s.level == DiagnosticStatus.ERROR
            for m in diagnostics
            for s in m.status
        )
    )


def test_r5_targets_relative_to_a_sagging_tool_do_not_sink(ros):
    node, plant = start(ros)
    plant.sag = np.array([0, -0.007, -0.007, 0, 0, 0])
    heights = []
    for number in range(6):
        target = stamped(make_pose((0.01 * (-1) ** number, 0, 0)), "tool0")
        if number % 2:
            target.header.stamp = ros.node.get_clock().now().to_msg()
        heights.append(node.move(target).target.position.z)
    assert np.ptp(heights) < 1e-3


def test_a_controller_that_goes_away_is_a_fault_that_can_disable_the_node(ros):
    node, plant = start(ros, disable_on_fault=True)
    node.move(JointState(name=["elbow_joint"], position=[1.5]))
    ros.node.destroy_subscription(plant.subscription)
    status = node.until_status(ArmStatus.STOPPED, "nothing subscribes")
    assert "call ~/enable" in status.message


def test_r4_an_order_that_cannot_be_checked_is_remarked_on(ros):
    mute = rclpy.create_node(
        "mute", namespace=ros.namespace, context=ros.node.context, start_parameter_services=False
    )
    ros.callback(mute.destroy_node)
    mute.create_subscription(Float64MultiArray, "ik_solver/position_command", lambda _: None, 1)
    node = ros.start(urdf="ur5e", output="position_array")
    node.until_status(text="mute does not tell its joints, so they are sent base to tip")
    assert "set command_joints" in node.log()
