"""Put the arm's state into words."""

import math
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ik_solver_ros.collision.scene import Closest, spoken
from ik_solver_ros.control.arm_control import ArmControl
from ik_solver_ros.control.joint_memory import JointMemory
from ik_solver_ros.control.orders import Jog, JointMove
from ik_solver_ros.errors import listed
from ik_solver_ros.kernel.constants import Array, GoalKind
from ik_solver_ros.model import slips
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.model.singularity import Singularity, SingularityLevel, level_of
from ik_solver_ros.solver.goals import Goal
from ik_solver_ros.tracking.state import TrackingStatus

# To leave a level, the margin must be this many times the level's threshold.
HYSTERESIS = 1.5
# How the message starts when an arm that lacks joints for the orientation has done all it can.
REACHED_IN_POSITION = "reached the position"
_AT_LIMIT = 1e-4
_TROUBLE = (TrackingStatus.WAITING, TrackingStatus.BLOCKED, TrackingStatus.STOPPED)


class Health(IntEnum):
    """Whether somebody should look."""

    OK = 0
    WARNING = 1
    FAULT = 2


class Clearance(NamedTuple):
    """The closest pair; the same among the floor and standing objects; whether any is too near."""

    overall: Closest
    outward: Closest
    collides: bool


@dataclass(frozen=True, eq=False)
class Report:
    """`q` (dof,) is the measured configuration; it and `singularity` are None until it is known."""

    status: TrackingStatus
    message: str
    health: Health
    q: Array | None = None
    singularity: Singularity | None = None
    position_error: float = 0.0
    orientation_error: float = 0.0
    joints_at_limit: tuple[str, ...] = ()
    clearance: Clearance | None = None

    def remarking(self, remark: str, health: Health = Health.OK) -> "Report":
        """With a remark, unless that is empty, and at best this health."""
        if not remark or remark in self.message:
            return self
        return replace(self, message=f"{self.message}; {remark}", health=max(self.health, health))


def settled_level(previous: SingularityLevel, margin: float) -> SingularityLevel:
    """The level, which worsens at once but improves only with room to spare."""
    return max(level_of(margin), min(previous, level_of(margin / HYSTERESIS)))


def make_report(chain: Chain, memory: JointMemory, control: ArmControl) -> Report:
    """What the arm is doing, and why."""
    if missing := control.missing_joints():
        message = f"waiting for joint_states of {listed(missing)}"
        health = Health.WARNING if control.settings.drives else Health.OK
        return Report(TrackingStatus.WAITING, message, health).remarking(control.unready)
    q, target = memory.configuration(), control.target
    commanded = control.state.q if control.commanding else q
    room = zip(chain.joint_names, commanded - chain.lower, chain.upper - commanded, strict=True)
    free = {name: min(low, high) for name, low, high in room if low + high > 0.0}
    at_limit = tuple(name for name, left in free.items() if left < _AT_LIMIT)
    goal = target or control.tool.goal(np.eye(4))
    # A position goal holds only the position's rows.
    singularity = chain.gauge(max(chain.natural_kind, goal.kind), goal.tool).measure(q)

    status, message = _doing(control) or _blocked(chain, control, at_limit, singularity)
    troubled = status in _TROUBLE and not message.startswith(REACHED_IN_POSITION)
    health = Health.FAULT if control.faulted else Health(troubled and control.settings.drives)
    state = control.state
    errors = (state.position_error, state.orientation_error) if target else (0.0, 0.0)
    report = Report(status, message, health, q, singularity, *errors, at_limit)
    if outside := [name for name, left in free.items() if left < -_AT_LIMIT]:
        reaction = "returning slowly" if target else "a target will bring it back slowly"
        report = report.remarking(f"outside the limits of {listed(outside)}: {reaction}")
    if misplaced := control.misplaced_locks():
        report = report.remarking(f"{misplaced}, so targets are refused")
    report = report.remarking(_hint(chain, control))
    return report if control.commanding else report.remarking(control.unready, Health.WARNING)


def _hint(chain: Chain, control: ArmControl) -> str:
    order, hint = control.order, ""
    if isinstance(order, Goal):
        hint = slips.in_position(order.frame[:3, 3], chain.reach)
    elif isinstance(order, JointMove):
        hint = slips.in_joints((chain.robot.joints[n], value) for n, value in order.named.items())
    return hint and slips.HINT + hint


