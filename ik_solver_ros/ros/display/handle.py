"""The marker that is dragged in RViz, served straight over visualization_msgs."""

import math
import time

import numpy as np
from rclpy.node import Node
from visualization_msgs.msg import (
    InteractiveMarker,
    InteractiveMarkerFeedback,
    InteractiveMarkerPose,
    InteractiveMarkerUpdate,
)
from visualization_msgs.srv import GetInteractiveMarkers

from ik_solver_ros.errors import IKError
from ik_solver_ros.kernel.constants import Array, GoalKind
from ik_solver_ros.model.linkage import Linkage
from ik_solver_ros.ros.arm.targets import Targets
from ik_solver_ros.ros.display.controls import six_axis_controls
from ik_solver_ros.ros.display.grip import Grip
from ik_solver_ros.ros.transport.messages import read_pose, write_pose
from ik_solver_ros.ros.transport.tip_names import tip_infixes
from ik_solver_ros.solver.goals import Goal
from ik_solver_ros.solver.tool import Tool

_NAME = "target"
_EVENTS = (
    InteractiveMarkerFeedback.MOUSE_DOWN,
    InteractiveMarkerFeedback.POSE_UPDATE,
    InteractiveMarkerFeedback.MOUSE_UP,
)
# The handle's size, in arm lengths: large enough to clear the tool.
_SIZE = 0.25
# A smaller change than this, in metres or radians, is sensor noise and waits for the heartbeat.
_STILL = 1e-4
# Seconds between updates at rest. RViz does not notice a quick restart until it gets one.
_HEARTBEAT = 0.5
# Seconds for which updates carry the whole marker, to outlast discovery. A client that missed the
# marker would disconnect for good at the first bare pose.
_INTRODUCTION = 5.0


class _Knob:
    """One tip's marker. `pose` (4, 4) is where clients were last told to show it."""

    def __init__(self, name: str, tip: str, size: float) -> None:
        self.name, self.tip, self.size, self.grip = name, tip, size, Grip(size)
        self.controls = six_axis_controls(size)
        self.pose: Array | None = None

    def has_moved_to(self, pose: Array | None) -> bool:
        if pose is None or self.pose is None:
            return pose is not None
        return bool(np.abs(pose - self.pose).max() >= _STILL)


class Handle:
    """One for each tip, on its target, or on its tool when there is none: grabbing never leaps.

    Their namespace is the node's name. Stamps stay zero, so that RViz answers in the base frame.
    """

    def __init__(self, node: Node, chain: Linkage, targets: Targets) -> None:
        self._chain, self._targets = chain, targets
        knobs = (
            _Knob(_NAME + infix, tip, _SIZE * chain.chains[tip].length)
            for tip, infix in tip_infixes(chain).items()
        )
        self._knobs = {knob.name: knob for knob in knobs}
        self._server_id = node.get_fully_qualified_name()
        # RViz ignores server_id, but fetches afresh at a gap: never continue a dead node's count.
        # Microseconds still fit a web client's doubles.
        self._sequence = time.time_ns() // 1000
        self._due = -math.inf
        self._introduced_at = math.inf
        self._updates = node.create_publisher(InteractiveMarkerUpdate, "~/update", 100)
        node.create_subscription(InteractiveMarkerFeedback, "~/feedback", self._feedback, 100)
        node.create_service(GetInteractiveMarkers, "~/get_interactive_markers", self._fetch)

    def show(self, q: Array | None, targets: dict[str, Goal], tool: Tool) -> None:
        """Call at the status rate, with the measured configuration if it is known."""
        now, tips = time.monotonic(), {} if q is None else self._chain.tip_poses(q)
        poses = {
            knob: _place(tips[knob.tip], targets.get(knob.tip), tool) if tips else knob.pose
            for knob in self._knobs.values()
        }
        if now < self._due and not any(knob.has_moved_to(pose) for knob, pose in poses.items()):
            return
        self._due = now + _HEARTBEAT
        self._sequence += 1
        update = InteractiveMarkerUpdate(
            server_id=self._server_id, seq_num=self._sequence, type=InteractiveMarkerUpdate.UPDATE
        )
        for knob, pose in poses.items():
            knob.pose = pose
            if pose is None:
                update.erases.append(knob.name)  # An earlier node's.
                continue
            knob.grip.shown(pose, now)
            self._introduced_at = min(self._introduced_at, now)
            # Unlike a pose, a marker takes effect in the middle of a drag.
            if now - self._introduced_at < _INTRODUCTION and not knob.grip.held(now):
                update.markers.append(self._marker(knob, pose))
            moved = InteractiveMarkerPose(name=knob.name)
            moved.header.frame_id = self._chain.base
            write_pose(moved.pose, pose)
            update.poses.append(moved)
        self._updates.publish(update)

    def _fetch(
        self, _: GetInteractiveMarkers.Request, response: GetInteractiveMarkers.Response
    ) -> GetInteractiveMarkers.Response:
        response.sequence_number = self._sequence
        response.markers = [
            self._marker(k, k.pose) for k in self._knobs.values() if k.pose is not None
        ]
        return response

    def _feedback(self, feedback: InteractiveMarkerFeedback) -> None:
        knob = self._knobs.get(feedback.marker_name)
        if knob is None or feedback.event_type not in _EVENTS:
            return
        # RViz applies the last update at release, which undoes a click's shift or a refused drag.
        self._due = -math.inf
        try:
            pose = self._targets.in_base(feedback.header, read_pose(feedback.pose))
            if knob.grip.drags(feedback, pose, time.monotonic()):
                self._targets.drag_to(knob.tip, feedback)
        except IKError as error:
            self._targets.refuse(error, knob.tip)

    def _marker(self, knob: _Knob, pose: Array) -> InteractiveMarker:
        marker = InteractiveMarker(name=knob.name, scale=knob.size, controls=knob.controls)
        marker.header.frame_id = self._chain.base
        write_pose(marker.pose, pose)
        return marker


def _place(tip: Array, target: Goal | None, tool: Tool) -> Array:
    if target is not None and target.kind is not GoalKind.POSITION:
        return tool.pose_of(target)
    pose = tool.at(tip)
    if target is not None:
        pose[:3, 3] = target.frame[:3, 3]
    return pose
