"""How near a configuration is to a singularity, judged against what is usual for the arm."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ik_solver_ros.kernel.constants import Array, GoalKind
from ik_solver_ros.kernel.mechanism import Mechanism, Objective
from ik_solver_ros.kernel.values import Layout
from ik_solver_ros.model.axes import Axes
from ik_solver_ros.model.singularity_kind import SingularityKind, classify

NEAR_MARGIN = 0.1
SINGULAR_MARGIN = 0.01

_SAMPLES = 64
# A singular value that never reaches this comes from rounding in the file, not from a freedom.
_REAL_FREEDOM = 1e-3


class SingularityLevel(IntEnum):
    """Ordered from good to bad."""

    OK = 0
    NEAR = 1
    SINGULAR = 2


@dataclass(frozen=True, eq=False)
class Singularity:
    """The Jacobian at one configuration, with lengths in arm lengths so that size has no effect.

    Attributes:
        level: OK, or NEAR below a margin of 0.1, or SINGULAR below 0.01.
        margin: The smallest singular value, as a share of what is usual for this arm.
        singular_values: Largest first; as many as the arm normally has for this kind of goal.
        condition_number: The largest singular value over the smallest.
        manipulability: The product of the singular values.
        lost_direction: The hardest motion, a unit (6,): linear then angular, in the base frame.
        kind: Wrist, elbow, shoulder or other; None when the level is OK.
        joints: Those that have lined up, and those that lead out; empty when the level is OK.
    """

    level: SingularityLevel
    margin: float
    singular_values: Array
    condition_number: float
    manipulability: float
    lost_direction: Array
    kind: SingularityKind | None
    joints: tuple[str, ...]

    def describe(self) -> str:
        """One line for a person."""
        if self.kind is None:
            return f"regular (margin {self.margin:.2f})"
        place = "at" if self.level is SingularityLevel.SINGULAR else "near"
        kind = {SingularityKind.OTHER: "a", SingularityKind.ELBOW: "an elbow"}
        name = kind.get(self.kind, f"a {self.kind.value}")
        return f"{place} {name} singularity of {', '.join(self.joints)} (margin {self.margin:.2g})"


def level_of(margin: float) -> SingularityLevel:
    """The level that a margin falls in."""
    if margin < SINGULAR_MARGIN:
        return SingularityLevel.SINGULAR
    return SingularityLevel.NEAR if margin < NEAR_MARGIN else SingularityLevel.OK


class Gauge:
    """Measures singularities of one chain for one kind of goal and one tool."""

    def __init__(
        self,
        mechanism: Mechanism,
        layout: Layout,
        names: tuple[str, ...],
        kind: GoalKind,
        tool: Array | None,
        axes_at: Callable[[Array], Axes | None],
    ) -> None:
        self._names, self._layout, self._kind, self._axes_at = names, layout, kind, axes_at
        self.objective = Objective(mechanism, kind, tool, None, 1 / layout.length, 1.0, 0.0, 0.0)
        samples = mechanism.spread(_SAMPLES)
        values = np.array([self.objective.decompose(q).values for q in samples])
        self.rank = int((values.max(axis=0) > _REAL_FREEDOM).sum())
        self._usual = float(np.quantile(values[:, self.rank - 1], 0.75)) if self.rank else 1.0

    def margin(self, q: Array) -> float:
        """The smallest singular value at `q`, as a share of the usual one."""
        if self.rank == 0:
            return 1.0
        return float(self.objective.decompose(q).values[self.rank - 1]) / self._usual

    def measure(self, q: Array) -> Singularity:
        """The full report at `q`."""
        if self.rank == 0:  # Nothing moves the tool this way, so there is nothing to lose.
            return Singularity(SingularityLevel.OK, 1.0, np.zeros(0), 1, 0, np.zeros(6), None, ())
        values, left, right = self.objective.decompose(q)
        kept = values[: self.rank].tolist()
        margin = kept[-1] / self._usual
        level = level_of(margin)
        regular = level is SingularityLevel.OK
        return Singularity(
            level=level,
            margin=margin,
            singular_values=values[: self.rank],
            condition_number=kept[0] / kept[-1] if kept[-1] > 0.0 else math.inf,
            manipulability=math.prod(kept),
            lost_direction=left[self.rank - 1] if margin > 1e-6 else self._lost_nearby(q),
            kind=None if regular else self._kind_at(q),
            joints=() if regular else self._joints_involved(q, margin, right[self.rank - 1]),
        )

    def _nudged(self, q: Array) -> list[Array]:
        steps = 1e-3 * self._layout.unit
        return list(q + np.diag(steps))

    def _lost_nearby(self, q: Array) -> Array:
        """At a singularity the lost direction ties with those that the arm never has.

        Just beside it they differ, and the answer there is projected onto the tie.
        """
        values, left, _ = self.objective.decompose(q)
        most_regular = max(self._nudged(q), key=self.margin)
        beside = self.objective.decompose(most_regular).left[self.rank - 1]
        tied = left[values <= values[self.rank - 1] + 1e-6]
        direction: Array = (tied @ beside) @ tied
        size = np.linalg.norm(direction)
        return direction / size if size > 1e-6 else tied[0]

    def _joints_involved(self, q: Array, margin: float, idle_motion: Array) -> tuple[str, ...]:
        nudged = self._nudged(q)
        leverage = np.abs([self.margin(beside) - margin for beside in nudged])
        if margin <= 1e-6:  # The joint motion that does nothing is lost in rounding there.
            beside = self.objective.decompose(nudged[int(leverage.argmax())])
            idle_motion = beside.right[self.rank - 1]
        lined_up = np.abs(idle_motion) >= 0.2 * np.abs(idle_motion).max()
        involved = lined_up | (leverage >= 0.5 * leverage.max())
        return tuple(name for name, chosen in zip(self._names, involved, strict=True) if chosen)

    def _kind_at(self, q: Array) -> SingularityKind:
        axes = self._axes_at(q)
        if axes is None:
            return SingularityKind.OTHER
        turning = [i for i, slides in enumerate(self._layout.linear) if not slides]
        return classify(axes, turning, self._kind is not GoalKind.POSITION)
