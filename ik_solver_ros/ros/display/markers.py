"""~/markers: the target and the manipulability ellipsoid, for RViz."""

import numpy as np
from rclpy.node import Node
from visualization_msgs.msg import Marker, MarkerArray

from ik_solver_ros.control.status_colours import Colour, level_colour, target_colour
from ik_solver_ros.control.status_report import Report
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.ellipsoid import ellipsoid
from ik_solver_ros.model.linkage import Linkage
from ik_solver_ros.ros.transport.messages import write_pose
from ik_solver_ros.solver.goals import Goal
from ik_solver_ros.solver.tool import Tool

# In arm lengths: enough to show round the flange of an arm that has reached it.
_TARGET_RADIUS = 0.045


class Markers:
    """Draws only while someone is looking."""

    def __init__(self, node: Node, chain: Linkage) -> None:
        self._chain = chain
        self._publisher = node.create_publisher(MarkerArray, "~/markers", 1)

    def publish(self, report: Report, targets: dict[str, Goal], tool: Tool) -> None:
        """Call at the status rate, with the targets by tip. A marker's id is its tip's number."""
        if not self._publisher.get_subscription_count():
            return
        markers = []
        for number, (tip, chain) in enumerate(self._chain.chains.items()):
            own, target = report.of(tip), targets.get(tip)
            if own.q is None or not own.singularity:
                return
            pose, radii = ellipsoid(chain, own.q, tool.offset)
            shape = self._sphere(
                "ellipsoid", pose, radii, level_colour(own.singularity.level), 0.45
            )
            frame = np.eye(4) if target is None else target.frame
            size = np.full(3, _TARGET_RADIUS * chain.length)
            goal = self._sphere("target", frame, size, target_colour(own.status, own.message), 1.0)
            goal.action = Marker.DELETE if target is None else Marker.ADD
            goal.id = shape.id = number
            markers += [goal, shape]
        self._publisher.publish(MarkerArray(markers=markers))

    def _sphere(self, name: str, pose: Array, radii: Array, colour: Colour, alpha: float) -> Marker:
        marker = Marker(ns=name, type=Marker.SPHERE)
        marker.header.frame_id = self._chain.base
        write_pose(marker.pose, pose)
        marker.scale.x, marker.scale.y, marker.scale.z = (2.0 * radii).tolist()
        marker.color.r, marker.color.g, marker.color.b, marker.color.a = *colour, alpha
        return marker
