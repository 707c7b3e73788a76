"""Every solution of a target: in closed form where there is one, by many starts where not."""

import math
from functools import cached_property

import numpy as np

from ik_solver_ros.closed_form.general import GeneralSolver
from ik_solver_ros.closed_form.geometric import GeometricSolver
from ik_solver_ros.closed_form.structure import Family, Structure
from ik_solver_ros.kernel.constants import Array, GoalKind
from ik_solver_ros.kernel.continuum import spread_out
from ik_solver_ros.kernel.refine import refine_candidates
from ik_solver_ros.kernel.searcher import Searcher
from ik_solver_ros.kernel.values import Answers
from ik_solver_ros.poses import inverse
from ik_solver_ros.solver.problem import Problem
from ik_solver_ros.solver.representatives import COUNT, LEAST_GAP, Sampler, free_of, nearest_first
from ik_solver_ros.solver.settings import DEFAULT_ITERATIONS
from ik_solver_ros.solver.solutions import Solutions

_STARTS = 256
# After this many solutions on a continuum, further singular ones are taken to lie on one too.
_PROBES = 24
# Below this margin a solution may be a double root, or lie on a continuum.
_SINGULAR = 2e-3
# A solution lies on a continuum if another is found with one joint this far from it.
_PROBE_STEP = 0.05
# The error, in radians and arm lengths, below which a probe counts as exactly on the target.
_EXACT = 1e-8
_CONVERGED = 1e-11


