"""The commands that reach a running node: call and move."""

import math
from argparse import Namespace
from typing import TYPE_CHECKING

import numpy as np

from ik_solver_ros.checks import as_positive
from ik_solver_ros.cli import inputs, output
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model import source
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.model.limits import Narrowing
from ik_solver_ros.model.robot import Robot
from ik_solver_ros.ros.availability import require_ros
from ik_solver_ros.solver.solutions import Multiplicity
from ik_solver_ros.solver.status import Status
from ik_solver_ros.tracking.state import TrackingStatus

if TYPE_CHECKING:  # It imports ROS, whose absence must get a proper message.
    from ik_solver_ros.ros.client.blocking import Client

_OPTIONS = ("position_tolerance", "orientation_tolerance", "max_joint_step", "method", "null_space")


def call(arguments: Namespace) -> int:
    """Call ~/solve_ik and print the answer as `solve` would."""
    pose, position_only = inputs.read_target(arguments)
    require_ros()
    from ik_solver_ros.ros.client.blocking import connect, ik_request

    request = ik_request(pose, position_only, arguments.frame)
    request.all_solutions, request.free_spin = arguments.all, arguments.free_spin
    for name in _OPTIONS:
        if getattr(arguments, name) is not None:
            setattr(request, name, getattr(arguments, name))
    with connect(arguments.node, as_positive(arguments.timeout, "--timeout")) as client:
        units: Array | float = 1.0
        if arguments.degrees or arguments.seed:
            chain = chain_of(client)
            units = inputs.joint_units(chain, arguments.degrees)
            if arguments.seed:
                seed = inputs.read_joints(chain, arguments.seed, arguments.degrees, "--seed")
                request.seed.name, request.seed.position = chain.joint_names, seed.tolist()
        response = client.solve(request)

    invalid = response.status == response.INVALID_REQUEST
    answer = {
        "success": response.success,
        "status": "INVALID_REQUEST" if invalid else Status(response.status).name,
        "message": response.message.replace("set position_only: true", "leave out the orientation"),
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
    pose, position_only = inputs.read_target(arguments)
    wait = as_positive(arguments.wait, "--wait")
    require_ros()
    from ik_solver_ros.ros.client.blocking import connect

    with connect(arguments.node, as_positive(arguments.timeout, "--timeout")) as client:
        status = client.move(pose, position_only, arguments.frame, wait)
    reached, held = status.state == TrackingStatus.REACHED, status.target.position
    comparable = status.has_target and arguments.frame in ("", status.header.frame_id)
    if comparable and math.dist((held.x, held.y, held.z), pose[:3, 3]) > 1e-9:
        reached, status.message = False, f"another client replaced the target; {status.message}"
    if arguments.json:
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
    else:
        print(status.message)
    return int(not reached)


def chain_of(client: "Client") -> Chain:
    """The chain of the node that a client is connected to, with the URDF's limits."""
    robot = Robot(source.from_xml(client.description()))
    client.wait_for(lambda: client.status, "status")
    return Chain(robot, client.status.header.frame_id, client.status.tip_link, Narrowing())
