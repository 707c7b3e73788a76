"""The textbook's values, on the planar arm with two links of 1 m."""

import numpy as np
import pytest

from ik_solver_ros import Chain, InputError, Solver, Status
from support.oracle import errors
from support.robots import chain, draw, fixed, joint

PLANAR = Chain.from_urdf("planar2")


@pytest.mark.parametrize(
    ("options", "after_one", "steps"),
    [
        ({"method": "gradient_descent", "step_length": 0.2}, (2.661593, 1.970796), 52),
        ({"method": "pseudoinverse", "step_length": 0.2}, (2.701593, 2.210796), 57),
        ({"method": "dls", "step_length": 0.5, "damping": 0.5}, (2.451937, 2.522520), 34),
    ],
)
def test_plain_methods_give_the_worked_values(options, after_one, steps):
    result = Solver(PLANAR, plain=True, **options).solve(
        [0, 1.2, 0], [np.pi, np.pi / 2], trace=True
    )
    trace = result.trace
    assert (result.success, result.iterations, len(trace.q)) == (True, steps, steps + 1)
    assert trace.q[1] == pytest.approx(after_one, abs=1e-6)
    assert result.q == pytest.approx((0.6435, 1.8546), abs=1e-4)
    np.testing.assert_allclose(
        trace.error,
        np.linalg.norm(PLANAR.forward(trace.q)[:, :3, 3] - (0, 1.2, 0), axis=1),
        atol=1e-12,
    )
    np.testing.assert_allclose(
        trace.step_size[:-1], np.linalg.norm(np.diff(trace.q, axis=0), axis=1), atol=1e-12
    )
    smallest = [np.linalg.svd(PLANAR.jacobian(q)[:2], compute_uv=False)[-1] for q in trace.q]
    np.testing.assert_allclose(trace.smallest_singular_value, smallest, atol=1e-12)


def test_near_a_singularity_only_the_damped_step_stays_bounded():
    def first_gain(elbow, **options):
        solver = Solver(PLANAR, plain=True, max_iterations=1, **options)
        trace = solver.solve([1.5, 0, 0], [0, elbow], trace=True).trace
        return trace.step_size[0] / trace.error[0]

    for elbow in 10.0 ** -np.arange(1, 9):
        assert first_gain(elbow, method="pseudoinverse") > 1 / elbow
    damped = [first_gain(elbow, damping=0.05) for elbow in np.geomspace(1e-8, 1, 200)]
    assert 0.8 / (2 * 0.05) < max(damped) <= 1 / (2 * 0.05)
    assert first_gain(0.0, damping=0.05) == pytest.approx(0, abs=1e-9)


def test_a_plain_method_stays_stuck_where_a_safeguarded_one_restarts():
    stuck = Solver(PLANAR, plain=True).solve([1.5, 0, 0], [0, 0])
    assert stuck.status is Status.NOT_CONVERGED
    assert Solver(PLANAR).solve([1.5, 0, 0], [0, 0]).success


def test_a_plain_answer_outside_the_limits_is_no_success():
    arm = chain(joint(limits=(-1, 1)), fixed((1, 0, 0)))
    result = Solver(arm, plain=True).solve([0, 1, 0], [0.9])
    assert (result.status, result.q[0]) == (Status.JOINT_LIMITS, 1)


@pytest.mark.parametrize(
    "options",
    [
        {"method": "pseudoinverse"},
        {"method": "gradient_descent"},
        {"damping": 0.02},
        {"step_length": 0.5},
        {"method": "closed_form"},
    ],
    ids=str,
)
def test_every_method_solves_a_real_arm(options):
    arm = Chain.from_urdf("ur5e")
    targets = arm.forward([q for q in draw(arm, 60) if arm.singularity(q).margin > 0.3])
    batch = Solver(arm, **options).solve_batch(targets)
    assert batch.success.all()
    assert np.max(errors(arm.forward(batch.q), targets)) <= 1e-5


def test_closed_form_takes_the_nearest_solution_and_explains_failures():
    solver = Solver(PLANAR, "closed_form")
    assert solver.solve([0, 2**0.5, 0], [2, -1]).q == pytest.approx((3 * np.pi / 4, -np.pi / 2))
    assert solver.solve([0, 2.1, 0]).status is Status.OUT_OF_REACH
    with pytest.raises(InputError, match="no closed form"):
        Solver(Chain.from_urdf("panda"), "closed_form").solve(np.eye(4))
