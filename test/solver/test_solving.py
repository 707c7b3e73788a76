import pickle
import subprocess
import sys

import numpy as np
import pytest

from ik_solver_ros import Chain, InputError, PoseGoal, Solver, Status, make_pose
from support import robots
from support.oracle import Oracle, errors
from support.robots import chain, draw, fixed, joint, six_joint_arm


def assert_solves(arm, source, count, rate=1.0, seed=0):
    """Judged by Pinocchio: enough successes, and none of them false."""
    oracle = Oracle(source, arm)
    targets = oracle.poses(draw(arm, count, seed))
    batch = Solver(arm).solve_batch(targets)
    assert batch.success.mean() >= rate
    assert ((batch.q >= arm.lower) & (batch.q <= arm.upper)).all()
    assert np.max(errors(oracle.poses(batch.q[batch.success]), targets[batch.success])) <= 1e-5


@pytest.mark.parametrize("robot", robots.EVERY_ROBOT)
def test_every_robot_solves_ten_thousand_poses(robot):
    assert_solves(Chain.from_urdf(*robot), robot[0], 10_000, 0.9999)


@pytest.mark.parametrize("seed", range(40))
def test_random_chains_solve(seed):
    rng = np.random.default_rng(seed)
    text = robots.random_urdf(rng, rng.integers(1, 13), mimics=True)
    assert_solves(Chain.from_urdf(text), text, 300, seed=seed)


def test_seventy_joints_solve():
    text = robots.random_urdf(np.random.default_rng(0), 70)
    assert_solves(Chain.from_urdf(text), text, 50)


@pytest.mark.parametrize("name", ["ur5e", "irb120", "scorbot"])
def test_a_seed_near_a_solution_gets_that_solution(name):
    arm = Chain.from_urdf(name)
    truths = np.array([q for q in draw(arm, 1000) if arm.singularity(q).margin > 0.3])
    seeds = truths + np.random.default_rng(1).uniform(-0.03, 0.03, truths.shape)
    np.testing.assert_allclose(
        Solver(arm).solve_batch(arm.forward(truths), seeds).q, truths, atol=1e-3
    )


def test_each_joint_takes_the_turn_nearest_its_seed():
    arm = Chain.from_urdf("ur5e")
    seeds = draw(arm, 2000, 1)
    q = Solver(arm).solve_batch(arm.forward(draw(arm, 2000)), seeds).q
    for other in (q - 2 * np.pi, q + 2 * np.pi):
        allowed = (other >= arm.lower) & (other <= arm.upper)
        assert not (allowed & (np.abs(other - seeds) < np.abs(q - seeds) - 1e-9)).any()


def test_s3_a_wide_or_continuous_joint_keeps_its_turn():
    wide = chain(joint(limits=(-2 * np.pi, 2 * np.pi)), fixed((1, 0, 0)))
    assert Solver(wide).solve(wide.forward([5.1]), [5.0]).q == pytest.approx([5.1], abs=1e-5)
    endless = chain(joint("continuous"), fixed((1, 0, 0)))
    result = Solver(endless).solve(endless.forward([3.2]), [3.1 + 4 * np.pi])
    assert result.q == pytest.approx([3.2 + 4 * np.pi], abs=1e-5)


def test_s4_quaternions_as_people_type_them():
    solver, place = Solver(Chain.from_urdf("ur5e")), (0.4, 0.1, 0.4)
    exact = solver.solve(make_pose(place, rpy=(0, np.pi / 2, 0)))
    for typed in ((0, 0.71, 0, 0.71), (0, 0.707, 0, 0.707), (0, -0.707, 0, -0.707)):
        np.testing.assert_allclose(solver.solve(make_pose(place, typed)).q, exact.q, atol=1e-9)
    for bad, message in (((0, 0, 0, 0), "zero"), ((0, np.nan, 0, 1), "finite")):
        with pytest.raises(InputError, match=message):
            make_pose(place, bad)


def test_a_rounded_matrix_is_taken_as_the_nearest_rotation():
    arm = Chain.from_urdf("ur5e")
    target = arm.forward(np.full(6, 0.7))
    result = Solver(arm).solve(target.round(3))
    assert result.success
    assert np.max(errors(arm.forward(result.q), target)) < 2e-3


@pytest.mark.parametrize("name", ["ur5e", "panda", "irb120"])
def test_s6_awkward_seeds_solve(name):
    arm = Chain.from_urdf(name)
    solver, q = Solver(arm), draw(arm, 1, 3)[0]
    for seed in (arm.upper + 5, np.zeros(arm.dof), arm.lower):
        assert solver.solve(arm.forward(q), seed).success
    q[-1] = -1.0
    assert solver.solve(arm.forward(q) @ np.diag([-1.0, -1, 1, 1]), q).success


def test_s6_a_half_turn_is_made_without_a_restart():
    arm = chain(joint("continuous", axis=(1, 2, 3)))
    result = Solver(arm, plain=True).solve(arm.forward([np.pi]), [0.0])
    assert result.success


@pytest.mark.parametrize("name", ["ur5e", "panda", "irb120", "scorbot", "planar3"])
def test_s7_multiples_of_45_degrees_solve(name):
    arm = Chain.from_urdf(name)
    q = np.clip(np.round(draw(arm, 500) / (np.pi / 4)) * np.pi / 4, arm.lower, arm.upper)
    solver = Solver(arm)
    assert all(solver.solve(pose).success for pose in arm.forward(q))


