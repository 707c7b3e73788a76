"""The arm's stop. It depends on the motion and the limits alone, so it can be tried in advance."""

import cython
from cython.cimports.ik_solver_ros.kernel.structs import PerJoint
from cython.cimports.ik_solver_ros.tracking.easing import ease_toward
from cython.cimports.ik_solver_ros.tracking.limits import move_within, open_window
from cython.cimports.ik_solver_ros.tracking.structs import LimitsPtr, MotionPtr, Window


def brake_once(motion: MotionPtr, limits: LimitsPtr) -> cython.void:
    """One tick of slowing down as hard as allowed, all joints in proportion."""
    window = cython.declare(Window)
    wanted = cython.declare(PerJoint)
    for i in range(motion.model.dof):
        wanted[i] = 0.0
    ease_toward(motion, limits, wanted)
    open_window(motion, limits, True, cython.address(window))
    move_within(motion, cython.address(window), wanted)


def is_at_rest(motion: MotionPtr, limits: LimitsPtr) -> cython.bint:
    """Whether the arm may stay where it is from now on."""
    for i in range(motion.model.dof):
        if motion.velocity[i] != 0.0 or abs(motion.acceleration[i]) > 1.001 * limits.now[i].jerk:
            return False
    return True
