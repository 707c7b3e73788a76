"""Python's handle on the search for several tips."""

from collections.abc import Iterator
from typing import cast

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import FramePtr, clamp, lane, store_frame
from cython.cimports.ik_solver_ros.kernel.arrays import (
    data_if_shaped,
    data_of,
    joint_values,
    read_target,
)
from cython.cimports.ik_solver_ros.kernel.compromise import compromise
from cython.cimports.ik_solver_ros.kernel.limbs import LimbsPtr, PerTip, StackPtr, TipFrames
from cython.cimports.ik_solver_ros.kernel.mechanism import set_bounds
from cython.cimports.ik_solver_ros.kernel.searcher import answer_of, fill_options
from cython.cimports.ik_solver_ros.kernel.stack import aim_stack, new_stack, report_worst
from cython.cimports.ik_solver_ros.kernel.structs import (
    POSITION,
    Options,
    OptionsPtr,
    Outcome,
    PerJoint,
)
from cython.cimports.ik_solver_ros.kernel.tip_descent import economise
from cython.cimports.ik_solver_ros.kernel.tip_objective import TipObjective
from cython.cimports.ik_solver_ros.kernel.tip_solving import solve_tips
from cython.cimports.ik_solver_ros.kernel.world import Surroundings
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.stdlib import free
from cython.cimports.libc.string import memcpy

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.kernel.values import Answer, Answers


