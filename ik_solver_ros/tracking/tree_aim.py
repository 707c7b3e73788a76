"""What a tracker steers for when there are several tips."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ik_solver_ros.collision.scene import Scene
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.kernel.refine import nearest_turns
from ik_solver_ros.kernel.searcher import Searcher
from ik_solver_ros.kernel.tip_objective import TipObjective
from ik_solver_ros.kernel.tip_searcher import TipSearcher
from ik_solver_ros.kernel.values import Errors
from ik_solver_ros.model.tree import Tree
from ik_solver_ros.solver.goals import Goal
from ik_solver_ros.solver.problem import make_objective
from ik_solver_ros.solver.tip_targets import as_tip_goals
from ik_solver_ros.tracking.aims import POSE, SWING_ITERATIONS, SWINGS, Aim, as_sample, tool_speeds
from ik_solver_ros.tracking.estimator import JointEstimator, PoseEstimator
from ik_solver_ros.tracking.governor import Governor
from ik_solver_ros.tracking.options import Options
from ik_solver_ros.tracking.state import TipState, TrackerState, TrackingStatus
from ik_solver_ros.tracking.tip_navigator import TipNavigator


class TreeAim(Aim):
    """A tip that is given no target gets one where it stands, or where it can stop."""

    navigator: TipNavigator
    objective: TipObjective

    def __init__(self, tree: Tree, governor: Governor, period: float) -> None:
        self._tree, self._governor, self._period = tree, governor, period
        self._poses = [PoseEstimator(chain.mechanism, period) for chain in tree.chains.values()]
        self._goals = [POSE] * len(tree.tips)
        self._holds: dict[str, Goal] = {}
        self._frames = tree.forward(tree.layout.middle)
        self._joint_target: Array | None = None
        self._arrived: set[str] = set()
        self._prepared_for: object = None

    def configure(self, options: Options) -> None:
        """See the base."""
        self._options = options
        for estimator in self._poses:
            estimator.configure(options.smoothing, options.anticipate)
        self._prepare_for(self._goals)

    def forget(self) -> None:
        """See the base."""
        for estimator in self._poses:
            estimator.forget()
        self.navigator.forget()
        self._holds, self._arrived, self.searched_for = {}, set(), b""

    def take(self, target: Any) -> bool:
        """See the base."""
        given, tips = as_tip_goals(self._tree, target), self._tree.tips
        if not given:
            return False
        held = self._holds
        self._holds = {tip: held.get(tip) or self._hold(tip) for tip in tips if tip not in given}
        goals = [given.get(tip) or self._holds[tip] for tip in tips]
        changed = [
            new.signature != old.signature for new, old in zip(goals, self._goals, strict=True)
        ]
        if any(changed):
            self._prepare_for(goals)
        for i, (estimator, goal) in enumerate(zip(self._poses, goals, strict=True)):
            if changed[i] or (tips[i] in held) != (tips[i] in self._holds):
                estimator.forget()
            estimator.update(as_sample(goal), goal.kind)
        self._frames, self._joint_target = np.array([each.target for each in self._poses]), None
        return True

    def follow(self, q: Array) -> bool:
        """See the base."""
        return self.navigator.aim(q, [tip in self._holds for tip in self._tree.tips])

    def take_joints(self) -> None:
        """See the base."""
        if any(goal.signature != POSE.signature for goal in self._goals):
            self._prepare_for([POSE] * len(self._goals))
        self.forget()

    def errors_to_joints(self, joints: JointEstimator, q: Array) -> Errors:
        """See the base."""
        if self._joint_target is None or not np.array_equal(joints.target, self._joint_target):
            self._joint_target = joints.target.copy()
            self._frames = self._tree.forward(joints.target)
        return self.objective.errors(self._frames, q)

    def swings(self, q: Array, scene: Scene | None) -> Iterator[Array]:
        """See the base. A swing moves no joint of a tip that is on its target."""
        tree, frames, navigator = self._tree, self.estimate, self.navigator
        lost = [i for i in range(len(frames)) if navigator.misses(i)]
        lost = lost or [i for i, each in enumerate(self._errors(q)) if not each.solved]
        seeds = [q, *tree.mechanism.spread(SWINGS if scene else 1)]
        if not self._holds and not any(map(navigator.is_pinned, range(len(frames)))):
            surroundings = scene and scene.surroundings
            searcher = TipSearcher(self.objective, SWING_ITERATIONS, surroundings=surroundings)
            answers = (searcher.solve(frames, seed) for seed in seeds[: SWINGS // 4])
            if ends := [
                nearest_turns(tree.mechanism, q, each.q) for each in answers if each.solved
            ]:
                return iter(ends)
        return (end for i in lost for end in self._swings_of(i, frames[i], seeds))

    def tip_states(self, state: TrackerState, blocked: bool) -> dict[str, TipState]:
        """See the base."""
        if state.status is TrackingStatus.IDLE:
            return dict.fromkeys(self._tree.tips, TipState(state.status))
        pairs = enumerate(zip(self._tree.tips, self._errors(state.q), strict=True))
        states = {
            tip: TipState(self._status(i, errors, state, blocked), *errors[1:])
            for i, (tip, errors) in pairs
        }
        self._arrived = {t for t, each in states.items() if each.status is TrackingStatus.REACHED}
        return states

    @property
    def target(self) -> Array:
        """See the base."""
        return self._frames

    @property
    def estimate(self) -> Array:
        """See the base."""
        return np.array([estimator.estimate for estimator in self._poses])

    @property
    def has_landed(self) -> bool:
        """See the base."""
        return all(estimator.has_landed for estimator in self._poses)

    def _errors(self, q: Array) -> list[Errors]:
        limbs = zip(
            self.objective.objectives, self._frames, self._tree.columns.values(), strict=True
        )
        return [objective.errors(frame, q[columns]) for objective, frame, columns in limbs]

    def _status(self, i: int, errors: Errors, state: TrackerState, blocked: bool) -> TrackingStatus:
        tip = self._tree.tips[i]
        if self._joint_target is not None:
            return state.status
        if tip in self._holds:
            return TrackingStatus.IDLE
        moving = state.status is TrackingStatus.TRACKING
        stands = self.navigator.is_held_still(i)
        if (errors.solved and (stands or not moving)) or (
            moving and stands and tip in self._arrived
        ):
            return TrackingStatus.REACHED
        stuck = not moving or self.navigator.has_stalled(i) or (blocked and not stands)
        return TrackingStatus.BLOCKED if stuck else TrackingStatus.TRACKING

    def _hold(self, tip: str) -> Goal:
        tree, columns = self._tree, self._tree.columns[tip]
        stands = self.navigator.is_held_still(tree.tips.index(tip))
        chain, q = tree.chains[tip], (self._governor.q if stands else self._governor.stop)[columns]
        # A shared joint that is outside its limits comes back too, but the limb can make up for it.
        q = np.where(self._shared(tip), q, np.clip(q, chain.lower, chain.upper))
        return Goal(POSE.kind, chain.forward(q), None)

    def _shared(self, tip: str) -> NDArray[np.bool_]:
        """Which joints of a tip's chain move another tip too."""
        columns = self._tree.columns
        others = {i for each, used in columns.items() if each != tip for i in used}
        return np.isin(columns[tip], list(others))

    def _swings_of(self, index: int, frame: Array, seeds: list[Array]) -> Iterator[Array]:
        """The destination, with the joints that move only this tip on another branch."""
        tree, tip = self._tree, self._tree.tips[index]
        chain, columns, end = tree.chains[tip], tree.columns[tip], self.navigator.destination_q
        shared = self._shared(tip)
        bounds = np.where(shared, end[columns], np.array([chain.lower, chain.upper]))
        searcher = Searcher(self.objective.objectives[index], 3 * SWING_ITERATIONS, bounds=bounds)
        for seed in seeds:
            if (answer := searcher.solve(frame, seed[columns])).solved:
                turned = nearest_turns(chain.mechanism, seeds[0][columns], answer.q)
                end[columns] = np.where(shared, answer.q, turned)
                yield end.copy()

    def _prepare_for(self, goals: list[Goal]) -> None:
        tree, options = self._tree, self._options
        needs = [goal.signature for goal in goals], options.navigation
        if needs != self._prepared_for:
            tips, is_first = range(len(goals)), self._prepared_for is None
            were_pinned = [not is_first and self.navigator.is_pinned(i) for i in tips]
            self._goals, self._prepared_for = goals, needs
            limbs = list(zip(tree.chains.values(), goals, strict=True))
            objectives = [
                make_objective(chain, options.tolerances, goal.kind, goal.tool, goal.bands)
                for chain, goal in limbs
            ]
            self.objective = tree.stacked(tree.tips, objectives, options.weights)
            self.navigator = TipNavigator(
                self.objective,
                self._poses,
                self._period,
                [chain.gauge(goal.kind, goal.tool).rank for chain, goal in limbs],
                options.uses_null_space,
                options.rest,
                options.weights is not None,
                were_pinned,
            )
        self.navigator.limit(options.velocity, options.acceleration, options.jerk)
        columns = tree.columns.values()
        self._governor.constrain(tool_speeds(options, self.objective.objectives, columns))
