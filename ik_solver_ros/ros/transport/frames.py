"""Bring a message's frame_id into the chain's base frame."""

import contextlib
from collections.abc import Mapping
from typing import Any

from builtin_interfaces.msg import Time as TimeMessage
from rclpy.node import Node
from rclpy.time import Time

from ik_solver_ros.errors import InputError, ModelError, UnknownNameError, unknown_name
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.frames import LinkFrames
from ik_solver_ros.model.linkage import Linkage
from ik_solver_ros.poses import from_quaternion

try:
    import tf2_ros
except ImportError:
    tf2_ros = None

# A message may be stamped this much later than the newest transform, in nanoseconds.
_TF_SLACK = 250_000_000


class Frames:
    """Links of the URDF are resolved from the model, and all other frames by tf2 if it is there."""

    def __init__(self, node: Node, chain: Linkage) -> None:
        self._base, self._robot = chain.base, chain.robot
        self._known = set(chain.robot.links)
        self.links = LinkFrames(chain.robot, chain.base)
        self._buffer = None
        if tf2_ros is not None:
            self._buffer = tf2_ros.Buffer()
            self._listener = tf2_ros.TransformListener(self._buffer, node)

    def to_base(
        self, frame_id: str, positions: Mapping[str, float], stamp: TimeMessage | None = None
    ) -> Array | None:
        """The frame's (4, 4) pose in the base frame, or None if it is the base. It never waits."""
        if frame_id in ("", self._base):
            return None
        frame = frame_id if frame_id in self._known else frame_id.removeprefix("/")
        if linked := frame in self._known:
            # The model cannot place a link beyond a planar or floating joint, such as odom.
            with contextlib.suppress(ModelError):
                return self.links.pose(frame, positions)
        if self._buffer is None:
            raise self._unresolved(
                frame, linked, "Such frames need tf2 (tf2_ros), which is missing"
            )
        try:
            transform = self._look_up(frame, Time() if stamp is None else Time.from_msg(stamp))
        except (tf2_ros.TransformException, ValueError) as error:
            raise self._unresolved(frame, linked, f"tf2 says: {error}") from None
        shift, turn = transform.translation, transform.rotation
        return from_quaternion((shift.x, shift.y, shift.z), (turn.x, turn.y, turn.z, turn.w))

    def forget_moving(self) -> None:
        """After the clock has gone back, tf2 would take new transforms for old ones."""
        if self._buffer is not None:
            self._buffer.clear()

    def _unresolved(self, frame: str, linked: bool, reason: str) -> InputError:
        if linked:
            return InputError(f"frame {frame!r} is beyond a planar or floating joint. {reason}")
        return UnknownNameError(f"{unknown_name('frame', frame, self._robot.links)}. {reason}")

    def _look_up(self, frame: str, time: Time) -> Any:
        buffer: Any = self._buffer
        latest = buffer.lookup_transform(self._base, frame, Time())
        ahead = time.nanoseconds - Time.from_msg(latest.header.stamp).nanoseconds
        if time.nanoseconds == 0 or 0 <= ahead <= _TF_SLACK:
            return latest.transform
        return buffer.lookup_transform(self._base, frame, time).transform
