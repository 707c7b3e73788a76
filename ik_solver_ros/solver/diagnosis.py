"""Say why a search failed, by asking easier questions: the position alone, then without limits."""

import math
from dataclasses import replace

import numpy as np

from ik_solver_ros.kernel.constants import Array, GoalKind
from ik_solver_ros.kernel.searcher import Searcher
from ik_solver_ros.kernel.values import Answer
from ik_solver_ros.model.limits import HOW_TO_UNLOCK, is_locked_by_zeros
from ik_solver_ros.solver.problem import BaseProblem, Problem
from ik_solver_ros.solver.result import Result, as_answer
from ik_solver_ros.solver.settings import DEFAULT_ITERATIONS
from ik_solver_ros.solver.status import Status

_PROBE_ITERATIONS = 600
_SCATTERED_STARTS = 14
_DESCENT_ROUNDS = 25
# An error below this is rounding, and says nothing about reach.
_ROUNDING = 1e-9


def not_converged(problem: BaseProblem, answer: Answer, reason: str) -> Result:
    """A failure of the search, which makes no claim about the target."""
    message = f"not converged: {reason}; {remaining(problem, answer)}"
    return Result(problem, answer, Status.NOT_CONVERGED, message)


def collision(problem: BaseProblem, touching: Answer, where: str = "") -> Result:
    """The failure for a solution that touches something, when no free one was found."""
    scene = problem.settings.scene
    contact = scene and scene.contact(touching.q)
    if not contact:
        return not_converged(problem, touching, "the search ended as it met the target")
    which = "the first" if isinstance(problem, Problem) else "one of those that touch"
    message = f"collision: no free solution was found{where}; in {which}, {contact.describe()}"
    return Result(problem, touching, Status.COLLISION, message, contact=contact.names)


def noting_contact(problem: BaseProblem, failure: Result) -> Result:
    """The same failure, which also says so if its closest configuration touches something."""
    scene = problem.settings.scene
    contact = scene and scene.contact(failure.q)
    if not contact:
        return failure
    message = f"{failure.message}; in that configuration {contact.describe()}"
    answer = as_answer(failure)
    return Result(problem, answer, failure.status, message, failure.joints, contact=contact.names)


def explain(problem: Problem, frame: Array, seed: Array, failed: Answer) -> Result:
    """The closest configuration to a (4, 4) target that `failed`, and the reason for the gap."""
    settings, iterations = problem.settings, failed.iterations
    standard = problem
    if not settings.is_thorough:
        standard = _variant(problem, problem.kind)
        if Searcher(standard.objective, DEFAULT_ITERATIONS).solve(frame, seed).solved:
            reason = f"{settings.method.value} stopped after {iterations} iterations"
            return not_converged(problem, failed, f"{reason}, though the target can be reached")

    placing = _variant(problem, GoalKind.POSITION)
    closest = _closest(standard, placing, frame, seed, failed)
    q, position_error = closest.q, closest.position_error
    if closest.solved:
        return Result(problem, closest)
    if max(position_error / problem.chain.length, closest.orientation_error) < _ROUNDING:
        return not_converged(problem, closest, "the tolerance is finer than rounding allows")

    placed = position_error <= max(settings.position_tolerance, _ROUNDING * problem.chain.length)
    what, beyond = "target", _beyond_limits(standard, frame, q)
    if beyond is None and not placed and problem.kind in (GoalKind.POSE, GoalKind.AXIS):
        what, beyond = "position", _beyond_limits(placing, frame, q)
    if beyond is not None:
        return limits_failure(problem, closest, beyond, f"the {what} was reached only")
    if not placed:
        message = f"out of reach: the closest position found is {_metres(position_error)} away"
        return Result(problem, closest, Status.OUT_OF_REACH, message)
    message = (
        "orientation unreachable: the position can be reached, but the closest orientation "
        f"found there is {_radians(closest.orientation_error)} away"
    )
    return Result(problem, closest, Status.ORIENTATION_UNREACHABLE, message)


def limits_failure(problem: BaseProblem, closest: Answer, beyond: Array, lead: str) -> Result:
    """The failure that names the joints which `beyond` (dof,) takes past their limits."""
    chain = problem.chain
    outside = np.flatnonzero(_excess(problem, beyond) > 0.0)
    if not len(outside):  # An easier question stumbled on what the search had missed.
        return not_converged(problem, closest, "the search missed a configuration that is closer")
    names = tuple(chain.joint_names[i] for i in outside)
    details = ", ".join(
        f"{name} at {beyond[i]:.4g} ({_range(chain.lower[i], chain.upper[i])})"
        for name, i in zip(names, outside, strict=True)
    )
    message = f"joint limits: {lead} with {details}; inside them {remaining(problem, closest)}"
    if zeroed := [name for name in names if is_locked_by_zeros(chain.robot, name, chain.narrowing)]:
        message += f"; both limits of {zeroed[0]} are 0 in the URDF: {HOW_TO_UNLOCK}"
    return Result(problem, closest, Status.JOINT_LIMITS, message, names)