class Enumerator:
    """Lists the solutions of one kind of goal."""

    def __init__(self, problem: Problem, structure: Structure | None) -> None:
        self._problem, self._chain = problem, problem.chain
        self._gauge = self._chain.gauge(problem.kind, problem.tool)
        self._movable = self._chain.lower < self._chain.upper
        self._redundant = self._gauge.rank < self._movable.sum()
        self._unit = self._chain.layout.unit
        self.geometric: GeometricSolver | None = None
        self._general: GeneralSolver | None = None
        self._sampler = Sampler(problem) if self._redundant and problem.bands is None else None
        if structure is not None and self._is_determined(structure):
            if structure.family is Family.GENERAL_SIX:
                self._general = GeneralSolver(self._chain, structure)
            else:
                self.geometric = GeometricSolver(problem.objective, structure)

    @property
    def has_closed_form(self) -> bool:
        """Whether the solutions come from a formula."""
        return self.geometric is not None or self._general is not None

    def solve(self, frame: Array, seed: Array, free: bool = True) -> Solutions:
        """The solutions for a (4, 4) target; with a scene, only the `free` ones."""
        scene = self._problem.settings.scene if free else None
        if self._sampler is not None and (sampled := self._sampler.solve(frame, seed, scene)):
            return sampled
        q, covered, doubtful = np.empty((0, self._chain.dof)), False, True
        if self.geometric is not None and (branches := self.geometric.solve(frame, seed)):
            q, covered, doubtful = branches.q, True, branches.doubtful
        elif self._general is not None:
            tool = self._problem.tool
            tip = frame if tool is None else frame @ inverse(tool)
            q, covered, doubtful = self._general.candidates(tip)
            q = refine_candidates(self._problem.objective, frame, seed, q)
            doubtful = doubtful or any(map(self._is_singular, q))
        if len(q) and not doubtful:
            return Solutions(free_of(q, scene), True)

        # With no solution in hand, look for one that meets the target only within the tolerance.
        q = self._searched(frame, seed, q, _STARTS if doubtful else 4)
        found, q = len(q), free_of(q, scene)
        # The free part of a continuum may be too short for any start to have found it.
        if found and not len(q) and (answer := self._problem.searcher.solve(frame, seed)).solved:
            q = free_of(answer.q[None], scene)
        loose = np.zeros(self._chain.dof, dtype=bool)
        isolated: list[Array] = []
        on_continuum: list[Array] = []
        # The most exact come first, and among those the nearest to the seed.
        for solution in sorted(q, key=lambda row: max(self._error(frame, row), _CONVERGED)):
            singular = self._is_singular(solution)
            if singular and len(on_continuum) >= _PROBES:
                on_continuum.append(solution)
                continue
            varying = self._varying_joints(frame, solution) if singular else None
            if varying is not None:
                loose |= varying
                on_continuum.append(solution)
            elif not (singular and any(self._are_one(frame, solution, k) for k in isolated)):
                isolated.append(solution)
        # Where all lie on continua, one that seems isolated only has no room beside it.
        if on_continuum and (self._redundant or self._problem.bands is not None):
            isolated, on_continuum = [], isolated + on_continuum
        some = np.reshape(on_continuum, (-1, self._chain.dof))
        some = spread_out(self._chain.mechanism, seed, some, COUNT, LEAST_GAP)
        kept = nearest_first(np.vstack([*isolated, some]), seed)
        names = tuple(n for n, varies in zip(self._chain.joint_names, loose, strict=True) if varies)
        return Solutions(kept, covered and not names, names)

    def _is_determined(self, structure: Structure) -> bool:
        """Whether the formulas apply, which need a goal that leaves no joint free."""
        settings = self._problem.settings
        finest = min(
            settings.position_tolerance / self._chain.length, settings.orientation_tolerance
        )
        # Below this, rounding alone would make a true solution fail its check.
        if self._redundant or finest < 1e-13:
            return False
        if self._problem.kind is GoalKind.POSITION:
            return structure.family is Family.POSITIONING or len(structure.turning) <= 2
        return self._problem.kind is GoalKind.POSE

    @cached_property
    def _starts(self) -> Array:
        return self._chain.mechanism.spread(_STARTS)

    def _searched(self, frame: Array, seed: Array, known: Array, count: int) -> Array:
        objective = self._problem.objective
        starts = np.vstack([seed, self._starts[:count]])
        answers = Answers.empty(*starts.shape)
        searcher = Searcher(objective, 60, restarts=False)
        searcher.solve_many(np.tile(frame, (len(starts), 1, 1)), starts, answers)
        solved = answers.q[answers.solved > 0.0]
        if not len(solved) and not len(known) and count == _STARTS:
            answer = Searcher(objective, DEFAULT_ITERATIONS).solve(frame, seed)
            solved = answer.q[None] if answer.solved else solved
        found = refine_candidates(objective, frame, seed, np.vstack([known, solved]))
        # Polishing ignores the limits, and can slide a solution that sits on one past it.
        return found if len(found) else solved[:1]

    def _is_singular(self, q: Array) -> bool:
        loose = self._problem.kind is GoalKind.BANDS or self._redundant
        return bool(loose or self._gauge.margin(q, self._gauge.rank) < _SINGULAR)

    def _varying_joints(self, frame: Array, q: Array) -> Array | None:
        """Which joints change along a continuum through `q`, or None if it is isolated."""
        chain = self._chain
        svd = self._gauge.objective.decompose(q)
        moving = svd.right[svd.values > _SINGULAR]
        idle = np.diag(self._movable * 1.0) - moving.T @ moving
        step, bands = _PROBE_STEP, self._problem.bands
        if bands is not None and bands.any():
            idle = np.diag(self._movable * 1.0)
            step = min(step, 0.05 * bands[bands > 0.0].min() / max(chain.length, 1.0))
        allowed = _EXACT + 2.0 * self._error(frame, q)
        varying = np.zeros(chain.dof, dtype=bool)
        for joint in np.argsort(-idle.diagonal(), kind="stable")[:12]:
            if varying[joint] or idle[joint, joint] < 0.02:
                continue
            for sign in (1.0, -1.0):
                start = q + sign * step * self._unit * idle[joint] / idle[joint, joint]
                if not chain.lower[joint] <= start[joint] <= chain.upper[joint]:
                    continue
                bounds = np.array([chain.lower, chain.upper])
                bounds[:, joint] = start[joint]
                searcher = Searcher(self._problem.objective, 0, bounds=bounds)
                other = searcher.settle(frame, start, 30)
                if other.solved and (
                    self._problem.bands is not None or self._error(frame, other.q) <= allowed
                ):
                    varying |= np.abs(other.q - q) > 2e-3 * step * self._unit
                    break
        return varying if varying.any() else None

    def _are_one(self, frame: Array, a: Array, b: Array) -> bool:
        """Whether `a` is a near copy of `b`, left by polishing's slow way to a multiple root."""
        gap = np.where(self._chain.layout.periodic, (b - a + math.pi) % math.tau - math.pi, b - a)
        if np.abs(gap / self._unit).max() > 0.02:
            return False
        return self._error(frame, a) > _CONVERGED or self._error(frame, a + 0.5 * gap) <= _CONVERGED

    def _error(self, frame: Array, q: Array) -> float:
        errors = self._problem.objective.errors(frame, q)
        return max(errors.position / self._chain.length, errors.orientation)
