"""A real arm behind the control loop."""

import numpy as np
from rclpy.node import Node

from ik_solver_ros.control import controller_fit
from ik_solver_ros.control.arm_control import ArmControl
from ik_solver_ros.control.playback import ClockComparison, playback_delay
from ik_solver_ros.errors import IKError
from ik_solver_ros.model.linkage import Linkage
from ik_solver_ros.ros.arm.commands import ArrayCommand, JointStateCommand, TrajectoryCommand
from ik_solver_ros.ros.arm.controllers import Controllers
from ik_solver_ros.ros.parameters.builders import output_of
from ik_solver_ros.ros.parameters.table import Parameters


class RealArm:
    """Sends the commands in the form, and with the joints, that its controller takes.

    Attributes:
        remark: What is wrong with the set-up but does not stop the arm; usually empty.
    """

    def __init__(
        self,
        node: Node,
        chain: Linkage,
        values: Parameters,
        control: ArmControl,
        clocks: ClockComparison,
    ) -> None:
        self._logger, self._chain, self._values = node.get_logger(), chain, values
        self._control, self._clocks, self._output = control, clocks, output_of(values)
        self._command: JointStateCommand | ArrayCommand | TrajectoryCommand
        if values.output == "joint_trajectory":
            self._command = TrajectoryCommand(node, values.period)
        else:
            self._command = (
                ArrayCommand if values.output == "position_array" else JointStateCommand
            )(node)
        self._controllers = Controllers(
            node, self._command.publisher, values.output != "joint_state"
        )
        self._adopt(controller_fit.own_joints(chain, self._output))
        self._misfit, self._must_refit = "", False
        self._advised: set[str] = set()
        self.remark = ""

    def prepare(self, clock_step: int) -> None:
        """Before ticks and reports. `clock_step` is a simulated clock's, in ns, or zero."""
        control, controllers = self._control, self._controllers
        self._must_refit |= controllers.refresh()
        if self._must_refit:
            self._refit()
        problem, awaited = controllers.absent or self._misfit, controllers.awaited
        if problem and control.commanding and not control.faulted:
            control.fault(problem)
        control.unready = problem
        if awaited and control.has_orders and not problem:
            control.unready = f"the parameters of {awaited} are being read"
        remarked = self.remark
        if isinstance(self._command, TrajectoryCommand):
            self.remark = self._choose_message(self._command, clock_step)
        elif isinstance(self._command, ArrayCommand):
            self.remark = self._doubt_of_order()
        if self.remark and not remarked:
            self._logger.warning(self.remark)
        if control.commanding and control.has_orders and control.following.is_halted:
            self._logger.warning(
                "waiting for an arm that does not follow; if its controller is activated now, "
                "the arm will jump to the command",
                throttle_duration_sec=10.0,
            )

    def tick(self, commanded: bool, time: int) -> None:
        """Send the control's command, if it has one, for a tick at this ROS time in nanoseconds."""
        if not commanded or self._may_be_misread():
            return
        commands = self._control.commands
        positions = np.array([m.multiplier * commands[m.leader] + m.offset for m in self._sources])
        # Controllers pass NaN on to the motors.
        if not np.isfinite(positions).all():
            raise RuntimeError(f"refusing to publish the command {positions}")
        self._command.send(self._names, positions, time)

    def _may_be_misread(self) -> bool:
        """An array has no names, so a controller that differs would misread even a stop."""
        unchecked = self._controllers.awaited and not self._control.is_moving
        differs = self._misfit or self._must_refit
        return isinstance(self._command, ArrayCommand) and bool(unchecked or differs)

    def _refit(self) -> None:
        known = self._controllers.known
        try:
            names = controller_fit.fit(self._chain, self._output, known)
            if names != self._names and self._control.commanding:
                if not self._control.faulted:
                    self._control.fault("the controller's joints have changed")
                return
            if names != self._names:
                self._adopt(names)
                self._logger.info(f"commanding {', '.join(names)}")
            self._misfit = ""
        except IKError as error:
            self._misfit = str(error)
        self._must_refit = False
        for controller, parameters in known.items():
            for note in controller_fit.advice(self._chain, self._output, controller, parameters):
                if note not in self._advised:
                    self._advised.add(note)
                    self._logger.warning(note)

    def _adopt(self, names: list[str]) -> None:
        self._control.side.hold(controller_fit.side_joints(self._chain, names))
        self._names, self._sources = names, [self._chain.robot.couplings[name] for name in names]

    def _choose_message(self, command: TrajectoryCommand, clock_step: int) -> str:
        """Returns a remark if a window cannot be sent."""
        values, lead = self._values, 0.0
        if not values.buffer:
            command.delay = max(round(1e9 * values.trajectory_horizon), values.period)
        else:
            lead = self._clocks.disagreement(values.buffer // 2, simulated=clock_step > 0)
            command.windowed = not lead
            if not self._control.commanding:  # In flight, another delay would be a leap.
                command.delay = playback_delay(values.period, values.buffer, clock_step)
        self._control.following.delay = 1e-9 * command.delay
        if not lead:
            return ""
        return (
            f"the clock of joint_states is {abs(lead):.2g} s "
            f"{'ahead of' if lead > 0 else 'behind'} this node's, so single points are sent, "
            "which are less smooth: synchronise the hosts, and check use_sim_time"
        )

    def _doubt_of_order(self) -> str:
        """A remark if an array's order is a guess."""
        mute = self._controllers.mute
        if not mute or self._values.command_joints or self._controllers.known:
            return ""
        return f"{mute} does not tell its joints, so they are sent base to tip; set command_joints"
