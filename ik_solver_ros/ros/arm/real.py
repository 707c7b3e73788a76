"""A real arm behind the control loop."""

from rclpy.node import Node
from sensor_msgs.msg import JointState

from ik_solver_ros.control.joint_memory import JointMemory
from ik_solver_ros.errors import InputError
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.ros.arm.commands import command_sender
from ik_solver_ros.ros.parameters.table import Parameters
from ik_solver_ros.ros.transport.mailbox import Mailbox
from ik_solver_ros.ros.transport.qos import FEEDBACK
from ik_solver_ros.tracking.state import TrackerState


class RealArm:
    """Reads joint_states and, unless `output` is none, sends commands."""

    def __init__(
        self, node: Node, chain: Chain, values: Parameters, memory: JointMemory, mailbox: Mailbox
    ) -> None:
        self._memory, self._logger = memory, node.get_logger()
        self._send = None if values.output == "none" else command_sender(node, chain, values)
        mailbox.subscribe(JointState, "joint_states", self._read, FEEDBACK)

    def tick(self, command: TrackerState | None) -> None:
        """Send the command, if there is one."""
        if command is not None and self._send is not None:
            self._send(command.q)

    def _read(self, message: JointState) -> None:
        try:
            self._memory.merge(message.name, message.position)
        except InputError as error:
            self._logger.warning(f"ignored: {error}", throttle_duration_sec=5.0)
