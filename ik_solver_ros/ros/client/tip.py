"""The topics of one tip of a running node."""

import math
import time
from typing import Any

from geometry_msgs.msg import PointStamped, PoseStamped
from rclpy.node import Node

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.msg import ArmStatus
from ik_solver_ros.ros.transport.messages import read_pose, write_pose


class TipLine:
    """For the topics under `name`.

    Attributes:
        status, pose: The latest status, and the latest current_pose as a (4, 4) matrix.
        status_time, pose_time: When they came, on the monotonic clock.
    """

    def __init__(self, node: Node, name: str) -> None:
        self.name = name
        self.status: Any = None
        self.status_time = self.pose_time = -math.inf
        self.pose: Array | None = None
        self._pose_target = node.create_publisher(PoseStamped, f"{name}/target_pose", 1)
        self._point_target = node.create_publisher(PointStamped, f"{name}/target_point", 1)
        node.create_subscription(ArmStatus, f"{name}/status", self._on_status, 1)
        node.create_subscription(PoseStamped, f"{name}/current_pose", self._on_pose, 1)

    def is_heard(self, position_only: bool) -> bool:
        """Whether anything subscribes to such a target."""
        publisher = self._point_target if position_only else self._pose_target
        return bool(publisher.get_subscription_count())

    def publish_target(self, pose: Array, position_only: bool, frame: str = "") -> None:
        """A (4, 4) target, once."""
        stamped = PoseStamped()
        stamped.header.frame_id = frame
        write_pose(stamped.pose, pose)
        if position_only:
            point = PointStamped(header=stamped.header, point=stamped.pose.position)
            self._point_target.publish(point)
        else:
            self._pose_target.publish(stamped)

    def _on_status(self, message: ArmStatus) -> None:
        self.status, self.status_time = message, time.monotonic()

    def _on_pose(self, message: PoseStamped) -> None:
        self.pose, self.pose_time = read_pose(message.pose), time.monotonic()
