"""The view command: an ordinary client of a node, which it starts unless told to attach."""

import contextlib
import os
from argparse import Namespace
from pathlib import Path
from typing import Any

from ik_solver_ros.cli import inputs, remarks
from ik_solver_ros.cli.remote import linkage_of
from ik_solver_ros.collision.showcase import demo_settings, floor_under
from ik_solver_ros.errors import IKError, InputError
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.model.tree import Tree
from ik_solver_ros.ros.availability import require_ros
from ik_solver_ros.ros.client.isolation import isolate, node_command, running, unwind_on_signals


def view(arguments: Namespace) -> int:
    """Serve the page until Ctrl-C."""
    require_ros()
    try:
        from ik_solver_ros.viewer import page, relay, shapes
    except ImportError as error:
        raise IKError(
            f'the view needs viser and trimesh ({error}): pip install ".[view]"'
        ) from None
    from ik_solver_ros.ros.client.blocking import connect

    if not 0 <= arguments.port <= 65535:
        raise InputError(f"--port must be from 0 to 65535, not {arguments.port}")
    if arguments.attach and (arguments.tool_offset or arguments.tool_axis or arguments.free_spin):
        raise InputError("with --attach the tool is the node's; set its parameters instead")
    if arguments.attach and (
        inputs.asks_for_scene(arguments) or arguments.avoid_collisions is False
    ):
        raise InputError("with --attach the scene is the node's; set its parameters instead")
    unwind_on_signals()
    with contextlib.suppress(KeyboardInterrupt), contextlib.ExitStack() as cleanup:
        chain = None
        if not arguments.attach:
            chain = inputs.load_chain_or_tree(arguments)
            parameters = _parameters(chain, arguments) | _scene_parameters(chain, arguments)
            print(f"Starting a simulated arm on localhost, with ROS_DOMAIN_ID={isolate()}.")
            cleanup.enter_context(running(node_command(parameters)))
        client = cleanup.enter_context(connect(arguments.attach or "ik_solver", 20.0))
        chain = chain or linkage_of(client, arguments.package_path)
        client.wait_for(lambda: client.status, "status")

        drawn, skeletons = shapes.link_shapes(chain.robot, [Path(p) for p in arguments.mesh_path])
        if skeletons:
            print(f"{skeletons} links have no mesh that could be read; --package-path may help.")
        site = page.Page(chain, drawn, arguments.port)
        cleanup.callback(site.close)
        relay.serve(site, client, chain, arguments.allow_hardware)
    return 0


def _scene_parameters(chain: Chain | Tree, arguments: Namespace) -> dict[str, Any]:
    if scene := inputs.load_scene(arguments, chain):
        srdf = arguments.srdf or ""
        return {
            "avoid_collisions": True,
            "floor_height": floor_under(scene) if scene.floor is None else scene.floor,
            "collision_margin": scene.margin,
            "srdf": _absolute(srdf) if os.path.isfile(_absolute(srdf)) else srdf,
        }
    if arguments.avoid_collisions is False:
        return {}
    settings, remark = demo_settings(chain)
    remarks.say("note", [remark])
    return settings


def _absolute(file: str) -> str:
    """The node runs in another folder."""
    return os.path.abspath(os.path.expanduser(file))


def _parameters(chain: Chain | Tree, arguments: Namespace) -> dict[str, object]:
    limits, tool = arguments.joint_limits, inputs.read_tool(arguments)
    remarks.on_axis(chain.chains[chain.tips[0]], tool, arguments)
    ends = {"tip_links": list(chain.tips)} if isinstance(chain, Tree) else {"tip_link": chain.tip}
    return {
        "urdf": str(chain.robot.path.resolve()) if chain.robot.path else arguments.robot,
        "xacro_args": arguments.xacro_arg,
        "package_paths": [str(folder) for folder in chain.robot.packages.paths],
        "base_link": chain.base,
        **ends,
        "soft_limits": arguments.soft_limits,
        "joint_limits_file": _absolute(limits) if limits else "",
        "locked_joints": list(chain.narrowing.locked),
        "locked_positions": list(chain.narrowing.locked.values()),
        "unlock_zero_limits": arguments.unlock_zero_limits,
        "tool_offset": arguments.tool_offset or [],
        "tool_axis": list(tool.axis),
        "free_spin": tool.free_spin,
        "output": "simulated",
    }
