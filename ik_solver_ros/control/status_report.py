"""Put the arm's state into words."""

from dataclasses import dataclass

from ik_solver_ros.control.arm_control import ArmControl
from ik_solver_ros.control.joint_memory import JointMemory
from ik_solver_ros.errors import listed
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.model.singularity import Singularity, SingularityLevel, level_of
from ik_solver_ros.tracking.state import TrackingStatus

# To leave a level, the margin must be this many times the level's threshold.
HYSTERESIS = 1.5
_AT_LIMIT = 1e-4


@dataclass(frozen=True, eq=False)
class Report:
    """`q` (dof,) is the measured configuration; it and `singularity` are None until it is known."""

    status: TrackingStatus
    message: str
    q: Array | None = None
    singularity: Singularity | None = None
    position_error: float = 0.0
    orientation_error: float = 0.0
    joints_at_limit: tuple[str, ...] = ()


def settled_level(previous: SingularityLevel, margin: float) -> SingularityLevel:
    """The level, which worsens at once but improves only with room to spare."""
    return max(level_of(margin), min(previous, level_of(margin / HYSTERESIS)))


def make_report(chain: Chain, memory: JointMemory, control: ArmControl) -> Report:
    """What the arm is doing, and why."""
    if missing := memory.missing():
        return Report(TrackingStatus.WAITING, f"waiting for joint_states of {listed(missing)}")
    q = memory.configuration()
    commanded = control.state.q if control.commanding else q
    room = zip(chain.joint_names, commanded - chain.lower, chain.upper - commanded, strict=True)
    free = {name: min(low, high) for name, low, high in room if low + high > 0.0}
    at_limit = tuple(name for name, left in free.items() if left < _AT_LIMIT)
    kind = chain.natural_kind
    if control.target is not None:
        kind = max(kind, control.target.kind)  # A position goal holds only the position's rows.
    singularity = chain.gauge(kind).measure(q)

    status, message = _doing(control, at_limit, singularity)
    if outside := [name for name, left in free.items() if left < -_AT_LIMIT]:
        reaction = "returning slowly" if control.target else "a target will bring it back slowly"
        message += f"; outside the limits of {listed(outside)}: {reaction}"
    if misplaced := control.misplaced_locks():
        message += f"; {misplaced}, so targets are refused"
    state = control.state
    errors = (state.position_error, state.orientation_error) if control.target else (0.0, 0.0)
    return Report(status, message, q, singularity, *errors, at_limit)


def _doing(
    control: ArmControl, at_limit: tuple[str, ...], singularity: Singularity
) -> tuple[TrackingStatus, str]:
    state = control.state
    if control.stop_reason:
        braking = "; braking" if control.commanding else ""
        resume = "" if control.enabled else "; call ~/enable to resume"
        return TrackingStatus.STOPPED, f"stopped: {control.stop_reason}{braking}{resume}"
    if control.target is None and not control.jogging:
        if stale := control.stale_joints():
            return TrackingStatus.WAITING, f"waiting: joint_states are stale for {listed(stale)}"
        if control.commanding:
            return TrackingStatus.TRACKING, "tracking: braking at the end of a jog"
        return TrackingStatus.IDLE, "idle: no target"
    if state.status is TrackingStatus.REACHED:
        joint, behind = control.trailing()
        if behind > control.settings.arrival_tolerance:
            return (
                TrackingStatus.TRACKING,
                f"tracking: the command has arrived, but {joint} has not",
            )
        return state.status, "reached the target"
    if state.status is not TrackingStatus.BLOCKED:
        swinging = "tracking: swinging to another solution" if state.reconfiguring else ""
        jogging = "tracking: jogging" if control.jogging else ""
        return TrackingStatus.TRACKING, swinging or jogging or "tracking the target"

    causes = [f"at the limit of {listed(at_limit)}"] if at_limit else []
    if singularity.level is not SingularityLevel.OK:
        causes.append(singularity.describe())
    where = f"at rest {state.position_error:.3g} m and {state.orientation_error:.3g} rad away"
    why = "; ".join(causes) or "no nearby configuration comes closer"
    return state.status, f"blocked: {'the jog cannot go on' if control.jogging else where}; {why}"
