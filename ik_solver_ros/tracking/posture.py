"""Spend a redundant arm's spare freedom on a better posture."""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import Lanes, clamp, lane
from cython.cimports.ik_solver_ros.kernel.descent import descend
from cython.cimports.ik_solver_ros.kernel.limbs import Parts, StackPtr
from cython.cimports.ik_solver_ros.kernel.residual import evaluate, reached
from cython.cimports.ik_solver_ros.kernel.steps import damped_step, favour_agile_joints
from cython.cimports.ik_solver_ros.kernel.structs import ArmPtr, ModelPtr, PerJoint
from cython.cimports.ik_solver_ros.kernel.tip_descent import economise
from cython.cimports.ik_solver_ros.tracking.destination import adopt, furthest_joint, load
from cython.cimports.ik_solver_ros.tracking.structs import DestinationPtr, PosturePtr
from cython.cimports.libc.math import ceil

# Radians of one slide: the null space curves, and a longer one would not find its way back.
LONGEST_SLIDE = cython.declare(cython.double, 0.5)
# Slides in one tick, which bounds its time.
MOST_SLIDES = cython.declare(cython.int, 6)
# Steps, and their size in radians, that bring a slide back onto the target.
RETURN_ROUNDS = cython.declare(cython.int, 8)
RETURN_STRIDE = cython.declare(cython.double, 0.2)
# Squared. It only keeps the projection finite at a singularity.
PROJECTION_DAMPING = cython.declare(cython.double, 1e-9)


def slide(
    destination: DestinationPtr, posture: PosturePtr, arm: ArmPtr, distance: cython.double
) -> cython.void:
    """Move the destination by up to `distance` radians without moving the tool.

    Callers pass how far it has just moved, so the arm never rearranges itself unasked.
    """
    model: ModelPtr = destination.model
    slides: cython.int = count_slides(posture, distance)
    for _ in range(slides):
        _step_in_null_space(destination, posture, arm, distance / slides)
        if not destination.outcome.solved:
            # A calm destination is off its target on purpose; its next tick corrects the curve.
            for i in range(model.dof):
                destination.q[i] = lane(arm.q[i], 0)
            return
        descend(model, destination.task, arm, RETURN_ROUNDS, RETURN_STRIDE)
        if not reached(destination.task, arm, 0):
            return
        adopt(destination, arm, 0)


def spare_heavy_joints(
    stack: StackPtr, parts: Parts, posture: PosturePtr, before: cython.p_double, q: cython.p_double
) -> cython.void:
    """Make a solution's move from `before` the least that the joints' weights count.

    Light joints then pull the arm taut before a heavy one helps. They are drawn a little toward
    where they began, or an elbow would come so straight that it could bend the other way.
    """
    anchor = cython.declare(PerJoint)
    model: ModelPtr = stack.limbs.model
    share: cython.double = min(furthest_joint(model, before, q), 1.0)
    for i in range(model.dof):
        drawn: cython.double = share if model.readiness[i] >= 1.0 else 0.0
        anchor[i] = before[i] + drawn * (posture.origin[i] - before[i])
    economise(stack, parts, anchor, cython.NULL, q)


def count_slides(posture: PosturePtr, distance: cython.double) -> cython.int:
    """In how many slides to cover these radians."""
    slides: cython.int = min(cython.cast(cython.int, ceil(distance / LONGEST_SLIDE)), MOST_SLIDES)
    return slides if posture.active else 0


def wish_of(
    model: ModelPtr,
    posture: PosturePtr,
    joint: cython.int,
    value: cython.double,
    size: cython.double,
) -> cython.double:
    """How the posture would move a joint from this value, in one slide of so many radians."""
    willing: cython.double = model.agility[joint] * min(model.readiness[joint], 1.0)
    pull: cython.double = _pull(model, posture, joint, value)
    wish: cython.double = min(size, LONGEST_SLIDE) * model.unit[joint] * willing * pull
    return wish


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _step_in_null_space(
    destination: DestinationPtr, posture: PosturePtr, arm: ArmPtr, size: cython.double
) -> cython.void:
    """Leave in `arm.q` the destination plus the wish, less the part that would move the tool."""
    model: ModelPtr = destination.model
    wish = cython.declare(PerJoint)
    load(destination, arm)
    evaluate(model, destination.task, arm)
    for row in range(6):
        arm.error[row] = 0.0
    for i in range(model.dof):
        wish[i] = wish_of(model, posture, i, destination.q[i], size)
        for row in range(6):
            arm.error[row] = arm.error[row] + arm.jacobian[6 * i + row] * wish[i]
    damping_squared: Lanes = PROJECTION_DAMPING
    favour_agile_joints(model, arm)
    damped_step(model.dof, arm, cython.address(damping_squared))
    for i in range(model.dof):
        value: cython.double = destination.q[i] + wish[i] - lane(arm.step[i], 0)
        arm.q[i] = clamp(value, model.lower[i], model.upper[i])


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _pull(
    model: ModelPtr, posture: PosturePtr, joint: cython.int, value: cython.double
) -> cython.double:
    """From -1 to 1: which way, and how much, the posture wants a joint to move from this value."""
    half_range: cython.double = 0.5 * (model.upper[joint] - model.lower[joint])
    pull: cython.double = 0.0
    if half_range > 0.0 and posture.has_rest:
        pull = clamp((posture.rest[joint] - value) / model.unit[joint], -1.0, 1.0)
    elif half_range > 0.0:
        share: cython.double = (model.middle[joint] - value) / half_range
        pull = share * share * share * min(1.0, half_range / model.unit[joint])
    return pull
