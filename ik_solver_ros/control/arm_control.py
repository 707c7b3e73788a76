"""Decide, tick by tick, whether to command the arm and where to."""

import math
from collections.abc import Collection
from enum import IntEnum

import numpy as np

from ik_solver_ros.control.following import Following
from ik_solver_ros.control.joint_memory import JointMemory
from ik_solver_ros.control.joint_watch import RADIANS_PER_METRE
from ik_solver_ros.control.orders import Jog, JointMove, Order, check_joint_target
from ik_solver_ros.control.settings import ControlSettings
from ik_solver_ros.control.side_joints import SideJoints
from ik_solver_ros.errors import InputError, listed
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.solver.goals import Goal
from ik_solver_ros.solver.tool import TIP, Tool
from ik_solver_ros.tracking.state import TipState, TrackerState, TrackingStatus
from ik_solver_ros.tracking.tracker import Tracker

# A target that cannot be started on yet is kept this many seconds, and no longer.
TARGET_PATIENCE = 5.0
# After a following error, targets must pause this many seconds, or a stream of them would push a
# stuck arm again and again.
LET_GO = 0.5
# Readings to wait for after a simulation's clock went back: the first may be from before that.
_READINGS_AFTER_RESET = 2


class _Stop(IntEnum):
    """How far a stop has come. It runs to its end before anything new is taken."""

    NONE = 0
    BRAKING = 1
    AFTER_FAULT = 2  # Braking too, and then the command returns to the arm.
    RETURNING = 3


