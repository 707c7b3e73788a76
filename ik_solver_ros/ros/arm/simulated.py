"""A simulated arm behind the control loop."""

import numpy as np
from rclpy.node import Node
from sensor_msgs.msg import JointState

from ik_solver_ros.control.joint_memory import JointMemory
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.ros.parameters.builders import initial_positions
from ik_solver_ros.ros.parameters.table import Parameters
from ik_solver_ros.ros.transport.mailbox import Mailbox
from ik_solver_ros.ros.transport.messages import doubles
from ik_solver_ros.ros.transport.qos import FEEDBACK
from ik_solver_ros.tracking.state import TrackerState


class SimulatedArm:
    """Is exactly where it was told to be, and publishes joint_states.

    Its own joints are the chain's, their mimics, and what hangs from the chain, such as fingers.
    """

    def __init__(
        self, node: Node, chain: Chain, values: Parameters, memory: JointMemory, mailbox: Mailbox
    ) -> None:
        self._node, self._memory, self._names = node, memory, chain.joint_names
        self._policy = values.publish_other_joints
        start = dict(zip(self._names, initial_positions(chain, values).tolist(), strict=True))
        everything = memory.whole_robot(start)
        memory.positions.update(everything)

        # Every joint's position is coupling @ q + offsets.
        self._all = list(everything)
        self._coupling = np.zeros((len(self._all), chain.dof))
        self._offsets = np.array(list(everything.values()))
        for row, mimic in enumerate(chain.robot.couplings.values()):
            if mimic.leader in start:
                self._coupling[row, self._names.index(mimic.leader)] = mimic.multiplier
                self._offsets[row] = mimic.offset
        self._q = memory.configuration()
        self._own = _own_joints(chain)
        self._own_rows = [row for row, name in enumerate(self._all) if name in self._own]

        self._message = JointState()
        self._publisher = node.create_publisher(JointState, "joint_states", 10)
        self._mailbox, self._listening = mailbox, False

    def tick(self, command: TrackerState | None) -> None:
        """Move to the command, if there is one, and publish."""
        if command is not None:
            self._q = command.q
            self._memory.merge(self._names, command.q.tolist())
        position = self._coupling @ self._q + self._offsets
        velocity = 0.0 * position if command is None else self._coupling @ command.velocity
        message, names = self._message, self._all
        if len(self._own_rows) < len(names) and self._leaves_the_rest():
            names = [names[row] for row in self._own_rows]
            position, velocity = position[self._own_rows], velocity[self._own_rows]
        message.header.stamp = self._node.get_clock().now().to_msg()
        message.name, message.position, message.velocity = (
            names,
            doubles(position),
            doubles(velocity),
        )
        self._publisher.publish(message)

    def _leaves_the_rest(self) -> bool:
        if self._policy == "always":
            return False
        shared = bool(self._node.count_publishers(self._publisher.topic_name) > 1)
        if shared and not self._listening:
            # A target may be given in a frame of the other arm.
            self._mailbox.subscribe(JointState, "joint_states", self._read_others, FEEDBACK)
            self._listening = True
        return shared or self._policy == "never"

    def _read_others(self, message: JointState) -> None:
        if len(message.name) == len(message.position):
            pairs = zip(message.name, message.position, strict=True)
            others = {name: position for name, position in pairs if name not in self._own}
            self._memory.merge(list(others), list(others.values()))


def _own_joints(chain: Chain) -> set[str]:
    robot = chain.robot
    on_chain = [joint for joint, _ in robot.route(chain.base, chain.tip) if joint.moves]
    # Only what is beyond the last joint: another arm may branch off earlier, at a shared torso.
    beyond = {
        name
        for name in robot.couplings
        if any(
            joint is on_chain[-1] for joint, _ in robot.route(robot.root, robot.joints[name].child)
        )
    }
    leaders = beyond | set(chain.joint_names)
    return {name for name, mimic in robot.couplings.items() if mimic.leader in leaders}
