# cython: annotation_typing=False
"""The solver. `Solver.solve` is the way through one solve: check, search, judge.

Ordinary Python, but compiled: an interpreted call would add a twentieth to a solve.
"""

import math
from collections.abc import Callable, Mapping
from functools import cached_property, partial
from typing import Any, cast

import numpy as np
from cython.cimports.ik_solver_ros.solver.result import Result
from numpy.typing import ArrayLike

from ik_solver_ros import checks
from ik_solver_ros.closed_form.geometric import GeometricSolver
from ik_solver_ros.closed_form.structure import Structure, recognise
from ik_solver_ros.collision.scene import Scene, as_scene
from ik_solver_ros.errors import InputError
from ik_solver_ros.kernel.constants import Array, GoalKind
from ik_solver_ros.kernel.paused_search import PausedSearch
from ik_solver_ros.kernel.values import Answer
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.model.tree import Tree
from ik_solver_ros.solver import batch
from ik_solver_ros.solver.batch import BatchResult, PathResult
from ik_solver_ros.solver.enumeration import Enumerator
from ik_solver_ros.solver.fast_path import FastPath
from ik_solver_ros.solver.goals import Goal, Target, as_goal
from ik_solver_ros.solver.problem import Problem, Query
from ik_solver_ros.solver.result import as_answer, with_trace
from ik_solver_ros.solver.settings import (
    DEFAULT_ITERATIONS,
    SLOW_RULE_ITERATIONS,
    Method,
    NullSpace,
    Settings,
)
from ik_solver_ros.solver.solutions import Solutions
from ik_solver_ros.solver.status import Status
from ik_solver_ros.solver.tip_solver import TipSolver, frames_of, only_for_chains
from ik_solver_ros.solver.tip_targets import ManyTipTargets, TipTargets, read_many
from ik_solver_ros.solver.trace import search_with_trace
from ik_solver_ros.solver.verdict import judge

DEFAULT_PATH_STEP = 0.5

_MAX_ITERATIONS = 10**7
_KEPT_GOALS = 32


