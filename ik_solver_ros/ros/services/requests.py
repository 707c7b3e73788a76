"""Read the goal and the options of a SolveIK request."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from ik_solver_ros.checks import as_positive
from ik_solver_ros.errors import InputError
from ik_solver_ros.kernel.constants import Array, GoalKind
from ik_solver_ros.ros.parameters.table import Parameters
from ik_solver_ros.ros.transport.messages import read_pose
from ik_solver_ros.solver.goals import AxisGoal, Goal, PoseGoal, PositionGoal
from ik_solver_ros.srv import SolveIK

_NUMBERS = ("position_tolerance", "orientation_tolerance", "max_joint_step", "timeout")


def goal_of(request: SolveIK.Request, to_base: Array | None) -> Goal:
    """The goal in the base frame, given the (4, 4) pose there of the request's frame."""
    tolerances = request.axis_tolerances
    if request.position_only + request.free_spin + bool(tolerances) > 1:
        raise InputError("set only one of position_only, free_spin and axis_tolerances")
    pose = read_pose(request.target.pose, not request.position_only)
    if to_base is not None:
        pose = to_base @ pose
    tool = _tool(request.tool_offset)
    if request.position_only:
        return PositionGoal(pose[:3, 3], tool=tool)
    if request.free_spin:
        given = request.tool_axis
        axis = np.array((given.x, given.y, given.z if given.x or given.y or given.z else 1.0))
        if not np.isfinite(axis).all():
            raise InputError(f"tool_axis must be finite, not {axis.tolist()}")
        return AxisGoal(pose[:3, 3], pose[:3, :3] @ axis, axis=axis, tool=tool)
    if tolerances:
        return PoseGoal(pose, tolerances=tolerances, tool=tool)
    return Goal(GoalKind.POSE, pose, tool)


def with_options(values: Parameters, request: SolveIK.Request) -> Parameters:
    """The parameters as the request overrides them; `values` itself if it does not."""
    changes: dict[str, Any] = {}
    for name in _NUMBERS:
        if number := getattr(request, name):
            changes[name] = number if number == math.inf else as_positive(number, name)
    if "timeout" in changes:
        changes["timeout"] = min(changes["timeout"], values.timeout)
    if request.method:
        changes["method"] = request.method
    if request.null_space:
        changes["null_space"] = request.null_space
    return replace(values, **changes) if changes else values


def _tool(offset: Any) -> Array | None:
    point, turn = offset.position, offset.orientation
    # The zero value of every option is its default, so here a zero quaternion is the identity.
    turned = bool(turn.x or turn.y or turn.z or not math.isfinite(turn.w))
    if not (turned or point.x or point.y or point.z):
        return None
    try:
        return read_pose(offset, turned)
    except InputError as error:
        raise InputError(f"in tool_offset, {error}") from None
