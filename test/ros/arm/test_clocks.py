"""Simulated time, a wall clock that is set, and two hosts that disagree."""

import glob

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from geometry_msgs.msg import TwistStamped
from sensor_msgs.msg import JointState

from ik_solver_ros.msg import ArmStatus
from ik_solver_ros.ros.transport.messages import read_time, write_time
from support.driving import (
    FAR,
    NAMES,
    SimulatedClock,
    start,
    until_silent,
)
from support.graph import UR5E_HOME, stamped
from support.samples import UR5E


def stamp_readings(plant, clock):
    """`clock` gives nanoseconds."""

    def readings(values):
        message = JointState(name=NAMES, position=values)
        write_time(message.header.stamp, clock())
        return [message]

    plant.readings = readings


@pytest.mark.parametrize("rate", [60, 10])
def test_r6_a_jog_keeps_its_speed_in_simulated_time(ros, rate):
    clock = SimulatedClock(ros, 1 / rate)
    node, plant = start(ros, use_sim_time=True, jog_timeout=5.0)
    twist = TwistStamped()
    twist.twist.linear.y = 0.05
    node.send(twist)
    ros.more(plant.commands, 30)
    began, first = clock.now, len(plant.commands) - 1
    ros.until(lambda: clock.now > began + 1.5)
    ends = plant.messages[first], plant.messages[-1]
    seconds = 1e-9 * np.diff([read_time(message.header.stamp) for message in ends])[0]
    metres = np.diff(UR5E.forward([message.position for message in ends])[:, 1, 3])[0]
    assert seconds > 1.0
    assert metres / seconds == pytest.approx(0.05, rel=0.01)


def test_r9_a_simulation_that_is_reset_is_not_fetched_back(ros):
    clock = SimulatedClock(ros, 0.01)
    node, plant = start(ros, use_sim_time=True)
    node.move(stamped(UR5E.forward(np.add(UR5E_HOME, 0.2))))
    clock.now, plant.stuck = 0.0, True
    plant.move_by_hand(UR5E_HOME)
    node.until_status(ArmStatus.STOPPED, "leapt away")
    until_silent(ros, node, plant)
    assert all(message.header.stamp.sec >= 100 for message in plant.messages)


def test_r7_setting_the_wall_clock_back_has_no_effect(ros, tmp_path):
    libraries = glob.glob("/usr/lib/*/faketime/libfaketimeMT.so.1")
    if not libraries:
        pytest.skip("libfaketime is not installed")
    offset = tmp_path / "offset"
    offset.write_text("+0")
    settings = [
        "FAKETIME_DONT_FAKE_MONOTONIC=1",
        "FAKETIME_NO_CACHE=1",
        "FAKETIME_FORCE_MONOTONIC_FIX=0",
    ]
    faked = ["env", f"LD_PRELOAD={libraries[0]}", f"FAKETIME_TIMESTAMP_FILE={offset}", *settings]
    node, plant = start(ros, prefix=faked, speed_scale=0.2)
    node.send(stamped(FAR))
    ros.more(plant.commands, 30)
    (tmp_path / "next").write_text("-600")
    (tmp_path / "next").replace(offset)
    node.until_status(ArmStatus.REACHED)
    # By the stamps, since Fast DDS may drop a message from a process whose clock is that far off.
    seconds = 1e-9 * np.diff([read_time(message.header.stamp) for message in plant.messages])
    assert seconds.min() < -599
    speeds = np.abs(np.diff(plant.commands, axis=0)).max(axis=1) / (seconds % 600)
    assert speeds.max() <= 0.2 * np.pi * 1.01
    assert "stalled" not in node.log()


def test_a_window_keeps_every_command_at_its_time_and_covers_the_present(ros):
    node, plant = start(ros, output="joint_trajectory")
    node.move(stamped(FAR))
    played = {}
    for message in plant.messages:
        assert not any(message.points[-1].velocities)
        times = [
            read_time(message.header.stamp) + read_time(p.time_from_start) for p in message.points
        ]
        assert times == sorted(set(times))
        for time, point in zip(times, message.points, strict=True):
            assert played.setdefault(time, point.positions) == point.positions
    assert times[-1] - times[0] >= 10**7 * (1 + 7 + 3)
    assert set(np.diff(sorted(played))) == {10**7}
    assert abs(times[-1] - ros.node.get_clock().now().nanoseconds) < 10**10


@pytest.mark.parametrize(("lead", "words"), [(3, "3 s ahead of"), (-3, "3 s behind")])
def test_clocks_that_disagree_are_named_and_get_single_points(ros, lead, words):
    node, plant = start(ros, output="joint_trajectory")
    stamp_readings(plant, lambda: ros.node.get_clock().now().nanoseconds + lead * 10**9)
    node.until_status(ArmStatus.IDLE, f"the clock of joint_states is {words}")
    node.move(stamped(UR5E.forward(np.add(UR5E_HOME, 0.1))))
    assert {(len(m.points), read_time(m.header.stamp)) for m in plant.messages} == {(1, 0)}
    assert "synchronise the hosts" in node.log()
    stamp_readings(plant, lambda: ros.node.get_clock().now().nanoseconds)
    ros.until(lambda: len(plant.messages[-1].points) > 1)
    assert "clock" not in ros.more(node.statuses, 2)[-1].message
