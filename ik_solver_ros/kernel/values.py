"""What Python gives the kernel, and gets back. Errors are in metres and radians."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ik_solver_ros.kernel.constants import Array


@dataclass(frozen=True, eq=False)
class Link:
    """A moving joint and the way to the next; see `Link` in structs.pxd."""

    prismatic: bool
    driver: int
    multiplier: float
    offset: float
    turn: float
    shift: Array
    twist: float


@dataclass(frozen=True, eq=False)
class Layout:
    """What `Mechanism` is built from. The arrays after `links` have one entry for each joint.

    That of a whole tree has no links. `weights` is None where all joints weigh the same.
    """

    base: Array
    tip: Array
    links: list[Link]
    lower: Array
    upper: Array
    middle: Array
    agility: Array
    linear: list[bool]
    periodic: list[bool]
    length: float
    weights: Array | None = None

    @property
    def unit(self) -> Array:
        """(dof,): the move of each joint that counts as one radian; for a slide, an arm length."""
        return np.where(self.linear, self.length, 1.0)


class Errors(NamedTuple):
    """How far the tool is from a target, and whether that is within both tolerances."""

    solved: bool
    position: float
    orientation: float


class Answer(NamedTuple):
    """Where a search or a descent ended: `q` (dof,), with its errors."""

    solved: bool
    q: Array
    position_error: float
    orientation_error: float
    iterations: int


class Answers(NamedTuple):
    """N answers, column by column: `q` is (N, dof), and the others are (N,). All are float64."""

    solved: Array
    q: Array
    position_error: Array
    orientation_error: Array
    iterations: Array

    @classmethod
    def empty(cls, count: int, dof: int) -> "Answers":
        """Room for the kernel to fill."""
        return cls(np.empty(count), np.empty((count, dof)), *(np.empty(count) for _ in range(3)))

    def rows(self, part: slice) -> "Answers":
        """A view of some of the answers."""
        return Answers(*(column[part] for column in self))


class Decomposition(NamedTuple):
    """An SVD: `values` (n,), largest first, with `left` (n, n) and `right` (n, dof) in rows."""

    values: Array
    left: Array
    right: Array


class BodyJoint(NamedTuple):
    """What carries a body; see `Body` in geometry.pxd. `origin` is (4, 4)."""

    parent: int
    origin: Array
    prismatic: bool
    driver: int
    multiplier: float
    offset: float


class Nearest(NamedTuple):
    """Two shapes, by their numbers, and a point (2, 3) on each in the base frame."""

    distance: float
    shapes: tuple[int, int]
    points: Array
