"""Keep the tool on a moving target's path when the joints cannot keep up with the exact solution.

That happens beside a singularity, where a slow target asks some joints to whirl. Those do what they
can, and the others make up for them, position first.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import Lanes, Six, clamp, lane
from cython.cimports.ik_solver_ros.kernel.residual import aim, evaluate_at
from cython.cimports.ik_solver_ros.kernel.steps import damped_step, favour_agile_joints
from cython.cimports.ik_solver_ros.kernel.structs import Arm, ArmPtr, ModelPtr, PerJoint
from cython.cimports.ik_solver_ros.tracking.destination import error_at, largest_move
from cython.cimports.ik_solver_ros.tracking.structs import (
    DestinationPtr,
    MotionPtr,
    RoutePtr,
    WindowPtr,
)

# The tool is on course while its weighted error is below this: a tenth of the arm's length.
ON_COURSE = cython.declare(cython.double, 0.1)
# Radians. Joints that trail by less are keeping up.
TRAILING = cython.declare(cython.double, 1e-4)
# They are outrun if they trail by this many times the tool's error. Unless the target and the
# arm both keep tightly to their paths, it takes a ratio that only a singularity gives.
LEVERAGE = cython.declare(cython.double, 2.0)
SINGULAR_LEVERAGE = cython.declare(cython.double, 20.0)
# Per second: how fast an error is closed. A faster return would only run into the limits.
RETURN_RATE = cython.declare(cython.double, 10.0)
# The position's rows count this many times more, so that the orientation gives way.
POSITION_PRIORITY = cython.declare(cython.double, 30.0)
# Well below a regular arm's singular values, so that only the direction being lost is damped.
DAMPING = cython.declare(cython.double, 0.03)
# Joints that may run into their windows in one tick, which bounds its time.
MOST_SATURATED = cython.declare(cython.int, 8)


def is_outrun(
    destination: DestinationPtr, arm: ArmPtr, q: cython.p_double, tight: cython.bint
) -> cython.bint:
    """Whether `q` is far from the destination although its tool is near the target."""
    gap: cython.double = largest_move(destination, q)
    if gap < TRAILING:
        return False
    error: cython.double = error_at(destination, arm, q)
    leverage: cython.double = LEVERAGE if tight else SINGULAR_LEVERAGE
    outrun: cython.bint = error < ON_COURSE and gap > leverage * error
    return outrun


def measure_twist(destination: DestinationPtr, arm: ArmPtr, route: RoutePtr) -> cython.void:
    """Set the route's twist: the move from the destination's target to the route's."""
    error_at(destination, arm, destination.q)
    for row in range(6):
        route.twist[row] = -lane(arm.error[row], 0)
    aim(destination.model, cython.address(route.target), arm)
    evaluate_at(destination.model, destination.task, arm, destination.q)
    for row in range(6):
        route.twist[row] += lane(arm.error[row], 0)


def hold_course(
    motion: MotionPtr, route: RoutePtr, window: WindowPtr, velocity: cython.p_double
) -> cython.void:
    """Adjust `velocity`, within the window, so that the tool moves as the target does."""
    model: ModelPtr = motion.model
    dof: cython.int = model.dof
    state = cython.declare(Arm)
    wanted = cython.declare(Six)
    next_q = cython.declare(PerJoint)
    next_error = cython.declare(Six)
    arm: ArmPtr = cython.address(state)
    aim(model, cython.address(route.target), arm)
    for i in range(dof):
        velocity[i] = clamp(velocity[i], window.least[i], window.most[i])
        next_q[i] = motion.q[i] + velocity[i]
    evaluate_at(model, route.task, arm, next_q)
    for row in range(6):
        next_error[row] = lane(arm.error[row], 0)
    evaluate_at(model, route.task, arm, motion.q)

    rate: cython.double = min(RETURN_RATE * motion.period, 0.5)
    for row in range(6):
        priority: cython.double = POSITION_PRIORITY if row < 3 else 1.0
        # The twist itself covers this tick's part of the error.
        error: cython.double = lane(arm.error[row], 0) - route.twist[row]
        # Whirling joints carry the tool on a curve, which the Jacobian does not see.
        curve: cython.double = lane(arm.error[row], 0) - next_error[row]
        for i in range(dof):
            curve -= lane(arm.jacobian[6 * i + row], 0) * velocity[i]
        wanted[row] = priority * (route.twist[row] + rate * error - curve)
        for i in range(dof):
            arm.jacobian[6 * i + row] = arm.jacobian[6 * i + row] * priority

    _solve_in_window(model, arm, wanted, window.least, window.most, velocity)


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
    for _ in range(min(dof, MOST_SATURATED)):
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
