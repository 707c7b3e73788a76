"""What the kernel hands back to Python. Errors are in metres and radians."""

from typing import NamedTuple

import numpy as np

from ik_solver_ros.kernel.constants import Array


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
    """An SVD: `values` (6,), largest first, with `left` (6, 6) and `right` (6, dof) in rows."""

    values: Array
    left: Array
    right: Array
