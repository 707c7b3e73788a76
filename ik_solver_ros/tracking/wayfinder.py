"""The tracker's dealings with a scene: swings that are checked, and backing out of a dead end."""

from collections import deque
from collections.abc import Iterable
from functools import partial

import numpy as np

from ik_solver_ros.collision.scene import Scene
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.kernel.mechanism import Objective
from ik_solver_ros.kernel.searcher import Searcher
from ik_solver_ros.kernel.tip_objective import TipObjective
from ik_solver_ros.kernel.tip_searcher import TipSearcher
from ik_solver_ros.tracking.avoider import Avoider
from ik_solver_ros.tracking.governor import Governor
from ik_solver_ros.tracking.pilot import Pilot

# In radians and arm lengths: between marks, and from a mark to a target that counts as on the way.
_SPACING, _ON_THE_WAY = 0.05, 0.3
_MARKS = 400

_Objective = Objective | TipObjective | None


class Wayfinder:
    """Keeps a trail of marks since the arm last reached a target.

    An arm that has slid round something may find no straight way back. If it is then sent to where
    it has just been, it returns along the trail.
    """

    def __init__(self, governor: Governor, scene: Scene) -> None:
        self._avoider, self._unit = Avoider(governor), scene.chain.layout.unit
        self._marks = deque([governor.q], maxlen=_MARKS)
        self._has_slid = False
        self._way_back: list[Array] = []
        self._tried = np.empty(0)
        self.scene = scene
        self.use(scene)

    @property
    def is_blocked(self) -> bool:
        """Whether the arm can slide no nearer to its target."""
        return bool(self._avoider.is_blocked)

    @property
    def is_backing_out(self) -> bool:
        """Whether the arm is returning along its trail."""
        return bool(self._way_back)

    @property
    def contact(self) -> tuple[str, ...]:
        """See `Tracker`."""
        shapes = self._avoider.obstruction
        return self.scene.names_of(shapes) if shapes else ()

    def use(self, scene: Scene) -> None:
        """Keep clear of this scene from now on."""
        self._avoider.watch(scene.surroundings, partial(scene.find_again, self.scene))
        self.scene = scene

    def forget(self) -> None:
        """There is no target."""
        self._way_back, self._tried = [], np.empty(0)
        self._avoider.forget()

    def steer(self, pilot: Pilot, q: Array, target: Array | None) -> bool:
        """`Pilot.steer`, round what is in the way. `target` is None for a jog."""
        if self._way_back and target is not None and np.array_equal(target, self._tried):
            pilot.swing_to(self._way_back[-1])
        else:
            self._way_back = []
        arrived = bool(self._avoider.redirect(pilot, pilot.steer(q)))
        self._has_slid |= self._avoider.sliding
        if self._apart(q, self._marks[-1]) > _SPACING:
            self._marks.append(q)
        return arrived

    def stays(self, q: Array, reached: bool, target: Array, objective: _Objective) -> bool:
        """The arm has come to rest at `q`. Whether that is the end of its move.

        `target` is the frames for the objective, or with no objective a configuration.
        """
        if reached:
            self._marks.clear()
            self._marks.append(q)
            self._has_slid, self._way_back, self._tried = False, [], np.empty(0)
        elif self._way_back:
            arrived = self._apart(q, self._way_back.pop()) < 1e-9
            self._way_back = self._cut_short(q, self._way_back) if arrived else []
        elif self._has_slid and not np.array_equal(target, self._tried):
            self._tried = target.copy()
            self._way_back = self._cut_short(q, self._trail_from(target, objective))
        return not self._way_back

    def choose_swing(self, ends: Iterable[Array], q: Array) -> Array | None:
        """The nearest of several solutions (dof,) to which the way from `q` is clear."""
        nearest_first = sorted(ends, key=lambda end: self._apart(end, q))
        return next((end for end in nearest_first if self._avoider.is_clear(q, end)), None)

    def _trail_from(self, target: Array, objective: _Objective) -> list[Array]:
        """A solution of the target, and the marks from there to the arm; or nothing."""
        marks, chain = list(self._marks), self.scene.chain
        if objective is None:
            misses = [self._apart(target, mark) for mark in marks]
        else:
            errors = (objective.errors(target, mark) for mark in marks)
            misses = [error.position / chain.length + error.orientation for error in errors]
        first = int(np.argmin(misses))
        if objective is None:
            end = np.clip(target, chain.lower, chain.upper)
            solved = np.array_equal(end, target)
        elif isinstance(objective, TipObjective):
            solved, end, *_ = TipSearcher(objective, 0).closest(target, marks[first])
        else:
            solved, end, *_ = Searcher(objective, 0).settle(target, marks[first], 30)
        near = solved and self._apart(end, marks[first]) < _ON_THE_WAY
        return [end, *marks[first:]] if near and self._avoider.is_clear(marks[first], end) else []

    def _cut_short(self, q: Array, way: list[Array]) -> list[Array]:
        """The way up to an early point of it that the arm can go straight to; or nothing."""
        index = 0
        while index < len(way):
            if self._avoider.is_clear(q, way[index]):
                return way[: index + 1]
            index += max((len(way) - index) // 2, 1)
        return []

    def _apart(self, a: Array, b: Array) -> float:
        return float((np.abs(a - b) / self._unit).max())
