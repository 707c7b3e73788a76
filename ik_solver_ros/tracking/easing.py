"""Plan for a jerk limit, under which every change of acceleration has to begin early.

The window would hold the limit anyway, but an arm that only ran into it would overshoot and ring.
An arm that is on its way moves along it as one coordinate. One that is astray, as when the target
has changed in flight, could circle the destination like that, so there each joint goes by itself.
A jog that is astray has no destination to circle: it slows down until it can turn. So does
a tree that holds a tip in place, which joints that go by themselves would not.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import clamp
from cython.cimports.ik_solver_ros.kernel.structs import PerJoint
from cython.cimports.ik_solver_ros.tracking.pace import (
    braking_distance,
    keep_to_way,
    planned_share,
)
from cython.cimports.ik_solver_ros.tracking.stopping import fastest_within, ramp_from, ramp_sum
from cython.cimports.ik_solver_ros.tracking.structs import (
    JOGGING,
    LimitsPtr,
    MotionPtr,
    Rates,
    RoutePtr,
    WindowPtr,
)
from cython.cimports.libc.math import INFINITY, cbrt, sqrt

# The cosine of the sharpest turn in one tick that is a curve in the way, and not a new way.
SAME_WAY = cython.declare(cython.double, 0.99)
# The share of the jerk for shedding a velocity across the way. The rest keeps the pace.
SIDEWAYS_SHARE = cython.declare(cython.double, 0.5)
# The arm is astray if that velocity will carry it aside by this share of the way.
ASTRAY = cython.declare(cython.double, 0.02)
# At this share it gives up the tool's straight line and makes for the destination, or a jog stops.
LOST = cython.declare(cython.double, 0.25)
# The share of the jerk for taking up the destination's acceleration. The rest closes the gap.
DRIFT_SHARE = cython.declare(cython.double, 0.5)


def ease_along(
    motion: MotionPtr,
    limits: LimitsPtr,
    window: WindowPtr,
    route: RoutePtr,
    drift: cython.p_double,
    pace: cython.double,
    velocity: cython.p_double,
) -> cython.void:
    """Write the next velocity toward `drift + pace * way`, in time to stop at the way's end."""
    dof: cython.int = motion.model.dof
    base = cython.declare(PerJoint)
    _share_acceleration(motion, limits, route)
    squared: cython.double = 1e-300
    now: cython.double = 0.0
    change: cython.double = 0.0
    for i in range(dof):
        base[i] = drift[i]
        squared += route.way[i] * route.way[i]
        now += _relative(motion, drift, i) * route.way[i]
        change += (motion.acceleration[i] - motion.shared[i]) * route.way[i]
    now, change = now / squared, change / squared
    aside: cython.double = _shed_sideways(motion, limits, route, now, change, sqrt(squared), base)
    if aside > ASTRAY and (route.path == JOGGING or route.holds):
        pace = min(pace, _cruising_pace(motion, limits, route)) * max(1.0 - aside / LOST, 0.0)
        for i in range(dof):
            velocity[i] = drift[i] + pace * route.way[i]
        ease_toward(motion, limits, velocity)
    elif aside > ASTRAY:
        for i in range(dof):
            way: cython.double = route.way[i] - min(aside / LOST, 1.0) * route.bend[i]
            velocity[i] = _arrive(motion, limits, drift, i, way, pace * abs(way))
    else:
        pace = _next_pace(motion, limits, route, now, change, pace)
        keep_to_way(motion, limits, window, base, route.way, pace, velocity)
        limit_jerk(motion, limits, velocity)


def ease_toward(motion: MotionPtr, limits: LimitsPtr, velocity: cython.p_double) -> cython.void:
    """Replace a velocity by the next on the quickest line to it that does not go past it."""
    dof: cython.int = motion.model.dof
    final = cython.declare(PerJoint)
    share: cython.double = 1.0
    for i in range(dof):
        final[i] = velocity[i] - motion.velocity[i]
        if final[i] != 0.0:
            most: cython.double = ramp_from(abs(final[i]), limits.now[i].jerk)
            share = min(share, min(most, limits.now[i].acceleration) / abs(final[i]))
    for i in range(dof if share < 1.0 else 0):
        velocity[i] = motion.velocity[i] + share * final[i]
    if limit_jerk(motion, limits, velocity):
        # Keeping in line with the others must not carry a joint past its own velocity.
        for i in range(dof):
            furthest: cython.double = motion.velocity[i] + ramp_from(final[i], limits.now[i].jerk)
            velocity[i] = (
                min(velocity[i], furthest) if final[i] > 0.0 else max(velocity[i], furthest)
            )


