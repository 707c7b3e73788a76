"""Between ROS messages and the library's values."""

from array import array
from collections.abc import Iterable

import numpy as np
from builtin_interfaces.msg import Duration, Time
from geometry_msgs.msg import Point, Pose
from sensor_msgs.msg import JointState

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.singularity import Singularity
from ik_solver_ros.msg import Singularity as SingularityMessage
from ik_solver_ros.poses import from_quaternion, quaternion_of

IDENTITY = (0.0, 0.0, 0.0, 1.0)


def read_pose(pose: Pose, with_orientation: bool = True) -> Array:
    """A (4, 4) matrix. Raises for NaN or a zero quaternion."""
    point, turn = pose.position, pose.orientation
    quaternion = (turn.x, turn.y, turn.z, turn.w) if with_orientation else IDENTITY
    return from_quaternion((point.x, point.y, point.z), quaternion)


def write_pose(pose: Pose, matrix: Array) -> None:
    """Fill a message from a (4, 4) matrix."""
    point, turn = pose.position, pose.orientation
    point.x, point.y, point.z = matrix[:3, 3].tolist()
    turn.x, turn.y, turn.z, turn.w = quaternion_of(matrix)


def read_points(points: Iterable[Point]) -> Array:
    """As (N, 3)."""
    return np.array([(point.x, point.y, point.z) for point in points]).reshape(-1, 3)


def read_time(stamp: Time) -> int:
    """In nanoseconds."""
    return int(stamp.sec * 1_000_000_000 + stamp.nanosec)


def write_time(message: Time | Duration, nanoseconds: int) -> None:
    """Fill a stamp or a duration."""
    message.sec, message.nanosec = divmod(nanoseconds, 1_000_000_000)


def doubles(values: Array) -> "array[float]":
    """The form that a float64[] field takes without checking each element."""
    return array("d", values.tobytes())


def write_joints(state: JointState, names: list[str], q: Array) -> JointState:
    """Fill a message's names and positions."""
    state.name, state.position = names, doubles(q)
    return state


def write_singularity(message: SingularityMessage, report: Singularity) -> None:
    """Fill a message from the library's report."""
    message.level = int(report.level)
    message.margin = report.margin
    message.singular_values = doubles(report.singular_values)
    message.condition_number = report.condition_number
    message.manipulability = report.manipulability
    message.lost_direction = doubles(report.lost_direction)
    if report.kind is not None:
        message.kind, message.joints = report.kind.value, list(report.joints)
