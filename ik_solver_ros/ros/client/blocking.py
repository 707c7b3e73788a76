"""A small blocking client of a running node, for the command line and the browser view."""

import contextlib
import math
import os
import time
from collections.abc import Callable, Iterator
from typing import Any

import rclpy
from geometry_msgs.msg import PointStamped, PoseStamped
from rclpy.exceptions import NameValidationException
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions
from std_msgs.msg import String

from ik_solver_ros.errors import IKError, InputError, NoAnswerError
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.msg import ArmStatus
from ik_solver_ros.ros.client.joints import JointWatch
from ik_solver_ros.ros.client.scene import SceneWatch
from ik_solver_ros.ros.client.tool import ToolWatch
from ik_solver_ros.ros.transport.messages import read_pose, write_pose
from ik_solver_ros.ros.transport.qos import LATCHED
from ik_solver_ros.solver.tool import TIP, Tool
from ik_solver_ros.srv import SolveIK

_REFUSED = "target refused"


class Client:
    """Messages arrive only during a call that waits, such as `wait_for`.

    Attributes:
        status, pose: The latest ~/status, and the latest ~/current_pose as a (4, 4) matrix.
        status_time, pose_time: When they came, on the monotonic clock.
        starts: How many starts of the node have been seen, since `description` was first called.
    """

    def __init__(self, node: Node, name: str, timeout: float) -> None:
        self._node, self._timeout = node, timeout
        self.name = "/" + name.strip("/")
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(node)
        self.status: Any = None
        self.status_time = self.pose_time = -math.inf
        self.pose: Array | None = None
        self.starts = 0
        self._urdf = ""
        self._descriptions: Any = None
        self._solve = node.create_client(SolveIK, f"{self.name}/solve_ik")
        self._pose_target = node.create_publisher(PoseStamped, f"{self.name}/target_pose", 1)
        self._point_target = node.create_publisher(PointStamped, f"{self.name}/target_point", 1)
        node.create_subscription(ArmStatus, f"{self.name}/status", self._on_status, 1)
        node.create_subscription(PoseStamped, f"{self.name}/current_pose", self._on_pose, 1)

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

    def is_heard(self, position_only: bool) -> bool:
        """Whether `send_target` would publish at once, rather than wait for a subscriber."""
        publisher = self._point_target if position_only else self._pose_target
        return bool(publisher.get_subscription_count())

    def send_target(self, pose: Array, position_only: bool, frame: str = "") -> None:
        """Publish a (4, 4) target, once."""
        stamped = PoseStamped()
        stamped.header.frame_id = frame
        write_pose(stamped.pose, pose)
        publisher = self._point_target if position_only else self._pose_target
        self.wait_for(publisher.get_subscription_count, "target subscription")
        point = PointStamped(header=stamped.header, point=stamped.pose.position)
        publisher.publish(point if position_only else stamped)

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

    def _on_status(self, message: ArmStatus) -> None:
        self.status, self.status_time = message, time.monotonic()

    def _on_pose(self, message: PoseStamped) -> None:
        self.pose, self.pose_time = read_pose(message.pose), time.monotonic()

    def _on_description(self, message: String) -> None:
        """A node publishes this once, so a second one makes all that was heard out of date."""
        if self.starts:
            self.status_time = self.pose_time = -math.inf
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