def joint_jump(
    problem: BaseProblem, within: Answer, seed: Array, far: Array, allowed: float
) -> Result:
    """The failure for a solution `far` from the seed; `within` is the closest without a jump."""
    steps = np.abs(far - seed)
    names = problem.chain.joint_names
    jumping = tuple(names[i] for i in np.argsort(-steps, kind="stable") if steps[i] > allowed)
    message = (
        f"joint jump: the solution found moves {jumping[0]} by {steps.max():.3g}, more than the "
        f"max_joint_step of {allowed:g}; within that step {remaining(problem, within)}"
    )
    return Result(problem, within, Status.JOINT_JUMP, message, jumping)


def _range(lower: float, upper: float) -> str:
    return f"locked at {lower:.4g}" if lower == upper else f"limits {lower:.4g} to {upper:.4g}"


def _variant(problem: Problem, kind: GoalKind) -> Problem:
    settings = replace(problem.settings, plain=False)
    return Problem(problem.chain, settings, kind, problem.tool, problem.bands)


def _closest(
    problem: Problem, placing: Problem, frame: Array, seed: Array, failed: Answer
) -> Answer:
    starts = [seed, failed.q]
    placed = Searcher(placing.objective, _PROBE_ITERATIONS).solve(frame, failed.q)
    if placed.solved:
        starts.append(placed.q)
    searcher = Searcher(problem.objective, 0)
    best = searcher.closest(frame, np.array(starts), _SCATTERED_STARTS, _DESCENT_ROUNDS)
    answer = problem.place(frame, seed, best.q, failed.iterations)
    if placed.solved and answer.position_error > problem.settings.position_tolerance:
        return problem.place(frame, seed, placed.q, failed.iterations)
    return answer


def _beyond_limits(problem: Problem, frame: Array, start: Array) -> Array | None:
    """A solution that ignores as few limits as the search can manage, or None."""
    chain = problem.chain
    limits = np.array([chain.lower, chain.upper])
    # A slide of any length would reach anything, so each end gains only its own travel.
    travel = np.where(chain.upper > chain.lower, chain.upper - chain.lower, chain.length)
    bounds = limits + np.array([[-1.0], [1.0]]) * np.where(chain.layout.linear, travel, math.inf)
    if np.array_equal(bounds, limits):
        return None
    searcher = Searcher(problem.objective, _PROBE_ITERATIONS, bounds=bounds)
    found = searcher.solve(frame, start)
    if not found.solved:
        return None

    q = nearest_to_limits(problem, found.q)
    if np.count_nonzero(_excess(problem, q)) > 1:
        # Put the limits back one joint at a time, keeping each that a solution survives.
        for joint in np.argsort(_excess(problem, q), kind="stable")[-12:]:
            trial = bounds.copy()
            trial[:, joint] = limits[:, joint]
            found = Searcher(problem.objective, 60, bounds=trial).solve(frame, q)
            if found.solved:
                bounds, q = trial, nearest_to_limits(problem, found.q)
    return q


def nearest_to_limits(problem: BaseProblem, q: Array) -> Array:
    """`q`, with each joint that is outside its limits on the turn nearest to them."""
    layout = problem.chain.layout
    turns = np.round((q - layout.middle) / math.tau) * layout.periodic
    return np.where(_excess(problem, q) > 0.0, q - math.tau * turns, q)


def _excess(problem: BaseProblem, q: Array) -> Array:
    excess: Array = np.maximum(np.maximum(problem.chain.lower - q, q - problem.chain.upper), 0.0)
    return excess


def remaining(problem: BaseProblem, answer: Answer) -> str:
    """An answer's errors, in words."""
    return (
        f"the closest found is {gap(problem, answer.position_error, answer.orientation_error)} away"
    )


def gap(problem: BaseProblem, distance: float, angle: float) -> str:
    """Metres, and radians where they count, in words."""
    return _metres(distance) + (f" and {_radians(angle)}" if problem.orients else "")


def _metres(distance: float) -> str:
    return f"{distance:.3g} m" if distance >= 1e-12 else "0 m"


def _radians(angle: float) -> str:
    return f"{angle:.3g} rad ({math.degrees(angle):.3g} deg)" if angle >= 1e-12 else "0 rad"
