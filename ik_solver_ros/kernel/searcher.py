"""Python's handle on the search."""

import cython
from cython.cimports.cpython.mem import PyMem_RawFree, PyMem_RawMalloc
from cython.cimports.ik_solver_ros.kernel.algebra import (
    LANES,
    Frame,
    FramePtr,
    clamp,
    frame_at,
    lane,
    set_lane,
)
from cython.cimports.ik_solver_ros.kernel.arrays import (
    data_if_shaped,
    data_of,
    joint_values,
    new_vector,
    read_target,
)
from cython.cimports.ik_solver_ros.kernel.descent import descend, descend_position_first, is_closer
from cython.cimports.ik_solver_ros.kernel.mechanism import Objective, set_bounds
from cython.cimports.ik_solver_ros.kernel.residual import aim, report
from cython.cimports.ik_solver_ros.kernel.restarts import nearest_sample, scatter
from cython.cimports.ik_solver_ros.kernel.search import search
from cython.cimports.ik_solver_ros.kernel.structs import (
    POSITION,
    SAMPLED_RESTARTS,
    Arm,
    ArmPtr,
    Jobs,
    ModelPtr,
    Options,
    OptionsPtr,
    Outcome,
    OutcomePtr,
    PerJoint,
    StepRule,
)
from cython.cimports.ik_solver_ros.kernel.world import Surroundings
from cython.cimports.libc.math import INFINITY

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.kernel.values import Answer, Answers


