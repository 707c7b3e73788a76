"""From parsed arguments to chains, poses and configurations."""

import math
from argparse import Namespace

import numpy as np

from ik_solver_ros.checks import as_joint_values, as_xacro_args
from ik_solver_ros.errors import InputError
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model import source
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.model.limits import read_narrowing
from ik_solver_ros.model.robot import Robot
from ik_solver_ros.poses import make_pose
from ik_solver_ros.solver.goals import AxisGoal, Goal, as_goal


def load_robot(arguments: Namespace) -> Robot:
    """The robot that the arguments name."""
    return Robot(source.load(arguments.robot, as_xacro_args(arguments.xacro_arg)))


def load_chain(arguments: Namespace, robot: Robot | None = None) -> Chain:
    """The chain that the arguments name."""
    robot = robot or load_robot(arguments)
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
    narrowing = read_narrowing(robot, arguments.soft_limits, arguments.joint_limits, locked)
    return Chain(robot, arguments.base, arguments.tip, narrowing)


def joint_units(chain: Chain, degrees: bool) -> Array:
    """What to multiply each joint's value by for the user. Slides stay in metres."""
    return np.where(chain.layout.linear, 1.0, math.degrees(1.0) if degrees else 1.0)


def read_joints(chain: Chain, values: list[float], degrees: bool, name: str) -> Array:
    """A configuration (dof,) in radians and metres."""
    return as_joint_values(values, chain.joint_names, name) / joint_units(chain, degrees)


def read_target(arguments: Namespace) -> tuple[Array, bool]:
    """The (4, 4) target, and whether only its position was given."""
    position = arguments.position or arguments.xyz
    if len(position) != 3 or (arguments.position and arguments.xyz):
        raise InputError("give the target position once, as X Y Z or as --position X Y Z")
    rpy = arguments.rpy
    if rpy is not None and arguments.degrees:
        rpy = np.radians(rpy)
    position_only = rpy is None and arguments.quaternion is None
    if position_only and getattr(arguments, "free_spin", False):
        raise InputError("--free-spin needs an orientation: give --rpy or --quaternion")
    return make_pose(position, arguments.quaternion, rpy=rpy), position_only


def read_goal(arguments: Namespace) -> Goal:
    """The target as a goal."""
    pose, position_only = read_target(arguments)
    if getattr(arguments, "free_spin", False):
        return AxisGoal(pose[:3, 3], pose[:3, 2])
    return as_goal(pose[:3, 3] if position_only else pose)
