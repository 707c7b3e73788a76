"""Put a route through the robot into the kernel's form.

Fixed joints are folded away, each joint's axis becomes z, and each frame's x is chosen normal to
the previous axis, so one twist about x leads from axis to axis.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ik_solver_ros.errors import ModelError
from ik_solver_ros.kernel.constants import MAX_CHAIN_JOINTS, Array
from ik_solver_ros.kernel.values import Layout, Link
from ik_solver_ros.model.bounds import Limits
from ik_solver_ros.model.robot import Robot
from ik_solver_ros.model.urdf import Joint
from ik_solver_ros.poses import frame_along, inverse


@dataclass(frozen=True, eq=False)
class Route:
    """The moving joints between two links, with every one of them at zero.

    `frames` (4, 4) have their z along the joints' axes; they and `end` are in the first link.
    """

    joints: list[Joint]
    frames: list[Array]
    end: Array
    leaders: list[str]


def trace_route(robot: Robot, start: str, end: str) -> Route:
    """Walk from one link to another, through their common ancestor."""
    joints, frames, here = [], [], np.eye(4)
    for joint, downward in robot.route(start, end):
        if joint.defect:
            raise robot.error(joint.defect)
        if not joint.moves and joint.kind != "fixed":
            raise ModelError(
                f"joint {joint.name!r} between {start!r} and {end!r} is {joint.kind}, which a "
                f"chain cannot hold; start from {joint.child!r}, or model it as single joints"
            )
        if downward:
            here = here @ joint.origin
        if joint.moves:
            joints.append(joint)
            frames.append(here @ frame_along(joint.axis if downward else -joint.axis))
        if not downward:
            here = here @ inverse(joint.origin)
    if len(joints) > MAX_CHAIN_JOINTS:
        raise ModelError(f"the chain has {len(joints)} joints; the limit is {MAX_CHAIN_JOINTS}")
    leaders = dict.fromkeys(robot.couplings[joint.name].leader for joint in joints)
    return Route(joints, frames, here, list(leaders))


def lay_out(robot: Robot, route: Route, limits: Sequence[Limits]) -> Layout:
    """The layout of a route with at least one moving joint, given its leaders' limits."""
    links, frame = [], route.frames[0]
    for joint, following in zip(route.joints, [*route.frames[1:], route.end], strict=True):
        turn, shift, twist, step = _reach(inverse(frame) @ following)
        frame = frame @ step
        mimic = robot.couplings[joint.name]
        driver = route.leaders.index(mimic.leader)
        prismatic = joint.kind == "prismatic"
        links.append(Link(prismatic, driver, mimic.multiplier, mimic.offset, turn, shift, twist))

    by_name = dict(zip(route.leaders, limits, strict=True))
    periodic = [_is_periodic(robot, leader, route) for leader in route.leaders]
    length = _size(links, np.array([limit.upper - limit.lower for limit in limits]))
    joints = lay_out_joints(robot, by_name, periodic, length)
    return replace(joints, base=route.frames[0], tip=inverse(frame) @ route.end, links=links)


def lay_out_joints(
    robot: Robot, limits: Mapping[str, Limits], periodic: list[bool], length: float
) -> Layout:
    """A layout with no links, of independent joints on an arm of this length."""
    linear = [robot.joints[name].kind == "prismatic" for name in limits]
    speeds = np.array([min(limit.velocity, 1e9) for limit in limits.values()])
    speeds /= np.where(linear, length, 1)
    return Layout(
        base=np.eye(4),
        tip=np.eye(4),
        links=[],
        lower=np.array([limit.lower for limit in limits.values()]),
        upper=np.array([limit.upper for limit in limits.values()]),
        middle=np.array([middle_of(limit) for limit in limits.values()]),
        agility=np.clip(2.0 * speeds / np.median(speeds), 0.1, 1.0) ** 2,
        linear=linear,
        periodic=periodic,
        length=length,
    )


def middle_of(limits: Limits) -> float:
    """Mid-range, or the allowed value nearest zero when the range has no real end."""
    if limits.upper - limits.lower < 1e4:
        return 0.5 * (limits.lower + limits.upper)
    return min(max(0.0, limits.lower), limits.upper)


def _reach(following: Array) -> tuple[float, Array, float, Array]:
    """Turn about z, shift, twist about x, and their product, to reach another frame's axis."""
    x, y, z = following[:3, 2]
    turn, twist = math.atan2(x, -y), math.atan2(math.hypot(x, y), z)
    c, s = math.cos(turn), math.sin(turn)
    turned = np.array([[c, -s, 0], [s, c, 0], [0, 0, 1]])
    c, s = math.cos(twist), math.sin(twist)
    step = following.copy()
    step[:3, :3] = turned @ np.array([[1, 0, 0], [0, c, -s], [0, s, c]])
    return turn, following[:3, 3] @ turned, twist, step


def _is_periodic(robot: Robot, leader: str, route: Route) -> bool:
    """Whether a whole turn of the leader leaves the chain where it was."""
    driven = [j for j in route.joints if robot.couplings[j.name].leader == leader]
    return robot.joints[leader].kind != "prismatic" and all(
        joint.kind != "prismatic" and robot.couplings[joint.name].multiplier.is_integer()
        for joint in driven
    )


def _size(links: list[Link], ranges: Array) -> float:
    """The length of the links that turning joints swing; for an arm with none, its travel."""
    first_turn = next((i for i, link in enumerate(links) if not link.prismatic), len(links))
    swung = sum(float(np.linalg.norm(link.shift)) for link in links[first_turn:])
    travel = sum(ranges[k.driver] for k in links if k.prismatic and ranges[k.driver] < 1e4)
    return float(swung if swung > max(1e-3 * travel, 1e-9) else travel or 1.0)