@cython.cclass
class Searcher:
    """An objective with a step rule and a budget. Constant once built, so threads may share it.

    Without restarts it waits for its one attempt, unless it is `hasty`.
    """

    def __init__(
        self,
        objective: Objective,
        max_iterations: cython.long,
        rule: cython.int = 0,
        step_length: cython.double = 0.0,
        damping: cython.double = -1.0,
        plain: cython.bint = False,
        restarts: cython.bint = True,
        timeout: cython.double = INFINITY,
        bounds: "Array | None" = None,
        surroundings: "Surroundings | None" = None,
        hasty: cython.bint = False,
    ) -> None:
        self.objective = objective
        self.model = objective.model
        self.task = cython.address(objective.task)
        options = cython.declare(Options)
        options.rule = cython.cast(StepRule, rule)
        options.step_length, options.damping, options.plain = step_length, damping, plain
        options.restarts = restarts and not plain
        options.patient = not (options.restarts or hasty)
        options.max_iterations, options.timeout = max_iterations, timeout
        fill_options(cython.address(options), self.model, bounds, surroundings)
        self.options, self.surroundings = options, surroundings

    def solve(self, target: Array, seed: Array, trace: "Array | None" = None) -> Answer:
        """Answer one (4, 4) target from a seed (dof,).

        `trace` (max_iterations + 1, dof + 8) receives a row for each iteration.
        """
        outcome = cython.declare(Outcome)
        q = cython.declare(PerJoint)
        rows: cython.p_double = cython.NULL
        if trace is not None:
            rows = data_of(trace, (self.options.max_iterations + 1) * (self.model.dof + 8))
        if not self.run(target, seed, rows, cython.address(outcome), q):
            raise ValueError("the kernel needs a sound pose and seed")
        return answer_of(cython.address(outcome), self.model.dof, q)

    def run(
        self,
        target: object,
        seed: object,
        trace: cython.p_double,
        outcome: OutcomePtr,
        q: cython.p_double,
    ) -> cython.bint:
        """`solve` for compiled callers. False if an argument is not a sound float64 array.

        A position goal also takes a target (3,), and a seed of None is mid-range.
        """
        frame = cython.declare(Frame)
        jobs = cython.declare(Jobs)
        values: cython.p_double = data_if_shaped(target, 4, 4)
        is_point: cython.bint = values == cython.NULL and self.task.kind == POSITION
        if is_point:
            values = data_if_shaped(target, 3, 0)
        if values == cython.NULL or not read_target(values, is_point, cython.address(frame)):
            return False
        jobs.seeds = self.model.middle
        if seed is not None:
            jobs.seeds = joint_values(seed, self.model.dof)
            if jobs.seeds == cython.NULL:
                return False
        jobs.count, jobs.seed_stride = 1, 0
        jobs.targets, jobs.outcomes, jobs.q, jobs.trace = cython.address(frame), outcome, q, trace
        if self.options.timeout < INFINITY or self.options.world != cython.NULL:
            # A caller who minds the time has other threads to run; a bare search is too short.
            with cython.nogil:
                search(self.model, self.task, cython.address(self.options), cython.address(jobs))
        else:
            search(self.model, self.task, cython.address(self.options), cython.address(jobs))
        return True

    def solve_many(self, targets: Array, seeds: Array, answers: Answers) -> int:
        """Solve without the GIL. Returns -1, or the index of a target that is not sound.

        Takes targets (N, 4, 4) or (N, 3) and seeds (N, dof) or (dof,), and fills `answers`.
        """
        jobs = cython.declare(Jobs)
        jobs.count = len(targets)
        dof: cython.int = self.model.dof
        width: cython.int = 3 if targets.ndim == 2 else 16
        values: cython.p_double = data_of(targets, jobs.count * width)
        solved: cython.p_double = data_of(answers.solved, jobs.count)
        position_error: cython.p_double = data_of(answers.position_error, jobs.count)
        orientation_error: cython.p_double = data_of(answers.orientation_error, jobs.count)
        iterations: cython.p_double = data_of(answers.iterations, jobs.count)
        jobs.seed_stride = dof if seeds.ndim == 2 else 0
        jobs.seeds = data_of(seeds, jobs.count * dof if jobs.seed_stride else dof)
        jobs.q = data_of(answers.q, jobs.count * dof)
        jobs.trace = cython.NULL
        size: cython.Py_ssize_t = cython.sizeof(Frame) + cython.sizeof(Outcome)
        jobs.targets = cython.cast(FramePtr, PyMem_RawMalloc(jobs.count * size))
        if jobs.targets == cython.NULL:
            raise MemoryError
        jobs.outcomes = cython.cast(OutcomePtr, jobs.targets + jobs.count)
        unsound: cython.long = -1
        with cython.nogil:
            for job in range(jobs.count):
                if not read_target(values + job * width, width == 3, jobs.targets + job):
                    unsound = job
                    break
            if unsound < 0 and jobs.count:
                search(self.model, self.task, cython.address(self.options), cython.address(jobs))
                for job in range(jobs.count):
                    solved[job] = jobs.outcomes[job].solved
                    position_error[job] = jobs.outcomes[job].position_error
                    orientation_error[job] = jobs.outcomes[job].orientation_error
                    iterations[job] = jobs.outcomes[job].iterations
        PyMem_RawFree(jobs.targets)
        return unsound

    def settle(self, target: Array, start: Array, rounds: cython.int) -> Answer:
        """The answer at the minimum of the error below `start`, inside this searcher's bounds."""
        state = cython.declare(Arm)
        outcome = cython.declare(Outcome)
        q = cython.declare(PerJoint)
        arm: ArmPtr = cython.address(state)
        dof: cython.int = self.model.dof
        values: cython.p_double = data_of(start, dof)
        frame: Frame = frame_at(data_of(target, 16))
        aim(self.model, cython.address(frame), arm)
        set_bounds(dof, arm, self.options.lower, self.options.upper)
        for i in range(dof):
            arm.q[i] = clamp(values[i], self.options.lower[i], self.options.upper[i])
        outcome.iterations = descend(self.model, self.task, arm, rounds, 0.25)
        report(self.task, arm, 0, cython.address(outcome))
        for i in range(dof):
            q[i] = lane(arm.q[i], 0)
        return answer_of(cython.address(outcome), dof, q)

    def closest(
        self, target: Array, starts: Array, scattered: cython.int, rounds: cython.int
    ) -> Answer:
        """The answer nearest a (4, 4) target, position first, inside this searcher's bounds.

        Descends from `starts` (k, dof) and from more scattered ones; earlier starts win ties.
        """
        state = cython.declare(Arm)
        best = cython.declare(Outcome)
        outcome = cython.declare(Outcome)
        q = cython.declare(PerJoint)
        arm: ArmPtr = cython.address(state)
        dof: cython.int = self.model.dof
        given: cython.int = len(starts)
        values: cython.p_double = data_of(starts, given * dof)
        frame: Frame = frame_at(data_of(target, 16))
        aim(self.model, cython.address(frame), arm)
        set_bounds(dof, arm, self.options.lower, self.options.upper)
        iterations: cython.long = 0
        for group in range((given + scattered + LANES - 1) // LANES):
            first: cython.int = group * LANES
            for index in range(LANES):
                number: cython.int = min(first + index, given + scattered - 1)
                if number < given:
                    for i in range(dof):
                        low, high = self.options.lower[i], self.options.upper[i]
                        set_lane(arm.q[i], index, clamp(values[number * dof + i], low, high))
                elif number - given < SAMPLED_RESTARTS and not self.options.own_bounds:
                    near = nearest_sample(
                        self.model, self.task, cython.address(frame), number - given
                    )
                    scatter(self.model, arm, index, near)
                else:
                    scatter(self.model, arm, index, number)
            with cython.nogil:
                iterations += descend_position_first(self.model, self.task, arm, rounds, 1.0)
            for index in range(LANES):
                report(self.task, arm, index, cython.address(outcome))
                if first + index == 0 or is_closer(
                    self.task, cython.address(outcome), cython.address(best), 1e-4
                ):
                    best = outcome
                    for i in range(dof):
                        q[i] = lane(arm.q[i], index)
        best.iterations = iterations
        return answer_of(cython.address(best), dof, q)


def fill_options(
    options: OptionsPtr,
    model: ModelPtr,
    bounds: "Array | None",
    surroundings: "Surroundings | None",
) -> cython.void:
    """Set the bounds, from (2, dof) or else the limits, and the world, which must be kept alive."""
    options.world = cython.NULL
    if surroundings is not None:
        around: Surroundings = surroundings
        options.world = cython.address(around.world)
    options.own_bounds = bounds is not None
    lower: cython.p_double = model.lower
    upper: cython.p_double = model.upper
    if bounds is not None:
        lower = data_of(bounds, 2 * model.dof)
        upper = lower + model.dof
    for i in range(model.dof):
        options.lower[i], options.upper[i] = lower[i], upper[i]


def answer_of(outcome: OutcomePtr, dof: cython.int, q: cython.p_double) -> Answer:
    """Python's copy of an outcome and its configuration."""
    return Answer(
        outcome.solved,
        new_vector(dof, q),
        outcome.position_error,
        outcome.orientation_error,
        outcome.iterations,
    )