class Solver:
    """Inverse kinematics for a chain or a tree. It keeps no state between calls, so the same input
    gives the same bits; threads may share it, and it can be pickled.

    Args:
        method: "dls", "pseudoinverse", "gradient_descent" or "closed_form". A tree takes "dls".
        position_tolerance, orientation_tolerance: In metres and radians.
        max_iterations: The budget of one target, restarts included.
        timeout: Seconds after which a search gives up, at the price of repeatability.
        max_joint_step: Refuse a solution that moves any joint further from the seed.
        damping: A constant lambda for "dls"; by default it adapts to the error.
        step_length: Scales each step; by default 1, or for gradient descent the best length.
        plain: Run the textbook method: no restarts, weights, limits or bound on the step.
        null_space: For a redundant arm "rest", "limits" or "manipulability"; by default the
            solution stays near the seed.
        rest_posture: (dof,) for "rest", which it implies; by default mid-range.
        scene: A solution must touch nothing in it.
        joint_weights: By name; 1 by default. A move of a joint counts as so many times as far, and
            spare joints take the solution to the least such distance from the seed.
    """

    def __init__(
        self,
        chain: Chain | Tree,
        method: Method | str = "dls",
        position_tolerance: float = 1e-5,
        orientation_tolerance: float = 1e-5,
        *,
        max_iterations: int | None = None,
        timeout: float | None = None,
        max_joint_step: float | None = None,
        damping: float | None = None,
        step_length: float | None = None,
        plain: bool = False,
        null_space: NullSpace | str | None = None,
        rest_posture: ArrayLike | None = None,
        scene: Scene | None = None,
        joint_weights: Mapping[str, float] | None = None,
    ) -> None:
        if not isinstance(chain, Chain | Tree):
            raise InputError(f"a Solver needs a Chain or a Tree, not {chain!r}")
        method = checks.as_choice(method, Method, "method")
        if damping is not None:
            damping = checks.as_positive(damping, "damping", or_zero=True)
            if method is not Method.DLS:
                raise InputError(f"damping belongs to the method 'dls', not {method.value!r}")
        if step_length is not None:
            step_length = checks.as_positive(step_length, "step_length")
        if method is Method.CLOSED_FORM and (plain or step_length):
            raise InputError("plain and step_length belong to the iterative methods")
        if max_iterations is None:
            slow = method is Method.GRADIENT_DESCENT or damping or step_length
            max_iterations = SLOW_RULE_ITERATIONS if slow and not plain else DEFAULT_ITERATIONS
        rest = None
        if rest_posture is not None:
            rest = checks.as_joint_values(rest_posture, chain.joint_names, "rest_posture").copy()
        default_aim = NullSpace.NONE if rest is None else NullSpace.REST
        settings = Settings(
            checks.as_positive(position_tolerance, "position_tolerance"),
            checks.as_positive(orientation_tolerance, "orientation_tolerance"),
            method,
            checks.as_count(max_iterations, "max_iterations", _MAX_ITERATIONS),
            checks.as_limit(timeout, "timeout"),
            checks.as_limit(max_joint_step, "max_joint_step"),
            damping,
            step_length,
            bool(plain),
            checks.as_choice(null_space or default_aim, NullSpace, "null_space"),
            rest,
            as_scene(scene, chain),
            chain.read_weights(joint_weights),
        )
        if settings.plain and settings.weights is not None:
            raise InputError("a plain method has no weights, so it cannot take joint_weights")
        self.__setstate__((chain, settings))

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.chain,), (self.chain, self._settings)

    def __setstate__(self, state: tuple[Chain | Tree, Settings]) -> None:
        self.chain, self._settings = chain, settings = state
        self._tips: TipSolver | None = None
        self._quickly: Callable[[Any, Any], Any]
        if isinstance(chain, Tree):
            self._tips = TipSolver(chain, settings)
            self._quickly = self._tips.solve_quickly
            return
        self._pose = Problem(chain, settings, GoalKind.POSE)
        self._position = Problem(chain, settings, GoalKind.POSITION)
        self._problems: dict[object, Problem] = {}
        self._enumerators: dict[Problem, Enumerator] = {}
        self._quickly = FastPath(self._pose, self._position).search

    def solve(
        self,
        target: Target | TipTargets,
        seed: ArrayLike | None = None,
        *,
        max_joint_step: float | None = None,
        trace: bool = False,
    ) -> Result:
        """Solve for a (4, 4) pose, a position (3,) or a goal, in the chain's base frame.

        A tree takes a mapping from tips to those, in which a tip that is left out is free.
        A seed (dof,) near a solution gets that solution; the default seed is mid-range.
        `max_joint_step` replaces the solver's own, and `trace=True` records the iterations.
        """
        searched = None
        if max_joint_step is None and not trace:
            searched = self._quickly(target, seed)
            if isinstance(searched, Result):
                return searched

        if self._tips:
            if trace:
                raise only_for_chains("a trace")
            return self._tips.solve(target, self._seed(seed), self._step(max_joint_step))
        goal = as_goal(cast(Target, target))
        problem = self._problem(goal)
        query = Query(problem, goal.frame, self._seed(seed), self._step(max_joint_step))
        if self._settings.method is Method.CLOSED_FORM:
            return judge(query, self._nearest_closed_form(problem, query.frame, query.seed))
        if trace:
            answer, iterations = search_with_trace(problem, query.frame, query.seed)
            return with_trace(judge(query, answer), iterations)
        return judge(query, searched or problem.searcher.solve(query.frame, query.seed))

    def begin(
        self, goal: Goal | Mapping[str, Goal], seed: Array, iterations: int
    ) -> Result | Callable[[], Result]:
        """Internal: `solve` for a thread that can spare only so many fast iterations.

        Returns the result if those find it, or else the rest of the work, for any thread to call.
        """
        pauses = self._settings.success_is_final and self._settings.is_thorough
        if self._tips or not (pauses and isinstance(goal, Goal)):
            return partial(self.solve, goal, seed)
        problem = self._problem(goal)
        query = Query(problem, goal.frame, self._seed(seed), math.inf)
        search = PausedSearch(problem.searcher, query.frame, query.seed)
        answer = search.advance(iterations)
        if answer is not None and answer.solved:
            return judge(query, answer)
        return lambda: judge(query, search.finish())

    def solve_batch(
        self,
        targets: batch.Targets | ManyTipTargets,
        seeds: ArrayLike | None = None,
        *,
        threads: int | None = None,
    ) -> BatchResult:
        """Solve poses (N, 4, 4), positions (N, 3) or goals, on all cores unless `threads` says.

        A tree takes poses (N, tips, 4, 4), N mappings, or a mapping from each tip to N targets.
        `seeds` is (N, dof), or (dof,) for all. Each success has the bits that `solve` gives.
        """
        given = self._read_many(targets)
        starts = self._seed(seeds, many=True)
        if starts.ndim == 2 and len(starts) != len(given):
            raise InputError(f"there are {len(given)} targets but {len(starts)} seeds")
        workers = (
            batch.usable_cores() if threads is None else checks.as_count(threads, "threads", 4096)
        )
        problem = self._tips.common_problem(given) if self._tips else self._common_problem(given)
        settings = self._settings
        if problem is not None and settings.success_is_final and settings.timeout == math.inf:
            frames = given
            if not isinstance(given, np.ndarray):
                frames = np.array([frames_of(each) if self._tips else each.frame for each in given])
            budget = settings.max_iterations
            table = batch.solve_in_chunks(problem.searcher, frames, starts, budget, workers)
        else:
            each = np.broadcast_to(starts, (len(given), self.chain.dof))
            results = (self.solve(target, seed) for target, seed in zip(given, each, strict=True))
            table = batch.tabulate(list(map(as_answer, results)), self.chain.dof)
        return batch.as_result(BatchResult, table)

    def solve_path(
        self,
        targets: batch.Targets | ManyTipTargets,
        seed: ArrayLike | None = None,
        *,
        max_joint_step: float | None = None,
    ) -> PathResult:
        """Solve targets in order, each continuing from the last that was solved.

        No joint moves more than `max_joint_step` from pose to pose: by default the solver's own,
        or 0.5. Only a step that was asked for also binds the move from the seed to the first pose.
        """
        asked = self._step(max_joint_step)
        q, step = self._seed(seed), asked
        answers: list[Answer] = []
        first_failure, status, message = None, Status.SOLVED, "solved"
        path = self._read_many(targets)
        for index, target in enumerate(path if self._tips else batch.goals_of(path)):
            result = self.solve(target, q, max_joint_step=step)
            answers.append(as_answer(result))
            if result.success:
                q, step = result.q, DEFAULT_PATH_STEP if asked == math.inf else asked
            elif first_failure is None:
                first_failure, status = index, result.status
                message = f"the path breaks at target {index}: {result.message}"
        table = batch.tabulate(answers, self.chain.dof)
        return batch.as_result(
            PathResult, table, first_failure=first_failure, status=status, message=message
        )

    def solve_all(self, target: Target, seed: ArrayLike | None = None) -> Solutions:
        """Every distinct solution that is free and inside the limits, nearest the seed first."""
        if self._tips:
            raise only_for_chains("solve_all")
        geometric = self._geometric
        if geometric is not None and self._settings.scene is None:
            found = geometric.solve(target, seed)
            if found is not None and not found.doubtful and len(found.q):
                return Solutions(found.q, True)
        goal = as_goal(target)
        return self._enumerator(self._problem(goal)).solve(goal.frame, self._seed(seed))

    @cached_property
    def _structure(self) -> Structure | None:
        return recognise(self._pose.chain)

    @cached_property
    def _geometric(self) -> GeometricSolver | None:
        return self._enumerator(self._pose).geometric

    def _enumerator(self, problem: Problem) -> Enumerator:
        enumerator = self._enumerators.get(problem)
        if enumerator is None:
            enumerator = self._enumerators[problem] = Enumerator(problem, self._structure)
        return enumerator

    def _read_many(self, targets: Any) -> Any:
        return read_many(self._tips.tree, targets) if self._tips else batch.read_targets(targets)

    def _problem(self, goal: Goal) -> Problem:
        if goal.tool is None and goal.bands is None:
            return self._pose if goal.kind is GoalKind.POSE else self._position
        problem = self._problems.get(goal.signature)
        if problem is None:
            if len(self._problems) >= _KEPT_GOALS:
                self._problems, self._enumerators = {}, {}
            problem = Problem(self._pose.chain, self._settings, goal.kind, goal.tool, goal.bands)
            self._problems[goal.signature] = problem
        return problem

    def _common_problem(self, targets: Array | list[Goal]) -> Problem | None:
        if isinstance(targets, np.ndarray):
            return self._pose if targets.ndim == 3 else self._position
        alike = len({goal.signature for goal in targets}) == 1
        return self._problem(targets[0]) if alike else None

    def _seed(self, seed: ArrayLike | None, many: bool = False) -> Array:
        if seed is None:
            return self.chain.layout.middle
        return checks.as_joint_values(seed, self.chain.joint_names, "the seed", many)

    def _step(self, max_joint_step: float | None) -> float:
        if max_joint_step is None:
            return self._settings.max_joint_step
        return checks.as_limit(max_joint_step, "max_joint_step")

    def _nearest_closed_form(self, problem: Problem, frame: Array, seed: Array) -> Answer:
        enumerator = self._enumerator(problem)
        if not enumerator.has_closed_form:
            raise InputError(
                f"this arm has no closed form for a {problem.kind.name.lower()} goal; "
                "use the method 'dls', or solve_all for a numerical enumeration"
            )
        found = enumerator.solve(frame, seed).q
        if not len(found) and self._settings.scene is not None:
            found = enumerator.solve(frame, seed, free=False).q  # To say what it touches.
        return problem.place(frame, seed, found[0] if len(found) else seed, 0)