class ArmControl:
    """The watchdogs and the state around a `Tracker`. Times are seconds on a monotonic clock.

    Attributes:
        order: What the chain is doing, or None.
        tool: What a target is for. Change it with `use_tool`.
        state: The last tick's result.
        side: The joints that are commanded beside the chain's.
        commanding: Whether commands are going out; if not, others may move the arm.
        unready: Why no command could reach the arm; the owner keeps it current.
        stop_reason: Why the arm was stopped, until it is given something new to do.
        faulted: Whether that was a fault, and not a request.
    """

    def __init__(self, tracker: Tracker, memory: JointMemory, settings: ControlSettings) -> None:
        self._chain = chain = tracker.chain
        self.settings, self.enabled, self.commanding = settings, True, False
        self.order: Order | None = None
        self.tool = TIP
        self.unready, self.stop_reason, self.faulted = "", "", False
        self.state = TrackerState(memory.configuration(), np.zeros(chain.dof), TrackingStatus.IDLE)
        self.side = SideJoints(chain, tracker.period)
        self.following = Following(chain, memory, tracker.period, settings)
        self._tracker, self._memory, self._names = tracker, memory, chain.joint_names
        self._unit = np.where(chain.layout.linear, 1.0 / RADIANS_PER_METRE, 1.0)
        locked = np.flatnonzero(chain.lower == chain.upper)
        self._locks = [(self._names[i], chain.lower[i], self._unit[i]) for i in locked]
        self._refuse_until = -math.inf
        self._ordered_at = 0.0
        self._stop = _Stop.NONE
        self._from_rest = False
        self._awaited_readings = 0
        self._retargeted: set[str] = set()

    @property
    def targets(self) -> dict[str, Goal]:
        """By tip, where its tool has been told to go, if anywhere."""
        order = self.order
        if isinstance(order, JointMove) and order.q is not None:
            poses = self._chain.tip_poses(order.q)
            return {tip: self.tool.goal(self.tool.at(pose)) for tip, pose in poses.items()}
        if isinstance(order, Goal):
            return {self._chain.tips[0]: order}
        return order if isinstance(order, dict) else {}

    @property
    def tips(self) -> dict[str, TipState]:
        """By tip, the last tick's result; TRACKING for one whose target has come since."""
        return {
            tip: state._replace(status=TrackingStatus.TRACKING)
            if tip in self._retargeted
            else state
            for tip, state in self._tracker.tips.items()
        }

    @property
    def has_orders(self) -> bool:
        """Whether the chain or a side joint has something to do."""
        return self.order is not None or bool(self.side.targets)

    @property
    def is_moving(self) -> bool:
        """Whether the last tick moved any command."""
        return bool(self.state.velocity.any()) or self.side.moving

    @property
    def contact(self) -> tuple[str, ...]:
        """See `Tracker`."""
        return self._tracker.contact

    @property
    def commands(self) -> dict[str, float]:
        """The last tick's positions of the chain and the side joints, by name."""
        return dict(zip(self._names, self.state.q.tolist(), strict=True)) | self.side.commands

    def follow(self, goal: Goal, now: float, tip: str | None = None) -> None:
        """Replace the order by a target. Raises if the arm cannot take one now.

        With a tree's `tip`, the other tips keep their targets.
        """
        self._accept(now)
        kept = {} if isinstance(self.order, JointMove) else self.targets
        name = tip or self._chain.tips[0]
        same = name in kept and np.array_equal(goal.frame, kept[name].frame)
        self._replace_order(goal if tip is None else kept | {tip: goal}, [] if same else [name])

    def use_tool(self, tool: Tool) -> None:
        """A target that was meant for another tool is dropped, so this never moves the arm."""
        if not tool.means_the_same(self.tool):
            self.tool = tool
            self.order = self.order if isinstance(self.order, JointMove) else None

    def jog(self, twist: Array, frame: str, now: float) -> None:
        """Replace the order by a twist (6,) on the "base" or "tip" axes."""
        self._accept(now)
        self.order = Jog(twist, frame, now)

    def move_joints(self, named: dict[str, float], now: float) -> None:
        """Send joints to these positions. Naming only side joints leaves the order in force."""
        wanted = check_joint_target(self._chain, self.side.names, named)
        self._accept(now)
        self.side.aim({name: wanted.pop(name) for name in self.side.names if name in wanted})
        before = self.order.named if isinstance(self.order, JointMove) else {}
        if before | wanted != before:
            move = JointMove(before | wanted)
            if self.commanding:
                others = self.order.q if isinstance(self.order, JointMove) else None
                move.complete(self._chain, self.state.q if others is None else others)
            self._replace_order(move, self._chain.tips)

    def set_enabled(self, enabled: bool) -> None:
        """Disabling brakes and forgets the target; enabling waits for a new one."""
        if not enabled:
            self.stop("disabled")
        self.enabled = enabled
        if enabled:
            self.stop_reason, self.faulted, self._refuse_until = "", False, -math.inf

    def stop(self, reason: str, fault: bool = False) -> None:
        """Brake if moving, bring the command back to the arm, and then go silent."""
        self.order, self.side.targets = None, {}
        self.stop_reason, self.faulted = reason, fault
        if self.commanding:
            self._stop = max(self._stop, _Stop.AFTER_FAULT if fault else _Stop.BRAKING)

    def fault(self, reason: str) -> None:
        """Stop because the arm cannot be trusted to follow."""
        self.stop(f"{reason}; the target was dropped" if self.has_orders else reason, fault=True)
        self.enabled = self.enabled and not self.settings.disable_on_fault

    def restart_from_rest(self) -> None:
        """After a gap in the commands the arm has stopped, and must not be jerked on."""
        self._from_rest = self.commanding

    def note_clock_reset(self) -> None:
        """A simulation's clock went back. Send nothing until it is known where its arm is now."""
        if self.settings.watches_feedback:
            self._awaited_readings = _READINGS_AFTER_RESET
            self.following.expect_a_leap()

    def frame_positions(self, stamp: float | None) -> dict[str, float]:
        """The joints that place a target's frame: at a stamp in seconds, or else now.

        They are as commanded, not as they sag, or each target relative to the tool would sink.
        """
        guarded = self.commanding and self.settings.watches_feedback
        held = self.commands if guarded else self.following.held()
        earlier = {} if stamp is None else self._memory.history.at(stamp)
        sags = self.following.sags() if held else {}
        return self._memory.positions | held | {n: v - sags.get(n, 0.0) for n, v in earlier.items()}

    def misplaced_locks(self) -> str:
        """Which locked joints are measured elsewhere than they are locked; empty if none is."""
        positions = self._memory.positions
        return ", ".join(
            f"{name} is locked at {value:g} but measured at {positions[name]:.3g}"
            for name, value, unit in self._locks
            if abs(positions.get(name, value) - value) > self.settings.arrival_tolerance * unit
        )

    def missing_joints(self) -> list[str]:
        """The commanded joints that have never been seen."""
        return self._memory.missing(self.side.names)

    def stale_joints(self) -> list[str]:
        """The commanded joints whose feedback is too old."""
        if not self.settings.watches_feedback:
            return []
        ticks = max(self.settings.feedback_timeout / self._tracker.period, 2)
        return self._memory.older_than(ticks, self.side.names)

    def tick(self, now: float) -> TrackerState | None:
        """One control period. Returns the chain's command, or None when nothing must be sent."""
        self._memory.tick()
        self._expire(now)
        if self.settings.watches_feedback:
            self.following.observe(self.commands if self.commanding else None, self.settings)
            if self.commanding or self.has_orders:
                self._watch_feedback(now)
            if self._awaits_readings():
                return None
        if not self.commanding:
            ready = self.has_orders and not (self.unready or self.missing_joints())
            return self._take_over() if ready else None
        if self._from_rest:
            return self._rest_at(self.commands)

        creep = self.following.creep() if self.has_orders else math.inf
        self._tracker.restrain(creep, self._unit)
        if not self.has_orders and not self.is_moving and self._has_let_go():
            self._fall_silent()
            return None
        back = self.following.ways_back() if self._stop is _Stop.RETURNING else {}
        self.state, self._retargeted = self._step(back), set()
        self.side.step(back)
        return self.state

    def _replace_order(self, order: Order, changed: Collection[str]) -> None:
        self.order = order
        self._retargeted.update(changed)
        if changed:  # Until the next tick, REACHED would be about the target before.
            self.state = self.state._replace(status=TrackingStatus.TRACKING)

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
        if self._stop:
            raise InputError("the arm is still braking")
        self.stop_reason, self.faulted, self._ordered_at = "", False, now

    def _expire(self, now: float) -> None:
        if isinstance(jog := self.order, Jog):
            # Ticks count too, for a simulation that runs faster than the clock on the wall.
            age = max(now - jog.received, jog.ticks * self._tracker.period)
            jog.ticks += 1
            if age > self.settings.jog_timeout:
                self.order = None
        if self.has_orders and not self.commanding and now - self._ordered_at > TARGET_PATIENCE:
            self.stop(f"the target was dropped after {TARGET_PATIENCE:g} s without a start")

    def _watch_feedback(self, now: float) -> None:
        speed = float(np.abs(self.state.velocity / self._unit).max())
        if self.commanding and (joint := self.following.leapt(speed)):
            # As when a simulation is reset. Braking would fetch the arm back.
            self.fault(f"{joint} leapt away from its command")
            self.following.forget()
            self._fall_silent()
        elif self._stop >= _Stop.AFTER_FAULT:
            return
        elif (stale := self.stale_joints()) and self.has_orders:
            self.fault(f"joint_states went stale for {listed(stale)}")
        elif (misplaced := self.misplaced_locks()) and self.has_orders:
            self.fault(misplaced)
        elif self.commanding and not stale and (reason := self.following.fault(speed)):
            self.fault(reason)
            self._refuse_until = now + LET_GO

    def _awaits_readings(self) -> bool:
        if self._awaited_readings and self.stale_joints():
            self._awaited_readings = 0
            self.following.forget()
            self._fall_silent()
        elif self._awaited_readings:
            self.following.expect_a_leap()
            self._awaited_readings -= self._memory.age(self._names[0]) <= 1
        return self._awaited_readings > 0

    def _has_let_go(self) -> bool:
        """With no orders and at rest: whether the command may stay where it is."""
        if self.stale_joints() or not self.settings.watches_feedback:
            return True
        if self._stop is _Stop.AFTER_FAULT:
            self._stop = _Stop.RETURNING
            self.following.turn_back()
            return not self.following.ways_back()
        return self._stop is _Stop.RETURNING or self.following.has_arrived

    def _fall_silent(self) -> None:
        self.commanding, self._stop = False, _Stop.NONE

    def _step(self, back: dict[str, float]) -> TrackerState:
        order = self.order
        if isinstance(order, Jog):
            return self._tracker.jog(order.twist, order.frame, tool=self.tool.point)
        if isinstance(order, JointMove) and order.q is not None:
            return self._tracker.step_joints(order.q)
        if back:
            pairs = zip(self._names, self.state.q.tolist(), strict=True)
            return self._tracker.step_joints([back.get(*pair) for pair in pairs])
        return self._tracker.step(order if isinstance(order, Goal | dict) else None)

    def _take_over(self) -> TrackerState:
        """The first command is where the arm already is."""
        start = self._memory.positions
        if self.settings.watches_feedback:
            start = self.following.take_over([*self._names, *self.side.names])
        self.commanding = True
        state = self._rest_at(start)
        if isinstance(self.order, JointMove):
            self.order.complete(self._chain, state.q)
        return state

    def _rest_at(self, positions: dict[str, float]) -> TrackerState:
        q = self._memory.configuration(positions)
        self._tracker.reset(q)
        self.side.reset(positions)
        self._from_rest, self._retargeted = False, set(self.targets)
        self.state = TrackerState(q, np.zeros_like(q), TrackingStatus.TRACKING)
        return self.state
