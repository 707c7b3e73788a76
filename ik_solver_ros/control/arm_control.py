"""Decide, tick by tick, whether to command the arm and where to."""

import math
from dataclasses import dataclass

import numpy as np

from ik_solver_ros.control.joint_memory import JointMemory
from ik_solver_ros.control.settings import ControlSettings
from ik_solver_ros.errors import InputError, listed
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.solver.goals import Goal
from ik_solver_ros.tracking.state import TrackerState, TrackingStatus
from ik_solver_ros.tracking.tracker import Tracker

# A target that came before the first joint states is kept this many seconds, and no longer.
TARGET_PATIENCE = 5.0
# After a pause, an arm this near its last command (in rad) goes on from the command. Starting from
# the measurement each time would add up its bias.
RESUME_WITHIN = 0.005
# After a following error, targets must pause this many seconds, or a stream of them would push a
# stuck arm again and again.
LET_GO = 0.5


@dataclass
class _Jog:
    twist: Array
    frame: str
    received: float
    ticks: int = 0


class ArmControl:
    """The watchdogs and the state around a `Tracker`. Times are seconds on a monotonic clock.

    Attributes:
        target: The goal being followed, or None.
        state: The last tick's result.
        commanding: Whether commands are going out; if not, others may move the arm.
        stop_reason: Why the arm was stopped, until it is given something new to do.
    """

    def __init__(self, tracker: Tracker, memory: JointMemory, settings: ControlSettings) -> None:
        self.settings, self.enabled, self.commanding = settings, True, False
        self.target: Goal | None = None
        self.stop_reason = ""
        chain = tracker.chain
        self.state = TrackerState(memory.configuration(), np.zeros(chain.dof), TrackingStatus.IDLE)
        self._tracker, self._memory, self._names = tracker, memory, chain.joint_names
        self._unit = np.where(chain.layout.linear, 0.25, 1.0)
        # Drivers wrap the reading of a joint that can turn for ever.
        self._wraps = np.isinf(chain.upper - chain.lower) & chain.layout.periodic
        locked = np.flatnonzero(chain.lower == chain.upper)
        self._locks = [(self._names[i], chain.lower[i], self._unit[i]) for i in locked]
        self._trailed = 0.0
        self._refuse_until = -math.inf
        self._jog: _Jog | None = None
        self._may_resume = False
        self._target_received = 0.0

    @property
    def jogging(self) -> bool:
        """Whether a twist is being followed."""
        return self._jog is not None

    def follow(self, goal: Goal, now: float) -> None:
        """Replace the target or the jog. Raises if the arm cannot take one now."""
        self._accept(now)
        same = self.target is not None and np.array_equal(goal.frame, self.target.frame)
        self.target, self._jog, self._target_received = goal, None, now
        if self.state.status is not TrackingStatus.TRACKING and not same:
            # Until the next tick, REACHED would be about the target before.
            self.state = self.state._replace(status=TrackingStatus.TRACKING)

    def jog(self, twist: Array, frame: str, now: float) -> None:
        """Replace the target or the jog by a twist (6,) on the "base" or "tip" axes."""
        self._accept(now)
        self.target, self._jog = None, _Jog(twist, frame, now)

    def set_enabled(self, enabled: bool) -> None:
        """Disabling brakes and forgets the target; enabling waits for a new one."""
        if not enabled:
            self.stop("disabled")
        self.enabled = enabled
        if enabled:
            self.stop_reason, self._refuse_until = "", -math.inf

    def stop(self, reason: str) -> None:
        """Brake if moving, and then go silent."""
        self.target = self._jog = None
        self.stop_reason, self._may_resume = reason, False
        self.commanding = self.commanding and bool(self.state.velocity.any())

    def trailing(self) -> tuple[str, float]:
        """The joint furthest from its command, and how far: in rad, or 4 to a slide's metre."""
        gap = self._memory.configuration() - self.state.q
        distance = np.abs(gap - self._wraps * math.tau * np.round(gap / math.tau)) / self._unit
        worst = int(np.argmax(distance))
        return self._names[worst], float(distance[worst])

    def misplaced_locks(self) -> str:
        """Which locked joints are measured elsewhere than they are locked; empty if none is."""
        positions = self._memory.positions
        return ", ".join(
            f"{name} is locked at {value:g} but measured at {positions[name]:.3g}"
            for name, value, unit in self._locks
            if abs(positions.get(name, value) - value) > self.settings.arrival_tolerance * unit
        )

    def restart_from_rest(self) -> None:
        """After a long gap in the commands the arm has stopped, and must not be jerked on."""
        self._tracker.reset(self.state.q)

    def stale_joints(self) -> list[str]:
        """The joints whose feedback is too old."""
        if not self.settings.watches_feedback:
            return []
        return self._memory.older_than(
            max(self.settings.feedback_timeout / self._tracker.period, 2)
        )

    def tick(self, now: float) -> TrackerState | None:
        """One control period. Returns the command, or None when nothing must be sent."""
        self._memory.tick()
        self._expire(now)
        if self.settings.watches_feedback and (self.target or self._jog or self.commanding):
            self._watch_feedback(now)
        if not self.commanding:
            wanted = self.target is not None or self._jog is not None
            return self._take_over() if wanted and not self._memory.missing() else None

        if self._jog is not None:
            self.state = self._tracker.jog(self._jog.twist, self._jog.frame)
        else:
            self.state = self._tracker.step(self.target)
            self.commanding = self.target is not None or bool(self.state.velocity.any())
        return self.state

    def _accept(self, now: float) -> None:
        if not self.settings.drives:
            raise InputError("the parameter output is 'none', so the node only answers services")
        if not self.enabled:
            raise InputError("the node is disabled; call ~/enable")
        if stale := self.stale_joints():
            raise InputError(f"joint_states are stale for {listed(stale)}")
        if misplaced := self.misplaced_locks():
            raise InputError(misplaced)
        if now < self._refuse_until:
            self._refuse_until = now + LET_GO
            raise InputError(f"after a following error, send nothing for {LET_GO:g} s")
        if self.commanding and not self._may_resume:
            raise InputError("the arm is still braking")
        self.stop_reason = ""

    def _expire(self, now: float) -> None:
        if self._jog is not None:
            # Ticks count too, for a simulation that runs faster than the clock on the wall.
            age = max(now - self._jog.received, self._jog.ticks * self._tracker.period)
            self._jog.ticks += 1
            if age > self.settings.jog_timeout:
                self._jog = None
        if self.target and not self.commanding and now - self._target_received > TARGET_PATIENCE:
            self.stop(f"the target was dropped after {TARGET_PATIENCE:g} s without a start")

    def _watch_feedback(self, now: float) -> None:
        joint, behind = self.trailing() if self.commanding else ("", 0.0)
        leap, self._trailed = behind - self._trailed, behind
        if (
            leap
            > self.settings.max_following_error
            + self._tracker.period * np.abs(self.state.velocity / self._unit).max()
        ):
            # The arm is suddenly elsewhere, as when a simulation is reset. Braking would fetch it.
            self._fault(f"{joint} leapt away from its command")
            self.commanding = False
        elif self.target is None and self._jog is None:
            return
        elif stale := self.stale_joints():
            self._fault(f"joint_states went stale for {listed(stale)}")
        elif misplaced := self.misplaced_locks():
            self._fault(misplaced)
        elif behind > self.settings.max_following_error:
            self._fault(f"{joint} fell further behind its command than max_following_error allows")
            self._refuse_until = now + LET_GO

    def _fault(self, reason: str) -> None:
        self.stop(f"{reason}; the target was dropped")
        self.enabled = self.enabled and not self.settings.disable_on_fault

    def _take_over(self) -> TrackerState:
        """The first command is where the arm already is."""
        moved = np.abs(self._memory.configuration() - self.state.q) / self._unit
        resume = self._may_resume and moved.max() < RESUME_WITHIN
        start = self.state.q if resume else self._memory.configuration()
        self._tracker.reset(start)
        self.commanding = self._may_resume = True
        self.state = TrackerState(start, np.zeros_like(start), TrackingStatus.TRACKING)
        return self.state