@cython.final
@cython.cclass
class TipSearcher:
    """As `Searcher`, by damped least squares alone, with frames (tips, 4, 4) in place of a target.

    An answer's errors are the largest of any tip. All searching is done without the GIL.
    """

    objective: TipObjective
    surroundings: Surroundings
    limbs: LimbsPtr
    options: Options

    def __init__(
        self,
        objective: TipObjective,
        max_iterations: cython.long,
        step_length: cython.double = 0.0,
        damping: cython.double = -1.0,
        restarts: cython.bint = True,
        timeout: cython.double = INFINITY,
        bounds: "Array | None" = None,
        surroundings: "Surroundings | None" = None,
    ) -> None:
        self.objective, self.surroundings = objective, surroundings
        self.limbs = cython.address(objective.limbs)
        options: OptionsPtr = cython.address(self.options)
        options.step_length, options.damping, options.restarts = step_length, damping, restarts
        options.max_iterations, options.timeout = max_iterations, timeout
        options.patient = not restarts
        fill_options(options, self.limbs.model, bounds, surroundings)

    def solve(self, frames: Array, seed: Array) -> Answer:
        """Answer sound frames from a seed (dof,)."""
        targets = cython.declare(TipFrames)
        self.objective.read_frames(frames, targets)
        return cast(Answer, self._answer(targets, data_of(seed, self.limbs.model.dof)))

    def solve_plain(self, given: Iterator[object], seed: object, frames: Array) -> "Answer | None":
        """`solve` for a pose (4, 4), or for a position goal (3,), for each tip; fills `frames`.

        None, unless all are sound float64 arrays. A seed of None is mid-range.
        """
        targets = cython.declare(TipFrames)
        out: cython.p_double = data_of(frames, 16 * self.limbs.count)
        start: cython.p_double = self.limbs.model.middle
        if seed is not None:
            start = joint_values(seed, self.limbs.model.dof)
        for tip in range(self.limbs.count):
            target = next(given)
            is_point: cython.bint = self.limbs.each[tip].task.kind == POSITION
            values: cython.p_double = data_if_shaped(target, 4 - is_point, 0 if is_point else 4)
            if values == cython.NULL or not read_target(values, is_point, targets + tip):
                return None
            store_frame(targets[tip], out + 16 * tip)
        if start == cython.NULL:
            return None
        return cast(Answer, self._answer(targets, start))

    def solve_many(self, frames: Array, seeds: Array, answers: Answers) -> int:
        """For frames (N, tips, 4, 4) and seeds (N, dof) or (dof,). As `Searcher`'s."""
        dof: cython.int = self.limbs.model.dof
        count: cython.Py_ssize_t = len(frames)
        targets = cython.declare(TipFrames)
        outcome = cython.declare(Outcome)
        values: cython.p_double = data_of(frames, count * self.limbs.count * 16)
        stride: cython.int = dof if seeds.ndim == 2 else 0
        starts: cython.p_double = data_of(seeds, count * dof if stride else dof)
        q: cython.p_double = data_of(answers.q, count * dof)
        solved: cython.p_double = data_of(answers.solved, count)
        position_error: cython.p_double = data_of(answers.position_error, count)
        orientation_error: cython.p_double = data_of(answers.orientation_error, count)
        iterations: cython.p_double = data_of(answers.iterations, count)
        options: OptionsPtr = cython.address(self.options)
        unsound: cython.long = -1
        stack: StackPtr = new_stack(self.limbs)
        with cython.nogil:
            for job in range(count):
                for tip in range(self.limbs.count):
                    if not read_target(
                        values + 16 * (job * self.limbs.count + tip), False, targets + tip
                    ):
                        unsound = job
                if unsound >= 0:
                    break
                aim_stack(stack, targets)
                solve_tips(
                    stack, options, starts + job * stride, q + job * dof, cython.address(outcome)
                )
                solved[job], iterations[job] = outcome.solved, outcome.iterations
                position_error[job] = outcome.position_error
                orientation_error[job] = outcome.orientation_error
        free(stack)
        return unsound

    def closest(self, frames: Array, start: Array) -> Answer:
        """The compromise below `start`, inside the bounds. The nearest tip is served first."""
        targets = cython.declare(TipFrames)
        outcome = cython.declare(Outcome)
        ranks = cython.declare(PerTip)
        q = cython.declare(PerJoint)
        anchor = cython.declare(PerJoint)
        dof: cython.int = self.limbs.model.dof
        values: cython.p_double = data_of(start, dof)
        for i in range(dof):
            anchor[i] = q[i] = clamp(values[i], self.options.lower[i], self.options.upper[i])
        stack: StackPtr = self._stack_for(frames, targets)
        with cython.nogil:
            report_worst(stack, q, cython.address(outcome))
            for tip in range(self.limbs.count):
                ranks[tip] = lane(stack.arms[tip].cost, 0)
            compromise(stack, ranks, anchor, 1.0, q, 1, True)
            report_worst(stack, q, cython.address(outcome))
        free(stack)
        outcome.iterations = 0
        answer: Answer = answer_of(cython.address(outcome), dof, q)
        return answer

    def economise(self, frames: Array, seed: Array, solution: Answer) -> Answer:
        """Slide a solution to the least weighted distance from the seed, touching nothing."""
        targets = cython.declare(TipFrames)
        outcome = cython.declare(Outcome)
        q = cython.declare(PerJoint)
        dof: cython.int = self.limbs.model.dof
        anchor: cython.p_double = data_of(seed, dof)
        memcpy(q, data_of(solution.q, dof), dof * cython.sizeof(cython.double))
        stack: StackPtr = self._stack_for(frames, targets)
        with cython.nogil:
            economise(stack, self.limbs.parts, anchor, cython.address(self.options), q)
            report_worst(stack, q, cython.address(outcome))
        free(stack)
        outcome.iterations = solution.iterations
        answer: Answer = answer_of(cython.address(outcome), dof, q)
        return answer

    @cython.cfunc
    def _stack_for(self, frames: Array, targets: FramePtr) -> StackPtr:
        self.objective.read_frames(frames, targets)
        stack: StackPtr = new_stack(self.limbs)
        whole = cython.address(stack.whole)
        set_bounds(self.limbs.model.dof, whole, self.options.lower, self.options.upper)
        aim_stack(stack, targets)
        return stack

    @cython.cfunc
    def _answer(self, targets: FramePtr, seed: cython.p_double) -> object:
        outcome = cython.declare(Outcome)
        q = cython.declare(PerJoint)
        stack: StackPtr = new_stack(self.limbs)
        with cython.nogil:
            aim_stack(stack, targets)
            solve_tips(stack, cython.address(self.options), seed, q, cython.address(outcome))
        free(stack)
        return answer_of(cython.address(outcome), self.limbs.model.dof, q)
