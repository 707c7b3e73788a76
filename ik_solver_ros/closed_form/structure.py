"""Recognise from its geometry which closed form an arm has."""

from dataclasses import dataclass, replace
from enum import Enum

import numpy as np

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.axes import Axes
from ik_solver_ros.model.chain import Chain

_MAX_DOF = 16


class Family(Enum):
    """The kinds of arm, each with the words that describe it."""

    PLANAR = "planar"
    SCARA = "SCARA"
    POSITIONING = "three-joint positioning arm"
    SPHERICAL_WRIST = "six revolute joints, three of whose axes meet"
    THREE_PARALLEL = "six revolute joints, three of whose axes are parallel"
    GENERAL_SIX = "general six-revolute arm"


@dataclass(frozen=True, eq=False)
class Structure:
    """An arm's axes at `zero`, where every joint that is not locked is at 0.

    Attributes:
        turning, slide: Indices of the joints that are not locked.
        points, directions: (dof, 3), in the base frame. Axes that meet have that as their point.
        home: The tip's (4, 4) pose at `zero`.
        triple: Where among `turning` the three meeting or parallel axes begin.
        defect: How far the arm is from the ideal, in radians and arm lengths.
    """

    family: Family
    turning: list[int]
    slide: int | None
    zero: Array
    points: Array
    directions: Array
    home: Array
    triple: int = 0
    defect: float = 0.0


def recognise(chain: Chain) -> Structure | None:
    """The arm's structure, or None if it has no closed form here."""
    locked = chain.lower == chain.upper
    zero = np.where(locked, chain.lower, 0.0)
    axes = chain.axes(zero)
    free = np.flatnonzero(~locked).tolist()
    turning = [i for i in free if not chain.layout.linear[i]]
    slides = [i for i in free if chain.layout.linear[i]]
    if axes is None or not turning or len(slides) > 1 or chain.dof > _MAX_DOF:
        return None
    found = Structure(
        family=Family.GENERAL_SIX,
        turning=turning,
        slide=slides[0] if slides else None,
        zero=zero,
        points=np.ascontiguousarray(axes.points),
        directions=np.ascontiguousarray(axes.directions),
        home=chain.forward(zero),
    )
    if len(turning) <= 3 and axes.are_parallel(free[0], *free):
        family = Family.SCARA if slides else Family.PLANAR
        return replace(found, family=family, defect=axes.skew(free[0], *free))
    if not slides and len(turning) == 3:
        return replace(found, family=Family.POSITIONING)
    if not slides and len(turning) == 6:
        return min(_special_triples(found, axes), key=_roughness, default=found)
    return None


def _roughness(structure: Structure) -> float:
    return max(structure.defect, 1e-12)


def _special_triples(general: Structure, axes: Axes) -> list[Structure]:
    found = []
    for first in (3, 1, 2, 0):
        joints = general.turning[first : first + 3]
        if axes.are_spherical(*joints):
            points = general.points.copy()
            points[joints], defect = axes.meeting(*joints)
            family = Family.SPHERICAL_WRIST
            found.append(
                replace(general, family=family, points=points, triple=first, defect=defect)
            )
        elif axes.are_parallel(*joints):
            defect = axes.skew(*joints)
            found.append(
                replace(general, family=Family.THREE_PARALLEL, triple=first, defect=defect)
            )
    return found
