"""A simulated arm behind the control loop."""

import numpy as np
from rclpy.node import Node
from sensor_msgs.msg import JointState

from ik_solver_ros.control.arm_control import ArmControl
from ik_solver_ros.control.controller_fit import side_joints
from ik_solver_ros.control.joint_memory import JointMemory
from ik_solver_ros.model.linkage import Linkage
from ik_solver_ros.ros.parameters.builders import initial_positions
from ik_solver_ros.ros.parameters.table import Parameters
from ik_solver_ros.ros.transport.mailbox import Mailbox
from ik_solver_ros.ros.transport.messages import doubles, read_time, write_time
from ik_solver_ros.ros.transport.qos import FEEDBACK


class SimulatedArm:
    """Is exactly where it was told to be, and publishes joint_states.

    Its own joints are the chain's, their mimics, and what hangs from the chain, such as fingers.
    """

    remark = ""

    def __init__(
        self,
        node: Node,
        chain: Linkage,
        values: Parameters,
        memory: JointMemory,
        control: ArmControl,
        mailbox: Mailbox,
    ) -> None:
        self._node, self._memory, self._control = node, memory, control
        self._policy = values.publish_other_joints
        start = dict(zip(chain.joint_names, initial_positions(chain, values).tolist(), strict=True))
        everything = memory.whole_robot(start)
        memory.positions.update(everything)
        # A real arm's parameter file may list joints that this URDF lacks.
        control.side.hold(side_joints(chain, [n for n in values.command_joints if n in everything]))
        self._names = [*chain.joint_names, *control.side.names]

        # Every joint's position is coupling @ q + offsets.
        self._all = list(everything)
        self._coupling = np.zeros((len(self._all), len(self._names)))
        self._offsets = np.array(list(everything.values()))
        for row, mimic in enumerate(chain.robot.couplings.values()):
            if mimic.leader in self._names:
                self._coupling[row, self._names.index(mimic.leader)] = mimic.multiplier
                self._offsets[row] = mimic.offset
        self._q = np.array([everything[name] for name in self._names])
        leaders = chain.hand_joints | set(self._names)
        self._own = {
            name for name, mimic in chain.robot.couplings.items() if mimic.leader in leaders
        }
        self._own_rows = [row for row, name in enumerate(self._all) if name in self._own]

        self._message = JointState()
        self._publisher = node.create_publisher(JointState, "joint_states", 10)
        self._mailbox, self._listening = mailbox, False

    def prepare(self, clock_step: int) -> None:
        """There is no controller to get to know."""

    def tick(self, commanded: bool, time: int) -> None:
        """Move to the control's command, if it has one, and publish at this ROS time in ns."""
        speeds = np.zeros_like(self._q)
        if commanded:
            states = [self._control.state, *self._control.side.states.values()]
            self._q = np.concatenate([state.q for state in states])
            speeds = np.concatenate([state.velocity for state in states])
        self._memory.merge(self._names, self._q.tolist(), 1e-9 * time)
        position, velocity = self._coupling @ self._q + self._offsets, self._coupling @ speeds
        message, names = self._message, self._all
        if len(self._own_rows) < len(names) and self._leaves_the_rest():
            names = [names[row] for row in self._own_rows]
            position, velocity = position[self._own_rows], velocity[self._own_rows]
        write_time(message.header.stamp, time)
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
            stamp = 1e-9 * read_time(message.header.stamp)
            others = {name: position for name, position in pairs if name not in self._own}
            self._memory.merge(list(others), list(others.values()), stamp or None)