def test_s9_a_mobile_base_with_huge_limits():
    huge = (-999999, 999999)
    base = [joint(limits=huge), joint("prismatic", axis=(1, 0, 0), limits=huge)]
    arm = chain(*base, *six_joint_arm())
    q = np.random.default_rng(0).uniform(-3, 3, (2000, 8)) * [1, 3, 1, 1, 1, 1, 1, 1]
    assert Solver(arm).solve_batch(arm.forward(q)).success.all()
    assert np.mean([arm.singularity(row).level == 0 for row in q[:200]]) > 0.8


@pytest.mark.parametrize(
    "joints",
    [
        [*(joint("prismatic", axis=a, limits=(0, 30)) for a in np.eye(3)), *six_joint_arm()[3:]],
        [joint("prismatic", axis=a, limits=(0, 30)) for a in np.eye(3)],
        six_joint_arm(0.05),
        six_joint_arm(30),
    ],
    ids=["gantry with wrist", "gantry", "finger", "crane"],
)
def test_s9_size_does_not_change_the_solve_rate(joints):
    text = robots.urdf(*joints)
    arm = Chain.from_urdf(text)
    assert_solves(arm, text, 2000)
    assert np.mean([arm.singularity(q).level == 0 for q in draw(arm, 200)]) > 0.7


def test_results_own_their_arrays_and_can_be_pickled():
    arm = Chain.from_urdf("panda")
    solver, (first, second) = Solver(arm), arm.forward(draw(arm, 2))
    result = solver.solve(first)
    kept, margin = result.q.copy(), result.singularity.margin
    solver.solve(second, result.q)
    copy = pickle.loads(pickle.dumps(result))
    assert np.array_equal(result.q, kept)
    assert np.array_equal(copy.q, kept)
    assert (copy.success, copy.status) == (True, Status.SOLVED)
    result.q[:] = 0
    assert result.singularity.margin == margin


def test_lists_views_and_other_types_give_the_same_answer():
    arm = Chain.from_urdf("ur5e")
    solver, target, seed = Solver(arm), arm.forward(np.full(6, 0.5)), np.ones(6)
    expected = solver.solve(target, seed).q
    for pair in ((target.tolist(), [1] * 6), (np.asfortranarray(target), np.ones(12)[::2])):
        np.testing.assert_allclose(solver.solve(*pair).q, expected, atol=1e-12)


@pytest.mark.parametrize(
    ("target", "seed", "message"),
    [
        (np.array([0.3, np.nan, 0.2]), None, "finite"),
        (np.full((4, 4), np.inf), None, "finite"),
        (np.diag([1.0, 1, -1, 1]), None, "not a rotation"),
        (np.diag([2.0, 2, 2, 1]), None, "not a rotation"),
        (make_pose((1, 2, 3)).T.copy(), None, "last row"),
        (np.zeros(4), None, "shape is"),
        ("here", None, "numbers"),
        (np.eye(4), np.zeros(5), "6 values"),
        (np.eye(4), np.full(6, np.nan), "'shoulder_pan_joint' the value nan"),
    ],
)
def test_bad_targets_and_seeds_are_named(target, seed, message):
    solver = Solver(Chain.from_urdf("ur5e"))
    for solve in (solver.solve, solver.solve_all):
        with pytest.raises(InputError, match=message):
            solve(target, seed)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "newton"},
        {"position_tolerance": 0},
        {"max_iterations": 0.5},
        {"damping": -1},
        {"timeout": np.nan},
    ],
)
def test_bad_options_are_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        Solver(Chain.from_urdf("planar2"), **options)


def test_the_library_needs_neither_ros_nor_plotting(tmp_path):
    script = "from ik_solver_ros import *; import sys; Solver; print(*sys.modules)"
    loaded = subprocess.check_output(
        [sys.executable, "-c", script], cwd=tmp_path, text=True
    ).split()
    assert "ik_solver_ros.solver.solver" in loaded
    assert not {"rclpy", "matplotlib", "viser"} & set(loaded)


def test_a_near_seed_does_not_flip_a_redundant_arm_that_is_on_a_limit():
    arm, rng = Chain.from_urdf("panda"), np.random.default_rng(0)
    truths, joints = draw(arm, 5000), rng.integers(7, size=5000)
    truths[np.arange(5000), joints] = arm.upper[joints]
    seeds = truths + rng.choice([-0.03, 0, 0.03], truths.shape)
    assert np.abs(Solver(arm).solve_batch(arm.forward(truths), seeds).q - truths).max() < 0.5


def test_a_result_is_true_only_for_a_success():
    solver = Solver(Chain.from_urdf("planar2"))
    assert solver.solve((1, 1, 0))
    assert not solver.solve((9, 0, 0))


@pytest.mark.parametrize("spare", [0, 3, 300])
def test_a_solve_that_is_paused_and_finished_has_the_same_bits(spare):
    arm = Chain.from_urdf("panda")
    solver, seed, paused = Solver(arm), draw(arm, 1, 1)[0], 0
    for pose in [*arm.forward(draw(arm, 200)), make_pose((2, 0, 0))]:
        whole, begun = solver.solve(pose, seed), solver.begin(PoseGoal(pose), seed, spare)
        assert callable(begun) is not (whole.success and whole.iterations <= spare)
        paused += callable(begun)
        result = begun() if callable(begun) else begun
        assert (result.message, result.iterations) == (whole.message, whole.iterations)
        assert np.array_equal(result.q, whole.q)
    assert paused
