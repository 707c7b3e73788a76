"""A short tour of the real node, with a simulated arm."""

import tempfile
from argparse import Namespace
from typing import TYPE_CHECKING, Any

import numpy as np

from ik_solver_ros.errors import NoAnswerError
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.model.singularity import SingularityLevel
from ik_solver_ros.poses import make_pose
from ik_solver_ros.ros.availability import require_ros
from ik_solver_ros.ros.client.isolation import isolate, node_command, running, unwind_on_signals
from ik_solver_ros.tracking.state import TrackingStatus

if TYPE_CHECKING:  # It imports ROS, whose absence must get a proper message.
    from ik_solver_ros.ros.client.blocking import Client

_ROBOT = "ur5e"
_START = [0.0, -1.6, 1.6, -1.57, -1.57, 0.0]
_DOWN = (np.pi, 0.0, -np.pi / 2)


def demo(_: Namespace) -> int:
    """Returns 0 if the node did everything that the tour expects of it."""
    require_ros()
    unwind_on_signals()
    domain = isolate()
    from ik_solver_ros.ros.client.blocking import connect

    print(f"Starting ik_node with a simulated {_ROBOT}, on localhost in DDS domain {domain}.")
    parameters: dict[str, object] = {
        "urdf": _ROBOT,
        "output": "simulated",
        "initial_positions": _START,
    }
    parameters |= {"avoid_collisions": True, "floor_height": 0.0}
    # Slow enough that the status shows the singularity going by.
    command = node_command(parameters | {"speed_scale": 0.5, "status_rate": 50.0})
    with (
        tempfile.TemporaryFile() as log,
        running(command, log),
        connect("ik_solver", 30.0) as client,
    ):
        try:
            as_expected = [*_ask(client), *_drive(client)]
        except NoAnswerError as error:
            log.seek(0)
            raise NoAnswerError(f"{error}. It said:\n{log.read().decode()}") from None
    print("\nDone. Next: `./run view` to drag the arm, or `./run solve ur5e 0.4 0.2 0.3`.")
    return int(not all(as_expected))


def _ask(client: "Client") -> list[bool]:
    from ik_solver_ros.ros.client.blocking import ik_request

    print("\nCalling /ik_solver/solve_ik")
    request = ik_request(make_pose((0.4, 0.2, 0.3), rpy=_DOWN))
    request.all_solutions = True
    near = client.solve(request)
    print(f"  (0.4, 0.2, 0.3), tool down: {near.message} in {near.iterations} iterations")
    print(f"    joints {' '.join(f'{value:.3f}' for value in near.solution.position)}")
    print(f"    error {near.position_error:.1g} m; one of {len(near.solutions)} solutions")
    far = client.solve(ik_request(make_pose((1.5, 0.0, 0.3)), position_only=True))
    print(f"  (1.5, 0, 0.3), position only: {far.message}")
    low = client.solve(ik_request(make_pose((0.4, 0.2, -0.1), rpy=_DOWN)))
    print(f"  (0.4, 0.2, -0.1), tool down: {low.message}")
    return [near.success, far.status == far.OUT_OF_REACH, low.status == low.COLLISION]


def _drive(client: "Client") -> list[bool]:
    chain = Chain.from_urdf(_ROBOT)
    before, after = (chain.forward([0.3, -1.2, 1.4, -1.57, wrist, 0.0]) for wrist in (-0.5, 0.5))
    print("\nPublishing on /ik_solver/target_pose")
    moves: list[tuple[str, Array, TrackingStatus]] = [
        (
            "a pose in front of the arm",
            make_pose((0.45, 0.25, 0.35), rpy=_DOWN),
            TrackingStatus.REACHED,
        ),
        (
            "a pose below the floor",
            make_pose((0.45, 0.25, -0.1), rpy=_DOWN),
            TrackingStatus.BLOCKED,
        ),
        ("a pose beside the wrist singularity", before, TrackingStatus.REACHED),
        ("a pose on the other side of it", after, TrackingStatus.REACHED),
        (
            "a pose out of reach",
            make_pose((1.3, 0.4, 0.5), rpy=(0, np.pi / 2, 0)),
            TrackingStatus.BLOCKED,
        ),
        ("back to the start", chain.forward(_START), TrackingStatus.REACHED),
    ]
    as_expected = []
    for title, pose, expected in moves:
        seen: list[Any] = []
        status = client.move(pose, False, "", 30.0, seen.append)
        worst = min((each.singularity for each in seen), key=lambda report: report.margin)
        print(f"  {title}: {status.message}")
        where = f", at the {worst.kind}" if worst.kind else ""
        print(f"    worst singularity level: {SingularityLevel(worst.level).name}{where}")
        as_expected.append(status.state == expected)
    return as_expected
