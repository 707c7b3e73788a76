"""The result of one solve, and the direct way to it.

Compiled, because in plain Python the call and its result cost a third as much as the search.
"""

from typing import Any

import cython
import numpy as np
from cython.cimports.cpython.bytes import PyBytes_FromStringAndSize
from cython.cimports.ik_solver_ros.kernel.arrays import new_vector
from cython.cimports.ik_solver_ros.kernel.searcher import Searcher
from cython.cimports.ik_solver_ros.kernel.structs import Outcome, PerJoint
from numpy.typing import ArrayLike

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.singularity import Singularity
from ik_solver_ros.solver.goals import Target
from ik_solver_ros.solver.problem import Answer, Problem
from ik_solver_ros.solver.results import Status, Trace

_SUCCESS = cython.declare(tuple, (Status.SOLVED, "solved", (), None))


@cython.final
@cython.no_gc
@cython.cclass
class Result:
    """The answer to one target."""

    _problem: Any
    _outcome: Outcome
    _q: Any
    _q_as_returned: bytes
    _verdict: Any

    def __init__(
        self,
        problem: Problem,
        answer: Answer,
        status: Status = Status.SOLVED,
        message: Any = "solved",
        joints: Any = (),
        trace: Any = None,
    ) -> None:
        self._problem, self._q, self._q_as_returned = problem, answer[1], answer[1].tobytes()
        self._outcome.solved = status is Status.SOLVED
        self._outcome.position_error, self._outcome.orientation_error = answer[2], answer[3]
        self._outcome.iterations = answer[4]
        self._verdict = status, message, joints, trace

    @property
    def success(self) -> bool:
        """Whether `q` is inside the limits and within both tolerances."""
        return bool(self._outcome.solved)

    @property
    def q(self) -> Array:
        """(dof,). On failure the closest configuration found, position first, inside the limits."""
        q: Array = self._q
        return q

    @property
    def position_error(self) -> float:
        """Of `q`, in metres."""
        return float(self._outcome.position_error)

    @property
    def orientation_error(self) -> float:
        """Of `q`, in radians."""
        return float(self._outcome.orientation_error)

    @property
    def iterations(self) -> int:
        """Of the search, restarts included."""
        return int(self._outcome.iterations)

    @property
    def status(self) -> Status:
        """How the solve ended."""
        status: Status = self._verdict[0]
        return status

    @property
    def message(self) -> str:
        """The same, for a person."""
        return str(self._verdict[1])

    @property
    def joints(self) -> tuple[str, ...]:
        """Those that a JOINT_LIMITS or JOINT_JUMP failure is due to."""
        return tuple(self._verdict[2])

    @property
    def trace(self) -> "Trace | None":
        """The iterations, if they were asked for."""
        trace: Any = self._verdict[3]
        return trace if isinstance(trace, Trace) else None

    @property
    def singularity(self) -> Singularity:
        """How near `q` is to a singularity for this kind of goal. Computed when it is read."""
        report: Singularity = self._problem.gauge.measure(np.frombuffer(self._q_as_returned))
        return report

    def __bool__(self) -> bool:
        return self.success

    def __reduce__(self) -> Any:
        return Result, (self._problem, as_answer(self), *self._verdict)

    def __repr__(self) -> str:
        return f"<Result {self.status.name}: {self.message}; q={self.q.round(4).tolist()}>"


def as_answer(result: Result) -> Answer:
    """A result's numbers."""
    errors = result.position_error, result.orientation_error
    return result.success, result.q, errors[0], errors[1], result.iterations


@cython.cclass
class DirectSolver:
    """The base of `Solver`: takes plain arrays straight to the kernel, and passes on the rest."""

    _problems_by_kind: Any
    _pose_search: Searcher
    _position_search: Searcher

    def _go_direct(self, problems: Any) -> None:
        """Take a pose and a position problem whose search's success is final, or None."""
        self._problems_by_kind = problems
        self._pose_search = problems and problems[0].searcher
        self._position_search = problems and problems[1].searcher

    def solve(
        self,
        target: Target,
        seed: "ArrayLike | None" = None,
        *,
        max_joint_step: Any = None,
        trace: Any = False,
    ) -> Result:
        """Solve for a (4, 4) pose, a position (3,) or a goal, in the chain's base frame.

        A seed (dof,) near a solution gets that solution; the default seed is mid-range.
        `max_joint_step` replaces the solver's own, and `trace=True` records the iterations.
        """
        outcome = cython.declare(Outcome)
        q = cython.declare(PerJoint)
        kind: cython.int = -1
        if self._pose_search is not None and max_joint_step is None and not trace:
            if self._pose_search.run(target, seed, cython.NULL, cython.address(outcome), q):
                kind = 0
            elif self._position_search.run(target, seed, cython.NULL, cython.address(outcome), q):
                kind = 1
        if kind < 0:
            return self._solve_any(target, seed, max_joint_step, trace, None)

        dof: cython.int = self._pose_search.model.dof
        result: Result = Result.__new__(Result)
        result._problem, result._verdict = self._problems_by_kind[kind], _SUCCESS
        result._outcome = outcome
        result._q = new_vector(dof, q)
        size: cython.Py_ssize_t = dof * cython.sizeof(cython.double)
        result._q_as_returned = PyBytes_FromStringAndSize(cython.cast(cython.p_char, q), size)
        if outcome.solved:
            return result
        return self._solve_any(target, seed, None, False, as_answer(result))

    def _solve_any(
        self, target: Any, seed: Any, max_joint_step: Any, trace: Any, searched: Any
    ) -> Result:
        """Solve with every check and option. `searched` is the search's answer, if it has run."""
        raise NotImplementedError
