"""Turn a twist into a destination a little way ahead of the tool."""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import Frame, Vec, vec_at
from cython.cimports.ik_solver_ros.kernel.arrays import data_of
from cython.cimports.ik_solver_ros.kernel.structs import Arm, ModelPtr, OutcomePtr
from cython.cimports.ik_solver_ros.tracking.frames import tool_at, turned
from cython.cimports.ik_solver_ros.tracking.navigator import Navigator
from cython.cimports.libc.math import sqrt

from ik_solver_ros.kernel.constants import Array

# A jog aims this many seconds ahead, so that it sees a limit in time to brake.
HORIZON = cython.declare(cython.double, 0.5)
# But no further than this, in radians and arm lengths, which stays on the branch.
FURTHEST = cython.declare(cython.double, 0.5)
# The horizon is halved this often before the jog counts as blocked, a few milliseconds short.
HALVINGS = cython.declare(cython.int, 8)
# The share of a jog by which the arm may miss it and still go on.
SLACK = cython.declare(cython.double, 0.05)
# Joints slower than this share of the twist are not jogging.
STANDSTILL = cython.declare(cython.double, 1e-3)


@cython.final
@cython.cclass
class Jog:
    """One tick's twist (6,), linear then angular, on the base's or the tip's axes."""

    navigator: Navigator
    q: object
    here: Frame
    linear: Vec
    angular: Vec
    speed: cython.double

    def __init__(self, navigator: Navigator, q: Array, twist: Array, on_tip: cython.bint) -> None:
        arm = cython.declare(Arm)
        model: ModelPtr = navigator.destination.model
        parts: cython.p_double = data_of(twist, 6)
        self.navigator, self.q = navigator, q
        self.here = tool_at(
            model, navigator.destination.task, cython.address(arm), data_of(q, model.dof)
        )
        self.linear, self.angular = vec_at(parts), vec_at(parts + 3)
        if on_tip:
            self.linear, self.angular = (
                self.here.rotate(self.linear),
                self.here.rotate(self.angular),
            )
        self.speed = max(
            sqrt(self.linear.squared()) / model.length, sqrt(self.angular.squared()), 1e-12
        )

    def aim(self) -> bool:
        """Aim the navigator as far ahead as the arm can follow. False if it cannot at all."""
        navigator: Navigator = self.navigator
        q: cython.p_double = data_of(self.q, navigator.destination.model.dof)
        missed: OutcomePtr = cython.address(navigator.destination.outcome)
        horizon: cython.double = min(max(HORIZON, navigator.period), FURTHEST / self.speed)
        for _ in range(HALVINGS):
            target: Frame = turned(self.here, self.angular * horizon)
            target.origin = self.here.origin + self.linear * horizon
            navigator.aim_ahead(target, q, horizon)
            allowed: cython.double = SLACK * horizon
            if missed.solved or (
                missed.position_error <= allowed * sqrt(self.linear.squared()) + 1e-9
                and (missed.orientation_error <= allowed * self.speed or navigator.short_of_joints)
            ):
                return True
            horizon *= 0.5
        return False

    def is_under_way(self, velocity: Array) -> bool:
        """Whether these joint velocities (dof,) are more than the tail of a stop."""
        dof: cython.int = self.navigator.destination.model.dof
        values: cython.p_double = data_of(velocity, dof)
        fastest: cython.double = 0.0
        for i in range(dof):
            fastest = max(fastest, abs(values[i]))
        return bool(fastest > STANDSTILL * min(self.speed, 1.0))
