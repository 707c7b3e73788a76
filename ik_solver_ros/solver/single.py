"""One target, with everything that a solver's options can ask for."""

import math

import numpy as np

from ik_solver_ros.kernel.constants import MAX_JOINT_VALUE, Array
from ik_solver_ros.kernel.searcher import Searcher
from ik_solver_ros.solver import diagnosis, null_space
from ik_solver_ros.solver.direct import Result, as_answer
from ik_solver_ros.solver.problem import Answer, Problem
from ik_solver_ros.solver.results import Trace
from ik_solver_ros.solver.settings import NullSpace


def trace_buffer(problem: Problem) -> Array:
    """Room for every iteration that the budget allows."""
    return np.empty((problem.settings.max_iterations + 1, problem.chain.dof + 8))


def read_trace(problem: Problem, rows: Array, iterations: int) -> Trace:
    """The rows that a search filled."""
    dof, used = problem.chain.dof, rows[: iterations + 1]
    smallest = dof + max(problem.chain.gauge(problem.kind, problem.tool).rank, 1)
    return Trace(*(used[:, part].copy() for part in (slice(dof), dof, smallest, dof + 7)))


def conclude(
    problem: Problem, frame: Array, seed: Array, answer: Answer, max_step: float
) -> Result:
    """From a method's raw answer to the result: limits, jumps, the null space, or a diagnosis."""
    settings = problem.settings
    if settings.plain:
        result = _judge_plain(problem, frame, seed, answer)
    elif answer[0]:
        result = Result(problem, answer)
    elif settings.timeout < math.inf and 0 < answer[4] < settings.max_iterations:
        result = diagnosis.not_converged(problem, answer, f"timed out after {settings.timeout:g} s")
    else:
        result = diagnosis.explain(problem, frame, seed, answer)

    if max_step < math.inf and np.abs(result.q - seed).max() > max_step:
        result = _without_jump(problem, frame, seed, result, max_step)
    if result.success and settings.null_space is not NullSpace.NONE and not settings.plain:
        improved = null_space.improve(problem, frame, seed, as_answer(result), max_step)
        result = Result(problem, improved)
    return result


def step_bounds(problem: Problem, seed: Array, max_step: float) -> Array:
    """The limits (2, dof), narrowed to one step about the seed."""
    # Rounding must not carry a joint on the bound past the step.
    reach = max_step * (1.0 - 1e-9)
    bounds: Array = np.clip([seed - reach, seed + reach], problem.chain.lower, problem.chain.upper)
    return bounds


def _judge_plain(problem: Problem, frame: Array, seed: Array, answer: Answer) -> Result:
    """A plain method knows nothing of limits, but its result still has to respect them."""
    converged, q, _, _, iterations = answer
    judged = problem.judge(
        frame, seed, q if np.abs(q).max() < MAX_JOINT_VALUE else seed, iterations
    )
    if judged[0]:
        return Result(problem, judged)
    if converged:
        beyond = diagnosis.nearest_to_limits(problem, q)
        return diagnosis.limits_failure(problem, judged, beyond, "the plain method converged")
    return diagnosis.not_converged(problem, judged, f"stopped after {iterations} plain steps")


def _without_jump(
    problem: Problem, frame: Array, seed: Array, far: Result, max_step: float
) -> Result:
    searcher = Searcher(problem.objective, 1000, bounds=step_bounds(problem, seed, max_step))
    near: Answer = searcher.solve(frame, seed) if far.success else (False, seed, 0.0, 0.0, 0)
    if not near[0]:
        near = searcher.closest(frame, np.array([seed, near[1]]), 2, 25)
    near = (*near[:4], far.iterations)
    if near[0] and np.abs(near[1] - seed).max() <= max_step:
        return Result(problem, near)
    if far.success:
        # A seed far outside the limits leaves no configuration within the step.
        return diagnosis.joint_jump(problem, near, seed, far.q, max_step)
    message = f"{far.message}; within max_joint_step {diagnosis.remaining(problem, near)}"
    return Result(problem, near, far.status, message, far.joints)
