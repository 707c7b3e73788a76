"""A kind of goal, bound to the kernel, and one question put to it."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ik_solver_ros.kernel.constants import Array, GoalKind
from ik_solver_ros.kernel.mechanism import Mechanism, Objective
from ik_solver_ros.kernel.refine import nearest_turns
from ik_solver_ros.kernel.searcher import Searcher
from ik_solver_ros.kernel.tip_objective import TipObjective
from ik_solver_ros.kernel.tip_searcher import TipSearcher
from ik_solver_ros.kernel.values import Answer, Errors
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.model.linkage import Linkage
from ik_solver_ros.model.singularity import Gauge
from ik_solver_ros.solver.settings import STEP_RULES, Settings

# One radian of error weighs as much as this many arm lengths.
ORIENTATION_WEIGHT = 0.3


def make_objective(
    chain: Chain,
    settings: Settings,
    kind: GoalKind,
    tool: Array | None,
    bands: Array | None,
    mechanism: Mechanism | None = None,
) -> Objective:
    """The kernel's description of a kind of goal. A plain method weighs nothing."""
    weights = (1.0, 1.0) if settings.plain else (1.0 / chain.length, ORIENTATION_WEIGHT)
    tolerances = settings.position_tolerance, settings.orientation_tolerance
    return Objective(mechanism or chain.mechanism, kind, tool, bands, *weights, *tolerances)


class BaseProblem(ABC):
    """Everything about a solve but its target and its seed, for one tip or for several.

    Attributes:
        orients: Whether any orientation counts.
    """

    chain: Linkage
    settings: Settings
    objective: Objective | TipObjective
    searcher: Searcher | TipSearcher
    orients: bool

    @property
    @abstractmethod
    def limbs(self) -> Mapping[str, "Problem"]:
        """The problem of each tip by itself."""

    @property
    @abstractmethod
    def gauge(self) -> Gauge:
        """Measures singularities for this kind of goal."""

    @property
    @abstractmethod
    def full_gauge(self) -> Gauge:
        """The same with every row that the goal holds, whether or not the arm is built for it."""

    @abstractmethod
    def probe(self, max_iterations: int, **options: Any) -> Searcher | TipSearcher:
        """A search that has the kernel's defaults for all other options."""

    @abstractmethod
    def configured(self, **changes: Any) -> Searcher | TipSearcher:
        """The search that the settings describe, with some of its options changed."""

    @abstractmethod
    def economiser(self, bounds: Array) -> TipSearcher:
        """What applies the joints' weights, inside bounds (2, dof)."""

    def place(self, frame: Array, seed: Array, q: Array, iterations: int) -> Answer:
        """Put `q` inside the limits, on the turns nearest the seed, and measure it there."""
        placed = nearest_turns(self.chain.mechanism, seed, q)
        errors = self.objective.errors(frame, placed)
        return Answer(errors.solved, placed, errors.position, errors.orientation, iterations)

    def tip_errors(self, frames: Array, q: Array) -> dict[str, Errors]:
        """By tip, from `q` (dof,) to its target."""
        targets = zip(self.limbs.items(), frames.reshape(-1, 4, 4), strict=True)
        return {
            tip: limb.objective.errors(frame, q[self.chain.columns[tip]])
            for (tip, limb), frame in targets
        }


class Problem(BaseProblem):
    """One kind of goal on a chain. Its target is a (4, 4) frame."""

    chain: Chain
    objective: Objective
    searcher: Searcher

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
        self.orients = kind is not GoalKind.POSITION
        self.objective = make_objective(chain, settings, kind, tool, bands)
        self.searcher = self.configured()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.chain, self.settings, self.kind, self.tool, self.bands)

    @property
    def limbs(self) -> Mapping[str, "Problem"]:
        """See the base."""
        return {self.chain.tip: self}

    @cached_property
    def gauge(self) -> Gauge:
        """See the base."""
        # An arm with no joints to spare for orientation is singular when its position is.
        kind = self.kind if self.chain.natural_kind is GoalKind.POSE else GoalKind.POSITION
        return self.chain.gauge(kind, self.tool)

    @property
    def full_gauge(self) -> Gauge:
        """See the base."""
        return self.chain.gauge(self.kind, self.tool)

    def probe(self, max_iterations: int, **options: Any) -> Searcher:
        """See the base."""
        return Searcher(self.objective, max_iterations, **options)

    def configured(self, **changes: Any) -> Searcher:
        """See the base."""
        settings = self.settings
        own = {"rule": STEP_RULES[settings.method], "plain": settings.plain}
        return self.probe(**(settings.search_options | own | changes))

    def economiser(self, bounds: Array) -> TipSearcher:
        """See the base."""
        return TipSearcher(self._stacked, 0, bounds=bounds, surroundings=self.settings.surroundings)

    @cached_property
    def _stacked(self) -> TipObjective:
        return self.chain.stacked(self.chain.tips, [self.objective], self.settings.weights)


class Query(NamedTuple):
    """One checked call: a target, and a seed (dof,) to stay within `max_step` of."""

    problem: BaseProblem
    frame: Array
    seed: Array
    max_step: float

    def step_bounds(self) -> Array:
        """The limits (2, dof), narrowed to one step about the seed."""
        # Rounding must not carry a joint on the bound past the step.
        reach, chain = self.max_step * (1.0 - 1e-9), self.problem.chain
        bounds: Array = np.clip([self.seed - reach, self.seed + reach], chain.lower, chain.upper)
        return bounds
