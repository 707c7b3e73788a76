"""The messages that command a real arm. `send` takes its tick's ROS time, in nanoseconds."""

from rclpy.node import Node
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from ik_solver_ros.control.playback import CommandWindow
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.ros.transport.messages import doubles, write_time

# Ticks that are made up for go out together, and must not push one another out.
_DEPTH = 10


class JointStateCommand:
    """Names and positions."""

    def __init__(self, node: Node) -> None:
        self.publisher = node.create_publisher(JointState, "~/joint_command", _DEPTH)
        self._message = JointState()

    def send(self, names: list[str], positions: Array, tick: int) -> None:
        """Publish one command."""
        message = self._message
        write_time(message.header.stamp, tick)
        message.name, message.position = names, doubles(positions)
        self.publisher.publish(message)


class ArrayCommand:
    """Positions alone."""

    def __init__(self, node: Node) -> None:
        self.publisher = node.create_publisher(Float64MultiArray, "~/position_command", _DEPTH)
        self._message = Float64MultiArray()

    def send(self, names: list[str], positions: Array, tick: int) -> None:
        """Publish one command."""
        self._message.data = doubles(positions)
        self.publisher.publish(self._message)


class TrajectoryCommand:
    """A window of recent commands, or one point with a zero stamp, which needs no common clock.

    Attributes:
        windowed: Which of the two.
        delay: Nanoseconds from a tick until the controller is to be at its command.
    """

    def __init__(self, node: Node, period: int) -> None:
        self.publisher = node.create_publisher(JointTrajectory, "~/joint_trajectory", _DEPTH)
        self.windowed, self.delay = False, period
        self._period, self._window = period, CommandWindow(period)
        self._message = JointTrajectory()
        self._point = JointTrajectoryPoint()
        # Kept from message to message: making them anew would cost more than the rest of a tick.
        self._points: list[JointTrajectoryPoint] = []

    def send(self, names: list[str], positions: Array, tick: int) -> None:
        """Publish one command."""
        message = self._message
        if names != message.joint_names:
            message.joint_names, self._window = names, CommandWindow(self._period)
        if self.windowed:
            self._window.add(tick, positions, self.delay)
            self._write_window()
        else:
            self._point.positions = doubles(positions)
            write_time(self._point.time_from_start, self.delay)
            write_time(message.header.stamp, 0)
            message.points = [self._point]
        self.publisher.publish(message)

    def _write_window(self) -> None:
        window = self._window.points
        self._points += [JointTrajectoryPoint() for _ in range(len(window) - len(self._points))]
        # A stamp of zero would mean "now", and a simulation's clock starts there.
        start = max(window[0].time, 1)
        for point, source in zip(self._points, window, strict=False):
            point.positions, point.velocities = (
                doubles(source.positions),
                doubles(source.velocities),
            )
            write_time(point.time_from_start, max(source.time - start, 0))
        write_time(self._message.header.stamp, start)
        self._message.points = self._points[: len(window)]
