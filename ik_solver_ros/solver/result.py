"""The result of one solve. Compiled, because a Python one costs a third as much as the search."""

from typing import Any, NamedTuple

import cython
import numpy as np
from cython.cimports.cpython.bytes import PyBytes_FromStringAndSize
from cython.cimports.ik_solver_ros.kernel.arrays import new_vector
from cython.cimports.ik_solver_ros.kernel.structs import Outcome, OutcomePtr

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.kernel.values import Answer, Errors
from ik_solver_ros.model.singularity import Singularity
from ik_solver_ros.solver.problem import BaseProblem
from ik_solver_ros.solver.status import Status
from ik_solver_ros.solver.trace import Trace


class TipResult(NamedTuple):
    """One tip's share of a result: its errors in metres and radians, and its own singularity."""

    reached: bool
    position_error: float
    orientation_error: float
    singularity: Singularity


class _Remarks(NamedTuple):
    status: Status
    message: str
    joints: "tuple[str, ...]"
    trace: "Trace | None"
    contact: "tuple[str, ...]"
    frames: "Array | None"


_SUCCESS = cython.declare(object, _Remarks(Status.SOLVED, "solved", (), None, (), None))


@cython.no_gc
@cython.cclass
class Result:
    """The answer to one target; or to one for each of several tips, with the largest errors."""

    def __init__(
        self,
        problem: BaseProblem,
        answer: Answer,
        status: Status = Status.SOLVED,
        message: str = "solved",
        joints: tuple[str, ...] = (),
        trace: "Trace | None" = None,
        contact: tuple[str, ...] = (),
        frames: "Array | None" = None,
    ) -> None:
        self._problem, self._q, self._q_as_returned = problem, answer.q, answer.q.tobytes()
        outcome = cython.declare(Outcome)
        outcome.solved, outcome.iterations = status is Status.SOLVED, answer.iterations
        outcome.position_error = answer.position_error
        outcome.orientation_error = answer.orientation_error
        self._outcome = outcome
        self._remarks = _Remarks(status, message, joints, trace, contact, frames)

    @property
    def success(self) -> bool:
        """Whether `q` is inside the limits and within both tolerances."""
        return bool(self._outcome.solved)

    @property
    def q(self) -> Array:
        """(dof,). On failure the closest configuration found, position first, inside the limits."""
        return self._q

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
        return self._remarks.status

    @property
    def message(self) -> str:
        """The same, for a person."""
        return self._remarks.message

    @property
    def joints(self) -> tuple[str, ...]:
        """Those that a JOINT_LIMITS or JOINT_JUMP failure is due to."""
        return self._remarks.joints

    @property
    def contact(self) -> tuple[str, ...]:
        """The names of two things that touch at `q`, as in a COLLISION or any other failure."""
        return self._remarks.contact

    @property
    def trace(self) -> "Trace | None":
        """The iterations, if they were asked for."""
        return self._remarks.trace

    @property
    def singularity(self) -> Singularity:
        """How near `q` is to a singularity for this kind of goal. Computed when it is read."""
        return self._problem.gauge.measure(np.frombuffer(self._q_as_returned))

    @property
    def tips(self) -> "dict[str, TipResult]":
        """By name, for each tip that had a target. Computed when it is read."""
        problem, q = self._problem, np.frombuffer(self._q_as_returned)
        return {
            tip: TipResult(*errors, problem.limbs[tip].gauge.measure(q[problem.chain.columns[tip]]))
            for tip, errors in self._tip_errors().items()
        }

    @property
    def missed(self) -> tuple[str, ...]:
        """The tips that `q` does not put on their targets."""
        return tuple([tip for tip, errors in self._tip_errors().items() if not errors.solved])

    def _tip_errors(self) -> "dict[str, Errors]":
        problem, frames = self._problem, self._remarks.frames
        if frames is not None:
            return problem.tip_errors(frames, np.frombuffer(self._q_as_returned))
        met = self.success or self.status is Status.COLLISION
        return {problem.chain.tips[0]: Errors(met, self.position_error, self.orientation_error)}

    def __bool__(self) -> bool:
        return self.success

    def __reduce__(self) -> tuple[Any, ...]:
        return Result, (self._problem, as_answer(self), *self._remarks)

    def __repr__(self) -> str:
        return f"<Result {self.status.name}: {self.message}; q={self.q.round(4).tolist()}>"


def solved_result(
    problem: BaseProblem, outcome: OutcomePtr, dof: cython.int, q: cython.p_double
) -> Result:
    """The result of a search that succeeded, made with no call into Python."""
    result: Result = Result.__new__(Result)
    result._problem, result._remarks = problem, _SUCCESS
    result._outcome = outcome[0]
    result._q = new_vector(dof, q)
    size: cython.Py_ssize_t = dof * cython.sizeof(cython.double)
    result._q_as_returned = PyBytes_FromStringAndSize(cython.cast(cython.p_char, q), size)
    return result


def as_answer(result: Result) -> Answer:
    """A result's numbers."""
    return Answer(
        result.success, result.q, result.position_error, result.orientation_error, result.iterations
    )


def with_trace(result: Result, trace: Trace) -> Result:
    """The same result, carrying the iterations that led to it."""
    return Result(result._problem, as_answer(result), *result._remarks._replace(trace=trace))
