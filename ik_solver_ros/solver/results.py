"""What a solver returns."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

from ik_solver_ros.kernel.constants import Array


class Status(IntEnum):
    """How a solve ended."""

    SOLVED = 0
    OUT_OF_REACH = 1
    ORIENTATION_UNREACHABLE = 2
    JOINT_LIMITS = 3
    JOINT_JUMP = 4
    NOT_CONVERGED = 5


class Multiplicity(IntEnum):
    """How many solutions lie inside the limits."""

    NONE = 0
    UNIQUE = 1
    FINITE = 2
    INFINITE = 3


@dataclass(frozen=True, eq=False)
class Trace:
    """One row for the seed and one for each iteration.

    Attributes:
        q: (k, dof).
        error: (k,), the norm of the error that the method minimises.
        smallest_singular_value: (k,), of the Jacobian that it uses.
        step_size: (k,), the norm of the step from this row; zero before a restart and at the end.
    """

    q: Array
    error: Array
    smallest_singular_value: Array
    step_size: Array


@dataclass(frozen=True, eq=False)
class BatchResult:
    """The answers to N targets: `q` is (N, dof), and the others are (N,).

    Failures are not diagnosed: their `q` is the best that the search met, inside the limits.
    """

    q: Array
    success: NDArray[np.bool_]
    position_error: Array
    orientation_error: Array
    iterations: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class PathResult(BatchResult):
    """A batch in which each pose continues from the last that was solved.

    `first_failure` is the index at which the branch was first lost, or None; `status` and
    `message` say why.
    """

    first_failure: int | None
    status: Status
    message: str


class Solutions:
    """The distinct solutions inside the limits.

    Attributes:
        q: (k, dof), nearest the seed first. Whole turns of a joint do not count as distinct.
        multiplicity: For INFINITE, `q` holds representatives.
        complete: Whether the method covers every branch, so that `q` lacks no solution.
        free_joints: Those that vary along a continuum.
    """

    def __init__(self, q: Array, complete: bool, free_joints: tuple[str, ...] = ()) -> None:
        self.q, self.complete, self.free_joints = q, complete, free_joints

    @property
    def multiplicity(self) -> Multiplicity:
        """See the class."""
        return Multiplicity.INFINITE if self.free_joints else Multiplicity(min(len(self.q), 2))

    def __repr__(self) -> str:
        return f"<Solutions {self.multiplicity.name}: {len(self.q)}, complete={self.complete}>"
