"""A small blocking client of a running node, for the command line and the browser view."""

import contextlib
import math
import os
import time
from collections.abc import Callable, Iterator
from typing import Any

import rclpy
from rclpy.exceptions import NameValidationException
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import String

from ik_solver_ros.errors import IKError, InputError, NoAnswerError
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.linkage import Linkage
from ik_solver_ros.msg import ArmStatus
from ik_solver_ros.ros.client.joints import JointWatch
from ik_solver_ros.ros.client.scene import SceneWatch
from ik_solver_ros.ros.client.tip import TipLine
from ik_solver_ros.ros.client.tool import ToolWatch
from ik_solver_ros.ros.transport.messages import write_pose
from ik_solver_ros.ros.transport.qos import LATCHED
from ik_solver_ros.ros.transport.tip_names import tip_infixes
from ik_solver_ros.solver.tool import TIP, Tool
from ik_solver_ros.srv import SolveIK

_REFUSED = "target refused"


class Client(TipLine):
    """Messages arrive only during a call that waits, such as `wait_for`.

    Attributes:
        starts: How many starts of the node have been seen, since `description` was first called.
    """

    def __init__(self, node: Node, name: str, timeout: float) -> None:
        super().__init__(node, "/" + name.strip("/"))
        self._node, self._timeout = node, timeout
        self._lines: dict[str, TipLine] = {"": self}
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(node)
        self.starts = 0
        self._urdf = ""
        self._descriptions: Any = None
        self._solve = node.create_client(SolveIK, f"{self.name}/solve_ik")

    def spin(self, seconds: float) -> None:
        """Receive messages for a while."""
        end = time.monotonic() + seconds
        while (left := end - time.monotonic()) > 0.0:
            self._executor.spin_once(left)

    def wait_for(self, done: Callable[[], object], what: str, timeout: float | None = None) -> None:
        """Receive messages until a condition holds."""
        seconds = timeout or self._timeout
        end = time.monotonic() + seconds
        while not done():
            if time.monotonic() > end:
                raise NoAnswerError(f"no {what} from {self.name} within {seconds:g} s")
            self._executor.spin_once(0.02)

    def solve(self, request: SolveIK.Request) -> SolveIK.Response:
        """Call ~/solve_ik."""
        self.wait_for(self._solve.service_is_ready, "solve_ik service")
        future = self._solve.call_async(request)
        self.wait_for(future.done, "answer")
        return future.result()

    def watch_tool(self) -> ToolWatch:
        """A reader of what the node's parameters say that a target means."""
        return ToolWatch(self._node, self.name)

    def tool(self) -> Tool:
        """The same, once."""
        watch = self.watch_tool()
        self.wait_for(watch.ask, "parameters")
        return watch.latest or TIP

    def description(self) -> str:
        """The node's URDF; after a restart, the new node's."""
        if self._descriptions is None:
            self._descriptions = self._node.create_subscription(
                String, f"{self.name}/robot_description", self._on_description, LATCHED
            )
        self.wait_for(lambda: self.starts, "robot description")
        return self._urdf

    def watch_joints(self) -> JointWatch:
        """A listener for the node's joint states."""
        return JointWatch(self._node, self.name)

    def watch_scene(self) -> SceneWatch:
        """A listener for the node's scene, which can also put a box there."""
        return SceneWatch(self._node, self.name)

    def lines(self, chain: Linkage) -> dict[str, TipLine]:
        """The topics of each of the node's tips. For a chain they are the client's own."""
        infixes = tip_infixes(chain)
        for infix in infixes.values() - self._lines.keys():
            self._lines[infix] = TipLine(self._node, self.name + infix)
        return {tip: self._lines[infix] for tip, infix in infixes.items()}

    def send_target(self, pose: Array, position_only: bool, frame: str = "") -> None:
        """Publish a (4, 4) target, once the node listens."""
        self.wait_for(lambda: self.is_heard(position_only), "target subscription")
        self.publish_target(pose, position_only, frame)

    def move(
        self,
        pose: Array,
        position_only: bool,
        frame: str,
        timeout: float,
        watch: Callable[[Any], None] = lambda _: None,
    ) -> Any:
        """Send a target, pass each status to `watch`, and return the one at which the arm rests.

        Raises if the node refuses it. A node that is waiting gets no target, which it would keep.
        """
        self.wait_for(lambda: self.status, "status")
        # Discovery is not symmetric: the node may learn of this publisher a moment later.
        self.spin(0.3)
        if self.status.state == ArmStatus.WAITING:
            return self.status
        self.send_target(pose, position_only, frame)
        self.spin(0.2)
        end, first = time.monotonic() + timeout, True
        while True:
            self.status = None
            self.wait_for(lambda: self.status, "status")
            status = self.status
            if first and _REFUSED in status.message:
                raise InputError(_REFUSED + status.message.partition(_REFUSED)[2])
            watch(status)
            if status.state != ArmStatus.TRACKING:
                return status
            if time.monotonic() > end:
                raise NoAnswerError(f"after {timeout:g} s the arm is still {status.message}")
            first = False

    def _on_description(self, message: String) -> None:
        """A node publishes this once, so a second one makes all that was heard out of date."""
        for line in self._lines.values() if self.starts else ():
            line.status_time = line.pose_time = -math.inf
        self._urdf, self.starts = str(message.data), self.starts + 1


def ik_request(
    pose: Array, position_only: bool = False, frame: str = "", tool: Tool = TIP
) -> SolveIK.Request:
    """A request for a (4, 4) target."""
    request = SolveIK.Request(
        position_only=position_only, free_spin=tool.free_spin and not position_only
    )
    request.tool_axis.x, request.tool_axis.y, request.tool_axis.z = tool.axis
    if tool.offset is not None:
        write_pose(request.tool_offset, tool.offset)
    request.target.header.frame_id = frame
    write_pose(request.target.pose, pose)
    return request


@contextlib.contextmanager
def connect(name: str, timeout: float) -> Iterator[Client]:
    """A client of the node with this name, waiting at most `timeout` seconds for each answer."""
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    try:
        node = Node(f"ik_solver_client_{os.getpid()}", start_parameter_services=False)
        try:
            client = Client(node, name, timeout)
        except NameValidationException:
            raise IKError(f"{name!r} is not a valid node name") from None
        yield client
    finally:
        rclpy.try_shutdown()
