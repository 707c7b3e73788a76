"""The iterations of one solve, for plots and for debugging."""

from dataclasses import dataclass

import numpy as np

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.kernel.values import Answer
from ik_solver_ros.solver.problem import Problem

# After the joints, a row of the kernel's holds the error, six singular values and the step's size.
_EXTRA_COLUMNS = 8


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


def search_with_trace(problem: Problem, frame: Array, seed: Array) -> tuple[Answer, Trace]:
    """Run the problem's search, and record it."""
    dof = problem.chain.dof
    rows = np.empty((problem.settings.max_iterations + 1, dof + _EXTRA_COLUMNS))
    answer = problem.searcher.solve(frame, seed, rows)
    smallest = dof + max(problem.chain.gauge(problem.kind, problem.tool).rank, 1)
    used = rows[: answer.iterations + 1]
    return answer, Trace(*(used[:, part].copy() for part in (slice(dof), dof, smallest, -1)))
