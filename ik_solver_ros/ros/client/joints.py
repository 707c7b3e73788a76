"""Listen to the joint states that a node reads or, if its arm is simulated, publishes."""

import time
from typing import Any

from rclpy.node import Node, NodeNameNonExistentError
from sensor_msgs.msg import JointState

from ik_solver_ros.kernel.constants import MAX_JOINT_VALUE
from ik_solver_ros.ros.transport.qos import FEEDBACK

_TYPE = "sensor_msgs/msg/JointState"


class JointWatch:
    """`topic` comes from the graph, since it may be remapped. It is empty until it is found."""

    def __init__(self, node: Node, watched: str) -> None:
        self._node, self._watched = node, watched
        self.topic = ""
        self._subscription: Any = None
        self._heard: dict[str, tuple[float, float]] = {}

    def find(self, simulated: bool) -> None:
        """Look the topic up again; a node that has restarted may use another."""
        topics = [t for t in self._topics(simulated) if t != f"{self._watched}/target_joints"]
        # Of several, the others are commands or targets.
        if len(topics) > 1:
            topics = [topic for topic in topics if "joint_states" in topic]
        topic = topics[0] if len(topics) == 1 else ""
        if topic == self.topic:
            return
        if self._subscription is not None:
            self._node.destroy_subscription(self._subscription)
        self.topic, self._subscription, self._heard = topic, None, {}
        if topic:
            self._subscription = self._node.create_subscription(
                JointState, topic, self._on_joints, FEEDBACK
            )

    def positions(self, max_age: float) -> dict[str, float]:
        """By name, the joints that were heard within this many seconds."""
        since = time.monotonic() - max_age
        return {name: value for name, (value, at) in self._heard.items() if at > since}

    def _topics(self, simulated: bool) -> list[str]:
        namespace, _, name = self._watched.rpartition("/")
        look_up = self._node.get_subscriber_names_and_types_by_node
        if simulated:
            look_up = self._node.get_publisher_names_and_types_by_node
        try:
            return [topic for topic, types in look_up(name, namespace or "/") if _TYPE in types]
        except NodeNameNonExistentError:
            return []

    def _on_joints(self, message: JointState) -> None:
        if len(message.name) == len(message.position):
            now, pairs = time.monotonic(), zip(message.name, message.position, strict=True)
            self._heard |= {name: (q, now) for name, q in pairs if abs(q) <= MAX_JOINT_VALUE}
