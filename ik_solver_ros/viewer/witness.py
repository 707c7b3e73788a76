"""Work out what the view has really been told about the arm. Nothing is guessed or kept."""

import math
import time
from collections import deque
from dataclasses import dataclass, field

import numpy as np

from ik_solver_ros.errors import listed
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.linkage import Linkage
from ik_solver_ros.ros.client.blocking import Client
from ik_solver_ros.ros.display.press import gap
from ik_solver_ros.ros.transport.tip_names import tips_in_status
from ik_solver_ros.solver.tool import TIP
from ik_solver_ros.tracking.state import TrackingStatus

# Seconds after which a message is too old to show: two periods at the lowest status rate.
_STALE = 2.0
# Seconds between looks at the graph, which changes only when a node restarts.
_LOOK_PERIOD = 0.5
# The joints' tip and the node's are sampled at different times, so they may differ by this share of
# the arm's length: a frame's travel at full speed.
_AGREEMENT = 0.05


@dataclass(frozen=True, eq=False)
class Sight:
    """What is known now.

    Attributes:
        remark: Where that comes from, or what is missing.
        tips: The node's own (4, 4) pose of each tip's tool. Without them, nothing may be sent.
        positions, q: With those, the known joints by name, and the chain's own (dof,).
        offset: With those, the node's (4, 4) tool offset, if it has one.
    """

    remark: str
    tips: dict[str, Array] = field(default_factory=dict)
    positions: dict[str, float] = field(default_factory=dict)
    q: Array | None = None
    offset: Array | None = None


class Witness:
    """Believes the node about its tip, and the joint states only while they bear that out."""

    def __init__(self, client: Client, chain: Linkage) -> None:
        self._client, self._chain = client, chain
        self._urdf = client.description()
        self._joints, self._tool = client.watch_joints(), client.watch_tool()
        self._looked_at = -math.inf
        self._lines = client.lines(chain)
        self._tips: deque[tuple[float, dict[str, Array]]] = deque()

    def connected(self) -> bool:
        """Whether the client's status is current."""
        return time.monotonic() - self._client.status_time < _STALE

    def look(self) -> Sight:
        """Call once a frame."""
        client, chain, now = self._client, self._chain, time.monotonic()
        status = client.status
        if not self.connected():
            return Sight("unknown: the node is silent")
        same_chain = (status.header.frame_id, status.tip_link) == (
            chain.base,
            tips_in_status(chain),
        )
        if not same_chain or client.description() != self._urdf:
            return Sight("unknown: the node now has another robot or chain; restart the view")
        if now - self._looked_at > _LOOK_PERIOD:
            self._looked_at = now
            self._joints.find(status.output == "simulated")
        if status.state == TrackingStatus.WAITING:
            return Sight("unknown: the node is waiting")
        tips = {}
        for tip, line in self._lines.items():
            if line.pose is None or now - line.pose_time > _STALE:
                return Sight(f"unknown: nothing on {line.name}/current_pose")
            tips[tip] = line.pose
        if not self._joints.topic:
            return Sight("unknown: the graph does not show which joint states the node uses")
        return self._with_joints(tips, now)

    def _with_joints(self, tips: dict[str, Array], now: float) -> Sight:
        topic, names = self._joints.topic, self._chain.joint_names
        positions = self._joints.positions(_STALE)
        if missing := [name for name in names if name not in positions]:
            return Sight(f"unknown: nothing on {topic} for {listed(missing)}")

        q = np.array([positions[name] for name in names])
        tool = self._tool.ask() or TIP
        self._tips.append((now, {t: tool.at(pose) for t, pose in self._chain.tip_poses(q).items()}))
        while now - self._tips[0][0] > _STALE:
            self._tips.popleft()
        size = self._chain.length
        for tip, pose in tips.items():
            if not any(
                gap(pose, seen[tip], size) <= _AGREEMENT for _, seen in reversed(self._tips)
            ):
                return Sight(f"unknown: {topic} does not agree with the node's current_pose")
        return Sight(f"from {topic}", tips, positions, q, tool.offset)
