"""Pass a node's state to the page, and the page's drags to the node."""

import math
import time
from typing import Any

from ik_solver_ros.kernel.constants import Array, GoalKind
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.ros.client.blocking import Client
from ik_solver_ros.tracking.state import TrackingStatus
from ik_solver_ros.viewer.page import Page
from ik_solver_ros.viewer.witness import Witness

_FRAME_TIME = 1 / 30
# After a drag, the handle is the user's for this many seconds.
_HANDS_OFF = 1.0
# Seconds to wait for the arm before giving out the address of an empty page: discovery can take 3.
_PATIENCE = 5.0
# In metres: the status returns a target unchanged, but for rounding.
_SAME_TARGET = 1e-9


def serve(site: Page, client: Client, chain: Chain, allow_hardware: bool) -> None:
    """Run until interrupted."""
    witness, position_only = Witness(client, chain), chain.natural_kind is GoalKind.POSITION
    sent: Array | None = None
    sent_at, started_at, starts = -math.inf, time.monotonic(), client.starts
    scene = client.watch_scene()
    announced = aimed = False
    while True:
        client.spin(_FRAME_TIME)
        now, sight, status = time.monotonic(), witness.look(), client.status
        # Asked each time, because a real arm's node may take the place of a simulated one.
        allowed = allow_hardware or status.output == "simulated"
        restarted, starts = client.starts != starts, client.starts
        if sight.tip is None or restarted or not allowed or not client.is_heard(position_only):
            site.target.withdraw()
        else:
            follow_tip = now - sent_at > _HANDS_OFF and not _chases(status, sent)
            if (pose := site.target.offer(sight.tip, follow_tip)) is not None:
                client.send_target(pose, position_only)
                sent, sent_at = pose, now
        site.show_arm(sight)
        markers = scene.markers if sight.tip is not None and scene.is_heard else []
        site.scenery.show(markers, sight.positions)
        if sight.tip is None or restarted or not allowed or not scene.is_heard:
            site.box.withdraw()
        elif site.box.offer(sight.tip):
            scene.send_box(site.box.pose, site.box.side)
        site.show_status(status if witness.connected() else None, allowed)

        if sight.tip is not None and not aimed:
            site.look_at(sight.tip[:3, 3])
            aimed = True
        waiting = status.state == TrackingStatus.WAITING
        if not announced and (aimed or waiting or now - started_at > _PATIENCE):
            print(f"Open {site.url} and drag the target. Ctrl-C stops.", flush=True)
            announced = True


def _chases(status: Any, sent: Array | None) -> bool:
    """Whether the arm is short of the page's own target, rather than of another client's."""
    if sent is None or status.state not in (TrackingStatus.TRACKING, TrackingStatus.BLOCKED):
        return False
    point = status.target.position
    return math.dist((point.x, point.y, point.z), sent[:3, 3]) < _SAME_TARGET
