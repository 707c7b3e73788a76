"""The node as a process, against a plant with lag, bias and noise."""

import math
import signal

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from builtin_interfaces.msg import Time
from geometry_msgs.msg import TwistStamped
from sensor_msgs.msg import JointState

from ik_solver_ros import Chain
from ik_solver_ros.msg import ArmStatus
from ik_solver_ros.ros.client.blocking import ik_request
from support.driving import (
    FAR,
    HOME,
    NAMES,
    SimulatedClock,
    assert_smooth_to_rest,
    start,
    until_silent,
)
from support.graph import UR5E_HOME, stamped
from support.limits import assert_within_limits
from support.oracle import errors
from support.plant import BIAS, NOISE, Plant
from support.samples import UR5E


@pytest.mark.parametrize(
    ("output", "form"),
    [
        ("joint_state", "window"),
        ("joint_trajectory", "window"),
        ("joint_trajectory", "point"),
        ("position_array", "window"),
    ],
)
def test_d2_d6_every_output_drives_the_arm_smoothly_and_holds_without_creep(ros, output, form):
    node, plant = start(ros, output=output, order=sorted(NAMES), trajectory_format=form)
    assert not plant.commands
    assert ros.node.count_publishers("joint_states") == 1
    node.move(stamped(FAR))
    held = np.array(ros.more(plant.commands, 150)[50:])
    assert np.abs(plant.commands[0] - UR5E_HOME - BIAS).max() <= NOISE
    assert (held == held[0]).all()
    assert np.max(errors(UR5E.forward(plant.q), FAR)) < 1e-4
    assert_smooth_to_rest(plant)
    if form == "point":
        for message in plant.messages:
            (point,) = message.points
            assert message.header.stamp == Time()
            assert point.time_from_start.nanosec > 0
            assert not any((point.velocities, point.accelerations, point.effort))


def test_d3_after_a_pause_the_arm_starts_from_where_it_was_left(ros):
    node, plant = start(ros, speed_scale=0.3)
    node.send(stamped(FAR))
    ros.more(plant.commands, 20)
    node.enable(False)
    node.until_status(ArmStatus.STOPPED, "disabled")
    until_silent(ros, node, plant)
    assert_smooth_to_rest(plant)
    node.send(stamped(FAR))
    node.until_status(ArmStatus.STOPPED, "target refused")

    moved = np.add(UR5E_HOME, [1, 0, 0, 0, 0, 0])
    plant.move_by_hand(moved)
    plant.commands.clear()
    node.enable(True)
    node.until_status(ArmStatus.IDLE)
    ros.more(node.statuses, 5)
    assert not plant.commands
    node.move(stamped(UR5E.forward(moved + 0.05)))
    assert np.abs(plant.commands[0] - moved - BIAS).max() <= NOISE


@pytest.mark.parametrize("seconds", [0, 1000, 2**31 - 1])
def test_d4_one_twist_ends_by_the_time_since_it_was_received(ros, seconds):
    node, plant = start(ros, jog_timeout=0.5)
    twist = TwistStamped()
    twist.header.stamp.sec, twist.header.frame_id, twist.twist.linear.z = seconds, "tool0", -0.1
    node.send(twist)
    ros.more(plant.commands, 1)
    node.until_status(ArmStatus.IDLE)
    until_silent(ros, node, plant)
    first, last = UR5E.forward([plant.commands[0], plant.commands[-1]])
    along_tool = (np.linalg.inv(first) @ last)[:3, 3]
    assert -0.1 * 0.51 <= along_tool[2] < 0
    assert np.abs(along_tool[:2]).max() < 1e-4
    assert_smooth_to_rest(plant)


def test_d5_an_arm_beyond_a_limit_is_reported_and_comes_back_slowly(ros):
    arm = Chain.from_urdf("irb120")
    node, plant = start(ros, [arm.upper[0] + 0.5, 0.2, 0.2, 0, 0.8, 0], robot="irb120")
    node.until_status(ArmStatus.IDLE, "outside the limits of joint1")
    assert not plant.commands
    node.send(stamped(arm.forward([2.6, 0.2, 0.2, 0, 0.8, 0])))
    node.until_status(ArmStatus.TRACKING, "returning slowly")
    node.until_status(ArmStatus.REACHED)
    assert_within_limits(arm, [q for q in plant.commands if q[0] > arm.upper[0]], 0.01, scale=0.1)


