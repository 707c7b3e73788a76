"""An imperfect arm on the far side of the node's topics: it lags, and reads with bias and noise."""

import numpy as np
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray
from trajectory_msgs.msg import JointTrajectory

TOPICS = {
    "joint_state": (JointState, "joint_command"),
    "joint_trajectory": (JointTrajectory, "joint_trajectory"),
    "position_array": (Float64MultiArray, "position_command"),
}
BIAS, NOISE, LAG, PERIOD = 0.002, 1e-4, 0.03, 0.01


class Plant:
    def __init__(self, graph, names, q, output="joint_state", order=None, node="ik_solver"):
        self.sag = 0.0
        self.names, self.q = names, np.array(q, dtype=float)
        self.order = order or names
        self.messages, self.commands = [], []
        self.setpoint = None
        self.stuck = self.silent = False
        self.readings = lambda values: [JointState(name=names, position=values)]
        self._rng = np.random.default_rng(0)
        kind, topic = TOPICS[output]
        self.subscription = graph.node.create_subscription(
            kind, f"{node}/{topic}", self._command, 5000
        )
        self._publisher = graph.node.create_publisher(JointState, "joint_states", 10)
        graph.node.create_timer(PERIOD, self._tick)

    def move_by_hand(self, q):
        self.q, self.setpoint = np.array(q, dtype=float), None

    def _command(self, message):
        if isinstance(message, JointState):
            named = zip(message.name, message.position, strict=True)
        elif isinstance(message, JointTrajectory):
            named = zip(message.joint_names, message.points[-1].positions, strict=True)
        else:
            named = zip(self.order, message.data, strict=True)
        held = self.q if self.setpoint is None else self.setpoint
        self.setpoint = np.array(list(map(dict(named).get, self.names, held)))
        self.messages.append(message)
        self.commands.append(self.setpoint)

    def _tick(self):
        if self.setpoint is not None and not self.stuck:
            self.q = self.q + (self.setpoint - self.sag - self.q) * (1 - np.exp(-PERIOD / LAG))
        if not self.silent:
            measured = self.q + BIAS + self._rng.uniform(-NOISE, NOISE, len(self.q))
            for message in self.readings(measured.tolist()):
                self._publisher.publish(message)
