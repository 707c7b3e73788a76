"""A search that one thread begins and another finishes."""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import Frame, aligned_alloc
from cython.cimports.ik_solver_ros.kernel.arrays import data_of, read_target
from cython.cimports.ik_solver_ros.kernel.progress import Run, RunPtr
from cython.cimports.ik_solver_ros.kernel.search import begin, carry_on
from cython.cimports.ik_solver_ros.kernel.searcher import Searcher, answer_of
from cython.cimports.ik_solver_ros.kernel.structs import Jobs, JobsPtr, Outcome, PerJoint
from cython.cimports.libc.limits import LONG_MAX
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.stdlib import free

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.kernel.values import Answer

# A multiple of what any build's lanes need, in bytes.
ALIGNMENT = cython.declare(cython.Py_ssize_t, 64)


@cython.final
@cython.cclass
class PausedSearch:
    """The search of one (4, 4) target, with the bits that `Searcher.solve` would give."""

    searcher: Searcher
    run: RunPtr
    jobs: Jobs
    target: Frame
    outcome: Outcome
    q: PerJoint

    def __init__(self, searcher: Searcher, target: Array, seed: Array) -> None:
        self.searcher = searcher
        if not read_target(data_of(target, 16), False, cython.address(self.target)):
            raise ValueError("the kernel needs a sound pose")
        size: cython.Py_ssize_t = (cython.sizeof(Run) // ALIGNMENT + 1) * ALIGNMENT
        self.run = cython.cast(RunPtr, aligned_alloc(ALIGNMENT, size))
        if self.run == cython.NULL:
            raise MemoryError
        jobs: JobsPtr = cython.address(self.jobs)
        jobs.count, jobs.seed_stride = 1, 0
        jobs.trace = cython.NULL
        jobs.q = cython.address(self.q[0])
        jobs.targets, jobs.outcomes = cython.address(self.target), cython.address(self.outcome)
        # Only `begin` reads the seed.
        jobs.seeds = data_of(seed, searcher.model.dof)
        begin(self.run, searcher.model, searcher.task, cython.address(searcher.options), jobs)

    def __dealloc__(self) -> None:
        free(self.run)

    def advance(self, iterations: cython.long) -> "Answer | None":
        """The answer, if the search ends within this many more iterations."""
        # The pass that finds the target met takes no step.
        return self.finish() if carry_on(self.run, iterations + 1, INFINITY) else None

    def finish(self) -> Answer:
        """Run the rest without the GIL. The searcher's timeout counts from now."""
        if self.run.busy:
            with cython.nogil:
                carry_on(self.run, LONG_MAX, self.run.options.timeout)
        answer: Answer = answer_of(cython.address(self.outcome), self.run.model.dof, self.q)
        return answer
