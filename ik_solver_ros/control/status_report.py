"""Put the arm's state into words."""

import math
from collections.abc import Container, Mapping
from dataclasses import dataclass, field, replace
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from ik_solver_ros.collision.scene import Closest, spoken
from ik_solver_ros.control import blockage
from ik_solver_ros.control.arm_control import ArmControl
from ik_solver_ros.control.blockage import REACHED_IN_POSITION
from ik_solver_ros.control.joint_memory import JointMemory
from ik_solver_ros.control.orders import Jog, JointMove
from ik_solver_ros.errors import listed
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model import slips
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.model.linkage import Linkage
from ik_solver_ros.model.singularity import Gauge, Singularity, SingularityLevel, level_of
from ik_solver_ros.model.tree import Tree
from ik_solver_ros.solver.goals import Goal
from ik_solver_ros.tracking.state import TipState, TrackingStatus

# To leave a level, the margin must be this many times the level's threshold.
HYSTERESIS = 1.5
_AT_LIMIT = 1e-4
_TROUBLE = (TrackingStatus.WAITING, TrackingStatus.BLOCKED, TrackingStatus.STOPPED)
_UNDER_ORDERS = (TrackingStatus.TRACKING, TrackingStatus.REACHED)

_Words = tuple[TrackingStatus, str]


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
    """`q` (dof,) is the measured configuration; it and `singularity` are None until it is known.

    A tree's has one more in `tips` for each tip, whose `q` is that of the tip's chain.
    """

    status: TrackingStatus
    message: str
    health: Health
    q: Array | None = None
    singularity: Singularity | None = None
    position_error: float = 0.0
    orientation_error: float = 0.0
    joints_at_limit: tuple[str, ...] = ()
    clearance: Clearance | None = None
    tips: Mapping[str, "Report"] = field(default_factory=dict)

    def remarking(self, remark: str, health: Health = Health.OK) -> "Report":
        """With a remark, unless that is empty, and at best this health."""
        if not remark or remark in self.message:
            return self
        tips = {tip: each.remarking(remark, health) for tip, each in self.tips.items()}
        message = f"{self.message}; {remark}"
        return replace(self, message=message, health=max(self.health, health), tips=tips)

    def waiting(self, message: str) -> "Report":
        """With this reason why nothing happens, in place of what it said."""
        tips = {tip: each.waiting(message) for tip, each in self.tips.items()}
        return replace(
            self, status=TrackingStatus.WAITING, message=message, health=Health.WARNING, tips=tips
        )

    def of(self, tip: str) -> "Report":
        """That of one tip, which for a chain is the whole."""
        return self.tips.get(tip, self)


def settled_level(previous: SingularityLevel, margin: float) -> SingularityLevel:
    """The level, which worsens at once but improves only with room to spare."""
    return max(level_of(margin), min(previous, level_of(margin / HYSTERESIS)))


def make_report(chain: Chain | Tree, memory: JointMemory, control: ArmControl) -> Report:
    """What the arm is doing, and why."""
    if missing := control.missing_joints():
        message = f"waiting for joint_states of {listed(missing)}"
        health = Health.WARNING if control.settings.drives else Health.OK
        return Report(TrackingStatus.WAITING, message, health).remarking(control.unready)
    q, targets = memory.configuration(), control.targets
    commanded = control.state.q if control.commanding else q
    room = zip(chain.joint_names, commanded - chain.lower, chain.upper - commanded, strict=True)
    free = {name: min(low, high) for name, low, high in room if low + high > 0.0}
    at_limit = tuple(name for name, left in free.items() if left < _AT_LIMIT)
    if isinstance(chain, Tree):
        report = _of_tree(chain, control, q, at_limit)
    else:
        state = control.state
        own = TipState(state.status, state.position_error, state.orientation_error)
        doing = _doing(control) or _past_limits(control)
        report = _of_tip(chain, control, q, at_limit, own, doing)
    if outside := [name for name, left in free.items() if left < -_AT_LIMIT]:
        reaction = "returning slowly" if targets else "a target will bring it back slowly"
        report = report.remarking(f"outside the limits of {listed(outside)}: {reaction}")
    if misplaced := control.misplaced_locks():
        report = report.remarking(f"{misplaced}, so targets are refused")
    report = report.remarking(_hint(chain, control))
    return report if control.commanding else report.remarking(control.unready, Health.WARNING)


def _of_tip(
    chain: Chain,
    control: ArmControl,
    q: Array,
    at_limit: tuple[str, ...],
    state: TipState,
    doing: _Words | None,
) -> Report:
    """With nothing that it is `doing`, the tip is blocked."""
    target = control.targets.get(chain.tip)
    singularity = _gauge(chain, control).measure(q)
    at_limit = tuple(name for name in at_limit if name in chain.limits)
    status, message = doing or _blocked(chain, control, state, at_limit, singularity)
    errors = (state.position_error, state.orientation_error) if target else (0.0, 0.0)
    return Report(
        status, message, _health(control, status, message), q, singularity, *errors, at_limit
    )


