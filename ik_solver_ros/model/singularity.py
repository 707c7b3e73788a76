"""How near a configuration is to a singularity, judged against what is usual for the arm."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from ik_solver_ros.kernel.constants import Array, GoalKind
from ik_solver_ros.kernel.mechanism import Mechanism, Objective
from ik_solver_ros.kernel.tip_objective import TipObjective
from ik_solver_ros.kernel.values import Layout
from ik_solver_ros.model.axes import Axes
from ik_solver_ros.model.singularity_kind import SingularityKind, classify
from ik_solver_ros.poses import cross, frame_along

NEAR_MARGIN = 0.1
SINGULAR_MARGIN = 0.01

_SAMPLES = 64
# A singular value that never reaches this comes from rounding in the file, not from a freedom.
_REAL_FREEDOM = 1e-3
# One that never reaches this comes from a small offset. Real arms' weakest reach 0.14 or more.
_USEFUL_FREEDOM = 0.05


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
            For several tips together it has six numbers for each.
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
    """Measures singularities of one chain for one kind of goal and one tool.

    For several tips together it is given their `stacked` objective instead, and no axes.

    Attributes:
        rank: In how many directions the arm can move such a goal.
        judged: How many of those it can lose: not one that it hardly has anywhere.
    """

    def __init__(
        self,
        mechanism: Mechanism,
        layout: Layout,
        names: tuple[str, ...],
        kind: GoalKind,
        tool: Array | None,
        axes_at: Callable[[Array], Axes | None] | None,
        stacked: TipObjective | None = None,
    ) -> None:
        self._names, self._layout, self._kind, self._axes_at = names, layout, kind, axes_at
        self.objective = stacked or Objective(
            mechanism, kind, tool, None, 1 / layout.length, 1.0, 0.0, 0.0
        )
        samples = mechanism.spread(_SAMPLES)
        values = np.array([self.objective.decompose(q).values for q in samples])
        self.rank = int((values.max(axis=0) > _REAL_FREEDOM).sum())
        self._usual = np.quantile(values, 0.75, axis=0).tolist()
        self.judged = min(self.rank, max(1, int((values.max(axis=0) > _USEFUL_FREEDOM).sum())))
        self._centred: Gauge | None = None
        if kind is GoalKind.AXIS and len(names) == self.rank == 5:
            # The fifth joint only swings an off-centre tool round, which pointing does not need.
            centred = _onto_the_roll(mechanism, samples[0], tool)
            if centred is not None:
                self._centred = Gauge(mechanism, layout, names, kind, centred, axes_at)
                self.judged = self._centred.judged

    def margin(self, q: Array, freedoms: int | None = None) -> float:
        """The smallest of the judged singular values at `q`, as a share of the usual one."""
        last = (self.judged if freedoms is None else freedoms) - 1
        if last < 0:
            return 1.0
        return float(self.objective.decompose(q).values[last] / self._usual[last])

    def measure(self, q: Array) -> Singularity:
        """The full report at `q`."""
        if self._centred is not None:
            return self._centred.measure(q)
        if self.judged == 0:  # Nothing moves the tool this way, so there is nothing to lose.
            return Singularity(SingularityLevel.OK, 1.0, np.zeros(0), 1, 0, np.zeros(6), None, ())
        values, left, right = self.objective.decompose(q)
        kept = values[: self.judged].tolist()
        margin = kept[-1] / self._usual[self.judged - 1]
        level = level_of(margin)
        regular = level is SingularityLevel.OK
        return Singularity(
            level=level,
            margin=margin,
            singular_values=values[: self.judged],
            condition_number=kept[0] / kept[-1] if kept[-1] > 0.0 else math.inf,
            manipulability=math.prod(kept),
            lost_direction=left[self.judged - 1] if margin > 1e-6 else self._lost_nearby(q),
            kind=None if regular else self._kind_at(q),
            joints=() if regular else self._joints_involved(q, margin, right[self.judged - 1]),
        )

    def _nudged(self, q: Array) -> list[Array]:
        """A step of each joint; or, where each decomposition is dear, one step of them all."""
        steps = 1e-3 * self._layout.unit
        if isinstance(self.objective, TipObjective):
            return [q + steps * np.sin(np.arange(1, len(q) + 1) ** 2)]
        return list(q + np.diag(steps))

    def _lost_nearby(self, q: Array) -> Array:
        """At a singularity the lost direction ties with those that the arm never has.

        Just beside it they differ, and the answer there is projected onto the tie.
        """
        values, left, _ = self.objective.decompose(q)
        most_regular = max(self._nudged(q), key=self.margin)
        beside = self.objective.decompose(most_regular).left[self.judged - 1]
        tied = left[values <= values[self.judged - 1] + 1e-6]
        direction: Array = (tied @ beside) @ tied
        size = np.linalg.norm(direction)
        return direction / size if size > 1e-6 else tied[0]

    def _joints_involved(self, q: Array, margin: float, idle_motion: Array) -> tuple[str, ...]:
        nudged = self._nudged(q)
        leverage = np.abs([self.margin(beside) - margin for beside in nudged])
        if margin <= 1e-6:  # The joint motion that does nothing is lost in rounding there.
            beside = self.objective.decompose(nudged[int(leverage.argmax())])
            idle_motion = beside.right[self.judged - 1]
        lined_up = np.abs(idle_motion) >= 0.2 * np.abs(idle_motion).max()
        leads_out = leverage >= 0.5 * leverage.max() if len(nudged) == len(q) else False
        involved = lined_up | leads_out
        return tuple(name for name, chosen in zip(self._names, involved, strict=True) if chosen)

    def _kind_at(self, q: Array) -> SingularityKind:
        axes = self._axes_at(q) if self._axes_at else None
        if axes is None:
            return SingularityKind.OTHER
        turning = [i for i, slides in enumerate(self._layout.linear) if not slides]
        return classify(axes, turning, self._kind is not GoalKind.POSITION)


def _onto_the_roll(mechanism: Mechanism, q: Array, tool: Array | None) -> Array | None:
    """The (4, 4) tool moved onto the last joint's axis; None unless its z runs beside that."""
    tool = np.eye(4) if tool is None else tool
    shift, turn = mechanism.jacobian(q)[:, -1].reshape(2, 3) @ mechanism.forward(q[None])[0, :3, :3]
    aside = cross(turn, shift + cross(turn, tool[:3, 3]))
    if abs(turn @ tool[:3, 2]) < 0.999 or abs(turn @ turn - 1.0) > 1e-9 or aside @ aside < 1e-18:
        return None
    centred = frame_along(turn)
    centred[:3, 3] = tool[:3, 3] + aside
    return centred
