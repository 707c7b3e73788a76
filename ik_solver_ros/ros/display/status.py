"""Tell the outside what the arm is doing: ~/status, ~/current_pose, /diagnostics and the log."""

import time

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from geometry_msgs.msg import PoseStamped
from rclpy.node import Node
from std_msgs.msg import Header

from ik_solver_ros.control.status_report import Health, Report, settled_level
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.linkage import Linkage
from ik_solver_ros.model.singularity import Singularity, SingularityLevel
from ik_solver_ros.msg import ArmStatus
from ik_solver_ros.ros.transport.messages import write_pose, write_singularity
from ik_solver_ros.ros.transport.tip_names import tip_infixes, tips_in_status
from ik_solver_ros.solver.goals import Goal
from ik_solver_ros.solver.tool import Tool
from ik_solver_ros.tracking.state import TrackingStatus

_DIAGNOSTICS_PERIOD = 1.0
_DIAGNOSTIC_LEVELS = (DiagnosticStatus.OK, DiagnosticStatus.WARN, DiagnosticStatus.ERROR)


class StatusPublisher:
    """Publishes each report, and logs only changes."""

    def __init__(self, node: Node, chain: Linkage, output: str) -> None:
        self._node, self._chain, self._output = node, chain, output
        self._status = node.create_publisher(ArmStatus, "~/status", 10)
        infixes = tip_infixes(chain).items()
        self._poses = {
            tip: node.create_publisher(PoseStamped, f"~{infix}/current_pose", 10)
            for tip, infix in infixes
        }
        self._statuses = {
            tip: node.create_publisher(ArmStatus, f"~{infix}/status", 10)
            for tip, infix in infixes
            if infix
        }
        self._diagnostics = node.create_publisher(DiagnosticArray, "/diagnostics", 10)
        self._level = SingularityLevel.OK
        self._last = TrackingStatus.IDLE, Health.OK
        self._diagnostics_due = 0.0

    def publish(self, report: Report, targets: dict[str, Goal], tool: Tool) -> None:
        """Call at the status rate, with the targets by tip."""
        header = Header(stamp=self._node.get_clock().now().to_msg(), frame_id=self._chain.base)
        changed = self._log_status(report)
        if report.q is not None and report.singularity is not None:
            changed |= self._log_level(report.singularity)
            for tip, frame in self._chain.tip_poses(report.q).items():
                pose = PoseStamped(header=header)
                write_pose(pose.pose, tool.at(frame))
                self._poses[tip].publish(pose)
        poses = {tip: tool.pose_of(goal) for tip, goal in targets.items()}
        for tip, publisher in self._statuses.items():
            publisher.publish(self._message(header, report.of(tip), tip, poses.get(tip)))
        # A tree has no one target.
        target = None if self._statuses else poses.get(self._chain.tips[0])
        self._status.publish(self._message(header, report, tips_in_status(self._chain), target))
        if changed or time.monotonic() >= self._diagnostics_due:
            self._diagnostics_due = time.monotonic() + _DIAGNOSTICS_PERIOD
            self._diagnostics.publish(DiagnosticArray(header=header, status=self._tasks(report)))

    def _message(self, header: Header, report: Report, tip: str, target: Array | None) -> ArmStatus:
        status = ArmStatus(
            header=header,
            state=int(report.status),
            message=report.message,
            position_error=report.position_error,
            orientation_error=report.orientation_error,
            joints_at_limit=list(report.joints_at_limit),
            tip_link=tip,
            output=self._output,
        )
        if target is not None:
            status.has_target = True
            write_pose(status.target, target)
        if report.singularity is not None:
            write_singularity(status.singularity, report.singularity)
        return status

    def _log_status(self, report: Report) -> bool:
        before, self._last = self._last, (report.status, report.health)
        if self._last == before or not (report.health or before[1]):
            return False
        # A standing remark is logged where it arises, and not with every move.
        if report.health and report.status not in (TrackingStatus.TRACKING, TrackingStatus.REACHED):
            self._node.get_logger().warning(report.message)
        return True

    def _log_level(self, singularity: Singularity) -> bool:
        before, self._level = self._level, settled_level(self._level, singularity.margin)
        if self._level is before:
            return False
        line = f"singularity level {self._level.name}: {singularity.describe()}"
        if self._level > before:
            self._node.get_logger().warning(line)
        else:
            self._node.get_logger().info(line)
        return True

    def _tasks(self, report: Report) -> list[DiagnosticStatus]:
        tasks = [
            self._task(
                "motion",
                report.health,
                report.message,
                state=report.status.name,
                position_error=report.position_error,
                orientation_error=report.orientation_error,
            )
        ]
        if singularity := report.singularity:
            tasks.append(
                self._task(
                    "singularity",
                    # Arms are parked at singularities, and this one can leave them.
                    Health(self._level is not SingularityLevel.OK),
                    f"{self._level.name}: {singularity.describe()}",
                    margin=singularity.margin,
                    condition_number=singularity.condition_number,
                    manipulability=singularity.manipulability,
                    singular_values=singularity.singular_values.round(5).tolist(),
                    lost_direction=singularity.lost_direction.round(3).tolist(),
                )
            )
        tasks += [
            self._task(
                f"singularity of {tip}",
                Health(each.singularity.level is not SingularityLevel.OK),
                f"{each.singularity.level.name}: {each.singularity.describe()}",
                margin=each.singularity.margin,
            )
            for tip, each in report.tips.items()
            if each.singularity
        ]
        if clearance := report.clearance:
            tasks.append(
                self._task(
                    "clearance",
                    Health(clearance.collides),
                    clearance.overall.describe(),
                    clearance=clearance.overall.distance,
                    between=", ".join(clearance.overall.names),
                    obstacle_clearance=clearance.outward.distance,
                    obstacle_between=", ".join(clearance.outward.names),
                )
            )
        return tasks

    def _task(self, name: str, health: Health, message: str, **values: object) -> DiagnosticStatus:
        return DiagnosticStatus(
            level=_DIAGNOSTIC_LEVELS[health],
            name=f"{self._node.get_fully_qualified_name().lstrip('/')}: {name}",
            message=message,
            hardware_id=self._chain.robot.name or self._chain.tips[0],
            values=[KeyValue(key=key, value=str(value)) for key, value in values.items()],
        )
