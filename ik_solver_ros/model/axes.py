"""Joint axes as lines in space, and the patterns that they form."""

import math
from dataclasses import dataclass

import numpy as np

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.poses import cross

# In radians and arm lengths. Wide enough for a file that writes 1.5708, or rounds to 0.1 mm.
ROUNDING = 5e-4


@dataclass(frozen=True, eq=False)
class Axes:
    """Unit `directions` (n, 3), and the `points` (n, 3) nearest the `tip`, in the base frame."""

    directions: Array
    points: Array
    tip: Array
    length: float

    @classmethod
    def from_jacobian(cls, jacobian: Array, tip: Array, length: float) -> "Axes":
        """The lines of a chain that has no mimic joints. A slide's runs through the tip."""
        linear, angular = jacobian[:3].T, jacobian[3:].T
        slides = ~angular.any(axis=1, keepdims=True)
        return cls(np.where(slides, linear, angular), tip + cross(angular, linear), tip, length)

    def skew(self, *joints: int) -> float:
        """The sine of the largest angle between the first of these axes and another."""
        across = cross(self.directions[joints[0]], self.directions[list(joints[1:])])
        return math.sqrt((across * across).sum(axis=1).max())

    def meeting(self, *joints: int) -> tuple[Array, float]:
        """The point nearest these axes, and its largest distance from one, in arm lengths."""
        directions, points = self.directions[list(joints)], self.points[list(joints)]
        across = np.eye(3) - directions[:, :, None] * directions[:, None, :]
        moments = np.einsum("kij,kj->i", across, points - points[0])
        # The small term picks a point near the first where the axes are parallel.
        point = points[0] + np.linalg.solve(across.sum(axis=0) + 1e-14 * np.eye(3), moments)
        levers = cross(directions, point - points)
        return point, math.sqrt((levers * levers).sum(axis=1).max()) / self.length

    def are_parallel(self, *joints: int) -> bool:
        """Whether these axes share a direction."""
        return self.skew(*joints) < ROUNDING

    def are_spherical(self, first: int, second: int, third: int) -> bool:
        """Whether three successive axes meet in a point and can turn every way about it."""
        distinct = min(self.skew(first, second), self.skew(second, third)) > 0.01
        return distinct and self.meeting(first, second, third)[1] < ROUNDING
