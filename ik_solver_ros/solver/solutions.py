"""What `solve_all` returns."""

from enum import IntEnum

from ik_solver_ros.kernel.constants import Array


class Multiplicity(IntEnum):
    """How many solutions lie inside the limits."""

    NONE = 0
    UNIQUE = 1
    FINITE = 2
    INFINITE = 3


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
