"""Arms at home, and whole moves of a tracker."""

import numpy as np

from ik_solver_ros import TrackingStatus, make_pose
from support.limits import assert_within_limits


def shifted(pose, offset):
    return make_pose(offset) @ pose


def until_rest(step, target, start):
    """The last state, and every command from `start` on. The move must end, and stay ended."""
    commands = [start]
    for _ in range(50_000):
        state = step(target)
        commands.append(state.q)
        if state.status is not TrackingStatus.TRACKING:
            break
    assert state.status is not TrackingStatus.TRACKING
    assert all(np.array_equal(step(target).q, state.q) for _ in range(5))
    return state, np.array(commands)


def off_line(points):
    """How far points stray from the line between the first and the last."""
    line = (points[-1] - points[0]) / np.linalg.norm(points[-1] - points[0])
    travelled = points - points[0]
    return np.linalg.norm(travelled - np.outer(travelled @ line, line), axis=1).max()


def assert_comes_to_rest(chain, commands, period=0.01, **limits):
    assert_within_limits(chain, [*commands, commands[-1], commands[-1]], period, **limits)
