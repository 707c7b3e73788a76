"""Listen to a node's ~/scene, and put a box into it."""

from typing import Any

from rclpy.node import Node
from visualization_msgs.msg import Marker, MarkerArray

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.ros.transport.messages import write_pose
from ik_solver_ros.ros.transport.qos import LATCHED


class SceneWatch:
    """`markers` are the latest that the node drew; none for a node with no scene."""

    def __init__(self, node: Node, name: str) -> None:
        self.markers: list[Any] = []
        self._publisher = node.create_publisher(MarkerArray, f"{name}/obstacles", 10)
        node.create_subscription(MarkerArray, f"{name}/scene", self._on_scene, LATCHED)

    @property
    def is_heard(self) -> bool:
        """Whether the node takes obstacles."""
        return bool(self._publisher.get_subscription_count())

    def send_box(self, pose: Array | None, side: float) -> None:
        """Put a cube at a (4, 4) pose in the base frame; or, for None, take it away."""
        box = Marker(ns="box", type=Marker.CUBE, action=Marker.DELETE)
        if pose is not None:
            box.action = Marker.ADD
            box.scale.x = box.scale.y = box.scale.z = side
            write_pose(box.pose, pose)
        self._publisher.publish(MarkerArray(markers=[box]))

    def _on_scene(self, message: MarkerArray) -> None:
        self.markers = [marker for marker in message.markers if marker.action == Marker.ADD]
