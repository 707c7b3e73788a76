"""Decide where the arm is going, before deciding how it gets there.

The destination is found by short downhill steps from the arm, so it lies on the arm's branch. It
stays fixed while the target does, which is why an arm that cannot reach its target does not shake.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import (
    LANES,
    Frame,
    FramePtr,
    Lanes,
    clamp,
    lane,
    set_lane,
)
from cython.cimports.ik_solver_ros.kernel.descent import (
    descend,
    descend_last_stage,
    descend_position_first,
    is_closer,
)
from cython.cimports.ik_solver_ros.kernel.mechanism import set_bounds
from cython.cimports.ik_solver_ros.kernel.residual import aim, evaluate, report
from cython.cimports.ik_solver_ros.kernel.steps import damped_step, favour_agile_joints
from cython.cimports.ik_solver_ros.kernel.structs import (
    ArmPtr,
    ModelPtr,
    Outcome,
    OutcomePtr,
    PerJoint,
)
from cython.cimports.ik_solver_ros.tracking.drift import estimate_drift, forget_drift
from cython.cimports.ik_solver_ros.tracking.outrun import is_outrun
from cython.cimports.ik_solver_ros.tracking.structs import MotionPtr
from cython.cimports.libc.math import sin

# Short enough not to leap over a ridge onto another branch, in radians.
STRIDE = cython.declare(cython.double, 0.2)
ROUNDS = cython.declare(cython.int, 50)
IMPROVEMENTS = cython.declare(cython.int, 20)
# At a singularity the way down has no slope; starts this far to the side find it.
SIDESTEP = cython.declare(cython.double, 0.05)
# In radians and arm lengths: below one a target has not moved, and below the other not jumped.
SAME = cython.declare(cython.double, 1e-10)
CONTINUOUS = cython.declare(cython.double, 0.15)
# Targets further apart than this many seconds say nothing about a velocity.
LONGEST_GAP = cython.declare(cython.double, 0.25)


def retarget(
    motion: MotionPtr, arm: ArmPtr, target: FramePtr, anticipate: cython.bint
) -> cython.void:
    """Take a target in the base frame. With `anticipate`, estimate how fast it moves."""
    model: ModelPtr = motion.model
    moved: cython.double = _separation(model, motion.target, target[0])
    if motion.has_target and moved < SAME * SAME:
        return
    follows: cython.bint = motion.has_target and moved < CONTINUOUS * CONTINUOUS
    gap: cython.double = motion.ticks_since_move * motion.period
    timely: cython.bint = follows and anticipate and 0.0 < gap <= LONGEST_GAP
    # Joints that are outrun take the solution nearest to them, so the arm passes straight through
    # a singularity that the exact path would only graze, flipping the wrist.
    outrun: cython.bint = timely and motion.at_destination.solved and is_outrun(motion, arm)
    motion.target = target[0]
    motion.on_course = timely and _measure_twist(motion, arm, gap) and outrun
    start = cython.declare(PerJoint)
    for i in range(model.dof):
        start[i] = motion.destination[i] if follows else motion.q[i]
        origin: cython.double = motion.q[i] if motion.on_course else start[i]
        motion.destination[i] = clamp(origin, model.lower[i], model.upper[i])
    motion.has_target, motion.improvements_left = True, IMPROVEMENTS
    motion.swinging = motion.swinging and follows

    _load(motion, arm)
    descend(model, motion.task, arm, ROUNDS, STRIDE)
    report(motion.task, arm, 0, cython.address(motion.at_destination))
    if motion.at_destination.solved:
        _adopt(motion, arm, 0)
        if (motion.avoids_limits or motion.has_rest) and not motion.on_course:
            _use_null_space(motion, arm, start)
    else:
        _settle(motion, arm, not follows)
    motion.jumped = not follows

    motion.on_course &= motion.at_destination.solved
    # Out of reach, there is no lag worth hurrying for.
    if timely and motion.at_destination.position_error <= motion.task.position_tolerance:
        estimate_drift(motion, start)
    else:
        forget_drift(motion)
    motion.ticks_since_move = 0


def improve(motion: MotionPtr, arm: ArmPtr) -> cython.void:
    """Look again for a destination nearer a target that was not met, once it stands still."""
    if not motion.jumped and motion.ticks_since_move * motion.period <= LONGEST_GAP:
        return
    kept = cython.declare(PerJoint)
    known: Outcome = motion.at_destination
    for i in range(motion.model.dof):
        kept[i] = motion.destination[i]
    _settle(motion, arm, True)
    motion.improvements_left -= 1
    if not is_closer(
        motion.task, cython.address(motion.at_destination), cython.address(known), 2e-3
    ):
        motion.at_destination, motion.improvements_left = known, 0
        for i in range(motion.model.dof):
            motion.destination[i] = kept[i]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _settle(motion: MotionPtr, arm: ArmPtr, afresh: cython.bint) -> cython.void:
    """Move the destination to the closest pose, position first."""
    model: ModelPtr = motion.model
    outcome = cython.declare(Outcome)
    _load(motion, arm)
    for index in range(1, LANES):
        for i in range(model.dof):
            side: cython.double = sin(1.7 * (i + 1) * ((index + 1) // 2 + motion.improvements_left))
            side *= (SIDESTEP if index % 2 else -SIDESTEP) * model.unit[i]
            value: cython.double = motion.destination[i] + side
            set_lane(arm.q[i], index, clamp(value, model.lower[i], model.upper[i]))
    if afresh:
        descend_position_first(model, motion.task, arm, ROUNDS, STRIDE)
    else:
        descend_last_stage(model, motion.task, arm, ROUNDS, STRIDE)
    _adopt(motion, arm, 0)
    for index in range(1, LANES):
        report(motion.task, arm, index, cython.address(outcome))
        if _is_worth_a_sidestep(motion, cython.address(outcome)) and not _swings_round_a_limit(
            model, arm, index
        ):
            _adopt(motion, arm, index)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _is_worth_a_sidestep(motion: MotionPtr, outcome: OutcomePtr) -> cython.bint:
    """Only a clear gain is, or the arm would wander among poses that are about as good."""
    known: OutcomePtr = cython.address(motion.at_destination)
    tolerance: cython.double = motion.task.position_tolerance
    worth: cython.bint = outcome.position_error < max(0.9 * known.position_error, tolerance)
    if known.position_error <= tolerance:
        worth &= not known.solved and outcome.orientation_error < 0.9 * known.orientation_error
    return worth


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _swings_round_a_limit(model: ModelPtr, arm: ArmPtr, index: cython.int) -> cython.bint:
    """Whether a lane went far from the first, which a limit stopped. That is reconfiguring."""
    stopped: cython.bint = False
    far: cython.bint = False
    for i in range(model.dof):
        first: cython.double = lane(arm.q[i], 0)
        stopped |= (first == model.lower[i]) != (first == model.upper[i])
        far |= abs(lane(arm.q[i], index) - first) > 2.0 * model.unit[i]
    return stopped and far


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _separation(model: ModelPtr, a: Frame, b: Frame) -> cython.double:
    """Squared, in radians and arm lengths."""
    turn: cython.double = (a.x - b.x).squared() + (a.y - b.y).squared() + (a.z - b.z).squared()
    total: cython.double = (
        0.5 * turn + (a.origin - b.origin).squared() / model.length / model.length
    )
    return total


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _load(motion: MotionPtr, arm: ArmPtr) -> cython.void:
    aim(motion.model, cython.address(motion.target), arm)
    set_bounds(motion.model.dof, arm, motion.model.lower, motion.model.upper)
    for i in range(motion.model.dof):
        arm.q[i] = motion.destination[i]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _adopt(motion: MotionPtr, arm: ArmPtr, index: cython.int) -> cython.void:
    report(motion.task, arm, index, cython.address(motion.at_destination))
    for i in range(motion.model.dof):
        motion.destination[i] = lane(arm.q[i], index)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _use_null_space(motion: MotionPtr, arm: ArmPtr, start: cython.p_double) -> cython.void:
    """Slide the destination toward a better posture, in proportion to how far it just moved.

    So the arm never rearranges itself while its target stands still.
    """
    model: ModelPtr = motion.model
    wish = cython.declare(PerJoint)
    outcome = cython.declare(Outcome)
    moved: cython.double = 0.0
    for i in range(model.dof):
        moved = max(moved, abs(motion.destination[i] - start[i]) / model.unit[i])
    for row in range(6):
        arm.error[row] = 0.0
    for i in range(model.dof):
        wish[i] = min(moved, 0.5) * model.unit[i] * model.agility[i] * _posture_pull(motion, i)
        for row in range(6):
            arm.error[row] = arm.error[row] + arm.jacobian[6 * i + row] * wish[i]
    # Take away the part of the wish that would move the tool.
    damping_squared: Lanes = 1e-9
    favour_agile_joints(model, arm)
    damped_step(model.dof, arm, cython.address(damping_squared))
    for i in range(model.dof):
        value: cython.double = motion.destination[i] + wish[i] - lane(arm.step[i], 0)
        arm.q[i] = clamp(value, model.lower[i], model.upper[i])
    descend(model, motion.task, arm, 8, STRIDE)
    report(motion.task, arm, 0, cython.address(outcome))
    if outcome.solved:
        _adopt(motion, arm, 0)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _posture_pull(motion: MotionPtr, joint: cython.int) -> cython.double:
    """From -1 to 1: which way, and how much, the null-space aim wants a joint to move."""
    model: ModelPtr = motion.model
    value: cython.double = motion.destination[joint]
    half_range: cython.double = 0.5 * (model.upper[joint] - model.lower[joint])
    pull: cython.double = 0.0
    if half_range > 0.0 and motion.has_rest:
        pull = clamp((motion.rest[joint] - value) / model.unit[joint], -1.0, 1.0)
    elif half_range > 0.0:
        share: cython.double = (model.middle[joint] - value) / half_range
        pull = share * share * share * min(1.0, half_range / model.unit[joint])
    return pull


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _measure_twist(motion: MotionPtr, arm: ArmPtr, gap: cython.double) -> cython.bint:
    """Set the target's velocity since the last destination. True if it agrees with the last."""
    _load(motion, arm)
    evaluate(motion.model, motion.task, arm)
    agreement: cython.double = 0.0
    for row in range(6):
        latest: cython.double = lane(arm.error[row], 0) / gap
        agreement += latest * (motion.twist[row] - 0.4 * latest)
        motion.twist[row] = latest
    return agreement > 0.0
