"""What a tracker steers for: the estimators, the objective and the navigator of its targets."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Any

import numpy as np

from ik_solver_ros.collision.scene import Scene
from ik_solver_ros.kernel.constants import Array, GoalKind
from ik_solver_ros.kernel.mechanism import Objective
from ik_solver_ros.kernel.refine import nearest_turns
from ik_solver_ros.kernel.searcher import Searcher
from ik_solver_ros.kernel.tip_objective import TipObjective
from ik_solver_ros.kernel.values import Errors
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.solver.goals import Goal, as_goal
from ik_solver_ros.solver.problem import make_objective
from ik_solver_ros.solver.settings import DEFAULT_ITERATIONS
from ik_solver_ros.tracking.constraints import ToolSpeed
from ik_solver_ros.tracking.estimator import JointEstimator, PoseEstimator
from ik_solver_ros.tracking.governor import Governor
from ik_solver_ros.tracking.navigator import Navigator
from ik_solver_ros.tracking.options import Options
from ik_solver_ros.tracking.pilot import Pilot
from ik_solver_ros.tracking.state import TipState, TrackerState

POSE = Goal(GoalKind.POSE, np.eye(4), None)
# The way to a solution may be blocked, so in a scene a swing comes from several short searches.
SWINGS, SWING_ITERATIONS = 12, 100
# Seconds to reach full acceleration. Slower joints would ring if they were held on course.
_NIMBLE = 0.02


class Aim(ABC):
    """For one tip or for several. Its frames are (4, 4) or (tips, 4, 4), in the base frame.

    Attributes:
        searched_for: The bytes of the estimate for which another branch was last looked for.
    """

    navigator: Pilot
    objective: Objective | TipObjective
    searched_for = b""

    @abstractmethod
    def configure(self, options: Options) -> None:
        """Use these from now on. A stream goes on if its goal is served as before."""

    @abstractmethod
    def forget(self) -> None:
        """The next target has nothing to do with the last."""

    @abstractmethod
    def take(self, target: Any) -> bool:
        """One tick's target, checked. False if it asks for nothing."""

    @abstractmethod
    def follow(self, q: Array) -> bool:
        """Aim the navigator from `q` (dof,). True if this branch meets the estimate."""

    @abstractmethod
    def take_joints(self) -> None:
        """Get ready for a tick toward a configuration."""

    @abstractmethod
    def errors_to_joints(self, joints: JointEstimator, q: Array) -> Errors:
        """From the tips at `q` (dof,) to where the joints' target puts them."""

    @abstractmethod
    def swings(self, q: Array, scene: Scene | None) -> Iterator[Array]:
        """Solutions (dof,) of the estimate on any branch, on the turns nearest `q`."""

    @abstractmethod
    def tip_states(self, state: TrackerState, blocked: bool) -> dict[str, TipState]:
        """Each tip's share of the last tick's result. `blocked` is by something in the way."""

    @property
    @abstractmethod
    def target(self) -> Array:
        """The latest frames that were given."""

    @property
    @abstractmethod
    def estimate(self) -> Array:
        """Where those are taken to be in this tick."""

    @property
    @abstractmethod
    def has_landed(self) -> bool:
        """Whether the two are the same."""


class ChainAim(Aim):
    """For the tip of a chain."""

    navigator: Navigator
    objective: Objective

    def __init__(self, chain: Chain, governor: Governor, period: float) -> None:
        self._chain, self._governor, self._period = chain, governor, period
        self._poses, self._goal = PoseEstimator(chain.mechanism, period), POSE
        self._prepared_for: object = None

    def configure(self, options: Options) -> None:
        """See the base."""
        self._options = options
        self._poses.configure(options.smoothing, options.anticipate)
        self._prepare_for(self._goal)

    def forget(self) -> None:
        """See the base."""
        self._poses.forget()
        self.searched_for = b""

    def take(self, target: Any) -> bool:
        """See the base."""
        plain = self._goal.tool is None and self._goal.bands is None
        if not (plain and self._poses.update(target, self._goal.kind)):
            goal = as_goal(target)
            self.serve(goal)
            self._poses.update(as_sample(goal), goal.kind)
        return True

    def follow(self, q: Array) -> bool:
        """See the base."""
        return self.navigator.aim(self._poses, q)

    def serve(self, goal: Goal) -> None:
        """Get ready for this kind of goal."""
        if goal.signature != self._goal.signature:
            self._prepare_for(goal)

    def take_joints(self) -> None:
        """See the base."""
        self.serve(POSE)
        self._poses.forget()

    def errors_to_joints(self, joints: JointEstimator, q: Array) -> Errors:
        """See the base."""
        return self.objective.errors(joints.tip, q)

    def swings(self, q: Array, scene: Scene | None) -> Iterator[Array]:
        """See the base."""
        frame, mechanism = self.estimate, self._chain.mechanism
        if scene is None:
            answer = Searcher(self.objective, DEFAULT_ITERATIONS).solve(frame, q)
            return iter([answer.q] if answer.solved else [])
        searcher = Searcher(self.objective, SWING_ITERATIONS, surroundings=scene.surroundings)
        answers = (searcher.solve(frame, seed) for seed in (q, *mechanism.spread(SWINGS)))
        return (nearest_turns(mechanism, q, answer.q) for answer in answers if answer.solved)

    def tip_states(self, state: TrackerState, blocked: bool) -> dict[str, TipState]:
        """See the base."""
        errors = state.position_error, state.orientation_error
        return {self._chain.tip: TipState(state.status, *errors)}

    @property
    def target(self) -> Array:
        """See the base."""
        return self._poses.target

    @property
    def estimate(self) -> Array:
        """See the base."""
        return self._poses.estimate

    @property
    def has_landed(self) -> bool:
        """See the base."""
        return self._poses.has_landed

    def _prepare_for(self, goal: Goal) -> None:
        chain, options = self._chain, self._options
        needs = goal.signature, options.navigation
        if needs != self._prepared_for:
            self._goal, self._prepared_for = goal, needs
            weights = options.weights
            self.objective = make_objective(
                chain, options.tolerances, goal.kind, goal.tool, goal.bands, chain.weighted(weights)
            )
            rank = chain.gauge(goal.kind, goal.tool).rank
            spare = rank < (chain.lower < chain.upper).sum()
            weighted = None
            if spare and weights is not None:
                weighted = chain.stacked(chain.tips, [self.objective], weights)
            self.navigator = Navigator(
                self.objective,
                self._period,
                rank,
                options.uses_null_space and spare,
                options.rest,
                weighted,
            )
            self.forget()
        self.navigator.nimble = (options.acceleration / options.jerk).max() <= _NIMBLE
        self._governor.constrain(tool_speeds(options, [self.objective], [range(chain.dof)]))


def as_sample(goal: Goal) -> Array:
    """What a `PoseEstimator` takes of a goal."""
    return goal.frame[:3, 3].copy() if goal.kind is GoalKind.POSITION else goal.frame


def tool_speeds(options: Options, objectives: Any, columns: Any) -> list[ToolSpeed]:
    """A constraint for each objective, whose joints are these columns; or none, with no limit."""
    speeds = options.linear_speed, options.angular_speed
    limited = zip(objectives, columns, strict=True) if min(speeds) < math.inf else ()
    return [ToolSpeed(objective, *speeds, own) for objective, own in limited]
