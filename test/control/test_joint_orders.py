"""Joint targets, for the chain and for a gripper beside it."""

import numpy as np
import pytest

from ik_solver_ros import InputError, TrackingStatus
from support import robots
from support.bench import Bench, Servo
from support.moves import assert_comes_to_rest

START = np.array([0.1, -0.5, 1.0, 0.2, 0.8, 0.1, 0.03])


def with_gripper(**options):
    return Bench(robots.with_gripper(), START, tip="l7", side=["j8"], servo=Servo(), **options)


def test_named_joints_move_and_the_others_stay():
    bench = with_gripper(jerk=100)
    bench.control.move_joints({"j2": 0.0}, 0.0)
    commands = list(bench.run(20))
    bench.control.move_joints({"j1": 0.5}, bench.now)
    commands += list(bench.run(200))
    np.testing.assert_allclose(commands[-1], [0.5, 0.0, *START[2:]], atol=1e-9)
    assert_comes_to_rest(bench.chain, np.array(commands)[:, :6], jerk=100)
    assert bench.report().status is TrackingStatus.REACHED
    np.testing.assert_allclose(
        bench.control.targets[bench.chain.tip].frame, bench.chain.forward(commands[-1][:6])
    )


def test_r14_a_gripper_is_held_until_it_has_a_target_which_leaves_the_arm_going():
    bench = with_gripper()
    bench.go_to(START[:6] + 0.3)
    assert (bench.run(20)[:, 6] == 0.03).all()
    bench.control.move_joints({"j8": 0.0, "other_j1": 0.0}, bench.now)
    commands = bench.run(200)
    assert np.abs(np.diff(commands[:, 6])).max() <= 0.1 * 0.01 + 1e-12
    np.testing.assert_allclose(commands[-1], [*START[:6] + 0.3, 0], atol=1e-6)
    assert bench.report().status is TrackingStatus.REACHED


def test_a_gripper_that_is_stopped_by_what_it_holds_is_no_fault_and_keeps_its_grip():
    bench = with_gripper()
    bench.servo.blocked = np.arange(7) == 6
    bench.control.move_joints({"j8": 0.0}, 0.0)
    bench.run(5)
    assert bench.report().status is TrackingStatus.TRACKING
    bench.run(200)
    assert bench.report().status is TrackingStatus.REACHED
    bench.control.set_enabled(False)
    bench.run(100)
    bench.control.set_enabled(True)
    bench.go_to(START[:6] + 0.1)
    assert np.abs(bench.run(100)[:, 6]).max() < 1e-9


@pytest.mark.parametrize(("joint", "limit"), [("j1", 3.0), ("j8", 0.04)])
def test_a_target_past_a_limit_is_blocked_and_names_the_joint(joint, limit):
    bench = with_gripper()
    bench.control.move_joints({joint: 9.0}, 0.0)
    assert bench.run(400)[-1, bench.names.index(joint)] == pytest.approx(limit)
    assert bench.report().message == f"blocked: the target is past the limit of {joint}"


def test_the_watchdogs_apply():
    bench = with_gripper()
    bench.servo.active = False
    bench.control.move_joints({"j1": 2.0}, 0.0)
    bench.run(200)
    assert max(bench.gaps) < 0.1
    assert "j1 is not following" in bench.report().message


@pytest.mark.parametrize(
    ("named", "cause"),
    [
        ({"j1": 0.0, "j99": 0.0}, "unknown joint 'j99'"),
        ({"j1": 0.0, "j2": np.nan}, "'j2' the value nan"),
        ({"j1": 0.0, "wheel_j1": 0.0}, "wheel_j1: not on the chain, nor among command_joints"),
        ({"other_j1": 0.0}, "mimics 'j8'"),
        ({}, "names no joint"),
    ],
)
def test_a_bad_joint_target_is_named_and_changes_nothing(named, cause):
    bench = with_gripper()
    with pytest.raises(InputError, match=cause):
        bench.control.move_joints(named, 0.0)
    assert len(bench.run(10)) == 0
