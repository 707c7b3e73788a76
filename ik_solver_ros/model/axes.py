"""Joint axes as lines in space, and the patterns that they form."""

from dataclasses import dataclass

import numpy as np

from ik_solver_ros.kernel.constants import Array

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
        return cls(np.where(slides, linear, angular), tip + np.cross(angular, linear), tip, length)

    def skew(self, *joints: int) -> float:
        """The sine of the largest angle between the first of these axes and another."""
        first, *others = self.directions[list(joints)]
        return float(np.linalg.norm(np.cross(first, others), axis=1).max())

    def meeting(self, *joints: int) -> tuple[Array, float]:
        """The point nearest these axes, and its largest distance from one, in arm lengths."""
        directions, points = self.directions[list(joints)], self.points[list(joints)]
        across = np.eye(3) - directions[:, :, None] * directions[:, None, :]
        moments = np.einsum("kij,kj->i", across, points - points[0])
        point = points[0] + np.linalg.lstsq(across.sum(axis=0), moments, rcond=1e-6)[0]
        return point, max(self.distance(joint, point) for joint in joints)

    def distance(self, joint: int, point: Array) -> float:
        """From an axis to a point, in arm lengths."""
        lever = np.cross(self.directions[joint], point - self.points[joint])
        return float(np.linalg.norm(lever)) / self.length

    def are_parallel(self, *joints: int) -> bool:
        """Whether these axes share a direction."""
        return self.skew(*joints) < ROUNDING

    def are_spherical(self, first: int, second: int, third: int) -> bool:
        """Whether three successive axes meet in a point and can turn every way about it."""
        distinct = min(self.skew(first, second), self.skew(second, third)) > 0.01
        return distinct and self.meeting(first, second, third)[1] < ROUNDING
