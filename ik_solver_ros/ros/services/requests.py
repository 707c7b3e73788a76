"""Read the goal and the options of a SolveIK or SolveTips request."""

import math
from dataclasses import replace
from typing import Any

from ik_solver_ros.checks import as_positive
from ik_solver_ros.errors import InputError
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.msg import TipTarget
from ik_solver_ros.ros.parameters.table import Parameters
from ik_solver_ros.ros.transport.messages import read_pose
from ik_solver_ros.solver.goals import Goal, PoseGoal
from ik_solver_ros.solver.tool import Tool, read_offset
from ik_solver_ros.srv import SolveIK, SolveTips

_NUMBERS = ("position_tolerance", "orientation_tolerance", "max_joint_step", "timeout")


def goal_of(request: SolveIK.Request | TipTarget, to_base: Array | None) -> Goal:
    """The goal in the base frame, given the (4, 4) pose there of the request's frame."""
    tolerances = request.axis_tolerances
    if request.position_only + request.free_spin + bool(tolerances) > 1:
        raise InputError("set only one of position_only, free_spin and axis_tolerances")
    pose = read_pose(request.target.pose, not request.position_only)
    if to_base is not None:
        pose = to_base @ pose
    tool = _tool(request)
    if tolerances:
        return PoseGoal(pose, tolerances=tolerances, tool=tool.offset)
    return tool.goal(pose, request.position_only)


def with_options(values: Parameters, request: SolveIK.Request | SolveTips.Request) -> Parameters:
    """The parameters as the request overrides them; `values` itself if it does not."""
    changes: dict[str, Any] = {}
    for name in _NUMBERS:
        if number := getattr(request, name):
            changes[name] = number if number == math.inf else as_positive(number, name)
    if "timeout" in changes:
        changes["timeout"] = min(changes["timeout"], values.timeout)
    if getattr(request, "method", ""):
        changes["method"] = request.method
    if request.null_space:
        changes["null_space"] = request.null_space
    return replace(values, **changes) if changes else values


def _tool(request: SolveIK.Request | TipTarget) -> Tool:
    point, turn = request.tool_offset.position, request.tool_offset.orientation
    offset = (point.x, point.y, point.z, turn.x, turn.y, turn.z, turn.w)
    if not request.free_spin:
        return Tool(read_offset(offset))
    axis = request.tool_axis
    return Tool.of(offset, (axis.x, axis.y, axis.z), True)