def test_d7_joint_states_are_merged_by_name(ros):
    node, plant = ros.start(urdf="ur5e", feedback_timeout=5.0), Plant(ros, NAMES, UR5E_HOME)
    second = ros.node.create_publisher(JointState, "joint_states", 10)
    first_half = JointState(
        name=["gripper", *NAMES[2::-1]], position=[9.0, *UR5E_HOME[2::-1]], velocity=[math.nan] * 4
    )
    plant.readings = lambda _: [first_half, JointState(name=NAMES, position=[0.0])]
    waiting = node.until_status(ArmStatus.WAITING, f"joint_states of {', '.join(NAMES[3:])}")
    assert "elbow_joint" not in waiting.message
    node.send(stamped(FAR))
    ros.more(node.statuses, 5)
    assert not plant.commands
    node.enable(False)
    node.enable(True)

    second_half = JointState(name=[*NAMES[3:], NAMES[0]], position=[*UR5E_HOME[3:], math.nan])
    ros.node.create_timer(0.013, lambda: second.publish(second_half))
    node.until_status(ArmStatus.IDLE)
    node.send(stamped(HOME))
    assert ros.more(plant.commands, 1)[0].tolist() == UR5E_HOME


def test_d8_simulated_time_that_stands_still_or_jumps(ros):
    node, plant = (
        ros.start(urdf="ur5e", use_sim_time=True, feedback_timeout=5.0),
        Plant(ros, NAMES, UR5E_HOME),
    )
    node.until_status(ArmStatus.WAITING, "/clock")
    assert node.solve(ik_request(FAR)).success

    clock = SimulatedClock(ros, 0.01)
    node.until_status(ArmStatus.IDLE)
    node.send(stamped(FAR))
    for jump in (-50.0, 1000.0):
        ros.more(plant.commands, 15)
        clock.now += jump
    node.until_status(ArmStatus.REACHED)
    assert_smooth_to_rest(plant)


def test_d9_a_target_in_the_controller_frame_is_turned(ros):
    node, plant = start(ros)
    node.send(stamped(FAR, "world"))
    node.until_status(ArmStatus.IDLE, "unknown frame 'world'")
    assert not plant.commands
    node.move(stamped(np.diag([-1, -1, 1, 1]) @ FAR, "base"))
    assert np.max(errors(UR5E.forward(ros.more(plant.commands, 1)[-1]), FAR)) <= 1e-5


@pytest.mark.parametrize(
    ("fault", "parameter", "reason"),
    [
        ("silent", ("feedback_timeout", 0.2), "stale"),
        ("stuck", ("max_following_error", 0.1), "behind"),
    ],
)
def test_a_feedback_fault_brakes_drops_the_target_and_says_why(ros, fault, parameter, reason):
    node, plant = start(ros, speed_scale=0.1)
    node.send(stamped(FAR))
    ros.more(plant.commands, 10)
    setattr(plant, fault, True)
    assert node.set(*parameter).successful
    node.until_status(ArmStatus.STOPPED, reason)
    setattr(plant, fault, False)
    until_silent(ros, node, plant)
    assert errors(UR5E.forward(plant.commands[-1]), FAR)[0] > 0.1
    assert_smooth_to_rest(plant)
    assert reason in node.log()


@pytest.mark.parametrize("ticks", [10, 60])
def test_r8_a_stalled_process_does_not_jump_and_starts_again_from_rest(ros, ticks):
    node, plant = start(ros, speed_scale=0.3)
    states = ros.listen(JointState, "joint_states")
    ros.more(states, 1)
    node.send(stamped(FAR))
    ros.more(plant.commands, 30)
    node.process.send_signal(signal.SIGSTOP)
    try:
        ros.more(states, ticks + 2)
        stalled_at = len(plant.commands)
    finally:
        node.process.send_signal(signal.SIGCONT)
    node.until_status(ArmStatus.REACHED)
    steps = np.abs(np.diff(plant.commands, axis=0)).max(axis=1)
    assert steps.max() <= 0.3 * np.pi * 0.01 + 1e-9
    assert steps[stalled_at - 1 : stalled_at + 2].min() <= 5.0 * 0.01**2 + 1e-9
    assert "stalled for" in node.log()


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGHUP])
def test_shutdown_while_moving_brakes_first(ros, stop):
    if signal.getsignal(stop) is signal.SIG_IGN and stop is signal.SIGHUP:
        pytest.skip("the tests run under nohup, which the node respects")
    node, plant = start(ros, max_acceleration=1.0)
    node.send(stamped(FAR))
    ros.more(plant.commands, 40)
    node.process.send_signal(stop)
    ros.until(lambda: node.process.poll() is not None)
    ros.more(ros.listen(JointState, "joint_states"), 10)
    assert node.process.returncode == 0
    assert len(plant.commands) > 60
    assert_within_limits(UR5E, [*plant.commands, plant.commands[-1]], 0.01, acceleration=1.0)
