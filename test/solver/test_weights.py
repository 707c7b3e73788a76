"""Joint weights, in the solver and in the tracker."""

import pickle

import numpy as np
import pytest
from scipy.optimize import minimize

from ik_solver_ros import (
    Chain,
    InputError,
    Scene,
    Solver,
    Sphere,
    Tracker,
    TrackingStatus,
    make_pose,
)
from support import robots
from support.limits import assert_within_limits
from support.obstacle_course import drive
from support.samples import PANDA, PANDA_HOME, draw
from support.trees import TWO_ARMS

RAIL = robots.rail_arm()
START = np.array([0, 0, -0.8, 1.6])
TIP = RAIL.forward(START)[:3, 3]
X = np.array([1.0, 0, 0])
HEAVY = {"j1": 20}


def test_c16_a_heavy_rail_leaves_a_short_move_to_the_arm():
    assert Solver(RAIL).solve(TIP + 0.1 * X, START).q[0] == pytest.approx(0.093, abs=1e-3)
    result = pickle.loads(pickle.dumps(Solver(RAIL, joint_weights=HEAVY))).solve(
        TIP + 0.1 * X, START
    )
    assert result.success
    assert 0 < result.q[0] < 0.01


@pytest.mark.parametrize("weight", [0.2, 3, 20])
@pytest.mark.parametrize("distance", [0.1, 1.5])
def test_the_answer_is_the_least_weighted_move(weight, distance):
    target, scale = TIP + distance * X, np.array([weight / RAIL.length, 1, 1, 1])
    result = Solver(RAIL, joint_weights={"j1": weight}).solve(target, START)
    least = minimize(
        lambda q: np.square(scale * (q - START)).sum(),
        Solver(RAIL).solve(target, START).q,
        constraints={"type": "eq", "fun": lambda q: RAIL.forward(q)[:3, 3] - target},
        tol=1e-12,
    )
    np.testing.assert_allclose(result.q, least.x, atol=1e-3)


@pytest.mark.parametrize(("arm", "joint"), [(PANDA, "panda_joint1"), (TWO_ARMS, "waist")])
@pytest.mark.parametrize("weight", [20, 1e12])
def test_weights_lose_no_target(arm, joint, weight):
    poses = arm.forward(draw(arm, 150))
    solver = Solver(arm, joint_weights={joint: weight})
    plain, weighted = Solver(arm).solve_batch(poses), solver.solve_batch(poses)
    assert weighted.success.all()
    np.testing.assert_allclose(arm.forward(weighted.q), poses, atol=1e-5)
    assert ((arm.lower <= weighted.q) & (weighted.q <= arm.upper)).all()
    assert np.abs(weighted.q[:, 0]).mean() < 0.8 * np.abs(plain.q[:, 0]).mean()
    assert (solver.solve(poses[0]).q == weighted.q[0]).all()


def test_equal_weights_change_nothing():
    pose, alike = PANDA.forward(PANDA_HOME), dict.fromkeys(PANDA.joint_names, 3)
    assert (Solver(PANDA, joint_weights=alike).solve(pose).q == Solver(PANDA).solve(pose).q).all()


def test_weights_give_way_to_max_joint_step():
    result = Solver(RAIL, joint_weights=HEAVY, max_joint_step=0.1).solve(TIP + 0.1 * X, START)
    assert result.success
    assert 0.099 < np.abs(result.q - START).max() <= 0.1


def test_weights_give_way_to_a_scene():
    target, weights = make_pose((0, 0.25, 0)) @ PANDA.forward(PANDA_HOME), {"panda_joint1": 50}
    free = Solver(PANDA, joint_weights=weights).solve(target, PANDA_HOME).q
    elbow = Chain.from_urdf("panda", tip="panda_link4").forward(free[:4])[:3, 3]
    scene = Scene(PANDA).with_object("ball", Sphere(0.01), elbow - (0, 0.05, 0))
    assert scene.collides(free)
    clear = Solver(PANDA, joint_weights=weights, scene=scene).solve(target, PANDA_HOME)
    assert clear.success
    assert not scene.collides(clear.q)


def test_a_tracker_uses_a_heavy_rail_only_when_it_must():
    tracker = Tracker(RAIL, START, joint_weights=HEAVY)
    near = drive(tracker, START, TIP + 0.1 * X)
    assert np.abs(near.path[:, 0]).max() < 0.01
    far = drive(tracker, near.path[-1], TIP + 1.5 * X)
    assert near.status is far.status is TrackingStatus.REACHED
    assert_within_limits(RAIL, [*near.path, *far.path[1:]], 0.01)


def test_a_stream_that_draws_the_arm_taut_leaves_its_elbow_on_the_same_side():
    tracker = Tracker(RAIL, START)
    tracker.configure(joint_weights=HEAVY)
    targets = TIP + np.outer(1.5 * np.sin(np.linspace(0, np.pi, 2000)) ** 2, X)
    q = np.array([tracker.step(target).q for target in targets])
    assert np.abs(RAIL.forward(q)[:, :3, 3] - targets).max() < 2e-3
    assert np.abs(q[:200, 0]).max() < 0.01
    assert q[:, 3].min() > -0.05
    assert q[-1, 3] > 1


def test_a_jog_and_a_tree_heed_weights_too():
    def waist(**options):
        poses = TWO_ARMS.forward(TWO_ARMS.home)
        targets = {"left_hand": make_pose((0.08, 0, 0)) @ poses[0]}
        move = drive(Tracker(TWO_ARMS, TWO_ARMS.home, **options), TWO_ARMS.home, targets)
        assert move.status is TrackingStatus.REACHED
        return np.abs(move.path[:, 0]).max()

    def shoulder(**options):
        tracker = Tracker(PANDA, PANDA_HOME, **options)
        return abs([tracker.jog([0, 0.05, 0, 0, 0, 0]) for _ in range(100)][-1].q[0])

    assert waist(joint_weights={"waist": 20}) < 0.1 * waist()
    assert shoulder(joint_weights={"panda_joint1": 50}) < 0.2 * shoulder()


@pytest.mark.parametrize(
    ("weights", "words"),
    [
        ([20], "must map joint names to numbers"),
        ({"j11": 2}, "unknown joint 'j11'"),
        ({"other_j1": 2}, "mimics 'j8'"),
        *(({"j1": bad}, "the weight of joint 'j1'") for bad in (0, -1, np.nan, np.inf, "2")),
    ],
)
def test_bad_weights_are_named(weights, words):
    arm = Chain.from_urdf(robots.with_gripper(), tip="l8")
    with pytest.raises(InputError, match=words):
        Solver(arm, joint_weights=weights)
    with pytest.raises(InputError, match=words):
        Tracker(arm, arm.home, joint_weights=weights)
