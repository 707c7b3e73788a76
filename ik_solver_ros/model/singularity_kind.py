"""Name a singularity after the part of the arm that has lined up."""

import math
from collections.abc import Sequence
from enum import Enum

import numpy as np

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.axes import Axes
from ik_solver_ros.poses import cross


class SingularityKind(str, Enum):
    """Where a singularity is. OTHER when the geometry has no such parts, or none explains it."""

    WRIST = "wrist"
    ELBOW = "elbow"
    SHOULDER = "shoulder"
    OTHER = "other"


# A part explains a singularity only if its measure, a sine or a distance, is below this.
_LINED_UP = 0.2


def classify(axes: Axes, turning: Sequence[int], holds_orientation: bool) -> SingularityKind:
    """The part whose factor of the Jacobian's determinant is nearest zero."""
    measures = _measures(axes, list(turning), holds_orientation)
    kind = min(measures, key=measures.__getitem__, default=SingularityKind.OTHER)
    return kind if measures.get(kind, 1.0) < _LINED_UP else SingularityKind.OTHER


def _measures(axes: Axes, joints: list[int], oriented: bool) -> dict[SingularityKind, float]:
    count = len(joints)
    if count in (2, 3) and axes.are_parallel(*joints):
        end = axes.points[joints[2]] if count == 3 and oriented else axes.tip
        return {SingularityKind.ELBOW: _bend(axes, joints[0], joints[1], end)}
    if count == 7 and axes.are_spherical(*joints[:3]):
        shoulder, _ = axes.meeting(*joints[:3])
        wrist, _ = axes.meeting(*joints[4:6])
        elbow = axes.points[joints[3]]
        return {
            SingularityKind.ELBOW: _sine(axes, joints[3], elbow - shoulder, wrist - elbow),
            SingularityKind.SHOULDER: axes.skew(joints[0], joints[2]),
            SingularityKind.WRIST: axes.skew(joints[4], joints[6]),
        }
    if not 3 <= count <= 6 or not axes.are_parallel(*joints[1:3]):
        return {}

    # A turning base, then a parallel shoulder and elbow that carry the wrist's centre.
    centre = forearm_end = axes.tip
    measures = {}
    if oriented and count > 3:
        centre = forearm_end = axes.meeting(*joints[3:5])[0]
        if axes.are_parallel(*joints[1:4]):
            centre, forearm_end = axes.meeting(*joints[-2:])[0], axes.points[joints[3]]
        if count == 6:
            measures[SingularityKind.WRIST] = abs(np.linalg.det(axes.directions[joints[3:]]))
    outward = cross(axes.directions[joints[0]], axes.directions[joints[1]])
    measures[SingularityKind.SHOULDER] = (
        abs((centre - axes.points[joints[0]]) @ outward) / axes.length * 2.0
    )
    measures[SingularityKind.ELBOW] = _bend(axes, joints[1], joints[2], forearm_end)
    return measures


def _bend(axes: Axes, shoulder: int, elbow: int, end: Array) -> float:
    corner = axes.points[elbow]
    return _sine(axes, elbow, corner - axes.points[shoulder], end - corner)


def _sine(axes: Axes, joint: int, first: Array, second: Array) -> float:
    """The sine of the angle between two vectors, seen along a joint's axis."""
    a, b = cross(axes.directions[joint], np.array([first, second]))
    return math.hypot(*cross(a, b)) / (math.hypot(*a) * math.hypot(*b) + 1e-300)
