"""Python's handle on a kind of goal for each of several tips. Constant once built."""

from collections.abc import Sequence

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import FramePtr, Lanes, frame_at, identity
from cython.cimports.ik_solver_ros.kernel.arrays import data_of, new_matrix, new_vector
from cython.cimports.ik_solver_ros.kernel.limbs import (
    LimbPtr,
    Limbs,
    LimbsPtr,
    StackPtr,
    TipFrames,
    position_of,
)
from cython.cimports.ik_solver_ros.kernel.mechanism import Mechanism, Objective
from cython.cimports.ik_solver_ros.kernel.stack import (
    aim_stack,
    decompose_stack,
    new_stack,
    ready_step,
    report_worst,
)
from cython.cimports.ik_solver_ros.kernel.structs import (
    MAX_TIPS,
    POSITION,
    ModelPtr,
    Outcome,
    Svd,
)
from cython.cimports.libc.stdlib import free

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.kernel.values import Decomposition, Errors


@cython.final
@cython.cclass
class TipObjective:
    """An objective on each tip's chain, whose joints are those `columns` of the mechanism's.

    Its methods are those of `Objective`, with frames (tips, 4, 4) in place of a target.
    """

    def __init__(
        self,
        mechanism: Mechanism,
        objectives: Sequence[Objective],
        columns: Sequence[Sequence[int]],
    ) -> None:
        self.limbs: Limbs
        if not 0 < len(objectives) <= MAX_TIPS:
            raise ValueError(f"the kernel takes 1 to {MAX_TIPS} tips")
        self.mechanism, self.objectives = mechanism, tuple(objectives)
        limbs: LimbsPtr = cython.address(self.limbs)
        model: ModelPtr = mechanism.model
        limbs.model, limbs.count = model, len(objectives)
        objective: Objective
        for tip in range(limbs.count):
            limb: LimbPtr = limbs.each + tip
            objective = objectives[tip]
            limb.model, limb.task = objective.model, cython.address(objective.task)
            limb.parts = limb.group = position_of(tip) * (1 if limb.task.kind == POSITION else 3)
            limbs.parts |= limb.parts
            for i in range(model.dof):
                limb.column[i] = -1
            for i in range(limb.model.dof):
                joint: cython.int = columns[tip][i]
                limb.joint[i], limb.column[joint] = joint, i
                if model.lower[joint] < model.upper[joint]:
                    limbs.users[joint] |= limb.parts
        _form_groups(limbs)

    def read_frames(self, frames: Array, targets: FramePtr) -> cython.void:
        """From sound frames (tips, 4, 4)."""
        values: cython.p_double = data_of(frames, 16 * self.limbs.count)
        for tip in range(self.limbs.count):
            targets[tip] = frame_at(values + 16 * tip)

    def errors(self, frames: Array, q: Array) -> Errors:
        """The largest of any tip."""
        targets = cython.declare(TipFrames)
        outcome = cython.declare(Outcome)
        values: cython.p_double = data_of(q, self.limbs.model.dof)
        self.read_frames(frames, targets)
        stack: StackPtr = new_stack(cython.address(self.limbs))
        aim_stack(stack, targets)
        report_worst(stack, values, cython.address(outcome))
        free(stack)
        return Errors(outcome.solved, outcome.position_error, outcome.orientation_error)

    def decompose(self, q: Array) -> Decomposition:
        """With six rows for each tip. No goal may have bands."""
        targets = cython.declare(TipFrames)
        outcome = cython.declare(Outcome)
        svd = cython.declare(Svd)
        dof: cython.int = self.limbs.model.dof
        values: cython.p_double = data_of(q, dof)
        undamped: Lanes = 0.0
        for tip in range(self.limbs.count):
            targets[tip] = identity()
        stack: StackPtr = new_stack(cython.address(self.limbs))
        aim_stack(stack, targets)
        report_worst(stack, values, cython.address(outcome))
        ready_step(stack, self.limbs.parts, cython.address(undamped))
        decompose_stack(stack, cython.NULL, cython.address(svd))
        free(stack)
        return Decomposition(
            new_vector(svd.rows, svd.values),
            new_matrix(svd.rows, svd.rows, svd.left),
            new_matrix(svd.rows, dof, svd.right),
        )


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _form_groups(limbs: LimbsPtr) -> cython.void:
    """Each round ties a limb to the neighbours of its neighbours."""
    for _ in range(limbs.count):
        for tip in range(limbs.count):
            for i in range(limbs.model.dof):
                if limbs.users[i] & limbs.each[tip].group:
                    limbs.each[tip].group |= limbs.users[i]
