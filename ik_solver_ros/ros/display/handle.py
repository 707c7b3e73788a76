"""The marker that is dragged in RViz, served straight over visualization_msgs."""

import math

import numpy as np
from geometry_msgs.msg import Pose, Quaternion
from rclpy.node import Node
from visualization_msgs.msg import (
    InteractiveMarker,
    InteractiveMarkerControl,
    InteractiveMarkerFeedback,
    InteractiveMarkerPose,
    InteractiveMarkerUpdate,
)
from visualization_msgs.srv import GetInteractiveMarkers

from ik_solver_ros.errors import InputError
from ik_solver_ros.kernel.constants import Array, GoalKind
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.ros.arm.targets import Targets
from ik_solver_ros.ros.transport.messages import read_pose, write_pose
from ik_solver_ros.solver.goals import Goal

_NAME = "target"
_S = math.sqrt(0.5)
# A control acts along its own x; these turn that onto each axis.
_AXES = {"x": (0.0, 0.0, 0.0, 1.0), "y": (0.0, 0.0, _S, _S), "z": (0.0, _S, 0.0, _S)}
_DRAGS = (InteractiveMarkerFeedback.POSE_UPDATE, InteractiveMarkerFeedback.MOUSE_UP)


class Handle:
    """Sits on the target, or on the tip when there is none, so grabbing it never causes a leap.

    Its namespace is the node's name. Stamps stay zero, so that RViz answers in the base frame.
    """

    def __init__(self, node: Node, chain: Chain, targets: Targets) -> None:
        self._chain, self._drag_to = chain, targets.drag_to
        self._server_id = node.get_fully_qualified_name()
        self._sequence = 0
        self._pose: Array | None = None
        self._dragged = False
        self._updates = node.create_publisher(InteractiveMarkerUpdate, "~/update", 100)
        node.create_subscription(InteractiveMarkerFeedback, "~/feedback", self._feedback, 100)
        node.create_service(GetInteractiveMarkers, "~/get_interactive_markers", self._fetch)

    def show(self, q: Array | None, target: Goal | None) -> None:
        """Call at the status rate, with the measured configuration if it is known."""
        if q is None:
            return
        pose = self._chain.forward(q)
        if target is not None and target.kind is GoalKind.POSITION:
            pose[:3, 3] = target.frame[:3, 3]
        elif target is not None:
            pose = target.frame
        first = self._pose is None
        # After a refused drag nothing has changed here, but RViz shows the marker elsewhere.
        if self._pose is not None and not self._dragged and np.abs(pose - self._pose).max() < 1e-4:
            return
        self._pose, self._dragged = pose, False
        self._sequence += 1
        update = InteractiveMarkerUpdate(
            server_id=self._server_id, seq_num=self._sequence, type=InteractiveMarkerUpdate.UPDATE
        )
        if first:
            update.markers = [self._marker(pose)]
        else:
            moved = InteractiveMarkerPose(name=_NAME)
            moved.header.frame_id = self._chain.base
            write_pose(moved.pose, pose)
            update.poses = [moved]
        self._updates.publish(update)

    def _fetch(
        self, _: GetInteractiveMarkers.Request, response: GetInteractiveMarkers.Response
    ) -> GetInteractiveMarkers.Response:
        response.sequence_number = self._sequence
        response.markers = [] if self._pose is None else [self._marker(self._pose)]
        return response

    def _feedback(self, feedback: InteractiveMarkerFeedback) -> None:
        if feedback.marker_name != _NAME or feedback.event_type not in _DRAGS:
            return
        # A click that moved nothing must not make an idle node take the arm.
        if feedback.event_type == InteractiveMarkerFeedback.MOUSE_UP and self._is_at(feedback.pose):
            return
        self._drag_to(feedback)
        self._dragged = True

    def _is_at(self, pose: Pose) -> bool:
        try:
            return self._pose is not None and bool(
                np.abs(read_pose(pose) - self._pose).max() < 1e-6
            )
        except InputError:
            return False

    def _marker(self, pose: Array) -> InteractiveMarker:
        marker = InteractiveMarker(name=_NAME, scale=0.25 * self._chain.length)
        marker.header.frame_id = self._chain.base
        write_pose(marker.pose, pose)
        modes = {
            "move": InteractiveMarkerControl.MOVE_AXIS,
            "rotate": InteractiveMarkerControl.ROTATE_AXIS,
        }
        marker.controls = [
            InteractiveMarkerControl(
                name=f"{verb}_{axis}",
                orientation=Quaternion(x=x, y=y, z=z, w=w),
                interaction_mode=mode,
            )
            for axis, (x, y, z, w) in _AXES.items()
            for verb, mode in modes.items()
        ]
        return marker
