"""A kind of goal for each of some of a tree's tips, bound to the kernel."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.kernel.tip_objective import TipObjective
from ik_solver_ros.kernel.tip_searcher import TipSearcher
from ik_solver_ros.model.singularity import Gauge
from ik_solver_ros.model.tree import Tree
from ik_solver_ros.solver.problem import BaseProblem, Problem
from ik_solver_ros.solver.settings import Settings


class TipProblem(BaseProblem):
    """Its target is frames (tips, 4, 4), for the tips in `limbs`."""

    chain: Tree
    objective: TipObjective
    searcher: TipSearcher

    def __init__(self, tree: Tree, settings: Settings, limbs: Mapping[str, Problem]) -> None:
        self.chain, self.settings, self._limbs = tree, settings, dict(limbs)
        objectives = [limb.objective for limb in limbs.values()]
        self.objective = tree.stacked(list(limbs), objectives, settings.weights)
        self.orients = any(limb.orients for limb in limbs.values())
        self.searcher = self.configured()

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.chain, self.settings, self.limbs)

    @property
    def limbs(self) -> Mapping[str, Problem]:
        """The problem of each tip by itself, with no scene, in the tree's order."""
        return self._limbs

    def probe(self, max_iterations: int, **options: Any) -> TipSearcher:
        """See the base."""
        return TipSearcher(self.objective, max_iterations, **options)

    def configured(self, **changes: Any) -> TipSearcher:
        """See the base."""
        return self.probe(**(self.settings.search_options | changes))

    def economiser(self, bounds: Array) -> TipSearcher:
        """See the base."""
        return self.configured(bounds=bounds)

    @cached_property
    def gauge(self) -> Gauge:
        """Measures singularities of these tips together."""
        return self.chain.gauge({tip: limb.gauge for tip, limb in self.limbs.items()})

    @property
    def full_gauge(self) -> Gauge:
        """See the base."""
        return self.chain.gauge({tip: limb.full_gauge for tip, limb in self.limbs.items()})
