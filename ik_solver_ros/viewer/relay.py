"""Pass a node's state to the page, and the page's drags to the node."""

import math
import time
from typing import Any

import numpy as np

from ik_solver_ros.kernel.constants import Array, GoalKind
from ik_solver_ros.model.linkage import Linkage
from ik_solver_ros.ros.client.blocking import Client
from ik_solver_ros.ros.client.tip import TipLine
from ik_solver_ros.tracking.state import TrackingStatus
from ik_solver_ros.viewer.page import Page
from ik_solver_ros.viewer.target import Target
from ik_solver_ros.viewer.witness import Witness

_FRAME_TIME = 1 / 30
# After a drag, the handle is the user's for this many seconds.
_HANDS_OFF = 1.0
# Seconds to wait for the arm before giving out the address of an empty page: discovery can take 3.
_PATIENCE = 5.0
# In metres: the status returns a target unchanged, but for rounding.
_SAME_TARGET = 1e-9


class _Hand:
    """Passes the drags of one tip's target to the node."""

    def __init__(self, target: Target, line: TipLine, position_only: bool) -> None:
        self._target, self._line, self._position_only = target, line, position_only
        self._sent: Array | None = None
        self._sent_at = -math.inf

    def relay(self, tip: Array | None, now: float) -> None:
        """Given the (4, 4) tip; or None, while nothing may be sent."""
        if tip is None or not self._line.is_heard(self._position_only):
            self._target.withdraw()
            return
        follow_tip = now - self._sent_at > _HANDS_OFF and not _chases(self._line.status, self._sent)
        if (pose := self._target.offer(tip, follow_tip)) is not None:
            self._line.publish_target(pose, self._position_only)
            self._sent, self._sent_at = pose, now


def serve(site: Page, client: Client, chain: Linkage, allow_hardware: bool) -> None:
    """Run until interrupted."""
    witness, lines = Witness(client, chain), client.lines(chain)
    hands = {
        tip: _Hand(site.targets[tip], lines[tip], limb.natural_kind is GoalKind.POSITION)
        for tip, limb in chain.chains.items()
    }
    started_at, starts = time.monotonic(), client.starts
    scene = client.watch_scene()
    announced = aimed = False
    while True:
        client.spin(_FRAME_TIME)
        now, sight, status = time.monotonic(), witness.look(), client.status
        # Asked each time, because a real arm's node may take the place of a simulated one.
        allowed = allow_hardware or status.output == "simulated"
        restarted, starts = client.starts != starts, client.starts
        tips = {} if restarted or not allowed else sight.tips
        for tip, hand in hands.items():
            hand.relay(tips.get(tip), now)
            if sight.tips and lines[tip].status:
                site.colour_tip(tip, lines[tip].status)
        site.show_arm(sight)
        site.scenery.show(scene.markers if sight.tips and scene.is_heard else [], sight.positions)
        if not tips or not scene.is_heard:
            site.box.withdraw()
        elif site.box.offer(tips[chain.tips[0]]):
            scene.send_box(site.box.pose, site.box.side)
        site.show_status(status if witness.connected() else None, allowed)

        if sight.tips and not aimed:
            site.look_at(np.mean([pose[:3, 3] for pose in sight.tips.values()], axis=0))
            aimed = True
        waiting = status.state == TrackingStatus.WAITING
        if not announced and (aimed or waiting or now - started_at > _PATIENCE):
            print(f"Open {site.url} and drag the target. Ctrl-C stops.", flush=True)
            announced = True


def _chases(status: Any, sent: Array | None) -> bool:
    """Whether the arm is short of the page's own target, rather than of another client's."""
    short = status and status.state in (TrackingStatus.TRACKING, TrackingStatus.BLOCKED)
    if sent is None or not short:
        return False
    point = status.target.position
    return math.dist((point.x, point.y, point.z), sent[:3, 3]) < _SAME_TARGET
