"""A real arm's joint_states."""

from rclpy.node import Node
from sensor_msgs.msg import JointState

from ik_solver_ros.control.joint_memory import JointMemory
from ik_solver_ros.control.playback import ClockComparison
from ik_solver_ros.errors import InputError
from ik_solver_ros.model.linkage import Linkage
from ik_solver_ros.ros.transport.mailbox import Mailbox
from ik_solver_ros.ros.transport.messages import read_time
from ik_solver_ros.ros.transport.qos import FEEDBACK


class Feedback:
    """Reads joint_states into the memory, and compares their clock with the node's."""

    def __init__(
        self,
        node: Node,
        chain: Linkage,
        memory: JointMemory,
        clocks: ClockComparison,
        mailbox: Mailbox,
    ) -> None:
        self._node, self._memory, self._first = node, memory, chain.joint_names[0]
        self._clocks, self._mailbox = clocks, mailbox
        mailbox.subscribe(JointState, "joint_states", self._read, FEEDBACK)

    def _read(self, message: JointState) -> None:
        stamp, clock = read_time(message.header.stamp), self._node.get_clock()
        # It may have waited in the mailbox.
        now = clock.now().nanoseconds if clock.ros_time_is_active else self._mailbox.received_at
        try:
            self._memory.merge(message.name, message.position, 1e-9 * (stamp or now))
        except InputError as error:
            self._node.get_logger().warning(f"ignored: {error}", throttle_duration_sec=5.0)
        if self._first in message.name:
            self._clocks.add(stamp, now)
