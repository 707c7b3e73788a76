"""The node: find the robot, then wire up the parts that need it."""

import inspect
import traceback
from typing import Any

from rclpy.clock import Clock, ClockType
from rclpy.exceptions import ParameterException
from rclpy.node import Node
from std_msgs.msg import String

from ik_solver_ros.errors import InputError
from ik_solver_ros.ros.parameters.builders import build_chain
from ik_solver_ros.ros.parameters.declaration import DeclaredParameters
from ik_solver_ros.ros.transport.mailbox import Mailbox
from ik_solver_ros.ros.transport.qos import LATCHED
from ik_solver_ros.ros.wiring import Wiring

try:
    from rclpy.event_handler import PublisherEventCallbacks
except ImportError:  # Humble.
    from rclpy.qos_event import PublisherEventCallbacks


class IKNode(Node):  # type: ignore[misc]
    """Raises an `IKError` for a bad parameter or robot: when built, or from the executor."""

    def __init__(self) -> None:
        try:
            super().__init__("ik_solver")
        except ParameterException as error:  # From rclpy's own, such as use_sim_time.
            raise InputError(str(error.args[0])) from None
        self._declared = DeclaredParameters(self)
        self._wiring: Wiring | None = None
        self._description = ""
        self.mailbox = Mailbox(self, self.survive)
        values = self._declared.values
        # On the steady clock, so that status and signals get through when /clock does not.
        self.create_timer(
            1.0 / values.status_rate, self._report, clock=Clock(clock_type=ClockType.STEADY_TIME)
        )
        if values.robot_description or values.urdf:
            self._start(None)
        else:
            topic = self.create_subscription(String, "robot_description", self._described, LATCHED)
            self.get_logger().info(
                f"waiting for a URDF on {topic.topic_name}; or set urdf or robot_description"
            )

    def create_publisher(self, *arguments: Any, **options: Any) -> Any:
        """Without rclpy's default QoS event handlers, each of which slows every wake-up."""
        options.setdefault("event_callbacks", PublisherEventCallbacks(use_default_callbacks=False))
        return super().create_publisher(*arguments, **options)

    def create_service(self, kind: type, name: str, callback: Any, **options: Any) -> Any:
        """Some releases of rclpy lose what a coroutine raises once it has waited."""

        async def answer(request: Any, response: Any) -> Any:
            try:
                return await callback(request, response)
            except Exception as error:
                self.survive(error)
                failure = type(response)()
                if hasattr(failure, "status"):  # MoveIt's is a failure as it is.
                    failure.status = failure.NOT_CONVERGED
                    failure.message = f"an internal error: {error!r}"
                return failure

        waits = inspect.iscoroutinefunction(callback)
        return super().create_service(kind, name, answer if waits else callback, **options)

    def survive(self, error: Exception) -> None:
        """After a callback has failed, stop the arm and go on. While starting, give up."""
        if self._wiring is None:
            raise error
        self.get_logger().error(
            "".join(traceback.format_exception(error)), throttle_duration_sec=1.0
        )
        self._wiring.stop(f"an internal error: {error!r}")

    def shut_down(self) -> None:
        """Bring the arm to rest."""
        if self._wiring is not None:
            self._wiring.shut_down()

    def _described(self, message: String) -> None:
        if self._wiring is None:
            self._description = message.data
            self._start(message.data)
        elif message.data != self._description:
            self.get_logger().warning(
                "a different robot_description was ignored; restart to use it"
            )

    def _start(self, xml: str | None) -> None:
        values = self._declared.values
        chain = build_chain(values, xml)
        self._wiring = Wiring(self, chain, values, self.mailbox)
        self._declared.apply = self._wiring.configure
        for warning in chain.warnings:
            self.get_logger().warning(warning)
        for note in chain.notes:
            self.get_logger().info(note)
        self.get_logger().info(
            f"ready: {chain.base} -> {', '.join(chain.tips)}, output {values.output}, "
            f"joints {', '.join(chain.joint_names)}"
        )

    def _report(self) -> None:
        if self._wiring is not None:
            self._wiring.report()
