"""Slide a solution along the motions that leave the tool in place, toward a second aim."""

from collections.abc import Callable

import numpy as np

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.kernel.values import Answer, Decomposition
from ik_solver_ros.solver.problem import BaseProblem, Query
from ik_solver_ros.solver.settings import NullSpace

_ROUNDS = 60
# In radians and arm lengths.
_FIRST_STRIDE = 0.25
_LAST_STRIDE = 1e-3

_Cost = Callable[[Array], float]


def improve(query: Query, answer: Answer) -> Answer:
    """A solution no worse for the settings' null-space aim, within one step of the seed.

    It leaves heavy joints, and those that move no tip with a target, where they are.
    """
    problem, chain = query.problem, query.problem.chain
    gauge = problem.full_gauge
    if gauge.rank >= chain.dof:
        return answer
    bounds = query.step_bounds()
    held = np.ones(chain.dof, dtype=bool)
    held[[i for tip in problem.limbs for i in chain.columns[tip]]] = False
    if (weights := problem.settings.weights) is not None:
        held |= weights > 1.0
    bounds[:, held] = answer.q[held]
    searcher = problem.probe(
        12, restarts=False, bounds=bounds, surroundings=problem.settings.surroundings
    )
    unit = chain.layout.unit
    cost = _cost_function(problem, unit)
    least, stride, iterations = cost(answer.q), _FIRST_STRIDE, answer.iterations
    direction = None
    for _ in range(_ROUNDS):
        q = answer.q
        if direction is None:
            slope = np.array([cost(q + nudge) - least for nudge in np.diag(1e-6 * unit)])
            direction = _downhill(gauge.objective.decompose(q), gauge.rank, slope, q, bounds)
        if stride < _LAST_STRIDE or not direction.any():
            break
        trial = searcher.solve(query.frame, q + stride * unit * direction)
        iterations += trial.iterations
        if trial.solved and (value := cost(trial.q)) < least:
            answer, least, direction = trial, value, None
            stride = min(1.5 * stride, _FIRST_STRIDE)
        else:
            stride *= 0.3
    return answer._replace(iterations=iterations)


def _cost_function(problem: BaseProblem, unit: Array) -> _Cost:
    chain, settings = problem.chain, problem.settings
    if settings.null_space is NullSpace.MANIPULABILITY:
        gauge = problem.full_gauge
        return lambda q: -float(gauge.objective.decompose(q).values[: gauge.rank].prod())
    middle = chain.layout.middle
    if settings.null_space is NullSpace.REST:
        rest = middle if settings.rest_posture is None else settings.rest_posture
        return lambda q: float(np.square((q - rest) / unit).sum())
    # The fourth power leaves mid-range joints alone and pushes hard near a limit.
    half_range = np.maximum(0.5 * (chain.upper - chain.lower), 1e-12)
    half_range[chain.upper == chain.lower] = np.inf
    return lambda q: float((((q - middle) / half_range) ** 4).sum())


def _downhill(svd: Decomposition, rank: int, slope: Array, q: Array, bounds: Array) -> Array:
    """The unit direction of steepest descent that moves neither the tool nor past a bound."""
    held = svd.right[:rank]
    free = bounds[0] < bounds[1]
    direction = np.zeros(len(q))
    while free.any():
        rows = held * free
        wanted = -slope * free
        direction = wanted - rows.T @ np.linalg.lstsq(rows.T, wanted, rcond=1e-9)[0]
        blocked = free & np.where(direction < 0.0, q <= bounds[0], q >= bounds[1])
        if not blocked.any():
            break
        free &= ~blocked
    size = float(np.linalg.norm(direction))
    return direction / size if free.any() and size > 1e-13 else np.zeros(len(q))
