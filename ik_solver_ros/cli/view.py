"""The view command: an ordinary client of a node, which it starts unless told to attach."""

import contextlib
import os
import time
from argparse import Namespace
from pathlib import Path
from typing import Any

from ik_solver_ros.cli import inputs
from ik_solver_ros.cli.remote import chain_of
from ik_solver_ros.errors import IKError, InputError
from ik_solver_ros.kernel.constants import GoalKind
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.ros.availability import require_ros
from ik_solver_ros.ros.isolation import isolate, node_command, running, unwind_on_signals
from ik_solver_ros.ros.joint_memory import JointMemory
from ik_solver_ros.tracking.state import TrackingStatus

_FRAME_TIME = 1 / 30
# After a drag, the handle is the user's for this many seconds.
_HANDS_OFF = 1.0
_SILENCE = 2.0


def view(arguments: Namespace) -> int:
    """Serve the page until Ctrl-C."""
    require_ros()
    try:
        from ik_solver_ros.cli import page, shapes
    except ImportError as error:
        raise IKError(
            f'the view needs viser and trimesh ({error}): pip install ".[view]"'
        ) from None
    from ik_solver_ros.ros.client import connect

    if not 0 <= arguments.port <= 65535:
        raise InputError(f"--port must be from 0 to 65535, not {arguments.port}")
    unwind_on_signals()
    with contextlib.suppress(KeyboardInterrupt), contextlib.ExitStack() as cleanup:
        chain = None
        if not arguments.attach:
            chain = inputs.load_chain(arguments)
            print(f"Starting a simulated arm on localhost, with ROS_DOMAIN_ID={isolate()}.")
            cleanup.enter_context(running(node_command(_parameters(chain, arguments))))
        client = cleanup.enter_context(connect(arguments.attach or "ik_solver", 20.0))
        client.watch_joints()
        chain = chain or chain_of(client)
        client.wait_for(lambda: client.status, "status")

        drawn, skeletons = shapes.link_shapes(chain.robot, [Path(p) for p in arguments.mesh_path])
        if skeletons:
            print(f"{skeletons} links have no mesh that could be found; --mesh-path may help.")
        site = page.Page(chain, drawn, arguments.port, _may_command(client, arguments))
        cleanup.callback(site.close)
        _serve(site, client, chain, arguments)
    return 0


def _may_command(client: Any, arguments: Namespace) -> bool:
    return bool(arguments.allow_hardware or client.status.output == "simulated")


def _serve(site: Any, client: Any, chain: Chain, arguments: Namespace) -> None:
    memory, dragged_at, announced = JointMemory(chain), 0.0, False
    while True:
        client.spin(_FRAME_TIME)
        now = time.monotonic()
        connected = now - client.status_time < _SILENCE
        # Asked each time, because a real arm's node may take the place of a simulated one.
        if (pose := site.take_drag()) is not None and connected and _may_command(client, arguments):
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


def _parameters(chain: Chain, arguments: Namespace) -> dict[str, object]:
    limits = arguments.joint_limits
    return {
        "urdf": str(chain.robot.path.resolve()) if chain.robot.path else arguments.robot,
        "xacro_args": arguments.xacro_arg,
        "base_link": chain.base,
        "tip_link": chain.tip,
        "soft_limits": arguments.soft_limits,
        "joint_limits_file": os.path.abspath(os.path.expanduser(limits)) if limits else "",
        "locked_joints": list(chain.narrowing.locked),
        "locked_positions": list(chain.narrowing.locked.values()),
        "output": "simulated",
    }