def _of_tree(tree: Tree, control: ArmControl, q: Array, at_limit: tuple[str, ...]) -> Report:
    whole = _doing(control) or _past_limits(control)
    apart = isinstance(control.order, dict) and (whole is None or whole[0] in _UNDER_ORDERS)
    tips = {}
    for tip, state in control.tips.items():
        chain = tree.chains[tip]
        doing = _tip_doing(chain, control, state) if apart else whole
        tips[tip] = _of_tip(chain, control, q[tree.columns[tip]], at_limit, state, doing)
    stuck = [
        f"{tip}: {each.message.removeprefix('blocked: ')}"
        for tip, each in tips.items()
        if apart and each.status is TrackingStatus.BLOCKED
    ]
    status, message = whole or (TrackingStatus.BLOCKED, "blocked")
    if whole is None or status is TrackingStatus.TRACKING:
        message = f"{message}; {'; '.join(stuck)}" if stuck else message
    health = (
        max(each.health for each in tips.values()) if stuck else _health(control, status, message)
    )
    gauges = {tip: _gauge(chain, control) for tip, chain in tree.chains.items()}
    return Report(
        status,
        message.replace("blocked; ", "blocked: ", 1),
        health,
        q,
        tree.gauge(gauges).measure(q),
        max(each.position_error for each in tips.values()),
        max(each.orientation_error for each in tips.values()),
        at_limit,
        tips=tips,
    )


def _tip_doing(chain: Chain, control: ArmControl, state: TipState) -> _Words | None:
    if chain.tip not in control.targets:
        return TrackingStatus.IDLE, "idle: no target, so it holds its pose"
    if state.status is TrackingStatus.BLOCKED:
        return None
    if state.status is TrackingStatus.REACHED:
        return _unarrived(control, chain.limits) or (state.status, "reached the target")
    return TrackingStatus.TRACKING, _tracking(control)


def _gauge(chain: Chain, control: ArmControl) -> Gauge:
    goal = control.targets.get(chain.tip) or control.tool.goal(np.eye(4))
    # A position goal holds only the position's rows.
    return chain.gauge(max(chain.natural_kind, goal.kind), goal.tool)


def _health(control: ArmControl, status: TrackingStatus, message: str) -> Health:
    troubled = status in _TROUBLE and not message.startswith(REACHED_IN_POSITION)
    return Health.FAULT if control.faulted else Health(troubled and control.settings.drives)


def _hint(chain: Linkage, control: ArmControl) -> str:
    order, hint = control.order, ""
    if isinstance(order, Goal | dict):
        for tip, goal in control.targets.items():
            if slip := slips.in_position(goal.frame[:3, 3], chain.chains[tip].reach):
                hint = f"for {tip}, {slip}" if isinstance(order, dict) else slip
    elif isinstance(order, JointMove):
        hint = slips.in_joints((chain.robot.joints[n], value) for n, value in order.named.items())
    return hint and slips.HINT + hint


def _doing(control: ArmControl) -> _Words | None:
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
        return TrackingStatus.TRACKING, _tracking(control)
    if TrackingStatus.BLOCKED in statuses:
        return None
    return _unarrived(control) or (TrackingStatus.REACHED, "reached the target")


def _tracking(control: ArmControl) -> str:
    doing = "tracking: jogging" if isinstance(control.order, Jog) else "tracking the target"
    if control.state.reconfiguring:
        doing = "tracking: swinging to another solution"
    if control.contact:
        doing += ", with {} sliding along {}".format(*spoken(control.contact))
    if control.following.creep() < math.inf:
        doing += ", slowly until the arm is seen to follow"
    return doing


def _unarrived(control: ArmControl, among: Container[str] | None = None) -> _Words | None:
    joint, behind = control.following.trailing(among)
    if behind <= control.settings.arrival_tolerance:
        return None
    return TrackingStatus.TRACKING, f"tracking: the command has arrived, but {joint} has not"


def _past_limits(control: ArmControl) -> _Words | None:
    """For an arm that is blocked: the words, if that is by the limits of a joint target."""
    order, blocked = control.order, control.state.status is TrackingStatus.BLOCKED
    if blocked and (control.contact or not isinstance(order, JointMove)):
        return None
    stopped = [
        n for n, each in control.side.states.items() if each.status is TrackingStatus.BLOCKED
    ]
    if isinstance(order, JointMove):
        commands = control.commands
        stopped += [
            name for name, value in order.named.items() if abs(commands[name] - value) > 1e-9
        ]
    return TrackingStatus.BLOCKED, f"blocked: the target is past the limit of {listed(stopped)}"


def _blocked(
    chain: Chain,
    control: ArmControl,
    state: TipState,
    at_limit: tuple[str, ...],
    singularity: Singularity,
) -> _Words:
    goal, jogging = control.targets.get(chain.tip), isinstance(control.order, Jog)
    if control.contact:
        return TrackingStatus.BLOCKED, blockage.by_contact(control.contact, state, jogging)
    placed = goal is not None and state.position_error <= control.settings.position_tolerance
    if (
        goal
        and placed
        and not at_limit
        and (lack := blockage.by_lack_of_joints(chain, goal, state))
    ):
        return _unarrived(control) or (TrackingStatus.BLOCKED, lack)
    where = "the jog cannot go on" if jogging else blockage.resting_place(state, placed)
    several = isinstance(control.order, dict) and len(control.tips) > 1
    return TrackingStatus.BLOCKED, blockage.by_the_arm(where, at_limit, singularity, several)
