"""Wire the node's parts together around one chain or tree."""

import time

from rclpy.clock import JumpThreshold
from rclpy.duration import Duration
from rclpy.node import Node
from std_msgs.msg import String

from ik_solver_ros.control.arm_control import ArmControl
from ik_solver_ros.control.joint_memory import JointMemory
from ik_solver_ros.control.playback import ClockComparison
from ik_solver_ros.control.schedule import Due
from ik_solver_ros.control.status_report import Health, make_report
from ik_solver_ros.errors import InputError
from ik_solver_ros.model import slips
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.model.tree import Tree
from ik_solver_ros.ros.arm.feedback import Feedback
from ik_solver_ros.ros.arm.real import RealArm
from ik_solver_ros.ros.arm.simulated import SimulatedArm
from ik_solver_ros.ros.arm.targets import Targets
from ik_solver_ros.ros.arm.ticker import Ticker
from ik_solver_ros.ros.display.handle import Handle
from ik_solver_ros.ros.display.markers import Markers
from ik_solver_ros.ros.display.status import StatusPublisher
from ik_solver_ros.ros.parameters.builders import (
    build_scene,
    build_tool,
    control_settings,
    joint_weights,
    tracker_options,
)
from ik_solver_ros.ros.parameters.table import Parameters
from ik_solver_ros.ros.scene.avoidance import Avoidance
from ik_solver_ros.ros.services.background import Background
from ik_solver_ros.ros.services.kinematics import KinematicsServices
from ik_solver_ros.ros.services.tips import TipService
from ik_solver_ros.ros.transport.frames import Frames
from ik_solver_ros.ros.transport.mailbox import Mailbox
from ik_solver_ros.ros.transport.qos import LATCHED
from ik_solver_ros.solver.tool import Tool
from ik_solver_ros.tracking.tracker import Tracker


