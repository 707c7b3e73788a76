import numpy as np
import pytest

from ik_solver_ros import Chain, InputError, Solver, Tracker, TrackingStatus
from support import streams
from support.moves import assert_comes_to_rest, off_line, shifted, until_rest
from support.oracle import errors
from support.samples import PANDA, PANDA_HOME, UR5E, UR5E_HOME


@pytest.mark.parametrize("jerk", [np.inf, 30])
def test_every_listed_branch_is_taken_in_a_line_through_joint_space_and_then_kept(jerk):
    pose = UR5E.forward(UR5E_HOME)
    for goal in Solver(UR5E).solve_all(pose, UR5E_HOME).q[1:]:
        tracker = Tracker(UR5E, UR5E_HOME, max_jerk=jerk)
        state, commands = until_rest(tracker.step_joints, goal, UR5E_HOME)
        assert state.status is TrackingStatus.REACHED
        assert not state.reconfiguring
        assert np.abs(state.q - goal).max() < 1e-10
        assert off_line(commands) < 1e-6
        assert_comes_to_rest(UR5E, commands, jerk=jerk)
        nearby, _ = until_rest(tracker.step, shifted(pose, (0, 0, 0.01)), state.q)
        assert np.abs(nearby.q - goal).max() < 0.2


def test_a_joint_sent_past_its_limit_or_its_lock_stops_there_blocked():
    arm = Chain.from_urdf("panda", locked={"panda_joint3": 0.0})
    for joint, value, end in ((0, 9.0, arm.upper[0]), (2, 0.5, 0.0)):
        goal = np.where(np.arange(7) == joint, value, PANDA_HOME)
        state, _ = until_rest(Tracker(arm, PANDA_HOME).step_joints, goal, PANDA_HOME)
        assert state.status is TrackingStatus.BLOCKED
        assert state.q[joint] == pytest.approx(end)
        expected = errors(arm.forward(state.q), arm.forward(goal))
        assert (state.position_error, state.orientation_error) == pytest.approx(expected)


def test_the_tools_speed_limit_holds_in_joint_space_too():
    tracker = Tracker(UR5E, UR5E_HOME, max_linear_speed=0.2)
    _, commands = until_rest(tracker.step_joints, UR5E_HOME + np.eye(6)[0], UR5E_HOME)
    speeds = np.linalg.norm(np.diff(UR5E.forward(commands)[:, :3, 3], axis=0), axis=1) / 0.01
    assert speeds.max() == pytest.approx(0.2, rel=2e-3)


def test_a_leader_arms_stream_of_joints_is_followed_calmly():
    sent = np.floor(np.arange(1000) * 0.01 * 30) / 30
    goals = PANDA_HOME + 0.3 * np.sin(np.outer(sent, np.linspace(1, 2, 7)))
    tracker = Tracker(PANDA, PANDA_HOME)
    commands = np.array([tracker.step_joints(goal).q for goal in goals])
    assert streams.shake(commands) < 0.6
    assert np.abs(commands - goals)[200:].max() < 0.6 * 0.1


@pytest.mark.parametrize("goal", [[0, 1], [np.nan] * 6, "home"])
def test_a_bad_joint_target_is_named_and_moves_nothing(goal):
    tracker = Tracker(UR5E, UR5E_HOME)
    with pytest.raises(InputError, match="the joint target"):
        tracker.step_joints(goal)
    assert np.array_equal(tracker.step(None).q, UR5E_HOME)
