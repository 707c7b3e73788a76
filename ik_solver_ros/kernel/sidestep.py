"""Move a solution that touches something along the motions that leave the tool in place.

Each lane walks away from it in a direction of its own, a stride at a time, so the first free
configuration is about the nearest on this branch.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import (
    LANES,
    FramePtr,
    Lanes,
    LanesPtr,
    any_less,
    greater,
    if_less,
    lane,
    lesser,
    root,
    set_lane,
)
from cython.cimports.ik_solver_ros.kernel.contacts import collides
from cython.cimports.ik_solver_ros.kernel.residual import (
    aim,
    evaluate,
    evaluate_at,
    reached,
    report,
)
from cython.cimports.ik_solver_ros.kernel.steps import (
    damped_step,
    damped_step_within_limits,
    hold_joints_on_limits,
    weigh_evenly,
)
from cython.cimports.ik_solver_ros.kernel.structs import (
    POSE,
    Arm,
    ArmPtr,
    LanesPerJoint,
    ModelPtr,
    OptionsPtr,
    OutcomePtr,
    PerJoint,
    TaskPtr,
)
from cython.cimports.libc.math import sin

# In radians and arm lengths, over all joints together. Two lanes start with half of it.
STRIDE = cython.declare(cython.double, 0.25)
STRIDES = cython.declare(cython.int, 16)
# Steps back onto the target after a stride.
CORRECTIONS = cython.declare(cython.int, 6)
# A lane that keeps less than this share of a stride has met a joint limit.
STUCK = cython.declare(cython.double, 0.2)


def sidestep(
    model: ModelPtr,
    task: TaskPtr,
    options: OptionsPtr,
    target: FramePtr,
    q: cython.p_double,
    outcome: OutcomePtr,
) -> cython.bint:
    """Replace a solution and its outcome by a free one, if there is one to walk to."""
    state = cython.declare(Arm)
    heading = cython.declare(LanesPerJoint)
    before = cython.declare(LanesPerJoint)
    arm: ArmPtr = cython.address(state)
    if task.kind == POSE and model.dof <= 6:
        return False
    aim(model, target, arm)
    for i in range(model.dof):
        arm.lower[i], arm.upper[i] = options.lower[i], options.upper[i]
    evaluate_at(model, task, arm, q)
    _idle_directions(model, arm, heading)
    length: Lanes = _length(model, heading)
    stride: Lanes = if_less(1e-3, length, STRIDE, 0.0)
    for index in range(min(2, LANES - 2)):
        set_lane(stride, index, 0.5 * lane(stride, index))

    for _ in range(STRIDES):
        if not any_less(0.0, stride):
            break
        for i in range(model.dof):
            before[i] = arm.q[i]
            arm.step[i] = heading[i] * (stride / greater(length, 1e-9))
        _step_and_correct(model, task, arm, stride)
        for i in range(model.dof):
            heading[i] = arm.q[i] - before[i]
        length = _length(model, heading)
        for index in range(LANES):
            walks: cython.bint = lane(stride, index) > 0.0 and reached(task, arm, index)
            if walks and _take_if_free(model, options, arm, index, q):
                report(task, arm, index, outcome)
                return True
            walks &= lane(length, index) > STUCK * lane(stride, index)
            set_lane(stride, index, STRIDE if walks else 0.0)
    return False


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _idle_directions(model: ModelPtr, arm: ArmPtr, heading: LanesPtr) -> cython.void:
    """Arbitrary directions, in opposite pairs, less the part of each that moves the tool."""
    damping: Lanes = 1e-10
    weigh_evenly(model, arm)
    for row in range(6):
        arm.error[row] = 0.0
    for i in range(model.dof):
        for index in range(LANES):
            share: cython.double = sin((1.7 + 0.9 * (index // 2)) * (i + 1) * (i + 1))
            set_lane(heading[i], index, -share if index % 2 else share)
        heading[i] = heading[i] * root(arm.freedom[i])
        for row in range(6):
            arm.error[row] = arm.error[row] + arm.jacobian[6 * i + row] * heading[i]
    damped_step(model.dof, arm, cython.address(damping))
    for i in range(model.dof):
        heading[i] = heading[i] - arm.step[i]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _step_and_correct(model: ModelPtr, task: TaskPtr, arm: ArmPtr, stride: Lanes) -> cython.void:
    """Take `arm.step`, and bring the lanes that have a stride back onto the target."""
    for _ in range(CORRECTIONS):
        for i in range(model.dof):
            arm.q[i] = lesser(greater(arm.q[i] + arm.step[i], arm.lower[i]), arm.upper[i])
        evaluate(model, task, arm)
        done: cython.bint = True
        for index in range(LANES):
            done &= lane(stride, index) == 0.0 or reached(task, arm, index)
        if done:
            return
        damping: Lanes = 0.05 * arm.cost
        weigh_evenly(model, arm)
        hold_joints_on_limits(model.dof, arm)
        damped_step_within_limits(model.dof, arm, cython.address(damping))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _take_if_free(
    model: ModelPtr, options: OptionsPtr, arm: ArmPtr, index: cython.int, q: cython.p_double
) -> cython.bint:
    trial = cython.declare(PerJoint)
    for i in range(model.dof):
        trial[i] = lane(arm.q[i], index)
    if collides(options.world, trial):
        return False
    for i in range(model.dof):
        q[i] = trial[i]
    return True


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _length(model: ModelPtr, move: LanesPtr) -> Lanes:
    squared: Lanes = 0.0
    for i in range(model.dof):
        squared = squared + move[i] * move[i] / (model.unit[i] * model.unit[i])
    return root(squared)
