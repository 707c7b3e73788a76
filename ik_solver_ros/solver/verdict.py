"""Judge what a search found against all that the caller asked for."""

import math

import numpy as np

from ik_solver_ros.kernel.constants import MAX_JOINT_VALUE
from ik_solver_ros.kernel.tip_searcher import TipSearcher
from ik_solver_ros.kernel.values import Answer
from ik_solver_ros.solver import diagnosis, null_space, tip_diagnosis
from ik_solver_ros.solver.problem import Problem, Query
from ik_solver_ros.solver.result import Result, as_answer
from ik_solver_ros.solver.settings import NullSpace
from ik_solver_ros.solver.tip_problem import TipProblem


def judge(query: Query, answer: Answer) -> Result:
    """From a method's raw answer to the result: a diagnosis, then jumps, then spare joints."""
    problem, settings = query.problem, query.problem.settings
    if settings.plain:
        result = _judge_plain(query, answer)
    elif answer.solved:
        result = Result(problem, answer)
    elif _meets_target(query, answer):
        result = diagnosis.collision(problem, answer)
    elif settings.timeout < math.inf and 0 < answer.iterations < settings.max_iterations:
        result = diagnosis.not_converged(problem, answer, f"timed out after {settings.timeout:g} s")
    elif isinstance(problem, TipProblem):
        result = tip_diagnosis.explain(problem, query.frame, query.seed, answer)
    else:
        assert isinstance(problem, Problem)
        result = diagnosis.explain(problem, query.frame, query.seed, answer)
    # A plain method, a formula and the diagnosis know nothing of the scene.
    if result.success and settings.scene is not None and settings.scene.collides(result.q):
        result = diagnosis.collision(problem, as_answer(result))

    if query.max_step < math.inf and np.abs(result.q - query.seed).max() > query.max_step:
        result = _without_jump(query, result)
    if not result.success and settings.scene is not None and not result.contact:
        result = diagnosis.noting_contact(problem, result)
    if result.success and settings.weights is not None:
        economiser = problem.economiser(query.step_bounds())
        result = Result(problem, economiser.economise(query.frame, query.seed, as_answer(result)))
    if result.success and settings.null_space is not NullSpace.NONE and not settings.plain:
        result = Result(problem, null_space.improve(query, as_answer(result)))
    return result


def _meets_target(query: Query, answer: Answer) -> bool:
    """Such an answer is unsolved only because it touches something."""
    problem = query.problem
    return (
        problem.settings.scene is not None
        and problem.objective.errors(query.frame, answer.q).solved
    )


def _judge_plain(query: Query, answer: Answer) -> Result:
    """A plain method knows nothing of limits, but its result still has to respect them."""
    problem = query.problem
    q = answer.q if np.abs(answer.q).max() < MAX_JOINT_VALUE else query.seed
    placed = problem.place(query.frame, query.seed, q, answer.iterations)
    if placed.solved:
        return Result(problem, placed)
    if answer.solved:
        beyond = diagnosis.nearest_to_limits(problem, answer.q)
        return diagnosis.limits_failure(problem, placed, beyond, "the plain method converged")
    return diagnosis.not_converged(
        problem, placed, f"stopped after {answer.iterations} plain steps"
    )


def _without_jump(query: Query, far: Result) -> Result:
    problem, frame, seed, max_step = query
    scene, surroundings = problem.settings.scene, problem.settings.surroundings
    bounds = query.step_bounds()
    searcher = problem.probe(1000, bounds=bounds, surroundings=surroundings)
    near = searcher.solve(frame, seed) if far.success else Answer(False, seed, 0.0, 0.0, 0)
    if isinstance(searcher, TipSearcher):
        near = near if near.solved else searcher.closest(frame, seed)
    elif not near.solved:
        near = searcher.closest(frame, np.array([seed, near.q]), 2, 25)
    near = near._replace(iterations=far.iterations)
    if near.solved and np.abs(near.q - seed).max() <= max_step:
        if scene is not None and scene.collides(near.q):
            return diagnosis.collision(problem, near, " within max_joint_step")
        return Result(problem, near)
    if far.success:
        # A seed far outside the limits leaves no configuration within the step.
        return diagnosis.joint_jump(problem, near, seed, far.q, max_step)
    message = f"{far.message}; within max_joint_step {diagnosis.remaining(problem, near)}"
    return Result(problem, near, far.status, message, far.joints, contact=far.contact)
