"""Wire the node's parts together around one chain."""

import time
from dataclasses import replace

from rclpy.node import Node
from std_msgs.msg import String

from ik_solver_ros.control.arm_control import ArmControl
from ik_solver_ros.control.joint_memory import JointMemory
from ik_solver_ros.control.status_report import make_report
from ik_solver_ros.errors import InputError
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.ros.arm.real import RealArm
from ik_solver_ros.ros.arm.simulated import SimulatedArm
from ik_solver_ros.ros.arm.targets import Targets
from ik_solver_ros.ros.display.handle import Handle
from ik_solver_ros.ros.display.markers import Markers
from ik_solver_ros.ros.display.status import StatusPublisher
from ik_solver_ros.ros.parameters.builders import control_settings, tracker_options
from ik_solver_ros.ros.parameters.table import Parameters
from ik_solver_ros.ros.services.background import Background
from ik_solver_ros.ros.services.kinematics import KinematicsServices
from ik_solver_ros.ros.transport.frames import Frames
from ik_solver_ros.ros.transport.mailbox import Mailbox
from ik_solver_ros.ros.transport.qos import LATCHED
from ik_solver_ros.tracking.state import TrackingStatus
from ik_solver_ros.tracking.tracker import Tracker

# After this many seconds beyond its period without a command, a real arm has come to a stop.
_STALL = 0.2


class Wiring:
    """Everything that exists once the robot is known."""

    def __init__(self, node: Node, chain: Chain, values: Parameters, mailbox: Mailbox) -> None:
        self._node, self._chain, self._period = node, chain, 1.0 / values.rate
        self._mailbox = mailbox
        self._memory = memory = JointMemory(chain)
        self._simulated = values.output == "simulated"
        self._arm = (SimulatedArm if self._simulated else RealArm)(
            node, chain, values, memory, mailbox
        )
        self._tracker = Tracker(
            chain, memory.configuration(), self._period, **tracker_options(values)
        )
        self._control = ArmControl(self._tracker, memory, control_settings(values))

        frames, self._background = Frames(node, chain), Background(node)
        self._targets = Targets(node, chain, memory, frames, self._control, mailbox)
        self._status, self._markers = (
            StatusPublisher(node, chain, values.output),
            Markers(node, chain),
        )
        self._handle = None
        if values.interactive_marker:
            self._handle = Handle(node, chain, self._targets)
        self._services = KinematicsServices(node, chain, values, memory, frames, self._background)
        if values.moveit_group:
            self._serve_moveit(values.moveit_group, frames)
        node.create_publisher(String, "~/robot_description", LATCHED).publish(
            String(data=chain.robot.xml)
        )
        self._last_tick = time.monotonic()
        if values.output != "none":
            node.create_timer(self._period, self._tick)

    def configure(self, values: Parameters) -> None:
        """Use new parameters, or raise and keep the old."""
        self._services.configure(values)
        self._tracker.configure(**tracker_options(values))
        self._control.settings = control_settings(values)

    def report(self) -> None:
        """Publish the state. Call at the status rate."""
        report = make_report(self._chain, self._memory, self._control)
        silent = time.monotonic() - self._last_tick > 1.0 + 10.0 * self._period
        if silent and self._on_simulated_time() and self._control.settings.drives:
            message = "waiting for /clock to advance, since use_sim_time is set"
            report = replace(report, status=TrackingStatus.WAITING, message=message)
        if self._targets.refusal:
            report = replace(report, message=f"{report.message}; {self._targets.refusal}")
        self._status.publish(report, self._control.target)
        self._markers.publish(report, self._control.target)
        if self._handle is not None:
            self._handle.show(report.q, self._control.target)

    def stop(self, reason: str) -> None:
        """Brake and drop the target."""
        self._control.stop(reason)

    def shut_down(self) -> None:
        """Brake to rest, on the wall clock, since a simulated one may have stopped."""
        self._control.set_enabled(False)
        due = self._last_tick
        while self._control.commanding:
            due = max(due + self._period, time.monotonic())
            time.sleep(max(due - time.monotonic(), 0.0))
            self._mailbox.deliver()  # No executor is running any more.
            self._tick()
        self._background.close()

    def _tick(self) -> None:
        now = time.monotonic()
        stalled = now - self._last_tick > self._period + _STALL
        if stalled and not self._simulated and not self._on_simulated_time():
            self._control.restart_from_rest()
        self._last_tick = now
        self._arm.tick(self._control.tick(now))

    def _on_simulated_time(self) -> bool:
        return bool(self._node.get_clock().ros_time_is_active)

    def _serve_moveit(self, group: str, frames: Frames) -> None:
        try:
            from ik_solver_ros.ros.services.moveit import MoveItServices
        except ImportError as error:
            raise InputError(f"moveit_group is set, but moveit_msgs is missing ({error})") from None
        MoveItServices(
            self._node,
            self._chain,
            group,
            lambda: self._services.solver,
            self._memory,
            frames,
            self._background,
        )
