"""Write a Denavit-Hartenberg table as a URDF that can be drawn.

A row is a screw along z, which holds the joint, and a fixed one along x. The standard order is z
then x, and Craig's is x then z. So both are a row of joints with a screw along x between each two,
and they differ only in whether the odd one out comes last or first.
"""

import math
from collections.abc import Iterable
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np
from numpy.typing import ArrayLike

from ik_solver_ros.checks import as_array
from ik_solver_ros.errors import InputError
from ik_solver_ros.kernel.constants import MAX_CHAIN_JOINTS, MAX_JOINT_VALUE, Array
from ik_solver_ros.model.limits import DEFAULT_SLIDE_SPEED, DEFAULT_TURN_SPEED

_COLOURS = {"rod": "0.75 0.76 0.8 1", "hub": "0.16 0.42 0.7 1"}


def to_urdf(
    a: ArrayLike,
    alpha: ArrayLike,
    d: ArrayLike,
    theta: ArrayLike | None,
    prismatic: ArrayLike | None,
    lower: ArrayLike | None,
    upper: ArrayLike | None,
    modified: bool,
) -> str:
    """See `Chain.from_dh`."""
    shape = as_array(a, "a").shape
    if len(shape) != 1 or not 1 <= shape[0] <= MAX_CHAIN_JOINTS:
        raise InputError(f"a must hold 1 to {MAX_CHAIN_JOINTS} numbers, but its shape is {shape}")
    if not isinstance(modified, bool | int | np.bool_):
        raise InputError(f"modified must be True or False, not {modified!r}")
    (count,) = shape
    lengths, twists = _column(a, "a", count), _column(alpha, "alpha", count)
    offsets, angles = _column(d, "d", count), _column(theta, "theta", count, 0.0)
    slides = _column(prismatic, "prismatic", count, 0.0)
    if not np.isin(slides, (0.0, 1.0)).all():
        raise InputError(f"prismatic must be true or false for each joint, not {slides.tolist()}")
    lows, highs = (
        _column(lower, "lower", count, -math.inf),
        _column(upper, "upper", count, math.inf),
    )

    screws = list(zip(lengths, twists, strict=True))
    screws = [*screws, (0.0, 0.0)] if modified else [(0.0, 0.0), *screws]
    writer = _Writer(radius=0.025 * (float(np.abs([lengths, offsets]).sum()) or 1.0))
    for i in range(count):
        writer.step_along_x(f"axis{i + 1}", *screws[i])
        writer.move_along_z(i + 1, offsets[i], angles[i], bool(slides[i]), lows[i], highs[i])
    writer.step_along_x("tool0", *screws[-1])
    indent(writer.robot)
    return tostring(writer.robot, encoding="unicode") + "\n"


def _column(values: ArrayLike | None, name: str, count: int, default: float | None = None) -> Array:
    if values is None and default is not None:
        return np.full(count, default)
    column = as_array(values, name)
    if column.shape != (count,):
        raise InputError(
            f"{name} must hold {count} values, one a joint like a, but its shape is {column.shape}"
        )
    if not ((np.abs(column) <= MAX_JOINT_VALUE) | (column == default)).all():
        raise InputError(f"{name} must hold finite numbers of a usable size, not {column.tolist()}")
    return column


class _Writer:
    """Adds links to a `<robot>`, each below the last. The table's numbers stay as they are."""

    def __init__(self, radius: float) -> None:
        self.robot, self._radius = Element("robot", name="dh_arm"), radius
        for name, colour in _COLOURS.items():
            SubElement(SubElement(self.robot, "material", name=name), "color", rgba=colour)
        self._link = SubElement(self.robot, "link", name="base_link")

    def step_along_x(self, child: str, a: float, alpha: float) -> None:
        if a:
            self._draw("rod", 1.0, abs(a), (a / 2, 0, 0), (0, math.pi / 2, 0))
        self._join(f"{child}_joint", "fixed", child, (a, 0, 0), (alpha, 0, 0))

    def move_along_z(
        self, number: int, d: float, theta: float, slides: bool, lower: float, upper: float
    ) -> None:
        self._draw("hub", 1.5, 3.5 * self._radius, (0, 0, 0))
        if d:
            self._draw("rod", 1.0, abs(d), (0, 0, d / 2))
        endless = (lower, upper) == (-math.inf, math.inf) and not slides
        kind = "prismatic" if slides else "continuous" if endless else "revolute"
        joint = self._join(f"joint{number}", kind, f"link{number}", (0, 0, d), (0, 0, theta))
        SubElement(joint, "axis", xyz="0 0 1")
        speed = DEFAULT_SLIDE_SPEED if slides else DEFAULT_TURN_SPEED
        limit = SubElement(joint, "limit", effort="0", velocity=_words([speed]))
        if not endless:
            # ROS reads no infinity.
            limit.set("lower", _words([max(lower, -MAX_JOINT_VALUE)]))
            limit.set("upper", _words([min(upper, MAX_JOINT_VALUE)]))
        if slides and 0.0 < (travel := max(upper, -lower)) < 1e3:
            # The ram that fills the gap at full travel.
            self._draw("rod", 0.7, travel, (0, 0, -travel / 2 if upper >= -lower else travel / 2))

    def _join(
        self, name: str, kind: str, child: str, xyz: Iterable[float], rpy: Iterable[float]
    ) -> Element:
        joint = SubElement(self.robot, "joint", name=name, type=kind)
        SubElement(joint, "parent", link=self._link.attrib["name"])
        SubElement(joint, "child", link=child)
        SubElement(joint, "origin", xyz=_words(xyz), rpy=_words(rpy))
        self._link = SubElement(self.robot, "link", name=child)
        return joint

    def _draw(
        self,
        material: str,
        thickness: float,
        length: float,
        xyz: Iterable[float],
        rpy: Iterable[float] = (0, 0, 0),
    ) -> None:
        size = {"radius": f"{thickness * self._radius:.4g}", "length": f"{length:.6g}"}
        origin = {"xyz": _words(xyz), "rpy": _words(rpy)}
        visual, collision = (SubElement(self._link, tag) for tag in ("visual", "collision"))
        for element in (visual, collision):
            SubElement(element, "origin", origin)
            SubElement(SubElement(element, "geometry"), "cylinder", size)
        SubElement(visual, "material", name=material)


def _words(values: Iterable[float]) -> str:
    return " ".join(repr(float(value)).removesuffix(".0") for value in values)
