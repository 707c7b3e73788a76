import numpy as np
import pytest

from ik_solver_ros import Chain, Solver, Status, make_pose
from support.oracle import errors
from support.robots import chain, draw, fixed, joint, six_joint_arm


def test_out_of_reach_says_how_far():
    arm = Chain.from_urdf("planar2")
    result = Solver(arm).solve([0, 2.1, 0])
    assert (result.success, result.status) == (False, Status.OUT_OF_REACH)
    assert result.position_error == pytest.approx(0.1, abs=1e-8)
    assert "0.1 m" in result.message
    np.testing.assert_allclose(arm.forward(result.q)[:3, 3], (0, 2, 0), atol=1e-4)


def test_out_of_reach_still_turns_a_free_wrist():
    arm = chain(*six_joint_arm(kind="continuous")[:5], joint("continuous", axis=(1, 0, 0)))
    result = Solver(arm).solve(make_pose((3, 1, 1), rpy=(0.3, 1, 2)))
    assert result.status is Status.OUT_OF_REACH
    assert result.orientation_error < 1e-3


@pytest.mark.parametrize("distance", [5.0, 1e6, 1e90])
def test_any_distance_is_a_result(distance):
    result = Solver(Chain.from_urdf("panda")).solve(make_pose((distance, 0, 0)))
    assert result.status is Status.OUT_OF_REACH
    assert np.isfinite(result.q).all()


def test_s2_a_limit_is_named():
    arm = chain(joint(limits=(-np.pi / 4, np.pi / 4)), fixed((1, 0, 0)))
    for target in (arm.forward([np.pi / 2]), [0, 1, 0]):
        result = Solver(arm).solve(target)
        assert (result.success, result.status, result.joints) == (
            False,
            Status.JOINT_LIMITS,
            ("j1",),
        )
        assert "j1 at 1.571" in result.message
        assert result.q[0] == arm.upper[0]


def test_only_the_limits_that_matter_are_named():
    joints = six_joint_arm()
    joints[0] = joint(xyz=(0, 0, 0.3), limits=(-0.5, 0.5))
    arm = chain(*joints)
    result = Solver(arm).solve(arm.forward([1.5, -0.5, 1.0, 0.3, 0.8, 0.2]))
    assert (result.status, result.joints) == (Status.JOINT_LIMITS, ("j1",))


def test_a_slide_is_blamed_only_for_a_target_near_its_end():
    solver = Solver(chain(joint("prismatic", limits=(0, 1))))
    assert solver.solve([0, 0, 1.2]).status is Status.JOINT_LIMITS
    assert solver.solve([0, 0, 50]).status is Status.OUT_OF_REACH


def test_s5_five_joints_meet_the_position_and_come_closest_in_orientation():
    arm = Chain.from_urdf("scorbot")
    reachable = arm.forward([0.0, -0.6, 1.0, -0.4, 0.0])
    # The tool points along the arm's plane; this asks for it to point 0.5 rad out of that.
    target = reachable.copy()
    target[:3, :3] = make_pose((0, 0, 0), rpy=(0, 0, 0.5))[:3, :3] @ reachable[:3, :3]
    result = Solver(arm).solve(target)
    assert result.status is Status.ORIENTATION_UNREACHABLE
    assert result.position_error <= 1e-5
    assert result.orientation_error == pytest.approx(0.5, abs=1e-3)


@pytest.mark.parametrize("name", ["panda", "irb120", "scorbot"])
def test_every_failure_tells_the_truth(name):
    arm = Chain.from_urdf(name)
    solver, targets = Solver(arm), arm.forward(draw(arm, 150))
    targets[:, :3, 3] = (
        arm.forward(draw(arm, 150, 1))[:, :3, 3] * np.linspace(0.8, 1.6, 150)[:, None]
    )
    samples = arm.forward(draw(arm, 20_000, 2))[:, :3, 3]
    statuses = set()
    for target in targets:
        result = solver.solve(target)
        statuses.add(result.status)
        measured = errors(arm.forward(result.q), target)
        assert (result.position_error, result.orientation_error) == pytest.approx(
            measured, abs=1e-9
        )
        assert ((result.q >= arm.lower) & (result.q <= arm.upper)).all()
        assert result.position_error <= np.linalg.norm(samples - target[:3, 3], axis=1).min()
        if solver.solve(target[:3, 3]).success:
            assert result.status is not Status.OUT_OF_REACH
            assert result.position_error <= 1e-5
    assert {Status.OUT_OF_REACH, Status.ORIENTATION_UNREACHABLE} <= statuses


@pytest.mark.parametrize("options", [{"max_iterations": 1}, {"position_tolerance": 1e-20}])
def test_a_search_that_stops_short_claims_nothing_about_the_target(options):
    arm = Chain.from_urdf("panda")
    results = [Solver(arm, **options).solve(pose) for pose in arm.forward(draw(arm, 10))]
    assert {result.status for result in results if not result.success} == {Status.NOT_CONVERGED}


def test_a_timeout_ends_a_huge_budget():
    result = Solver(Chain.from_urdf("panda"), max_iterations=10**7, timeout=1e-3).solve([5, 0, 0])
    assert result.status is Status.NOT_CONVERGED
    assert "timed out" in result.message


def test_a_jump_is_refused_and_named():
    arm, seed = Chain.from_urdf("irb120"), np.array([0, 0.2, 0.2, 0, 0.8, 0])
    solver = Solver(arm, max_joint_step=0.3)
    assert solver.solve(arm.forward(seed + 0.2), seed).success
    far = arm.forward(seed + np.array([1, 0, 0, 0, 0, 0]))
    result = solver.solve(far, seed)
    assert (result.success, result.status, result.joints) == (False, Status.JOINT_JUMP, ("joint1",))
    assert np.abs(result.q - seed).max() <= 0.3
    assert solver.solve(far, seed, max_joint_step=1.1).success
    assert not solver.solve_batch([far], seed).success[0]


def test_a_redundant_arm_finds_a_solution_within_the_step():
    arm = Chain.from_urdf("panda")
    solver, seeds = Solver(arm, max_joint_step=0.3), draw(arm, 200)
    truths = np.clip(
        seeds + np.random.default_rng(0).uniform(-0.28, 0.28, seeds.shape), arm.lower, arm.upper
    )
    batch = solver.solve_batch(arm.forward(truths), seeds)
    assert batch.success.all()
    assert np.abs(batch.q - seeds).max() <= 0.3
