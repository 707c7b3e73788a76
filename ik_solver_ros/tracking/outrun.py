"""Keep the tool on a moving target's path when the joints cannot keep up with the exact solution.

That happens beside a singularity, where a slow target asks some joints to whirl. Those do what they
can, and the others make up for them, position first.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import Lanes, Six, clamp, lane
from cython.cimports.ik_solver_ros.kernel.residual import aim, evaluate_at
from cython.cimports.ik_solver_ros.kernel.steps import damped_step, favour_agile_joints
from cython.cimports.ik_solver_ros.kernel.structs import ArmPtr, ModelPtr, PerJoint
from cython.cimports.ik_solver_ros.tracking.structs import MotionPtr
from cython.cimports.libc.math import sqrt

# The tool is on course while its weighted error is below this.
ON_COURSE = cython.declare(cython.double, 0.1)
# The joints are outrun when they trail by this much, and by this many times the tool's error.
TRAILING = cython.declare(cython.double, 1e-4)
LEVERAGE = cython.declare(cython.double, 2.0)
# Per second.
RETURN_RATE = cython.declare(cython.double, 10.0)
POSITION_PRIORITY = cython.declare(cython.double, 30.0)
DAMPING = cython.declare(cython.double, 0.03)


def is_outrun(motion: MotionPtr, arm: ArmPtr) -> cython.bint:
    """Whether the joints are far from the destination although the tool is near the target."""
    model: ModelPtr = motion.model
    gap: cython.double = 0.0
    for i in range(model.dof):
        gap = max(gap, abs(motion.destination[i] - motion.q[i]) / model.unit[i])
    if gap < TRAILING or motion.swinging:
        return False
    aim(model, cython.address(motion.target), arm)
    evaluate_at(model, motion.task, arm, motion.q)
    error: cython.double = sqrt(lane(arm.cost, 0))
    # Between the targets of a slow stream the joints always differ somewhat from the last one.
    leverage: cython.double = LEVERAGE if motion.longest_gap == 1.0 else 5.0 * LEVERAGE
    outrun: cython.bint = error < ON_COURSE and gap > leverage * error
    return outrun


def hold_course(
    motion: MotionPtr,
    arm: ArmPtr,
    least: cython.p_double,
    most: cython.p_double,
    velocity: cython.p_double,
) -> cython.void:
    """Adjust `velocity`, within its window, so that the tool moves as the target does."""
    model: ModelPtr = motion.model
    dof: cython.int = model.dof
    wanted = cython.declare(Six)
    next_q = cython.declare(PerJoint)
    next_error = cython.declare(Six)
    aim(model, cython.address(motion.target), arm)
    for i in range(dof):
        next_q[i] = motion.q[i] + velocity[i] * motion.period
    evaluate_at(model, motion.task, arm, next_q)
    for row in range(6):
        next_error[row] = lane(arm.error[row], 0)
    evaluate_at(model, motion.task, arm, motion.q)

    ahead: cython.double = (motion.ticks_since_move - 1) * motion.period
    rate: cython.double = min(RETURN_RATE, 0.5 / motion.period)
    for row in range(6):
        priority: cython.double = POSITION_PRIORITY if row < 3 else 1.0
        error: cython.double = lane(arm.error[row], 0) + motion.twist[row] * ahead
        # Whirling joints carry the tool on a curve, which the Jacobian does not see.
        curve: cython.double = (lane(arm.error[row], 0) - next_error[row]) / motion.period
        for i in range(dof):
            curve -= lane(arm.jacobian[6 * i + row], 0) * velocity[i]
        wanted[row] = priority * (motion.twist[row] + rate * error - curve)
        for i in range(dof):
            arm.jacobian[6 * i + row] = arm.jacobian[6 * i + row] * priority

    _solve_in_window(model, arm, wanted, least, most, velocity)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _solve_in_window(
    model: ModelPtr,
    arm: ArmPtr,
    wanted: cython.p_double,
    least: cython.p_double,
    most: cython.p_double,
    velocity: cython.p_double,
) -> cython.void:
    """Damped least squares for the change in `velocity` that gives the wanted twist."""
    dof: cython.int = model.dof
    favour_agile_joints(model, arm)
    damping_squared: Lanes = DAMPING * DAMPING
    for _ in range(min(dof, 8)):
        for row in range(6):
            arm.error[row] = wanted[row]
            for i in range(dof):
                arm.error[row] = arm.error[row] - arm.jacobian[6 * i + row] * velocity[i]
        damped_step(dof, arm, cython.address(damping_squared))
        # Go as far as the first joint allows, and then solve again without that joint.
        share: cython.double = 1.0
        first: cython.int = -1
        for i in range(dof):
            change: cython.double = lane(arm.step[i], 0)
            room: cython.double = clamp(velocity[i] + change, least[i], most[i]) - velocity[i]
            if abs(room) < share * abs(change) * (1.0 - 1e-9):
                share, first = abs(room / change), i
        for i in range(dof):
            velocity[i] = clamp(velocity[i] + share * lane(arm.step[i], 0), least[i], most[i])
        if first < 0:
            return
        arm.freedom[first] = 0.0
