"""The third stage alone: a route in, one tick's motion out."""

import numpy as np
import pytest

from ik_solver_ros.kernel.constants import GoalKind
from ik_solver_ros.tracking.constraints import ToolSpeed
from ik_solver_ros.tracking.estimator import JointEstimator
from ik_solver_ros.tracking.governor import Governor
from ik_solver_ros.tracking.navigator import Navigator
from support.moves import assert_comes_to_rest
from support.robots import chain, fixed, joint

ARM = chain(joint(limits=(-1, 4), speed=2), fixed((0.5, 0, 0)))
OBJECTIVE = ARM.gauge(GoalKind.POSE).objective


def move(distance, jerk, period, constraints=()):
    estimator, governor = JointEstimator(ARM.mechanism, period), Governor(ARM.mechanism, period)
    navigator = Navigator(OBJECTIVE, period, 1, False, None)
    governor.limit(ARM.velocity_limits, np.array([5.0]), np.array([jerk]))
    governor.constrain(constraints)
    estimator.update(np.array([distance]))
    navigator.aim_joints(estimator)
    commands = [governor.q]
    while not (navigator.steer(governor.q) and governor.at_rest):
        governor.travel(navigator)
        commands.append(governor.q)
    return np.array(commands)


@pytest.mark.parametrize("period", [0.01, 0.001])
@pytest.mark.parametrize(
    ("distance", "jerk", "least_time"),
    [
        (0.5, np.inf, 2 * np.sqrt(0.5 / 5)),
        (3.0, np.inf, 3 / 2 + 2 / 5),
        (0.5, 4.0, 4 * np.cbrt(0.5 / 8)),  # Only the jerk reaches its limit.
        (0.5, 100.0, 0.05 + np.sqrt(0.05**2 + 4 * 0.5 / 5)),  # The acceleration does too.
        (3.0, 100.0, 3 / 2 + 2 / 5 + 5 / 100),  # And the velocity.
        (4.0, 20.0, 4 / 2 + 2 / 5 + 5 / 20),  # It ends on the position limit.
    ],
)
def test_a_move_takes_within_a_percent_of_the_least_time_that_theory_allows(
    distance, jerk, least_time, period
):
    commands = move(distance, jerk, period)
    assert commands[-1, 0] == pytest.approx(distance, abs=1e-10)
    assert commands.max() <= distance + 1e-10
    assert (len(commands) - 1) * period == pytest.approx(least_time, rel=0.01, abs=2.5 * period)
    assert_comes_to_rest(ARM, commands, period, jerk=jerk)


@pytest.mark.parametrize("jerk", [np.inf, 50.0])
def test_the_strictest_constraint_sets_the_speed(jerk):
    constraints = [
        ToolSpeed(OBJECTIVE, *speeds, range(ARM.dof)) for speeds in ((0.25, np.inf), (np.inf, 0.8))
    ]
    assert np.diff(move(2.0, jerk, 0.01, constraints)[:, 0]).max() / 0.01 == pytest.approx(0.5)
