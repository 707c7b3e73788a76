"""The joints' limits, as the window of velocities from which each can still keep them for ever.

Whatever the other modules want, the arm moves only here, and only inside the window.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import clamp
from cython.cimports.ik_solver_ros.kernel.structs import ModelPtr
from cython.cimports.ik_solver_ros.tracking.stopping import (
    excursion,
    fastest_within,
    ramp_from,
    ramp_sum,
)
from cython.cimports.ik_solver_ros.tracking.structs import (
    JOGGING,
    LimitsPtr,
    MotionPtr,
    Rates,
    RoutePtr,
    WindowPtr,
)
from cython.cimports.libc.math import INFINITY, isfinite

# The share of its speed at which the arm moves while a joint is outside its limits.
RECOVERY_SPEED = cython.declare(cython.double, 0.1)
# Radians by which a lower limit may make the arm overshoot; with none it could wait for ever.
OVERSHOOT = cython.declare(cython.double, 0.01)
# The same if a jog or a stream were to end: it has no place to stop at, but must not run away.
RUNNING_ON = cython.declare(cython.double, 0.5)
# The stop under a lower limit is judged with this share of it, as the pace plans with no more.
SPARE = cython.declare(cython.double, 0.75)
# Radians that rounding stays well within, even over a long stop.
ROUNDING = cython.declare(cython.double, 1e-8)


def adopt_asked(motion: MotionPtr, limits: LimitsPtr, route: RoutePtr) -> cython.void:
    """Take on the limits that were asked for. `route` is NULL while braking.

    Another acceleration or jerk waits while its joint needs the old one to stop in time.
    """
    model: ModelPtr = motion.model
    share: cython.double = 1.0
    for i in range(model.dof):
        if not model.lower[i] <= motion.q[i] <= model.upper[i]:
            share = RECOVERY_SPEED
        rates: Rates = limits.asked[i]
        # An acceleration that is over its new limit comes down by one jerk in each tick.
        rates.acceleration = max(rates.acceleration, abs(motion.acceleration[i]) - rates.jerk)
        if _may_change(motion, i, limits.now[i], rates, route):
            limits.now[i] = rates
    limits.has_jerk = False
    for i in range(model.dof):
        limits.now[i].velocity = share * limits.asked[i].velocity
        limits.has_jerk |= limits.now[i].jerk < INFINITY


def open_window(
    motion: MotionPtr, limits: LimitsPtr, with_jerk: cython.bint, window: WindowPtr
) -> cython.void:
    """Write the velocities that each joint may have next; `with_jerk` or as if it had no limit."""
    model: ModelPtr = motion.model
    for i in range(model.dof):
        rates: Rates = limits.now[i]
        if not with_jerk:
            rates.jerk = INFINITY
        velocity: cython.double = motion.velocity[i]
        acceleration: cython.double = motion.acceleration[i]
        window.most[i] = _fastest(model.upper[i] - motion.q[i], velocity, acceleration, rates)
        window.least[i] = -_fastest(motion.q[i] - model.lower[i], -velocity, -acceleration, rates)


def move_within(motion: MotionPtr, window: WindowPtr, wanted: cython.p_double) -> cython.void:
    """Move one tick, at the velocity in the window that is nearest the wanted one."""
    model: ModelPtr = motion.model
    for i in range(model.dof):
        velocity: cython.double = wanted[i] if isfinite(wanted[i]) else 0.0
        velocity = clamp(velocity, window.least[i], window.most[i])
        here: cython.double = motion.q[i]
        # The window stops a joint on its limit; this only keeps rounding from passing it.
        motion.q[i] = clamp(here + velocity, min(here, model.lower[i]), max(here, model.upper[i]))
        if abs(motion.q[i] - (here + velocity)) > ROUNDING:
            # Were it ever more, a jerk limit would prolong the jolt and throw the joint back.
            velocity = motion.velocity[i] = 0.0
        elif motion.q[i] != here + velocity:
            velocity = motion.q[i] - here
        motion.acceleration[i] = velocity - motion.velocity[i]
        motion.velocity[i] = velocity


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _fastest(
    room: cython.double, velocity: cython.double, acceleration: cython.double, rates: Rates
) -> cython.double:
    """The top of a joint's window. It is never below the first tick of the quickest stop."""
    # If a limit was lowered in flight, the speed gives way first, and the jerk never.
    lowest: cython.double = _reachable(-INFINITY, acceleration, rates)
    stopping: cython.double = _reachable(ramp_from(-velocity, rates.jerk), acceleration, rates)
    top_speed: cython.double = rates.velocity if room >= 0.0 else 0.0
    highest: cython.double = max(ramp_from(top_speed - velocity, rates.jerk), lowest)
    most: cython.double = velocity + _reachable(highest, acceleration, rates)
    if not 0.0 <= room < INFINITY:
        return most
    fastest: cython.double = fastest_within(room, velocity, velocity + stopping, most, rates, True)
    return fastest


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _reachable(wanted: cython.double, acceleration: cython.double, rates: Rates) -> cython.double:
    """The next acceleration that is nearest the wanted one."""
    allowed: cython.double = clamp(wanted, -rates.acceleration, rates.acceleration)
    allowed = clamp(allowed, acceleration - rates.jerk, acceleration + rates.jerk)
    return allowed


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _may_change(
    motion: MotionPtr, joint: cython.int, old: Rates, rates: Rates, route: RoutePtr
) -> cython.bint:
    """Whether a joint can go on from its `old` acceleration and jerk with these."""
    if rates.acceleration < old.acceleration or rates.jerk < old.jerk:
        return _can_stop_with(motion, joint, rates, route)
    if rates.jerk == old.jerk:
        return True
    # A joint that brakes so hard that it will turn back lets go sooner with a higher jerk.
    below: cython.double = min(motion.model.lower[joint] - motion.q[joint], 0.0)
    above: cython.double = max(motion.model.upper[joint] - motion.q[joint], 0.0)
    return _stops_between(below, above, motion.velocity[joint], motion.acceleration[joint], rates)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _can_stop_with(
    motion: MotionPtr, joint: cython.int, rates: Rates, route: RoutePtr
) -> cython.bint:
    """Whether these rates stop a joint inside its limits, and not far past the end of its way."""
    model: ModelPtr = motion.model
    velocity: cython.double = motion.velocity[joint]
    acceleration: cython.double = motion.acceleration[joint]
    coasting: cython.double = velocity + ramp_sum(acceleration, rates.jerk)
    beyond: cython.double = motion.q[joint] - clamp(
        motion.q[joint], model.lower[joint], model.upper[joint]
    )
    # Letting go must not end too fast, nor turn a joint that is outside its limits outward.
    if abs(coasting) > max(rates.velocity, abs(velocity)) or coasting * beyond > 0.0:
        return False
    way: cython.double = 0.0 if route == cython.NULL else route.way[joint]
    ahead: cython.double = max(way, 0.0)
    behind: cython.double = min(way, 0.0)
    above: cython.double = clamp(model.upper[joint] - motion.q[joint], 0.0, ahead + RUNNING_ON)
    below: cython.double = clamp(model.lower[joint] - motion.q[joint], behind - RUNNING_ON, 0.0)
    rates.acceleration *= SPARE
    if not _stops_between(below, above, velocity, acceleration, rates):
        return False
    if route != cython.NULL:
        if route.path == JOGGING:  # Its way has no end.
            return True
        velocity -= route.drift[joint]
        acceleration -= motion.shared[joint]
    return _stops_between(behind - OVERSHOOT, ahead + OVERSHOOT, velocity, acceleration, rates)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _stops_between(
    least: cython.double,
    most: cython.double,
    velocity: cython.double,
    acceleration: cython.double,
    rates: Rates,
) -> cython.bint:
    stops: cython.bint = (
        excursion(velocity, acceleration, rates) <= most
        and -excursion(-velocity, -acceleration, rates) >= least
    )
    return stops
