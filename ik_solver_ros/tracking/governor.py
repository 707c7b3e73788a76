"""The third stage: turn a route into one tick's motion, within every limit."""

from collections.abc import Sequence

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import clamp
from cython.cimports.ik_solver_ros.kernel.arrays import data_of, new_vector
from cython.cimports.ik_solver_ros.kernel.mechanism import Mechanism
from cython.cimports.ik_solver_ros.kernel.structs import PerJoint
from cython.cimports.ik_solver_ros.tracking.braking import brake_once, is_at_rest
from cython.cimports.ik_solver_ros.tracking.constraints import Constraint
from cython.cimports.ik_solver_ros.tracking.easing import ease_along, ease_toward
from cython.cimports.ik_solver_ros.tracking.limits import adopt_asked, move_within, open_window
from cython.cimports.ik_solver_ros.tracking.pace import approach, fastest_pace, keep_to_way
from cython.cimports.ik_solver_ros.tracking.passing import hold_course
from cython.cimports.ik_solver_ros.tracking.pilot import Pilot
from cython.cimports.ik_solver_ros.tracking.structs import (
    PASSING,
    Limits,
    LimitsPtr,
    Motion,
    MotionPtr,
    RoutePtr,
    Window,
    WindowPtr,
)

from ik_solver_ros.kernel.constants import Array

# The third difference of rounded positions is off by about this, in radians, so it is left spare.
JERK_ROUNDING = cython.declare(cython.double, 1e-14)
# Ticks of a stop that are looked ahead, which bounds the time that takes.
LONGEST_STOP = cython.declare(cython.int, 5000)


