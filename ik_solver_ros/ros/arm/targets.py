"""What tells the arm where to go: the target topics and ~/enable."""

import math
import time
from collections.abc import Callable
from functools import partial
from typing import Any

from builtin_interfaces.msg import Time
from geometry_msgs.msg import PointStamped, PoseStamped, TwistStamped
from rclpy.node import Node
from sensor_msgs.msg import JointState
from std_msgs.msg import Header
from std_srvs.srv import SetBool

from ik_solver_ros.checks import as_vector
from ik_solver_ros.control.arm_control import ArmControl
from ik_solver_ros.control.joint_memory import JointMemory
from ik_solver_ros.errors import IKError, InputError, listed
from ik_solver_ros.kernel.constants import MAX_JOINT_VALUE, Array, GoalKind
from ik_solver_ros.model.linkage import Linkage
from ik_solver_ros.model.tree import Tree
from ik_solver_ros.poses import as_pose, from_quaternion
from ik_solver_ros.ros.transport.frames import Frames
from ik_solver_ros.ros.transport.mailbox import Mailbox
from ik_solver_ros.ros.transport.messages import IDENTITY, read_pose, read_time
from ik_solver_ros.ros.transport.qos import FEEDBACK, LATEST
from ik_solver_ros.ros.transport.tip_names import tip_infixes

# Nanoseconds. A stamp this young says "now": no camera delivers so soon.
_PRESENT = 25_000_000


class Targets:
    """`refusal` says why the last message was not taken; it is empty if it was."""

    def __init__(
        self,
        node: Node,
        chain: Linkage,
        memory: JointMemory,
        frames: Frames,
        control: ArmControl,
        mailbox: Mailbox,
    ) -> None:
        self._logger, self._clock, self._chain = node.get_logger(), node.get_clock(), chain
        self._memory, self._frames, self._control = memory, frames, control
        self.refusal = ""
        self._logged_at = -math.inf
        self._infixes, self._is_tree = tip_infixes(chain), isinstance(chain, Tree)
        for kind, topic, take in (
            (PoseStamped, "target_pose", self._pose),
            (PointStamped, "target_point", self._point),
        ):
            for tip, infix in self._infixes.items():
                guarded = self._guarded(partial(take, tip), tip)
                mailbox.subscribe(kind, f"~{infix}/{topic}", guarded, LATEST)
            if self._is_tree:
                mailbox.subscribe(kind, f"~/{topic}", self._guarded(self._for_no_tip), LATEST)
        mailbox.subscribe(TwistStamped, "~/target_twist", self._guarded(self._twist), LATEST)
        # Deep, since one message may be for the arm and the next for its gripper.
        mailbox.subscribe(JointState, "~/target_joints", self._guarded(self._joints), FEEDBACK)
        node.create_service(SetBool, "~/enable", self._enable)

    def drag_to(self, tip: str, feedback: Any) -> None:
        """Take a handle's feedback as a tip's target."""
        self._guarded(partial(self._dragged, tip), tip)(feedback)

    def refuse(self, error: IKError, tip: str = "") -> None:
        """Say in the log and on the status why a target was not taken."""
        whose = f" for {tip}" if tip and self._is_tree else ""
        refusal, now = f"target{whose} refused: {error}", time.monotonic()
        if now - self._logged_at > (5.0 if refusal == self.refusal else 0.2):
            self._logger.warning(refusal)
            self._logged_at = now
        self.refusal = refusal

    def in_base(self, header: Header, pose: Array) -> Array:
        """A message's (4, 4) pose in the base frame. Raises if its frame cannot be resolved."""
        to_base = self._to_base(header.frame_id, header.stamp)
        return pose if to_base is None else as_pose(to_base @ pose, "the target")

    def _to_base(self, frame_id: str, stamp: Time | None = None) -> Array | None:
        if frame_id in ("", self._chain.base):
            return None
        then = 0 if stamp is None else read_time(stamp)
        present = not then or self._clock.now().nanoseconds - then < _PRESENT
        positions = self._control.frame_positions(None if present else 1e-9 * then)
        return self._frames.to_base(frame_id, positions, stamp)

    def _guarded(self, take: Callable[[Any], None], tip: str = "") -> Callable[[Any], None]:
        def callback(message: Any) -> None:
            try:
                take(message)
                self.refusal = ""
            except IKError as error:
                self.refuse(error, tip)

        return callback

    def _pose(self, tip: str, message: PoseStamped) -> None:
        self._follow(tip, message.header, read_pose(message.pose), position_only=False)

    def _point(self, tip: str, message: PointStamped) -> None:
        point = message.point
        pose = from_quaternion((point.x, point.y, point.z), IDENTITY)
        self._follow(tip, message.header, pose, position_only=True)

    def _dragged(self, tip: str, feedback: Any) -> None:
        position_only = self._chain.chains[tip].natural_kind is GoalKind.POSITION
        self._follow(tip, feedback.header, read_pose(feedback.pose), position_only)

    def _follow(self, tip: str, header: Header, pose: Array, position_only: bool) -> None:
        goal = self._control.tool.goal(self.in_base(header, pose), position_only)
        self._control.follow(goal, time.monotonic(), tip if self._is_tree else None)

    def _for_no_tip(self, _: object) -> None:
        topics = listed(f"~{infix}/target_pose" for infix in self._infixes.values())
        raise InputError(
            f"with tip_links, each tip takes poses and points of its own, as on {topics}"
        )

    def _twist(self, message: TwistStamped) -> None:
        if self._is_tree:
            self._for_no_tip(message)
        linear, angular = message.twist.linear, message.twist.angular
        parts = (linear.x, linear.y, linear.z, angular.x, angular.y, angular.z)
        twist = as_vector(parts, 6, "the twist")
        if max(map(abs, parts)) > MAX_JOINT_VALUE:
            raise InputError(f"the twist {list(parts)} is absurdly fast")
        frame = "tip"
        if message.header.frame_id != self._chain.tips[0]:
            frame = "base"
            to_base = self._to_base(message.header.frame_id)
            if to_base is not None:
                twist = (twist.reshape(2, 3) @ to_base[:3, :3].T).ravel()
        self._control.jog(twist, frame, time.monotonic())

    def _joints(self, message: JointState) -> None:
        named = self._memory.named(message.name, message.position, "the joint target")
        self._control.move_joints(named, time.monotonic())

    def _enable(self, request: SetBool.Request, response: SetBool.Response) -> SetBool.Response:
        self._control.set_enabled(request.data)
        self.refusal = ""
        response.success = True
        response.message = "enabled" if request.data else "disabled"
        return response
