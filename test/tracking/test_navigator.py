"""The second stage alone: an estimate in, a destination out."""

import numpy as np
import pytest

from ik_solver_ros import Solver
from ik_solver_ros.kernel.constants import GoalKind
from ik_solver_ros.solver.problem import make_objective
from ik_solver_ros.solver.settings import Settings
from ik_solver_ros.tracking.estimator import PoseEstimator
from ik_solver_ros.tracking.navigator import Navigator
from support.moves import shifted
from support.oracle import errors
from support.samples import IRB120, PANDA, PANDA_HOME, UR5E, UR5E_HOME


def aim(arm, q, targets):
    """Whether the last target is met, and the destination for it, with the arm held at `q`."""
    objective = make_objective(arm, Settings(1e-5, 1e-5), GoalKind.POSE, None, None)
    estimator = PoseEstimator(arm.mechanism, 0.01)
    navigator = Navigator(objective, 0.01, 6, arm.dof > 6, None)
    for target in targets:
        estimator.update(target, GoalKind.POSE)
        met = navigator.aim(estimator, q)
    return met, navigator.destination_q


def test_the_destination_is_on_the_arms_own_branch():
    target = shifted(UR5E.forward(UR5E_HOME), (0.05, 0.05, 0))
    for q in Solver(UR5E).solve_all(UR5E.forward(UR5E_HOME)).q:
        met, destination = aim(UR5E, q.copy(), [target])
        assert met
        assert np.abs(destination - q).max() < 0.5
        assert np.max(errors(UR5E.forward(destination), target)) <= 1e-5


def test_out_of_reach_it_is_the_closest_position():
    target = shifted(UR5E.forward(UR5E_HOME), (1, 0, 0))
    met, destination = aim(UR5E, UR5E_HOME, [target] * 30)
    closest = Solver(UR5E).solve(target).position_error
    assert not met
    assert errors(UR5E.forward(destination), target)[0] == pytest.approx(closest, abs=1e-3)


def test_a_swing_for_a_slight_move_waits_to_see_whether_that_was_noise():
    straight = np.array([0, 0.3, 0.1, 0, 0, 0])
    target = shifted(IRB120.forward(straight), (0, 0.002, 0))
    assert np.abs(aim(IRB120, straight, [target] * 10)[1] - straight).max() < 0.05
    destination = aim(IRB120, straight, [target] * 30)[1]
    assert np.max(errors(IRB120.forward(destination), target)) <= 1e-5


def test_a_wound_wrist_goes_the_other_way_round_but_not_for_a_nudge():
    wound = np.append(PANDA_HOME[:6], 2.0)
    _, destination = aim(PANDA, wound, [PANDA.forward(np.append(PANDA_HOME[:6], -2.2))])
    assert destination[6] < -1.5

    cornered = np.append(PANDA_HOME[:6], PANDA.upper[6])
    nudged = PANDA.forward(cornered + np.eye(7)[6] * 0.1)
    assert np.abs(aim(PANDA, cornered, [nudged])[1] - cornered).max() < 0.5
