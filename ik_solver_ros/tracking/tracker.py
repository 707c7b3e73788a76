"""The tracker."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from ik_solver_ros import checks
from ik_solver_ros.errors import InputError, unknown_name
from ik_solver_ros.kernel.constants import Array, GoalKind
from ik_solver_ros.kernel.searcher import Searcher
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.solver.goals import Goal, Target, as_goal
from ik_solver_ros.solver.problem import make_objective
from ik_solver_ros.solver.settings import DEFAULT_ITERATIONS, Settings
from ik_solver_ros.tracking.state import TrackerState, TrackingStatus
from ik_solver_ros.tracking.stepper import Stepper

_POSE = Goal(GoalKind.POSE, np.eye(4), None)
_NULL_SPACE_AIMS = ("limits", "rest", "none")
# Seconds between searches for another branch, while a moving target stays out of this one's reach.
_SEARCH_INTERVAL = 0.2
# A jog aims this many seconds ahead, so that it sees a limit in time to brake.
_JOG_HORIZON = 0.5
_JOG_HALVINGS = 8
# The share of a jog by which the arm may miss it and still go on.
_JOG_SLACK = 0.05


class Tracker:
    """Moves an arm toward a target, one control period at a time, within its limits.

    The tip goes in a straight line where it can, and the arm stays on its branch. Nothing checks
    for collisions. A tracker holds state, so it belongs to one thread.

    Args:
        q: (dof,), where the arm rests at first. From outside its limits it returns slowly.
        period: Seconds for each `step`.
        max_acceleration: For every joint, or (dof,); the chain's own limits hold too.
        reconfigure: Swing through joint space to another branch when this one cannot reach.
        speed_scale: The share of the joints' velocity limits to use, up to 1.
        max_linear_speed, max_angular_speed: Of the tool, in m/s and rad/s.
        position_tolerance, orientation_tolerance: Within these the target counts as reached.
        anticipate: Move with a moving target, at the price of overshooting if it stops dead.
        null_space: A redundant arm keeps from its "limits" (the default), nears its "rest"
            posture, or does neither: "none".
        rest_posture: (dof,) for "rest", which it implies; by default mid-range.
    """

    def __init__(
        self,
        chain: Chain,
        q: ArrayLike,
        period: float = 0.01,
        max_acceleration: ArrayLike = 5.0,
        reconfigure: bool = False,
        *,
        speed_scale: float = 1.0,
        max_linear_speed: float | None = None,
        max_angular_speed: float | None = None,
        position_tolerance: float = 1e-5,
        orientation_tolerance: float = 1e-5,
        anticipate: bool = True,
        null_space: str | None = None,
        rest_posture: ArrayLike | None = None,
    ) -> None:
        if not isinstance(chain, Chain):
            raise InputError(f"a Tracker needs a Chain, not {chain!r}")
        self.chain = chain
        self.period = checks.as_positive(period, "period")
        self._goal = _POSE
        self._stepper = Stepper(chain.gauge(GoalKind.POSE).objective, self.period)
        self._options: dict[str, Any] = {
            "max_acceleration": max_acceleration,
            "reconfigure": reconfigure,
            "speed_scale": speed_scale,
            "max_linear_speed": max_linear_speed,
            "max_angular_speed": max_angular_speed,
            "position_tolerance": position_tolerance,
            "orientation_tolerance": orientation_tolerance,
            "anticipate": anticipate,
            "null_space": null_space,
            "rest_posture": rest_posture,
        }
        self.configure()
        self.reset(q)

    def configure(self, **changes: Any) -> None:
        """Change options, named as in the constructor, while moving. A bad one changes nothing.

        A lower acceleration takes effect once the arm can stop in time with it.
        """
        for name in changes.keys() - self._options.keys():
            raise unknown_name("option", name, self._options)
        options, chain = self._options | changes, self.chain
        scale = checks.as_positive(options["speed_scale"], "speed_scale")
        if scale > 1.0:
            raise InputError(f"speed_scale must be at most 1, not {scale}")
        aim = options["null_space"]
        if aim is None:
            aim = "limits" if options["rest_posture"] is None else "rest"
        if not isinstance(aim, str) or aim not in _NULL_SPACE_AIMS:
            raise unknown_name("null_space", aim, _NULL_SPACE_AIMS)
        rest = chain.layout.middle if options["rest_posture"] is None else options["rest_posture"]
        rest = checks.as_joint_values(rest, chain.joint_names, "rest_posture").copy()
        settings = Settings(
            checks.as_positive(options["position_tolerance"], "position_tolerance"),
            checks.as_positive(options["orientation_tolerance"], "orientation_tolerance"),
            rest_posture=rest if aim == "rest" else None,
        )
        self._stepper.limit(
            scale * chain.velocity_limits,
            np.minimum(
                _accelerations(options["max_acceleration"], chain), chain.acceleration_limits
            ),
            checks.as_limit(options["max_linear_speed"], "max_linear_speed"),
            checks.as_limit(options["max_angular_speed"], "max_angular_speed"),
        )
        self._options, self._settings, self._aim = options, settings, aim
        self._anticipate = bool(options["anticipate"])
        self._prepare_for(self._goal)

    def reset(self, q: ArrayLike) -> None:
        """Put the arm at rest at `q` (dof,), with no target."""
        start = checks.as_joint_values(q, self.chain.joint_names, "q").copy()
        self._stepper.place(start)
        self._q = start
        self._searched_for = b""
        self._ticks_until_search = 0

    def step(self, target: Target | None) -> TrackerState:
        """Advance one period toward a (4, 4) pose, a position (3,) or a goal; None brakes."""
        if target is None:
            self._stepper.release()
            self._searched_for = b""
            return self._advance(math.inf)._replace(status=TrackingStatus.IDLE)
        plain = self._goal.tool is None and self._goal.bands is None
        reachable = self._stepper.aim(target, self._anticipate) if plain else None
        if reachable is None:
            goal = as_goal(target)
            if goal.signature != self._goal.signature:
                self._prepare_for(goal)
            array = goal.frame[:3, 3].copy() if goal.kind is GoalKind.POSITION else goal.frame
            reachable = self._stepper.aim(array, self._anticipate)
        searching = False
        if reachable:
            self._searched_for = b""
        elif self._options["reconfigure"]:
            searching = self._look_for_another_branch(as_goal(target).frame)
        self._ticks_until_search -= 1
        state = self._advance(math.inf)
        return state._replace(status=TrackingStatus.TRACKING) if searching else state

    def jog(self, twist: ArrayLike, frame: str = "base") -> TrackerState:
        """Advance one period at a tip velocity (6,), linear then angular, on "base" or "tip" axes.

        The arm stops, BLOCKED, where it cannot go on. One that lacks the joints for the twist
        makes the linear part first. The errors in the result are zero.
        """
        velocity = checks.as_vector(twist, 6, "the twist").reshape(2, 3)
        if frame not in ("base", "tip"):
            raise unknown_name("frame", frame, ("base", "tip"))
        if not velocity.any():
            return self.step(None)
        if self._goal.signature != _POSE.signature:
            self._prepare_for(_POSE)
        here = self.chain.mechanism.forward(self._q[None])[0]
        linear, angular = velocity @ here[:3, :3].T if frame == "tip" else velocity
        speed = max(math.hypot(*linear) / self.chain.length, math.hypot(*angular), 1e-12)
        horizon = min(max(_JOG_HORIZON, self.period), 0.5 / speed)
        target = np.eye(4)
        for _ in range(_JOG_HALVINGS):
            target[:3, :3] = Rotation.from_rotvec(horizon * angular).as_matrix() @ here[:3, :3]
            target[:3, 3] = here[:3, 3] + horizon * linear
            self._stepper.release()
            if self._stepper.aim(target, False) or self._is_near_enough(
                horizon * math.hypot(*linear), horizon * speed
            ):
                break
            horizon *= 0.5
        else:
            self._stepper.release()
        state = self._advance(1.0 / horizon)
        self._stepper.release()
        moving = np.abs(state.velocity).max() > 1e-3 * min(speed, 1.0)
        return TrackerState(
            state.q, state.velocity, TrackingStatus.TRACKING if moving else TrackingStatus.BLOCKED
        )

    def _is_near_enough(self, metres: float, size: float) -> bool:
        """Whether the destination follows a jog of this length, and this size in all, closely."""
        missed = self._stepper.miss()
        if missed.position > _JOG_SLACK * metres + 1e-9:
            return False
        return bool(missed.orientation <= _JOG_SLACK * size or self._short_of_joints)

    def _advance(self, fastest_pace: float) -> TrackerState:
        state = self._stepper.advance(fastest_pace)
        self._q = state.q.copy()
        return state

    def _prepare_for(self, goal: Goal) -> None:
        chain, rest = self.chain, self._settings.rest_posture
        objective = make_objective(chain, self._settings, goal.kind, goal.tool, goal.bands)
        rank = chain.gauge(goal.kind, goal.tool).rank
        self._short_of_joints = rank < (5 if goal.kind is GoalKind.AXIS else 6)
        redundant = rank < (chain.lower < chain.upper).sum()
        avoid_limits = redundant and self._aim == "limits"
        self._stepper.use(
            objective, self._short_of_joints, avoid_limits, rest if redundant else None
        )
        self._searcher = Searcher(objective, DEFAULT_ITERATIONS)
        self._goal, self._searched_for = goal, b""

    def _look_for_another_branch(self, frame: Array) -> bool:
        """Search once for each target, and not too often. True while a search is still to come."""
        if frame.tobytes() == self._searched_for:
            return False
        if self._ticks_until_search > 0:
            return True
        self._searched_for = frame.tobytes()
        self._ticks_until_search = math.ceil(_SEARCH_INTERVAL / self.period)
        answer = self._searcher.solve(frame, self._q)
        if answer.solved:
            self._stepper.swing_to(answer.q)
        return False


def _accelerations(value: ArrayLike, chain: Chain) -> Array:
    limits = checks.as_array(value, "max_acceleration")
    if limits.shape not in ((), (chain.dof,)) or not (np.isfinite(limits) & (limits > 0.0)).all():
        raise InputError(
            f"max_acceleration must be one finite number above zero, or {chain.dof}, not {value!r}"
        )
    return np.broadcast_to(limits, chain.dof)