def limit_jerk(motion: MotionPtr, limits: LimitsPtr, velocity: cython.p_double) -> cython.bint:
    """Shorten the change of acceleration, in proportion, to the limit. True if it was over."""
    overshoot: cython.double = 1.0
    for i in range(motion.model.dof):
        jerk: cython.double = velocity[i] - motion.velocity[i] - motion.acceleration[i]
        overshoot = max(overshoot, abs(jerk) / limits.now[i].jerk)
    for i in range(motion.model.dof if overshoot > 1.0 else 0):
        coasting: cython.double = motion.velocity[i] + motion.acceleration[i]
        velocity[i] = coasting + (velocity[i] - coasting) / overshoot
    shortened: cython.bint = overshoot > 1.0
    return shortened


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _rates_along(motion: MotionPtr, limits: LimitsPtr, route: RoutePtr) -> Rates:
    """To plan with, for the way as one coordinate of length 1: its most burdened joints' own."""
    rates = cython.declare(Rates)
    rates.velocity = rates.acceleration = rates.jerk = INFINITY
    for i in range(motion.model.dof):
        distance: cython.double = braking_distance(route, i) / planned_share(route)
        if distance > 0.0:
            rates.acceleration = min(rates.acceleration, limits.now[i].acceleration / distance)
            rates.jerk = min(rates.jerk, limits.now[i].jerk / distance)
    return rates


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _next_pace(
    motion: MotionPtr,
    limits: LimitsPtr,
    route: RoutePtr,
    now: cython.double,
    change: cython.double,
    top: cython.double,
) -> cython.double:
    """From the last pace and its change, toward `top`, in time to stop."""
    rates: Rates = _rates_along(motion, limits, route)
    if rates.jerk == INFINITY:
        return top
    hardest: cython.double = INFINITY
    way_squared: cython.double = 0.0
    chord_squared: cython.double = 0.0
    for i in range(motion.model.dof):
        hardest = min(hardest, limits.now[i].jerk / abs(route.way[i]))
        way_squared += route.way[i] * route.way[i]
        chord_squared += (route.way[i] - route.bend[i]) * (route.way[i] - route.bend[i])
    # The way is a tangent, and may be longer than the curve that the joints have left to go.
    room: cython.double = min(sqrt(chord_squared / way_squared), 1.0)
    most: cython.double = now + min(ramp_from(top - now, rates.jerk), change + rates.jerk)
    pace: cython.double = fastest_within(
        room, now, min(now + change - hardest, most), most, rates, False
    )
    return pace


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _cruising_pace(motion: MotionPtr, limits: LimitsPtr, route: RoutePtr) -> cython.double:
    """The steady pace that can stop within the way, after the time that the brakes take to bite."""
    rates: Rates = _rates_along(motion, limits, route)
    pace: cython.double = INFINITY
    if rates.jerk < INFINITY:
        delay: cython.double = min(rates.acceleration / rates.jerk, cbrt(1.0 / rates.jerk))
        pace = rates.acceleration * (sqrt(delay * delay + 2.0 / rates.acceleration) - delay)
    return pace


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _share_acceleration(motion: MotionPtr, limits: LimitsPtr, route: RoutePtr) -> cython.void:
    """Bring `motion.shared` toward the destination's acceleration, as far as a joint can follow."""
    for i in range(motion.model.dof):
        most: cython.double = DRIFT_SHARE * limits.now[i].acceleration
        slew: cython.double = DRIFT_SHARE * limits.now[i].jerk
        wanted: cython.double = clamp(route.drift_change[i], -most, most)
        wanted = clamp(wanted, motion.shared[i] - slew, motion.shared[i] + slew)
        motion.shared[i] = wanted if route.drift[i] != 0.0 else 0.0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _relative(motion: MotionPtr, drift: cython.p_double, joint: cython.int) -> cython.double:
    """A joint's last velocity, less the drift as it was then."""
    velocity: cython.double = motion.velocity[joint] - (drift[joint] - motion.shared[joint])
    return velocity


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _arrive(
    motion: MotionPtr,
    limits: LimitsPtr,
    drift: cython.p_double,
    joint: cython.int,
    distance: cython.double,
    top_speed: cython.double,
) -> cython.double:
    """One joint's next velocity on its quickest way to rest, relative to the drift."""
    rates: Rates = limits.now[joint]
    now: cython.double = _relative(motion, drift, joint)
    sign: cython.double = 1.0 if distance > 0.0 else -1.0
    coasting: cython.double = now + motion.acceleration[joint] - motion.shared[joint]
    now, coasting = sign * now, sign * coasting
    least: cython.double = max(coasting - rates.jerk, now - 2.0 * rates.acceleration)
    most: cython.double = min(coasting + rates.jerk, now + ramp_from(top_speed - now, rates.jerk))
    if drift[joint] != 0.0:
        rates.jerk *= 1.0 - DRIFT_SHARE
        rates.acceleration *= 1.0 - DRIFT_SHARE
    fastest: cython.double = fastest_within(
        abs(distance), now, least, max(least, most), rates, False
    )
    velocity: cython.double = drift[joint] + sign * fastest
    return velocity


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _shed_sideways(
    motion: MotionPtr,
    limits: LimitsPtr,
    route: RoutePtr,
    pace: cython.double,
    pace_change: cython.double,
    length: cython.double,
    base: cython.p_double,
) -> cython.double:
    """Add to the drift in `base` what must remain of the velocity across the way.

    Returns about how far aside that will carry the arm, as a share of the way.
    """
    dof: cython.int = motion.model.dof
    sideways = cython.declare(PerJoint)
    cosine: cython.double = 0.0
    for i in range(dof):
        cosine += motion.heading[i] * route.way[i] / length
    kept: cython.double = 0.0
    aside: cython.double = 0.0
    for i in range(dof):
        jerk: cython.double = SIDEWAYS_SHARE * limits.now[i].jerk
        heading: cython.double = route.way[i] / length
        # What the way's own curve puts across it is a steady acceleration, and no error.
        followed: cython.double = motion.heading[i] / cosine if cosine > SAME_WAY else heading
        motion.heading[i] = heading
        sideways[i] = _relative(motion, base, i) - pace * length * followed
        if sideways[i] != 0.0:
            kept = max(kept, 1.0 - ramp_from(abs(sideways[i]), jerk) / abs(sideways[i]))
        swerve: cython.double = (
            motion.acceleration[i] - motion.shared[i] - pace_change * route.way[i]
        )
        swerve -= pace * length * (heading - followed)
        speed: cython.double = abs(sideways[i]) + abs(ramp_sum(swerve, jerk))
        aside = max(aside, speed * (1.0 + sqrt(speed / jerk)) / length)
    for i in range(dof):
        base[i] += kept * sideways[i]
    return aside
