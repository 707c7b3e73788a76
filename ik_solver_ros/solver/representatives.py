"""Representatives of the continuum of solutions that a redundant arm has."""

from functools import cached_property

import numpy as np

from ik_solver_ros.collision.scene import Scene
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.kernel.continuum import polish, spread_out, starts_near
from ik_solver_ros.kernel.searcher import Searcher
from ik_solver_ros.kernel.values import Answers
from ik_solver_ros.solver.problem import Problem
from ik_solver_ros.solver.solutions import Solutions

COUNT = 16
# Radians over all joints. Solutions that are nearer each other than this are not worth listing.
LEAST_GAP = 0.01
_STARTS, _ITERATIONS = 128, 16
# A second round starts beside those of the first, to fill short stretches and find their ends.
_NEIGHBOURS, _ASIDE = 32, 0.3
# Below this singular value a solution may be isolated, and the motions beside it mean nothing.
_REGULAR = 2e-3
# A joint varies if it has more than this share of a motion that leaves the tool in place.
_VARIES = 1e-3


class Sampler:
    """For one kind of goal, which leaves the arm joints to spare."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._chain, self._gauge = problem, problem.chain, problem.full_gauge
        self._searcher = Searcher(problem.objective, _ITERATIONS, restarts=False, hasty=True)
        self._movable = self._chain.lower < self._chain.upper

    def solve(self, frame: Array, seed: Array, scene: Scene | None) -> Solutions | None:
        """For a (4, 4) target. None unless the solutions are seen to form a continuum."""
        chain, objective = self._chain, self._problem.objective
        starts = np.concatenate([seed[None], starts_near(objective, frame, _STARTS)])
        q = free_of(self._searched(frame, starts), scene)
        if not len(q):
            return None
        first = spread_out(chain.mechanism, seed, q, COUNT, LEAST_GAP)
        beside = first.take(range(_NEIGHBOURS), axis=0, mode="wrap") + self._offsets
        q = np.concatenate([q, free_of(self._searched(frame, beside), scene)])
        q = spread_out(chain.mechanism, seed, q, COUNT, LEAST_GAP)
        q = free_of(polish(objective, frame, seed, q), scene)
        names = self._varying_joints(q)
        return Solutions(nearest_first(q, seed), False, names) if names else None

    @cached_property
    def _offsets(self) -> Array:
        noise = np.random.default_rng(0).normal(size=(_NEIGHBOURS, self._chain.dof))
        offsets: Array = _ASIDE * self._chain.layout.unit * noise
        return offsets

    def _searched(self, frame: Array, starts: Array) -> Array:
        answers = Answers.empty(*starts.shape)
        self._searcher.solve_many(frame[None].repeat(len(starts), axis=0), starts, answers)
        solved: Array = answers.q[answers.solved > 0.0]
        return solved

    def _varying_joints(self, q: Array) -> tuple[str, ...]:
        """A regular solution that is clear of the limits always lies on a continuum."""
        chain, rank = self._chain, self._gauge.rank
        inside = (((chain.lower < q) & (q < chain.upper)) == self._movable).all(axis=1)
        varies = np.zeros(chain.dof, dtype=bool)
        for solution in q[inside]:
            values, _, right = self._gauge.objective.decompose(solution)
            if values[rank - 1] > _REGULAR:
                varies |= self._movable - np.square(right[:rank]).sum(axis=0) > _VARIES**2
            if (varies == self._movable).all():
                break
        return tuple(name for name, chosen in zip(chain.joint_names, varies, strict=True) if chosen)


def free_of(q: Array, scene: Scene | None) -> Array:
    """Those of the configurations (k, dof) that touch nothing."""
    return q if scene is None else q[np.logical_not(scene.collides(q))]


def nearest_first(q: Array, seed: Array) -> Array:
    """The configurations (k, dof), sorted."""
    return q[np.argsort(np.square(q - seed).sum(axis=1), kind="stable")]
