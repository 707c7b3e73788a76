"""What a target pose means: which point of the robot goes there, and whether it may spin."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ik_solver_ros.checks import as_vector
from ik_solver_ros.errors import InputError
from ik_solver_ros.kernel.constants import Array, GoalKind
from ik_solver_ros.poses import frame_along, make_pose, unit_vector
from ik_solver_ros.solver.goals import Goal

Z_AXIS = (0.0, 0.0, 1.0)
OFFSET_LENGTHS = (3, 6, 7)


@dataclass(frozen=True, eq=False)
class Tool:
    """The same on the command line, in the service, on the target topics and for the handles.

    Attributes:
        offset: The tool's (4, 4) pose in the tip frame, or None if it is the tip.
        axis: In the tool frame, of any length.
        free_spin: Whether the turn about that axis is left free.
    """

    offset: Array | None = None
    axis: tuple[float, ...] = Z_AXIS
    free_spin: bool = False

    @classmethod
    def of(cls, offset: Sequence[float], axis: Sequence[float], free_spin: bool) -> "Tool":
        """From plain numbers. As in SolveIK, zeros stand for the defaults, and so does nothing.

        `offset` is x, y, z in metres, alone or with roll, pitch, yaw or a quaternion x, y, z, w.
        """
        direction = tuple(as_vector(axis if len(axis) else Z_AXIS, 3, "tool_axis").tolist())
        return cls(read_offset(offset), direction if any(direction) else Z_AXIS, free_spin)

    def means_the_same(self, other: "Tool") -> bool:
        """Whether both make the same goal of every pose."""
        return self.goal(np.eye(4)).signature == other.goal(np.eye(4)).signature

    @cached_property
    def point(self) -> Array | None:
        """`offset` without its rotation."""
        return None if self.offset is None else make_pose(self.offset[:3, 3])

    def at(self, tip: Array) -> Array:
        """The tool's (4, 4) pose, given the tip's."""
        return tip if self.offset is None else tip @ self.offset

    def goal(self, pose: Array, position_only: bool = False) -> Goal:
        """The goal that puts the tool at a (4, 4) pose."""
        if position_only:
            return Goal(GoalKind.POSITION, pose, self.offset)
        if self.free_spin:
            return Goal(GoalKind.AXIS, pose @ self._onto_axis, self.at(np.eye(4)) @ self._onto_axis)
        return Goal(GoalKind.POSE, pose, self.offset)

    def pose_of(self, goal: Goal) -> Array:
        """The (4, 4) pose from which `goal` made a goal."""
        return goal.frame @ self._onto_axis.T if goal.kind is GoalKind.AXIS else goal.frame

    def pointing(self, position: ArrayLike, direction: ArrayLike) -> Array:
        """A (4, 4) pose at a position (3,), with the tool's axis along a direction (3,)."""
        turn = frame_along(unit_vector(direction, "the direction")) @ self._onto_axis.T
        pose: Array = make_pose(position) @ turn
        return pose

    @cached_property
    def _onto_axis(self) -> Array:
        return frame_along(unit_vector(self.axis, "tool_axis"))


TIP = Tool()


def read_offset(numbers: Sequence[float]) -> Array | None:
    """The (4, 4) pose for the numbers that `Tool.of` takes, or None for no offset."""
    if len(numbers) not in (0, *OFFSET_LENGTHS):
        raise InputError(
            "tool_offset must be x, y, z, alone or with roll, pitch, yaw or with a quaternion "
            f"x, y, z, w; but it has {len(numbers)} numbers"
        )
    position, turn = numbers[:3], numbers[3:]
    turned = any(turn[:3]) or not all(map(math.isfinite, turn))
    if not (turned or any(position)):
        return None
    try:
        if len(turn) == 3:
            return make_pose(position, rpy=turn)
        return make_pose(position, turn if turned else None)
    except InputError as error:
        raise InputError(f"in tool_offset, {error}") from None
