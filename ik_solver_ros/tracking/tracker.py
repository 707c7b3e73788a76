"""The tracker. Each tick passes three stages: estimator, navigator, governor."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ik_solver_ros import checks
from ik_solver_ros.collision.scene import Scene
from ik_solver_ros.errors import InputError, unknown_name
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.model.tree import Tree
from ik_solver_ros.poses import as_pose
from ik_solver_ros.solver.goals import Goal, Target
from ik_solver_ros.solver.tip_targets import TipTargets
from ik_solver_ros.tracking.aims import POSE, Aim, ChainAim
from ik_solver_ros.tracking.estimator import JointEstimator
from ik_solver_ros.tracking.governor import Governor
from ik_solver_ros.tracking.jog import Jog
from ik_solver_ros.tracking.options import check_options
from ik_solver_ros.tracking.state import TipState, TrackerState, TrackingStatus
from ik_solver_ros.tracking.tree_aim import TreeAim
from ik_solver_ros.tracking.wayfinder import Wayfinder

# Seconds between searches for another branch, while a moving target stays out of this one's reach.
_SEARCH_INTERVAL = 0.2


class Tracker:
    """Moves a chain or a tree toward a target, one control period at a time, within its limits.

    A tip goes in a straight line where it can, and the arm stays on its branch. A tracker holds
    state, so it belongs to one thread.

    Args:
        q: (dof,), where the arm rests at first. From outside its limits it returns slowly.
        period: Seconds for each `step`.
        max_acceleration: For every joint, or (dof,); the chain's own limits hold too.
        max_jerk: The same for the jerk, in rad/s^3; by default there are only the chain's own.
        target_smoothing: Seconds, about the lag that it adds, for a stream of noisy targets.
        reconfigure: Swing through joint space to another branch when this one cannot reach.
        speed_scale: The share of the joints' velocity limits to use, up to 1.
        max_linear_speed, max_angular_speed: Of each tool, in m/s and rad/s.
        position_tolerance, orientation_tolerance: Within these the target counts as reached.
        anticipate: Move with a moving target, at the price of overshooting if it stops dead.
        null_space: A redundant arm keeps from its "limits" (the default), nears its "rest"
            posture, or does neither: "none".
        rest_posture: (dof,) for "rest", which it implies; by default mid-range.
        scene: The arm keeps its margin from all in it, and slides along what is in its way.
        joint_weights: By name; 1 by default. A move of a joint counts as so many times as far.
    """

    def __init__(
        self,
        chain: Chain | Tree,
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
        max_jerk: ArrayLike | None = None,
        target_smoothing: float = 0.0,
        scene: Scene | None = None,
        joint_weights: Mapping[str, float] | None = None,
    ) -> None:
        if not isinstance(chain, Chain | Tree):
            raise InputError(f"a Tracker needs a Chain or a Tree, not {chain!r}")
        self.chain = chain
        self.period = checks.as_positive(period, "period")
        self._joints = JointEstimator(chain.mechanism, self.period)
        self._governor = Governor(chain.mechanism, self.period)
        self._wayfinder: Wayfinder | None = None
        self._aim: Aim = (
            TreeAim(chain, self._governor, self.period)
            if isinstance(chain, Tree)
            else ChainAim(chain, self._governor, self.period)
        )
        self._restraint, self._restrained = math.inf, np.full(chain.dof, math.inf)
        self._given: dict[str, Any] = {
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
            "max_jerk": max_jerk,
            "target_smoothing": target_smoothing,
            "scene": scene,
            "joint_weights": joint_weights,
        }
        self._governor.place(checks.as_joint_values(q, chain.joint_names, "q"))
        self.configure()
        self.reset(q)

    @property
    def contact(self) -> tuple[str, ...]:
        """The names of the two things that are in the way; empty unless the arm slides or rests."""
        return self._wayfinder.contact if self._wayfinder else ()

    @property
    def tips(self) -> dict[str, TipState]:
        """By name, how each tip fared in the last tick."""
        return self._aim.tip_states(
            self._state, bool(self._wayfinder and self._wayfinder.is_blocked)
        )

    def configure(self, **changes: Any) -> None:
        """Change options, named as in the constructor, while moving. A bad one changes nothing.

        A new acceleration or jerk takes effect once the arm can stop in time with it. An object
        that appears nearer than the arm can stop is hit, though the arm brakes at once.
        """
        for name in changes.keys() - self._given.keys():
            raise unknown_name("option", name, self._given)
        given = self._given | changes
        self._options = options = check_options(self.chain, given)
        self._given = given
        self._limit()
        self._joints.configure(options.smoothing, options.anticipate)
        self._aim.configure(options)
        allowed = options.tolerances.position_tolerance, options.tolerances.orientation_tolerance
        self._joint_tolerances = np.where(self.chain.layout.linear, *allowed)
        self._heed_scene()

    def use_scene(self, scene: Scene | None) -> None:
        """Internal: `configure(scene=scene)` for a scene of this chain, quick enough for a tick."""
        self._given["scene"], self._options = scene, replace(self._options, scene=scene)
        self._heed_scene()

    def restrain(self, speed: float, unit: Array) -> None:
        """Internal: keep the joints below this speed times their units (dof,) too."""
        if speed != self._restraint:
            self._restraint, self._restrained = speed, speed * unit
            self._limit()

    def reset(self, q: ArrayLike) -> None:
        """Put the arm at rest at `q` (dof,), with no target."""
        self._governor.place(checks.as_joint_values(q, self.chain.joint_names, "q"))
        self._forget_targets()
        self._ticks_until_search = 0
        self._wayfinder = None
        self._heed_scene()
        self._state = self._idle()

    def step(self, target: Target | TipTargets | None) -> TrackerState:
        """Advance one period toward a (4, 4) pose, a position (3,) or a goal; None brakes.

        A tree takes a mapping from tips to those, and a tip that is left out holds its pose.
        While a stream has no new target, pass its latest again.
        """
        aim = self._aim
        if target is None or not aim.take(target):
            self._forget_targets()
            self._brake()
            self._state = self._idle()
            return self._state
        self._joints.forget()
        q = self._governor.q
        searching, wayfinder = False, self._wayfinder
        if aim.follow(q) and not (wayfinder and wayfinder.is_blocked):
            aim.searched_for = b""
        elif self._options.reconfigure:
            searching = self._look_for_another_branch(q)
        self._ticks_until_search -= 1
        frame = aim.target
        done = self._travel(q, frame) and aim.has_landed and not searching

        q = self._governor.q
        errors = aim.objective.errors(frame, q)
        if done and wayfinder:
            done = wayfinder.stays(q, errors.solved, frame, aim.objective)
        self._state = TrackerState(
            q,
            self._governor.velocity,
            _status(done, errors.solved),
            errors.position,
            errors.orientation,
            aim.navigator.swinging and not (wayfinder and wayfinder.is_backing_out),
        )
        return self._state

    def step_joints(self, q: ArrayLike) -> TrackerState:
        """Advance one period toward a configuration (dof,), in a straight line in joint space.

        A joint that is sent past its limit stops there, BLOCKED. The errors in the result are
        those of the tip.
        """
        if not self._joints.update(q):
            self._joints.update(
                checks.as_joint_values(q, self.chain.joint_names, "the joint target")
            )
        self._aim.take_joints()
        self._aim.navigator.aim_joints(self._joints)
        target = self._joints.target
        done = self._travel(self._governor.q, target) and self._joints.has_landed

        now = self._governor.q
        errors = self._aim.errors_to_joints(self._joints, now)
        reached = done and bool((np.abs(now - target) <= self._joint_tolerances).all())
        if done and self._wayfinder:
            done = self._wayfinder.stays(now, reached, target, None)
        self._state = TrackerState(
            now,
            self._governor.velocity,
            _status(done, reached),
            errors.position,
            errors.orientation,
        )
        return self._state

    def jog(
        self, twist: ArrayLike, frame: str = "base", *, tool: ArrayLike | None = None
    ) -> TrackerState:
        """Advance one period at a tip velocity (6,), linear then angular, on "base" or "tip" axes.

        The arm stops, BLOCKED, where it cannot go on. One that lacks the joints for the twist
        makes the linear part first. The errors in the result are zero. With a `tool`, as in a
        goal, the twist is that of the tool, and "tip" means the tool's axes.
        """
        if not isinstance(aim := self._aim, ChainAim):
            raise InputError(
                "jog is for a single tip, and this is a tree; step toward poses instead"
            )
        parts = checks.as_vector(twist, 6, "the twist")
        if frame not in ("base", "tip"):
            raise unknown_name("frame", frame, ("base", "tip"))
        if not parts.any():
            return self.step(None)
        aim.serve(POSE if tool is None else Goal(POSE.kind, POSE.frame, as_pose(tool, "the tool")))
        q = self._governor.q
        jog = Jog(aim.navigator, q, parts, frame == "tip")
        if jog.aim():
            self._travel(q, None)
        else:
            self._brake()
        self._forget_targets()
        velocity = self._governor.velocity
        status = _status(not jog.is_under_way(velocity), False)
        self._state = TrackerState(self._governor.q, velocity, status)
        return self._state

    def _idle(self) -> TrackerState:
        return TrackerState(self._governor.q, self._governor.velocity, TrackingStatus.IDLE)

    def _limit(self) -> None:
        options = self._options
        velocity = np.minimum(options.velocity, self._restrained)
        self._governor.limit(velocity, options.acceleration, options.jerk)

    def _travel(self, q: Array, target: Array | None) -> bool:
        """Move one tick on from `q`. True if the arm rests where it is going to stay."""
        if self._wayfinder:
            arrived = self._wayfinder.steer(self._aim.navigator, q, target)
        else:
            arrived = self._aim.navigator.steer(q)
        self._governor.travel(self._aim.navigator)
        return arrived and self._governor.at_rest

    def _brake(self) -> None:
        if self._wayfinder:
            self._wayfinder.forget()
        self._governor.brake()

    def _heed_scene(self) -> None:
        scene = self._options.scene
        if scene is None:
            self._wayfinder = self._governor.guard = None
        elif self._wayfinder is None:
            self._wayfinder = Wayfinder(self._governor, scene)
        elif scene is not self._wayfinder.scene:
            self._wayfinder.use(scene)
            self._aim.searched_for = b""

    def _forget_targets(self) -> None:
        self._aim.forget()
        self._joints.forget()

    def _look_for_another_branch(self, q: Array) -> bool:
        """Search once for each target, and not too often. True while a search is still to come."""
        wanted = self._aim.estimate.tobytes()
        if wanted == self._aim.searched_for:
            return False
        if self._ticks_until_search > 0:
            return True
        self._aim.searched_for = wanted
        self._ticks_until_search = math.ceil(_SEARCH_INTERVAL / self.period)
        ends = self._aim.swings(q, self._options.scene)
        swing = self._wayfinder.choose_swing(ends, q) if self._wayfinder else next(ends, None)
        if swing is not None:
            self._aim.navigator.swing_to(swing)
        return False


def _status(done: bool, reached: bool) -> TrackingStatus:
    if not done:
        return TrackingStatus.TRACKING
    return TrackingStatus.REACHED if reached else TrackingStatus.BLOCKED