@cython.final
@cython.cclass
class Governor:
    """The position, velocity and acceleration of one arm, and its limits.

    Attributes:
        guard: None, or what must approve each tick.
        was_held: Whether it kept the arm from starting in the last one.
    """

    def __init__(self, mechanism: Mechanism, period: cython.double) -> None:
        self.mechanism, self.guard = mechanism, None
        self.constraints: tuple[object, ...] = ()
        self.motion: Motion
        self.limits: Limits
        self.motion.model = mechanism.model
        self.motion.period = period

    def limit(self, velocity: Array, acceleration: Array, jerk: Array) -> None:
        """Set the joints' limits (dof,), per second. A jerk may be infinite."""
        period: cython.double = self.motion.period
        for i in range(self.motion.model.dof):
            per_tick: cython.double = jerk[i] * period**3
            self.limits.asked[i].velocity = velocity[i] * period
            self.limits.asked[i].acceleration = acceleration[i] * period**2
            self.limits.asked[i].jerk = max(per_tick - JERK_ROUNDING, 0.5 * per_tick)

    def constrain(self, constraints: Sequence[object]) -> None:
        """Replace the `Constraint`s."""
        self.constraints = tuple(constraints)

    def place(self, q: Array) -> None:
        """Put the arm at rest at `q` (dof,)."""
        values: cython.p_double = data_of(q, self.motion.model.dof)
        for i in range(self.motion.model.dof):
            self.motion.q[i] = values[i]
            self.motion.velocity[i] = self.motion.acceleration[i] = 0.0
            self.motion.shared[i] = self.motion.heading[i] = 0.0

    @property
    def q(self) -> Array:
        """A copy of the position (dof,)."""
        q: Array = new_vector(self.motion.model.dof, self.motion.q)
        return q

    @property
    def velocity(self) -> Array:
        """That of the last tick (dof,), per second."""
        per_second = cython.declare(PerJoint)
        for i in range(self.motion.model.dof):
            per_second[i] = self.motion.velocity[i] / self.motion.period
        velocity: Array = new_vector(self.motion.model.dof, per_second)
        return velocity

    @property
    def at_rest(self) -> bool:
        """Whether the arm may stay where it is from now on."""
        return bool(is_at_rest(cython.address(self.motion), cython.address(self.limits)))

    @property
    def stop(self) -> Array:
        """Where (dof,) the arm would come to rest if it braked from now on."""
        motion = cython.declare(Motion)
        motion = self.motion
        for _ in range(LONGEST_STOP):
            if is_at_rest(cython.address(motion), cython.address(self.limits)):
                break
            brake_once(cython.address(motion), cython.address(self.limits))
        q: Array = new_vector(motion.model.dof, motion.q)
        return q

    def brake(self) -> None:
        """One tick of slowing down as hard as allowed, all joints in proportion."""
        self._tick(None)

    def travel(self, pilot: Pilot) -> None:
        """One tick with the route's drift, and along its way as fast as still allows stopping."""
        self._tick(pilot)

    def _tick(self, pilot: "Pilot | None") -> cython.void:
        """Along its route, or with no pilot to a stop."""
        before = cython.declare(Motion)
        limits_before = cython.declare(Limits)
        self.was_held = False
        if self.guard is None:
            self._move(pilot)
            return
        motion: MotionPtr = cython.address(self.motion)
        limits: LimitsPtr = cython.address(self.limits)
        before, limits_before = self.motion, self.limits
        rested: cython.bint = is_at_rest(motion, limits)
        self._move(pilot)
        if rested and is_at_rest(motion, limits):
            return
        if self.guard.lets_move(before.q, motion, limits, rested):
            return
        # The stop that the guard approved last was with the limits as they were then.
        self.motion, self.limits = before, limits_before
        if rested:
            self.was_held = True
            self.guard.look(motion.q)
            for i in range(motion.model.dof):
                motion.acceleration[i] = 0.0
        else:
            brake_once(motion, limits)

    def _move(self, pilot: "Pilot | None") -> cython.void:
        state = cython.declare(Window)
        wanted = cython.declare(PerJoint)
        window: WindowPtr = cython.address(state)
        motion: MotionPtr = cython.address(self.motion)
        limits: LimitsPtr = cython.address(self.limits)
        if pilot is None:
            adopt_asked(motion, limits, cython.NULL)
            brake_once(motion, limits)
            return
        route: RoutePtr = cython.address(pilot.route)
        adopt_asked(motion, limits, route)
        open_window(motion, limits, False, window)
        self._plan(route, window, wanted)
        if route.path == PASSING:
            hold_course(motion, route, window, wanted)
        self._obey_constraints(wanted)
        if limits.has_jerk:
            if route.path == PASSING:
                ease_toward(motion, limits, wanted)
            open_window(motion, limits, True, window)
        if route.holds:
            pilot.hold_tips_in_window(motion, limits, window, wanted)
        move_within(motion, window, wanted)

    def _plan(self, route: RoutePtr, window: WindowPtr, wanted: cython.p_double) -> cython.void:
        base = cython.declare(PerJoint)
        motion: MotionPtr = cython.address(self.motion)
        limits: LimitsPtr = cython.address(self.limits)
        pace: cython.double = fastest_pace(motion, limits, route)
        excess: cython.double = 1.0
        for i in range(motion.model.dof if route.holds else 0):
            excess = max(excess, abs(route.drift[i]) / limits.now[i].velocity)
        for i in range(motion.model.dof):
            base[i] = clamp(
                route.drift[i] / excess, -limits.now[i].velocity, limits.now[i].velocity
            )
            wanted[i] = base[i] + pace * route.way[i]
        share: cython.double = 1.0
        constraint: Constraint
        for constraint in self.constraints:
            share = min(share, constraint.share_to_plan(motion, limits, wanted))
        pace *= share
        for i in range(motion.model.dof):
            base[i] *= share
        if limits.has_jerk and route.path != PASSING:
            ease_along(motion, limits, window, route, base, pace, wanted)
        else:
            keep_to_way(motion, limits, window, base, route.way, pace, wanted)

    def _obey_constraints(self, wanted: cython.p_double) -> cython.void:
        motion: MotionPtr = cython.address(self.motion)
        share: cython.double = 1.0
        constraint: Constraint
        for constraint in self.constraints:
            share = min(share, constraint.share_allowed(motion, wanted))
        if share < 1.0:
            for i in range(motion.model.dof):
                wanted[i] *= share
            approach(motion, cython.address(self.limits), wanted)
