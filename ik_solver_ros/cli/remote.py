"""The commands that reach a running node: call and move."""

import math
from argparse import Namespace
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from ik_solver_ros.checks import as_positive
from ik_solver_ros.cli import inputs, output, remarks
from ik_solver_ros.errors import InputError
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model import slips, source
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.model.limits import Narrowing
from ik_solver_ros.model.robot import Robot
from ik_solver_ros.model.tree import Tree
from ik_solver_ros.ros.availability import require_ros
from ik_solver_ros.solver.solutions import Multiplicity
from ik_solver_ros.solver.status import Status
from ik_solver_ros.solver.tool import TIP, Tool
from ik_solver_ros.tracking.state import TrackingStatus

if TYPE_CHECKING:  # It imports ROS, whose absence must get a proper message.
    from ik_solver_ros.ros.client.blocking import Client

_OPTIONS = ("position_tolerance", "orientation_tolerance", "max_joint_step", "method", "null_space")
_TOOL_OPTIONS = ("tool_offset", "tool_axis", "free_spin", "direction")


def call(arguments: Namespace) -> int:
    """Call ~/solve_ik and print the answer as `solve` would."""
    position = inputs.read_position(arguments)
    tool = inputs.read_tool(arguments)
    pose, position_only = inputs.read_target(arguments, position, tool)
    require_ros()
    from ik_solver_ros.ros.client.blocking import connect, ik_request

    request = ik_request(pose, position_only, arguments.frame, tool)
    request.all_solutions = arguments.all
    for name in _OPTIONS:
        if getattr(arguments, name) is not None:
            setattr(request, name, getattr(arguments, name))
    with connect(arguments.node, as_positive(arguments.timeout, "--timeout")) as client:
        units: Array | float = 1.0
        if arguments.degrees or arguments.seed:
            chain = _chain_of(client)
            units = inputs.joint_units(chain, arguments.degrees)
            if arguments.seed:
                seed = inputs.read_joints(chain, arguments.seed, arguments.degrees, "--seed")
                request.seed.name, request.seed.position = chain.joint_names, seed.tolist()
        if arguments.direction:
            remarks.on_axis(_chain_of(client), tool, arguments)
        response = client.solve(request)

    invalid = response.status == response.INVALID_REQUEST
    answer = {
        "success": response.success,
        "status": "INVALID_REQUEST" if invalid else Status(response.status).name,
        "message": _for_a_person(response.message),
        "joint_names": list(response.solution.name),
        "q": [] if invalid else (np.array(response.solution.position) * units).tolist(),
        "degrees": arguments.degrees,
        "position_error": response.position_error,
        "orientation_error": response.orientation_error,
        "iterations": response.iterations,
        "singularity": output.singularity_fields(response.singularity),
    }
    if invalid:
        answer |= dict.fromkeys(("position_error", "orientation_error", "singularity"))
    elif arguments.all:
        answer |= {
            "solutions": [(np.array(s.position) * units).tolist() for s in response.solutions],
            "multiplicity": Multiplicity(response.multiplicity).name,
            "complete": response.complete,
            "free_joints": list(response.free_joints),
        }
    output.print_answer(answer, arguments.json)
    return 2 if invalid else int(not response.success)


def move(arguments: Namespace) -> int:
    """Publish a target and wait until the arm is at rest."""
    position = inputs.read_position(arguments)
    wait, frame = as_positive(arguments.wait, "--wait"), arguments.frame
    require_ros()
    from ik_solver_ros.ros.client.blocking import connect, ik_request

    with connect(arguments.node, as_positive(arguments.timeout, "--timeout")) as client:
        own = client.tool() if any(getattr(arguments, name) for name in _TOOL_OPTIONS) else TIP
        tool = inputs.read_tool(arguments, own)
        pose, position_only = inputs.read_target(arguments, position, tool)
        if arguments.direction:
            remarks.on_axis(_chain_of(client), tool, arguments)
        if not tool.means_the_same(own):
            _check_spin(own, client.name)
            response = client.solve(ik_request(pose, position_only, frame, tool))
            if not response.success:
                return _stay(client, response, arguments.json)
            pose = own.at(_chain_of(client).forward(response.solution.position))
            position_only, frame = False, ""
        status = client.move(pose, position_only, frame, wait)
    status.message = _for_a_person(status.message)
    reached, held = status.state == TrackingStatus.REACHED, status.target.position
    comparable = status.has_target and frame in ("", status.header.frame_id)
    if comparable and math.dist((held.x, held.y, held.z), pose[:3, 3]) > 1e-9:
        reached, status.message = False, f"another client replaced the target; {status.message}"
    _print_status(status, arguments.json)
    return int(not reached)


def _check_spin(own: Tool, node: str) -> None:
    """A target for another tool is sent as the full pose that solves it, which must then hold."""
    if own.free_spin:
        raise InputError(
            f"{node} has free_spin set for another tool; change its tool_offset and tool_axis with "
            "`ros2 param set`"
        )


def _stay(client: "Client", response: Any, as_json: bool) -> int:
    if response.status == response.INVALID_REQUEST:
        raise InputError(_for_a_person(response.message))
    client.wait_for(lambda: client.status, "status")
    client.status.message = f"no target was sent: {_for_a_person(response.message)}"
    _print_status(client.status, as_json)
    return 1


def _print_status(status: Any, as_json: bool) -> None:
    if not as_json:
        print(status.message)
        return
    output.print_json(
        {
            "state": TrackingStatus(status.state).name,
            "message": status.message,
            "position_error": status.position_error,
            "orientation_error": status.orientation_error,
            "joints_at_limit": list(status.joints_at_limit),
            "singularity": output.singularity_fields(status.singularity),
        }
    )


def _for_a_person(message: str) -> str:
    """A node's message in the command line's terms. Its hints are printed apart."""
    message, hints = slips.split_off(message)
    remarks.say("hint", hints)
    return message.replace("set position_only: true", "leave out the orientation")


def linkage_of(client: "Client", package_paths: Sequence[str] = ()) -> Chain | Tree:
    """The chain or tree of the node that a client is connected to, with the URDF's limits."""
    robot = Robot(source.from_xml(client.description(), package_paths))
    client.wait_for(lambda: client.status, "status")
    base, tip = client.status.header.frame_id, client.status.tip_link
    if tip in robot.links:
        return Chain(robot, base, tip, Narrowing())
    return Tree(robot, base, tip[1:-1].split(", "), Narrowing())


def _chain_of(client: "Client") -> Chain:
    chain = linkage_of(client)
    if isinstance(chain, Tree):
        raise InputError(f"{client.name} has tip_links, and this command is for a single tip")
    return chain
