"""Start real node processes and talk to them over DDS."""

import contextlib
import itertools
import os
import time

import numpy as np
import rclpy
from geometry_msgs.msg import PoseStamped
from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.executors import SingleThreadedExecutor
from rclpy.parameter import Parameter, parameter_value_to_python
from rclpy.qos import QoSProfile
from rclpy.signals import SignalHandlerOptions
from std_srvs.srv import SetBool

from ik_solver_ros.msg import ArmStatus
from ik_solver_ros.ros.client.isolation import node_command, running
from ik_solver_ros.ros.transport.messages import write_pose
from ik_solver_ros.srv import SolveFK, SolveIK
from support.logs import own_words

PATIENCE = 60.0
UR5E_HOME = [0.0, -1.4, 1.6, -1.77, -1.57, 0.0]
_numbers = itertools.count()


def stamped(pose, frame=""):
    message = PoseStamped()
    message.header.frame_id = frame
    write_pose(message.pose, pose)
    return message


def positions(messages):
    return np.array([message.position for message in messages])


class Graph(contextlib.ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder = folder
        self.namespace = f"/test_{os.getpid()}_{next(_numbers)}"
        context = rclpy.Context()
        rclpy.init(args=[], context=context, signal_handler_options=SignalHandlerOptions.NO)
        self.callback(context.try_shutdown)
        self.node = rclpy.create_node("tester", namespace=self.namespace, context=context)
        self.callback(self.node.destroy_node)
        self.executor = SingleThreadedExecutor(context=context)
        self.executor.add_node(self.node)
        self._clients = {}

    def start(self, wait=True, namespace="", remaps=(), prefix=(), **parameters):
        remaps = [f"__ns:={self.namespace}{namespace}", *remaps]
        return self.run([*prefix, *node_command(parameters, remaps)], wait, namespace)

    def simulate(self, **parameters):
        usual = {"urdf": "ur5e", "initial_positions": UR5E_HOME, "output": "simulated"}
        return self.start(**(usual | parameters))

    def run(self, command, wait=True, namespace=""):
        path = self.folder / f"node{next(_numbers)}.log"
        process = self.enter_context(running(command, self.enter_context(path.open("wb"))))
        remote = Remote(self, f"{self.namespace}{namespace}/ik_solver", process, path)
        if wait:
            self.until(lambda: remote.statuses or process.poll() is not None)
            assert process.poll() is None, remote.log()
        return remote

    def until(self, condition, what=lambda: ""):
        deadline = time.monotonic() + PATIENCE
        while not (result := condition()):
            assert time.monotonic() < deadline, f"timed out; {what()}"
            self.executor.spin_once(0.02)
        return result

    def more(self, messages, count):
        """Wait for further messages in a list from `listen`, and return them."""
        start = len(messages)
        self.until(lambda: len(messages) >= start + count)
        return messages[start:]

    def listen(self, kind, topic, qos=None):
        messages = []
        self.node.create_subscription(kind, topic, messages.append, qos or QoSProfile(depth=5000))
        return messages

    def publisher(self, kind, topic, qos=10):
        publisher = self.node.create_publisher(kind, topic, qos)
        self.until(publisher.get_subscription_count)
        return publisher

    def call(self, kind, name, request):
        if name not in self._clients:
            self._clients[name] = self.node.create_client(kind, name)
            self.until(self._clients[name].service_is_ready)
        future = self._clients[name].call_async(request)
        self.until(future.done)
        return future.result()


class Remote:
    """One node, from outside."""

    def __init__(self, graph, name, process=None, log=None):
        self.graph, self.name, self.process, self._log = graph, name, process, log
        self.statuses = graph.listen(ArmStatus, f"{name}/status")
        self._publishers = {}

    def log(self):
        return own_words(self._log.read_text()) if self._log else ""

    def solve(self, request):
        return self.graph.call(SolveIK, f"{self.name}/solve_ik", request)

    def forward(self, **fields):
        return self.graph.call(SolveFK, f"{self.name}/solve_fk", SolveFK.Request(**fields))

    def enable(self, enabled):
        assert self.graph.call(
            SetBool, f"{self.name}/enable", SetBool.Request(data=enabled)
        ).success

    def get(self, *names):
        request = GetParameters.Request(names=names)
        values = self.graph.call(GetParameters, f"{self.name}/get_parameters", request).values
        return list(map(parameter_value_to_python, values))

    def set(self, name, value):
        request = SetParameters.Request(
            parameters=[Parameter(name, value=value).to_parameter_msg()]
        )
        return self.graph.call(SetParameters, f"{self.name}/set_parameters", request).results[0]

    def send(self, message, qos=10):
        """Publish once, on the target topic for the message's type."""
        kind = type(message).__name__.removesuffix("Stamped").replace("JointState", "joints")
        topic = f"{self.name}/target_{kind.lower()}"
        if topic not in self._publishers:
            self._publishers[topic] = self.graph.publisher(type(message), topic, qos)
            # A best-effort reader drops what comes before it has matched; a round trip is later.
            self.forward()
            self.graph.more(self.statuses, 3)
        self._publishers[topic].publish(message)

    def until_status(self, state=None, text=""):
        """The first status from now on with this state and text."""
        start = len(self.statuses)

        def found():
            fresh = self.statuses[start:]
            return next((s for s in fresh if state in (None, s.state) and text in s.message), None)

        return self.graph.until(found, lambda: f"{self.statuses[-1:]}\n{self.log()}")

    def move(self, message, state=ArmStatus.REACHED):
        self.send(message)
        self.until_status(ArmStatus.TRACKING)
        return self.until_status(state)