def _doing(control: ArmControl) -> tuple[TrackingStatus, str] | None:
    """The status and its words, unless the arm is blocked."""
    if control.stop_reason:
        braking = "; braking" if control.commanding else ""
        resume = "" if control.enabled else "; call ~/enable to resume"
        return TrackingStatus.STOPPED, f"stopped: {control.stop_reason}{braking}{resume}"
    if not control.has_orders:
        if stale := control.stale_joints():
            return TrackingStatus.WAITING, f"waiting: joint_states are stale for {listed(stale)}"
        if control.commanding:
            return (
                TrackingStatus.TRACKING,
                "tracking: braking at the end of a jog, or for a new tool",
            )
        return TrackingStatus.IDLE, "idle: no target"
    if control.unready and not control.commanding:
        return TrackingStatus.WAITING, f"waiting: {control.unready}"

    statuses = {
        control.side.states[name].status
        for name in control.side.targets
        if name in control.side.states
    }
    if control.order is not None:
        statuses.add(control.state.status)
    under_way = control.is_moving and not isinstance(control.order, Jog)
    if (
        under_way
        or not control.commanding
        or not statuses <= {TrackingStatus.REACHED, TrackingStatus.BLOCKED}
    ):
        doing = "tracking: jogging" if isinstance(control.order, Jog) else "tracking the target"
        if control.state.reconfiguring:
            doing = "tracking: swinging to another solution"
        if control.contact:
            doing += ", with {} sliding along {}".format(*spoken(control.contact))
        if control.following.creep() < math.inf:
            doing += ", slowly until the arm is seen to follow"
        return TrackingStatus.TRACKING, doing
    if TrackingStatus.BLOCKED in statuses:
        return None
    return _unarrived(control) or (TrackingStatus.REACHED, "reached the target")


def _unarrived(control: ArmControl) -> tuple[TrackingStatus, str] | None:
    joint, behind = control.following.trailing()
    if behind <= control.settings.arrival_tolerance:
        return None
    return TrackingStatus.TRACKING, f"tracking: the command has arrived, but {joint} has not"


def _blocked(
    chain: Chain, control: ArmControl, at_limit: tuple[str, ...], singularity: Singularity
) -> tuple[TrackingStatus, str]:
    state, order = control.state, control.order
    if state.status is TrackingStatus.BLOCKED and control.contact:
        short = "" if isinstance(order, Jog) else f", {state.position_error:.3g} m from the target"
        return state.status, "blocked: {} would hit {}".format(*spoken(control.contact)) + short
    beside = [n for n, each in control.side.states.items() if each.status is TrackingStatus.BLOCKED]
    if state.status is not TrackingStatus.BLOCKED or isinstance(order, JointMove):
        stopped = beside
        if isinstance(order, JointMove):
            commands = control.commands
            stopped += [
                name for name, value in order.named.items() if abs(commands[name] - value) > 1e-9
            ]
        return TrackingStatus.BLOCKED, f"blocked: the target is past the limit of {listed(stopped)}"

    causes = [f"at the limit of {listed(at_limit)}"] if at_limit else []
    placed = isinstance(order, Goal) and state.position_error <= control.settings.position_tolerance
    turn = f"{state.orientation_error:.3g} rad"
    if isinstance(order, Goal) and placed and not causes and (lack := _lack(chain, order)):
        return _unarrived(control) or (
            TrackingStatus.BLOCKED,
            f"{REACHED_IN_POSITION}; the orientation is {turn} away, since the arm has only {lack}",
        )
    if singularity.level is not SingularityLevel.OK:
        causes.append(singularity.describe())
    where = f"at rest {state.position_error:.3g} m and {turn} away"
    if placed:
        where = f"at the position, but {turn} from the orientation"
    why = "; ".join(causes) or "no nearby configuration comes closer"
    return (
        state.status,
        f"blocked: {'the jog cannot go on' if isinstance(order, Jog) else where}; {why}",
    )


def _lack(chain: Chain, goal: Goal) -> str:
    """How the arm is short of joints for a goal's orientation; empty if it is not."""
    if goal.kind is GoalKind.AXIS:
        freedoms = chain.gauge(goal.kind, goal.tool).judged
        return f"{freedoms} of the 5 freedoms that a direction needs" if freedoms < 5 else ""
    freedoms = chain.gauge(GoalKind.POSE).rank
    return f"{freedoms} of the 6 freedoms that a pose needs" if freedoms < 6 else ""
