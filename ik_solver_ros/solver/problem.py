"""One kind of goal on one chain, bound to the kernel, and one question put to it."""

from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ik_solver_ros.kernel.constants import Array, GoalKind
from ik_solver_ros.kernel.mechanism import Objective
from ik_solver_ros.kernel.refine import nearest_turns
from ik_solver_ros.kernel.searcher import Searcher
from ik_solver_ros.kernel.values import Answer
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.model.singularity import Gauge
from ik_solver_ros.solver.settings import STEP_RULES, Settings

# One radian of error weighs as much as this many arm lengths.
ORIENTATION_WEIGHT = 0.3


def make_objective(
    chain: Chain, settings: Settings, kind: GoalKind, tool: Array | None, bands: Array | None
) -> Objective:
    """The kernel's description of a kind of goal. A plain method weighs nothing."""
    weights = (1.0, 1.0) if settings.plain else (1.0 / chain.length, ORIENTATION_WEIGHT)
    tolerances = settings.position_tolerance, settings.orientation_tolerance
    return Objective(chain.mechanism, kind, tool, bands, *weights, *tolerances)


class Problem:
    """Everything about a solve but its target frame and its seed."""

    def __init__(
        self,
        chain: Chain,
        settings: Settings,
        kind: GoalKind,
        tool: Array | None = None,
        bands: Array | None = None,
    ) -> None:
        self.chain, self.settings = chain, settings
        self.kind, self.tool, self.bands = kind, tool, bands
        self.objective = make_objective(chain, settings, kind, tool, bands)
        self.searcher = self.configured()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.chain, self.settings, self.kind, self.tool, self.bands)

    def configured(self, **changes: Any) -> Searcher:
        """The search that the settings describe, with some of `Searcher`'s options changed."""
        settings = self.settings
        options: dict[str, Any] = {
            "max_iterations": settings.max_iterations,
            "rule": STEP_RULES[settings.method],
            "step_length": settings.step_length or 0.0,
            "damping": -1.0 if settings.damping is None else settings.damping,
            "plain": settings.plain,
            "timeout": settings.timeout,
            "surroundings": None if settings.plain else settings.surroundings,
        }
        return Searcher(self.objective, **(options | changes))

    @cached_property
    def gauge(self) -> Gauge:
        """Measures singularities for this kind of goal."""
        # An arm with no joints to spare for orientation is singular when its position is.
        kind = self.kind if self.chain.natural_kind is GoalKind.POSE else GoalKind.POSITION
        return self.chain.gauge(kind, self.tool)

    def place(self, frame: Array, seed: Array, q: Array, iterations: int) -> Answer:
        """Put `q` inside the limits, on the turns nearest the seed, and measure it there."""
        placed = nearest_turns(self.objective, seed, q)
        errors = self.objective.errors(frame, placed)
        return Answer(errors.solved, placed, errors.position, errors.orientation, iterations)


class Query(NamedTuple):
    """One checked call: a (4, 4) target, and a seed (dof,) to stay within `max_step` of."""

    problem: Problem
    frame: Array
    seed: Array
    max_step: float

    def step_bounds(self) -> Array:
        """The limits (2, dof), narrowed to one step about the seed."""
        # Rounding must not carry a joint on the bound past the step.
        reach, chain = self.max_step * (1.0 - 1e-9), self.problem.chain
        bounds: Array = np.clip([self.seed - reach, self.seed + reach], chain.lower, chain.upper)
        return bounds
