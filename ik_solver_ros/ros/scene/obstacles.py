"""The topics that change the scene's objects."""

import contextlib
import time
from collections import deque
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.task import Future
from visualization_msgs.msg import MarkerArray

from ik_solver_ros.collision.scene import Scene
from ik_solver_ros.collision.shapes import Mesh
from ik_solver_ros.control.joint_memory import JointMemory
from ik_solver_ros.control.scene_edits import Edit
from ik_solver_ros.control.scene_keeper import SceneKeeper
from ik_solver_ros.control.scene_stock import SceneStock
from ik_solver_ros.errors import IKError
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.ros.scene.apart import Apart
from ik_solver_ros.ros.scene.from_markers import read_markers
from ik_solver_ros.ros.services.background import Background
from ik_solver_ros.ros.transport.frames import Frames
from ik_solver_ros.ros.transport.mailbox import Mailbox

_Reader = Callable[[bytes], list[Edit]]

# Each message is a change, so none may be lost.
_DEPTH = 2000
# A message of more bytes is converted in the other process.
_LARGE = 2**16
# Seconds between looks for a publisher that keeps its messages for latecomers.
_LOOK_PERIOD = 0.25


class _Message(NamedTuple):
    topic: str
    data: bytes
    positions: dict[str, float]


class Obstacles:
    """Takes messages in order, each whole or not at all, beside the control loop.

    Attributes:
        refusal: Why the last message was refused; empty if it was not.
    """

    def __init__(
        self, node: Node, keeper: SceneKeeper, memory: JointMemory, frames: Frames, mailbox: Mailbox
    ) -> None:
        self._node, self._keeper, self._memory = node, keeper, memory
        self._frames, self._mailbox = frames, mailbox
        self._background, self._apart = Background(node), Apart()
        self._stock = SceneStock(keeper.scene, partial(self._apart.call, Mesh))
        self._waiting: deque[Any] = deque()
        self._seen: dict[tuple[int, int], None] = {}
        self.refusal, self._next_look = "", 0.0

        links = frozenset(keeper.scene.chain.robot.links)
        self._topics: dict[str, tuple[type, _Reader]] = {
            "~/obstacles": (MarkerArray, partial(read_markers, links))
        }
        with contextlib.suppress(ImportError):
            from ik_solver_ros.ros.scene.from_moveit import TOPICS

            self._topics |= TOPICS
        self._unlatched = set(self._topics)
        for topic in self._topics:
            self._subscribe(topic, DurabilityPolicy.VOLATILE)

    def look_for_latched(self) -> None:
        """Call often. A latched subscription suits no other publisher, so it waits for its own."""
        if time.monotonic() < self._next_look:
            return
        self._next_look = time.monotonic() + _LOOK_PERIOD
        latched = DurabilityPolicy.TRANSIENT_LOCAL
        for topic in list(self._unlatched):
            others = self._node.get_publishers_info_by_topic(self._node.resolve_topic_name(topic))
            if any(other.qos_profile.durability == latched for other in others):
                self._unlatched.remove(topic)
                self._subscribe(topic, latched)

    async def settle(self) -> None:
        """Wait until the scene has all that has come so far."""
        if self._waiting:
            self._waiting.append(reached := Future(executor=self._node.executor))
            await reached

    def close(self) -> None:
        """Give up the work in hand."""
        self._apart.close()
        self._background.close()

    def _subscribe(self, topic: str, durability: DurabilityPolicy) -> None:
        qos = QoSProfile(depth=_DEPTH, durability=durability)
        self._mailbox.subscribe(
            self._topics[topic][0], topic, partial(self._take, topic), qos, True
        )

    def _take(self, topic: str, data: bytes) -> None:
        if self._is_twin(data):
            return
        if len(self._waiting) >= _DEPTH:
            self._refuse(topic, f"{_DEPTH} messages are still waiting; send fewer")
            return
        self._waiting.append(_Message(topic, data, dict(self._memory.positions)))
        if len(self._waiting) == 1:
            self._node.executor.create_task(self._work)

    def _is_twin(self, data: bytes) -> bool:
        """Both subscriptions get what a latched publisher sends."""
        key = self._mailbox.sent_at, len(data)
        if key in self._seen and self._mailbox.sent_at:
            return True
        if self._seen and key[0] < next(reversed(self._seen))[0]:
            # From a publisher's history. What followed it is repeated, and must be taken again.
            self._seen = {seen: None for seen in self._seen if seen[0] < key[0]}
        self._seen[key] = None
        if len(self._seen) > 2 * _DEPTH:
            del self._seen[next(iter(self._seen))]
        return False

    async def _work(self) -> None:
        while self._waiting:
            first = self._waiting[0]
            if isinstance(first, _Message):
                await self._apply(first)
            else:
                first.set_result(None)
            self._waiting.popleft()

    async def _apply(self, message: _Message) -> None:
        try:
            self._keeper.take_objects(await self._background.run(partial(self._changed, message)))
            self.refusal = ""
        except Exception as error:  # Whatever it was, the later messages must still be read.
            self._refuse(message.topic, str(error) if isinstance(error, IKError) else repr(error))

    def _changed(self, message: _Message) -> Scene:
        def place(frame: str) -> Array:
            pose = self._frames.to_base(frame, message.positions)
            return np.eye(4) if pose is None else pose

        read, data = self._topics[message.topic][1], message.data
        edits = self._apart.call(read, data) if len(data) > _LARGE else read(data)
        return self._stock.change(edits, place)

    def _refuse(self, topic: str, reason: str) -> None:
        refusal = f"obstacle refused on {topic}: {reason}"
        if refusal != self.refusal:
            self._node.get_logger().error(f"{refusal}. The scene stays as it was")
        self.refusal = refusal
