"""Pass a node's state to the page, and the page's drags to the node."""

import time

from ik_solver_ros.control.joint_memory import JointMemory
from ik_solver_ros.kernel.constants import GoalKind
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.ros.client.blocking import Client
from ik_solver_ros.tracking.state import TrackingStatus
from ik_solver_ros.viewer.page import Page

_FRAME_TIME = 1 / 30
# After a drag, the handle is the user's for this many seconds.
_HANDS_OFF = 1.0
_SILENCE = 2.0


def may_command(client: Client, allow_hardware: bool) -> bool:
    """Whether the page may send this node targets."""
    return bool(allow_hardware or client.status.output == "simulated")


def serve(site: Page, client: Client, chain: Chain, allow_hardware: bool) -> None:
    """Run until interrupted."""
    memory, dragged_at, announced = JointMemory(chain), 0.0, False
    while True:
        client.spin(_FRAME_TIME)
        now = time.monotonic()
        connected = now - client.status_time < _SILENCE
        # Asked each time, because a real arm's node may take the place of a simulated one.
        if (
            (pose := site.take_drag()) is not None
            and connected
            and may_command(client, allow_hardware)
        ):
            client.send_target(pose, chain.natural_kind is GoalKind.POSITION)
            dragged_at = now
        memory.merge(list(client.positions), list(client.positions.values()))
        q = memory.configuration()
        chasing = client.status.state in (TrackingStatus.TRACKING, TrackingStatus.BLOCKED)
        follow_tip = not chasing and now - dragged_at > _HANDS_OFF
        site.show_arm(memory.whole_robot(memory.positions), q, follow_tip or not announced)
        site.show_status(client.status, connected)
        if not announced and (not memory.missing() or client.status.output != "simulated"):
            site.look_at(chain.forward(q)[:3, 3])
            print(f"Open {site.url} and drag the target. Ctrl-C stops.", flush=True)
            announced = True
