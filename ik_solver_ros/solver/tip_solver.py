"""What a `Solver` does for a tree."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ik_solver_ros.errors import InputError
from ik_solver_ros.kernel.constants import Array, GoalKind
from ik_solver_ros.kernel.values import Answer
from ik_solver_ros.model.tree import Tree
from ik_solver_ros.solver import diagnosis
from ik_solver_ros.solver.goals import Goal
from ik_solver_ros.solver.problem import Problem, Query
from ik_solver_ros.solver.result import Result, as_answer
from ik_solver_ros.solver.settings import Method, NullSpace, Settings
from ik_solver_ros.solver.tip_problem import TipProblem
from ik_solver_ros.solver.tip_targets import some_goals
from ik_solver_ros.solver.verdict import judge

_KEPT_PROBLEMS = 64


class TipSolver:
    """Keeps a problem for each set of tips and kinds of goal that it has been asked."""

    def __init__(self, tree: Tree, settings: Settings) -> None:
        if settings.method is not Method.DLS:
            raise only_for_chains(f"the method {settings.method.value!r}")
        if settings.plain:
            raise only_for_chains("plain")
        self.tree, self._settings = tree, settings
        self._is_final = settings.success_is_final
        self._problems: dict[object, TipProblem] = {}
        # By the names in a mapping: the last problem in which they all had plain arrays.
        self._plain: dict[object, TipProblem] = {}

    def solve_quickly(self, targets: Any, seed: object) -> Result | None:
        """The result, if the targets are plain arrays of the same kinds as last time."""
        if type(targets) is not dict or (problem := self._plain.get(tuple(targets))) is None:
            return None
        frames = np.empty((len(targets), 4, 4))
        answer = problem.searcher.solve_plain(map(targets.get, problem.limbs), seed, frames)
        if answer is None:
            return None
        if answer.solved:
            return Result(problem, answer, frames=frames)
        start = self.tree.layout.middle if seed is None else np.asarray(seed)
        return _judged(Query(problem, frames, start, math.inf), answer)

    def solve(self, targets: Any, seed: Array, max_step: float) -> Result:
        """For any targets, from a checked seed (dof,)."""
        goals = some_goals(self.tree, targets)
        problem, frames = self.problem(goals), frames_of(goals)
        plain = all(goal.tool is None and goal.bands is None for goal in goals.values())
        if self._is_final and plain and type(targets) is dict and len(targets) == len(goals):
            self._plain[tuple(targets)] = problem
        return _judged(Query(problem, frames, seed, max_step), problem.searcher.solve(frames, seed))

    def common_problem(self, many: Array | list[dict[str, Goal]]) -> TipProblem | None:
        """That of all these targets, if they differ only in their frames."""
        if isinstance(many, np.ndarray):
            return self.problem(dict.fromkeys(self.tree.tips, Goal(GoalKind.POSE, np.eye(4), None)))
        return self.problem(many[0]) if len(set(map(_signature, many))) == 1 else None

    def problem(self, goals: dict[str, Goal]) -> TipProblem:
        """For goals in the tree's order."""
        problem = self._problems.get(signature := _signature(goals))
        if problem is None:
            if len(self._problems) >= _KEPT_PROBLEMS:
                self._problems, self._plain = {}, {}
            own = replace(
                self._settings,
                scene=None,
                weights=None,
                null_space=NullSpace.NONE,
                rest_posture=None,
            )
            limbs = {
                tip: Problem(self.tree.chains[tip], own, goal.kind, goal.tool, goal.bands)
                for tip, goal in goals.items()
            }
            problem = self._problems[signature] = TipProblem(self.tree, self._settings, limbs)
        return problem


def frames_of(goals: dict[str, Goal]) -> Array:
    """(tips, 4, 4)."""
    return np.array([goal.frame for goal in goals.values()])


def only_for_chains(what: str) -> InputError:
    """The error for something that a tree cannot do."""
    return InputError(f"{what} is for a single tip, and this is a tree of several")


def _signature(goals: dict[str, Goal]) -> object:
    return tuple((tip, goal.signature) for tip, goal in goals.items())


def _judged(query: Query, answer: Answer) -> Result:
    """The result, whose message begins with the tips that were missed, if any were."""
    result, problem = judge(query, answer), query.problem
    errors = problem.tip_errors(query.frame, result.q)
    missed = [
        f"{tip} by {diagnosis.gap(problem.limbs[tip], each.position, each.orientation)}"
        for tip, each in errors.items()
        if not each.solved
    ]
    message = f"missed {', and '.join(missed)}: {result.message}" if missed else result.message
    return Result(
        problem,
        as_answer(result),
        result.status,
        message,
        result.joints,
        contact=result.contact,
        frames=query.frame,
    )
