"""How a solve ended."""

from enum import IntEnum


class Status(IntEnum):
    """The values are those of the service's `status`."""

    SOLVED = 0
    OUT_OF_REACH = 1
    ORIENTATION_UNREACHABLE = 2
    JOINT_LIMITS = 3
    JOINT_JUMP = 4
    NOT_CONVERGED = 5
    COLLISION = 7  # 6 is the service's INVALID_REQUEST.
