"""How one coordinate comes to rest, exactly, in whole ticks.

A tick changes the acceleration by at most the jerk, adds it to the velocity, and adds that to the
position. The quickest stop lowers the acceleration to its limit, holds it, and raises it to reach
zero together with the velocity. From any point on that stop the rest of it is again the quickest
stop, so a coordinate that can stop in time now can always do so.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import clamp
from cython.cimports.ik_solver_ros.tracking.structs import Rates
from cython.cimports.libc.math import INFINITY, floor, sqrt

# The distance is piecewise linear in the velocity, so the search usually ends in three or four.
MOST_ROUNDS = cython.declare(cython.int, 30)


def ramp_from(total: cython.double, change: cython.double) -> cython.double:
    """The first term of a series that shrinks by `change` to nothing, and adds up to `total`.

    So, the fastest velocity that can stop within a distance, or the same one level up.
    """
    size: cython.double = abs(total)
    if size <= change or size == INFINITY:
        return total
    later: cython.double = floor(sqrt(0.25 + 2.0 * size / change) - 0.5)
    first: cython.double = size / (later + 1.0) + 0.5 * later * change
    return first if total > 0.0 else -first


def ramp_sum(first: cython.double, change: cython.double) -> cython.double:
    """The sum of such a series after its first term."""
    size: cython.double = abs(first)
    if size <= change:
        return 0.0
    later: cython.double = floor(size / change)
    total: cython.double = later * (size - 0.5 * (later + 1.0) * change)
    return total if first > 0.0 else -total


def excursion(velocity: cython.double, acceleration: cython.double, rates: Rates) -> cython.double:
    """The furthest that the quickest stop goes in the positive direction, after this tick."""
    if velocity + ramp_sum(acceleration, rates.jerk) >= 0.0:
        return max(_travel(velocity, acceleration, rates), 0.0)
    if velocity <= 0.0:
        return 0.0
    # Braking too hard to end at rest: it turns back while the acceleration is let go.
    slope: cython.double = -acceleration - 0.5 * rates.jerk
    root: cython.double = sqrt(max(slope * slope - 2.0 * rates.jerk * velocity, 0.0))
    return _distance(velocity, acceleration, rates.jerk, floor(2.0 * velocity / (slope + root)))


def fastest_within(
    room: cython.double,
    velocity: cython.double,
    least: cython.double,
    most: cython.double,
    rates: Rates,
    ever: cython.bint,
) -> cython.double:
    """The highest next velocity, from `least` to `most`, whose quickest stop is within `room`.

    With `ever` the stop may not pass that point on its way either. `least` if none will do.
    """
    if rates.jerk == INFINITY:
        fastest: cython.double = clamp(ramp_from(room, rates.acceleration), least, most)
        return fastest
    over: cython.double = _reach(most, velocity, rates, ever) - room
    if over <= 0.0:
        return most
    under: cython.double = _reach(least, velocity, rates, ever) - room
    # False position, in the Illinois form. `least` stays on the safe side throughout.
    enough: cython.double = 1e-14 * abs(room) + 1e-18
    miss: cython.double = under
    side: cython.int = 0
    for _ in range(MOST_ROUNDS):
        if miss >= -enough:
            break
        trial: cython.double = least + (most - least) * under / (under - over)
        found: cython.double = _reach(trial, velocity, rates, ever) - room
        if found <= enough:
            least, under, miss = trial, found, found
            over *= 0.5 if side < 0 else 1.0
            side = -1
        else:
            most, over = trial, found
            under *= 0.5 if side > 0 else 1.0
            side = 1
    return least


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _reach(
    velocity: cython.double, before: cython.double, rates: Rates, ever: cython.bint
) -> cython.double:
    """How far this tick and the quickest stop after it go: at most, or in the end."""
    acceleration: cython.double = velocity - before
    if ever:
        return velocity + excursion(velocity, acceleration, rates)
    if velocity + ramp_sum(acceleration, rates.jerk) >= 0.0:
        return velocity + _travel(velocity, acceleration, rates)
    return velocity - _travel(-velocity, -acceleration, rates)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _travel(velocity: cython.double, acceleration: cython.double, rates: Rates) -> cython.double:
    """Where the quickest stop ends, if merely letting go would leave a positive velocity."""
    jerk: cython.double = rates.jerk
    limit: cython.double = rates.acceleration
    if jerk == INFINITY:
        return ramp_sum(velocity, limit)

    # Lower the acceleration, for as long as it can still be raised in time.
    peak: cython.double = jerk * velocity + 0.5 * acceleration * (acceleration - jerk)
    ticks: cython.double = max(floor((acceleration + min(sqrt(max(peak, 0.0)), limit)) / jerk), 0.0)
    left: cython.double = velocity + ticks * (acceleration - 0.5 * (ticks + 1.0) * jerk)
    if ticks > 0.0 and left + ramp_sum(acceleration - ticks * jerk, jerk) < 0.0:
        left -= acceleration - ticks * jerk
        ticks -= 1.0
    travel: cython.double = _distance(velocity, acceleration, -jerk, ticks)

    # Hold it at its limit.
    ticks = max(floor((left - ramp_sum(limit, jerk)) / limit), 0.0)
    travel += _distance(left, -limit, 0.0, ticks)
    left -= ticks * limit

    # Raise it to zero.
    peak = ramp_from(max(left, 0.0), jerk)
    ticks = floor(peak / jerk)
    return travel + 0.5 * ticks * (ticks + 1.0) * (peak - jerk * (2.0 * ticks + 1.0) / 3.0)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _distance(
    velocity: cython.double, acceleration: cython.double, jerk: cython.double, ticks: cython.double
) -> cython.double:
    """Covered in so many ticks of a constant jerk."""
    return ticks * (velocity + 0.5 * (ticks + 1.0) * (acceleration + jerk * (ticks + 2.0) / 3.0))