class Wiring:
    """Everything that exists once the robot is known."""

    def __init__(
        self, node: Node, chain: Chain | Tree, values: Parameters, mailbox: Mailbox
    ) -> None:
        self._node, self._chain, self._mailbox = node, chain, mailbox
        self._memory = memory = JointMemory(chain)
        self._scene, self._floor = build_scene(chain, values), values.floor
        options = tracker_options(values)
        options["joint_weights"] = joint_weights(chain, values)
        self._tracker = Tracker(chain, memory.configuration(), 1e-9 * values.period, **options)
        self._control = control = ArmControl(self._tracker, memory, control_settings(values))
        control.side.configure(tracker_options(values))
        self._use_tool(build_tool(values))
        self._clocks = ClockComparison()
        self._arm: SimulatedArm | RealArm | None = None
        if values.output == "simulated":
            self._arm = SimulatedArm(node, chain, values, memory, control, mailbox)
        else:
            Feedback(node, chain, memory, self._clocks, mailbox)
            if values.output != "none":
                self._arm = RealArm(node, chain, values, control, self._clocks)

        self._frames = frames = Frames(node, chain)
        self._background = Background(node)
        self._targets = Targets(node, chain, memory, frames, self._control, mailbox)
        self._status, self._markers = (
            StatusPublisher(node, chain, values.output),
            Markers(node, chain),
        )
        self._handle = None
        if values.interactive_marker:
            self._handle = Handle(node, chain, self._targets)
        self._avoidance: Avoidance | None = None
        if self._scene is None:
            self._say_unchecked(values)
        else:
            self._avoidance = Avoidance(node, self._scene, memory, frames, mailbox)
            self._tracker.use_scene(self._scene)
        self._services = KinematicsServices(
            node, chain, values, memory, frames, self._background, self._avoidance
        )
        if isinstance(chain, Tree):
            TipService(node, chain, memory, self._services, self._background)
        if values.moveit_group:
            self._serve_moveit(values, frames)
        node.create_publisher(String, "~/robot_description", LATCHED).publish(
            String(data=chain.robot.xml)
        )
        backward = JumpThreshold(min_forward=None, min_backward=Duration(nanoseconds=-1))
        self._on_jump = node.get_clock().create_jump_callback(backward, post_callback=self._jumped)
        self._ticker: Ticker | None = None
        if self._arm is not None:
            self._ticker = Ticker(node, values.period, values.buffer, self._run, self._clocks.clear)

    def configure(self, values: Parameters) -> None:
        """Use new parameters, or raise and keep the old."""
        tool = build_tool(values)
        if self._scene is not None:
            self._scene.with_floor(values.floor)  # It raises before anything has changed.
        elif values.floor not in (None, self._floor):
            raise InputError("floor_height needs a node that was started with avoid_collisions")
        self._services.configure(values)
        weights = joint_weights(self._chain, values)
        self._tracker.configure(**tracker_options(values), joint_weights=weights)
        self._control.side.configure(tracker_options(values))
        self._control.settings = control_settings(values)
        self._use_tool(tool)
        if self._avoidance:
            self._avoidance.set_floor(values.floor)

    def report(self) -> None:
        """Publish the state. Call at the status rate."""
        if self._arm and self._ticker:
            self._ticker.follow_use_sim_time()
            self._arm.prepare(self._ticker.clock_step)
        report = make_report(self._chain, self._memory, self._control)
        if self._ticker and self._ticker.stands_still:
            report = report.waiting("waiting for /clock to advance, since use_sim_time is set")
        if self._arm:
            report = report.remarking(self._arm.remark, Health.WARNING)
        report = report.remarking(self._targets.refusal)
        if self._avoidance:
            report = self._avoidance.review(report)
        targets, tool = self._control.targets, self._control.tool
        self._status.publish(report, targets, tool)
        self._markers.publish(report, targets, tool)
        if self._handle is not None:
            self._handle.show(report.q, targets, tool)

    def stop(self, reason: str) -> None:
        """Brake and drop the target, after a fault of the node's own."""
        self._control.stop(reason, fault=True)

    def shut_down(self) -> None:
        """Brake to rest, on the wall clock, since a simulated one may have stopped."""
        self._control.set_enabled(False)
        while self._ticker and self._control.commanding:
            self._mailbox.deliver()
            self._ticker.run_without_executor()
        self._background.close()
        if self._avoidance:
            self._avoidance.close()

    def _say_unchecked(self, values: Parameters) -> None:
        log = self._node.get_logger()
        line = "collisions are not checked, since avoid_collisions is off"
        if values.floor is not None or values.srdf:
            log.warning(f"{line}; floor_height and srdf do nothing")
        elif values.output == "simulated":
            log.info(line)
        elif values.output != "none":
            log.warning(line)

    def _use_tool(self, tool: Tool) -> None:
        hint = slips.in_tool(tool.offset, self._chain.length)
        if hint and not tool.means_the_same(self._control.tool):
            self._node.get_logger().warning(hint)
        self._control.use_tool(tool)

    def _run(self, due: Due) -> None:
        arm, control = self._arm, self._control
        if arm is None or self._ticker is None:
            return
        arm.prepare(self._ticker.clock_step)
        if due.stall and control.commanding and control.settings.watches_feedback:
            self._node.get_logger().warning(
                f"the node stalled for {due.stall:.2f} s; the arm starts again from rest"
            )
            control.restart_from_rest()
        if self._avoidance and (scene := self._avoidance.present()) is not self._scene:
            self._scene = scene
            self._tracker.use_scene(scene)
        for tick in due.times:
            arm.tick(control.tick(time.monotonic()) is not None, tick)

    def _jumped(self, _: object) -> None:
        """A simulation's clock has gone back, or `use_sim_time` has been set."""
        self._frames.forget_moving()
        self._memory.history.clear()
        self._clocks.clear()
        self._control.note_clock_reset()

    def _serve_moveit(self, values: Parameters, frames: Frames) -> None:
        try:
            from ik_solver_ros.ros.services.moveit import MoveItServices
        except ImportError as error:
            raise InputError(f"moveit_group is set, but moveit_msgs is missing ({error})") from None
        MoveItServices(
            self._node,
            self._chain,
            values,
            self._services.solver,
            self._memory,
            frames,
            self._background,
        )
