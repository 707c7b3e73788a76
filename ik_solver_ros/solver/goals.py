"""What to reach. Positions and directions are in the chain's base frame.

Every goal takes a `tool`: the point (3,) or frame (4, 4) that has to get there, in the tip frame.
"""

import numpy as np
from numpy.typing import ArrayLike

from ik_solver_ros.checks import as_array, as_vector
from ik_solver_ros.errors import InputError
from ik_solver_ros.kernel.constants import Array, GoalKind
from ik_solver_ros.poses import as_pose, frame_along, unit_vector


class Goal:
    """The base of the goals: a (4, 4) `frame` for the `tool`, and which parts of it count."""

    def __init__(
        self, kind: GoalKind, frame: Array, tool: Array | None, bands: Array | None = None
    ) -> None:
        self.kind, self.frame, self.tool, self.bands = kind, frame, tool, bands
        # Goals with equal signatures differ only in their frames.
        self.signature = (
            kind,
            None if tool is None else tool.tobytes(),
            None if bands is None else bands.tobytes(),
        )

    def __repr__(self) -> str:
        return f"<{type(self).__name__} at {self.frame[:3, 3].round(4).tolist()}>"


class PoseGoal(Goal):
    """A position and an orientation.

    `tolerances` (6,) widen the goal by metres along, then radians about, the target's own x, y and
    z; infinity frees an axis. The angles are the parts of the error's rotation vector. A result's
    errors are then what lies outside these bands.
    """

    def __init__(
        self, pose: ArrayLike, *, tolerances: ArrayLike | None = None, tool: ArrayLike | None = None
    ) -> None:
        if as_array(pose, "the target").shape == (3,):
            raise InputError("a PoseGoal needs a 4x4 pose; for a position use PositionGoal")
        bands = None if tolerances is None else _bands(tolerances)
        kind = GoalKind.POSE if bands is None else GoalKind.BANDS
        super().__init__(kind, as_pose(pose, "the target"), _tool(tool), bands)


class PositionGoal(Goal):
    """A position, in any orientation."""

    def __init__(self, position: ArrayLike, *, tool: ArrayLike | None = None) -> None:
        frame = as_pose(as_vector(position, 3, "the target position"), "the target")
        super().__init__(GoalKind.POSITION, frame, _tool(tool))


class AxisGoal(Goal):
    """A position, with the tool's `axis` pointing along `direction`. The spin about it is free."""

    def __init__(
        self,
        position: ArrayLike,
        direction: ArrayLike,
        *,
        axis: ArrayLike = (0.0, 0.0, 1.0),
        tool: ArrayLike | None = None,
    ) -> None:
        frame = as_pose(as_vector(position, 3, "the target position"), "the target")
        offset = np.eye(4) if tool is None else as_pose(tool, "the tool")
        super().__init__(
            GoalKind.AXIS,
            frame @ frame_along(unit_vector(direction, "the direction")),
            offset @ frame_along(unit_vector(axis, "the tool axis")),
        )


Target = Goal | ArrayLike


def as_goal(target: Target) -> Goal:
    """A goal as it is, a 4x4 pose as a PoseGoal, or a position of 3 as a PositionGoal."""
    if isinstance(target, Goal):
        return target
    array = as_array(target, "the target")
    kind = GoalKind.POSITION if array.ndim == 1 else GoalKind.POSE
    return Goal(kind, as_pose(array, "the target"), None)


def _tool(tool: ArrayLike | None) -> Array | None:
    return None if tool is None else as_pose(tool, "the tool")


def _bands(tolerances: ArrayLike) -> Array:
    bands = as_array(tolerances, "the axis tolerances")
    if bands.shape != (6,) or not (bands >= 0.0).all():
        raise InputError(f"the axis tolerances must be 6 numbers, none negative: {bands.tolist()}")
    return bands.copy()
