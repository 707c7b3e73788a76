"""What a tracker reports after each tick."""

from enum import IntEnum
from typing import NamedTuple

from ik_solver_ros.kernel.constants import Array


class TrackingStatus(IntEnum):
    """What the arm is doing. Only the node, which has feedback, reports WAITING and STOPPED."""

    WAITING = 0
    IDLE = 1
    TRACKING = 2
    REACHED = 3
    BLOCKED = 4
    STOPPED = 5


class TrackerState(NamedTuple):
    """The command for one tick.

    Attributes:
        q, velocity: (dof,). `q` is the last one plus `velocity` times the period.
        status: IDLE with no target. REACHED and BLOCKED both mean at rest.
        position_error, orientation_error: From `q` to the target, in metres and radians. For a
            tree, the largest of any tip.
        reconfiguring: Whether the arm is swinging through joint space to another solution.
    """

    q: Array
    velocity: Array
    status: TrackingStatus
    position_error: float = 0.0
    orientation_error: float = 0.0
    reconfiguring: bool = False


class TipState(NamedTuple):
    """One tip's share of a tick.

    Attributes:
        status: IDLE for a tip with no target. The other joints may be moving, whatever it says.
        position_error, orientation_error: To its target, or to the pose that it holds.
    """

    status: TrackingStatus
    position_error: float = 0.0
    orientation_error: float = 0.0
