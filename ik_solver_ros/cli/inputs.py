"""From parsed arguments to chains, poses and configurations."""

import math
from argparse import Namespace
from dataclasses import replace

import numpy as np

from ik_solver_ros.checks import as_joint_values, as_vector, as_xacro_args
from ik_solver_ros.cli import remarks, words
from ik_solver_ros.collision.scene import Scene
from ik_solver_ros.errors import InputError
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model import slips, source
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.model.limits import Narrowing, read_narrowing
from ik_solver_ros.model.robot import Robot
from ik_solver_ros.model.tree import Tree, chain_or_tree
from ik_solver_ros.poses import make_pose, unit_vector
from ik_solver_ros.solver.goals import Goal
from ik_solver_ros.solver.tool import OFFSET_LENGTHS, TIP, Tool, read_offset


def load_robot(arguments: Namespace) -> Robot:
    """The robot that the arguments name."""
    xacro_args = as_xacro_args(arguments.xacro_arg)
    return Robot(source.load(arguments.robot, xacro_args, arguments.package_path))


def load_chain(arguments: Namespace) -> Chain:
    """The chain that the arguments name. What is odd about it is printed."""
    chain = make_chain(arguments, load_robot(arguments))
    remarks.on_chain(chain)
    return chain


def make_chain(arguments: Namespace, robot: Robot) -> Chain:
    """The chain that the arguments name in a robot."""
    return Chain(robot, arguments.base, arguments.tip, _narrowing(arguments, robot))


def load_chain_or_tree(arguments: Namespace) -> Chain | Tree:
    """`load_chain` for a command that also takes several tips."""
    robot = load_robot(arguments)
    narrowing = _narrowing(arguments, robot)
    chain = chain_or_tree(robot, arguments.base, arguments.tip, arguments.tip_links, narrowing)
    remarks.on_chain(chain)
    return chain


def _narrowing(arguments: Namespace, robot: Robot) -> Narrowing:
    locked = {}
    for assignment in arguments.lock:
        name, _, text = assignment.rpartition("=")
        try:
            locked[name] = float(text)
        except ValueError:
            raise InputError(f"--lock needs JOINT=VALUE, not {assignment!r}") from None
        turns = name in robot.joints and robot.joints[name].kind != "prismatic"
        if turns and getattr(arguments, "degrees", False):
            locked[name] = math.radians(locked[name])
    return read_narrowing(
        robot, arguments.soft_limits, arguments.joint_limits, locked, arguments.unlock_zero_limits
    )


def asks_for_scene(arguments: Namespace) -> bool:
    """Whether the arguments turn collision checking on."""
    details = arguments.floor_height, arguments.srdf, arguments.collision_margin
    detailed = any(detail is not None for detail in details)
    if detailed and arguments.avoid_collisions is False:
        raise InputError("--floor-height, --srdf and --collision-margin need collisions checked")
    return detailed or bool(arguments.avoid_collisions)


def load_scene(arguments: Namespace, chain: Chain | Tree) -> Scene | None:
    """The scene that the arguments ask for, if they do. What is not checked is printed."""
    if not asks_for_scene(arguments):
        return None
    margin = {} if arguments.collision_margin is None else {"margin": arguments.collision_margin}
    scene = Scene(chain, srdf=arguments.srdf, **margin).with_floor(arguments.floor_height)
    remarks.say("warning", scene.warnings)
    return scene


def joint_units(chain: Chain, degrees: bool) -> Array:
    """What to multiply each joint's value by for the user. Slides stay in metres."""
    return np.where(chain.layout.linear, 1.0, math.degrees(1.0) if degrees else 1.0)


def read_joints(chain: Chain, values: list[float], degrees: bool, name: str) -> Array:
    """A configuration (dof,) in radians and metres."""
    typed = as_joint_values(values, chain.joint_names, name)
    remarks.on_joints(chain, name, typed, degrees)
    return typed / joint_units(chain, degrees)


def read_tool(arguments: Namespace, base: Tool = TIP) -> Tool:
    """A tool with the parts that the arguments give in place of its own."""
    given, tool = vars(arguments), base
    if numbers := given.get("tool_offset"):
        if len(numbers) == 6:
            numbers = [*numbers[:3], *_angles("--tool-offset", numbers[3:], arguments)]
        tool = replace(tool, offset=read_offset(numbers))
    if given.get("free_spin") or given.get("direction"):
        tool = replace(tool, free_spin=True)
    if axis := given.get("tool_axis"):
        tool = replace(tool, axis=tuple(unit_vector(axis, "--tool-axis").tolist()))
        if not tool.free_spin:
            remarks.say("warning", ["--tool-axis needs --free-spin, --direction or --down"])
    return tool


def read_position(arguments: Namespace, dof: int = 0) -> Array:
    """The target's position (3,). Call it before reading the seed or the tool."""
    if not arguments.position and not arguments.xyz:
        arguments.xyz = words.reclaim(arguments, 3, {"seed": [dof]}) or words.reclaim(
            arguments, 3, {"tool_offset": OFFSET_LENGTHS, "seed": None}
        )
    position = arguments.position or arguments.xyz
    if len(position) != 3 or (arguments.position and arguments.xyz):
        raise InputError("give the target position once, as X Y Z or as --position X Y Z")
    return as_vector(position, 3, "the position")


def read_target(arguments: Namespace, position: Array, tool: Tool) -> tuple[Array, bool]:
    """The (4, 4) target for a tool, and whether only its position was given."""
    if direction := getattr(arguments, "direction", None):
        return tool.pointing(position, direction), False
    rpy = arguments.rpy and _angles("--rpy", arguments.rpy, arguments)
    position_only = rpy is None and arguments.quaternion is None
    if position_only and getattr(arguments, "free_spin", False):
        raise InputError(
            "--free-spin needs an orientation: give --rpy or --quaternion, or use --down"
        )
    return make_pose(position, arguments.quaternion, rpy=rpy), position_only


def read_goal(arguments: Namespace, chain: Chain) -> tuple[Goal, Tool]:
    """The target as a goal, and the tool that it is for."""
    position = read_position(arguments, chain.dof)
    tool = read_tool(arguments)
    goal = tool.goal(*read_target(arguments, position, tool))
    hints = slips.in_position(position, chain.reach), slips.in_tool(tool.offset, chain.length)
    remarks.say("hint", hints)
    return goal, tool


def _angles(option: str, typed: list[float], arguments: Namespace) -> list[float]:
    degrees = getattr(arguments, "degrees", False)
    remarks.on_angles(option, typed, degrees)
    return [math.radians(angle) for angle in typed] if degrees else typed
