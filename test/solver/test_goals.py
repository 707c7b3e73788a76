import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from ik_solver_ros import AxisGoal, Chain, InputError, PoseGoal, PositionGoal, Solver, make_pose
from support.oracle import errors
from support.robots import draw

TOOL = make_pose((0.02, -0.03, 0.15), rpy=(0.3, -0.5, 1.0))
INF = np.inf


@pytest.mark.parametrize("name", ["panda", "scorbot"])
def test_a_tool_offset_is_what_reaches_the_target(name):
    arm = Chain.from_urdf(name)
    targets = arm.forward(draw(arm, 200)) @ TOOL
    posed = Solver(arm).solve_batch([PoseGoal(pose, tool=TOOL) for pose in targets])
    assert np.max(errors(arm.forward(posed.q) @ TOOL, targets)) <= 1e-5
    placed = Solver(arm).solve_batch(
        [PositionGoal(pose[:3, 3], tool=TOOL[:3, 3]) for pose in targets]
    )
    assert errors(arm.forward(placed.q) @ TOOL, targets)[0].max() <= 1e-5
    assert not placed.orientation_error.any()


@pytest.mark.parametrize("axis", [(0, 0, 1), (2, 0, 0), (1, -1, 1)])
@pytest.mark.parametrize("name", ["ur5e", "scorbot"])
def test_an_axis_goal_points_the_tool_and_leaves_its_spin(name, axis):
    arm = Chain.from_urdf(name)
    solver, unit = Solver(arm), axis / np.linalg.norm(axis)
    for pose in arm.forward(draw(arm, 100)):
        result = solver.solve(AxisGoal(pose[:3, 3], pose[:3, :3] @ axis, axis=axis))
        reached = arm.forward(result.q)
        assert result.success
        assert np.linalg.norm(reached[:3, 3] - pose[:3, 3]) <= 1e-5
        assert np.linalg.norm((reached[:3, :3] - pose[:3, :3]) @ unit) <= 1e-5


@pytest.mark.parametrize(
    "bands",
    [
        (0, 0, 0, 0.2, 0.2, 0.2),
        (0.01, 0.02, 0, 0, 0, INF),
        (0, 0, INF, INF, 0.1, 0),
        (0, 0, 0, INF, INF, INF),
    ],
)
def test_axis_tolerances_hold_on_the_axes_of_the_target(bands):
    arm, rng = Chain.from_urdf("scorbot"), np.random.default_rng(0)
    solver = Solver(arm)
    for pose in arm.forward(draw(arm, 150)):
        # A target that five joints can meet only by using the tolerances.
        miss = 0.8 * rng.uniform(-1, 1, 6) * np.minimum(bands, 1.0)
        target = pose @ np.linalg.inv(make_pose(miss[:3], Rotation.from_rotvec(miss[3:]).as_quat()))
        result = solver.solve(PoseGoal(target, tolerances=bands))
        assert result.success
        left = np.linalg.inv(target) @ arm.forward(result.q)
        parts = np.append(left[:3, 3], Rotation.from_matrix(left[:3, :3]).as_rotvec())
        assert (np.abs(parts) <= np.add(bands, 1e-5)).all()


def test_a_target_outside_its_tolerances_fails_by_the_excess():
    arm = Chain.from_urdf("planar3")
    result = Solver(arm).solve(PoseGoal(make_pose((1, 1, 0.3)), tolerances=(0, 0, 0.1, 0, 0, 0)))
    assert not result.success
    assert result.position_error == pytest.approx(0.2)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: AxisGoal((0, 0, 0), (0, 0, 0)), "direction is zero"),
        (lambda: PoseGoal(np.eye(4), tolerances=[0.1] * 3), "6 numbers"),
        (lambda: PoseGoal(np.eye(4), tolerances=[np.nan] * 6), "6 numbers"),
        (lambda: PoseGoal((1, 2, 3)), "PositionGoal"),
        (lambda: PositionGoal((1, 2, 3), tool=np.zeros((4, 4))), "the tool"),
    ],
)
def test_bad_goals_are_named(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_null_space_aims_improve_their_measure_and_leave_the_tip():
    arm = Chain.from_urdf("panda")
    rest, middle = np.array([0, -0.8, 0, -2.4, 0, 1.6, 0.8]), (arm.lower + arm.upper) / 2
    costs = {
        "rest": lambda q: np.linalg.norm(q - rest),
        "limits": lambda q: (((q - middle) / (arm.upper - middle)) ** 4).sum(),
        "manipulability": lambda q: -(np.linalg.det(arm.jacobian(q) @ arm.jacobian(q).T) ** 0.5),
    }
    seeds = draw(arm, 30)
    for aim, cost in costs.items():
        batch = Solver(arm, null_space=aim, rest_posture=rest).solve_batch(
            arm.forward(seeds), seeds
        )
        assert np.max(errors(arm.forward(batch.q), arm.forward(seeds))) <= 1e-5
        assert ((batch.q >= arm.lower) & (batch.q <= arm.upper)).all()
        gains = np.array([cost(seed) - cost(q) for seed, q in zip(seeds, batch.q, strict=True)])
        assert gains.min() >= 0
        assert (gains > 1e-4).mean() > 0.7


def test_a_rest_posture_that_solves_the_target_is_returned():
    arm, rest = Chain.from_urdf("planar3"), np.array([0.3, 0.9, 0.7])
    result = Solver(arm, rest_posture=rest).solve(arm.forward(rest)[:3, 3], [0.6, 0.2, 1.4])
    np.testing.assert_allclose(result.q, rest, atol=5e-3)
