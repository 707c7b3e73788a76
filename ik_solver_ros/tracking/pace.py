"""How fast to go along a route, within the joints' velocities and accelerations.

A pace is the share of the way that is covered in one tick.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import clamp
from cython.cimports.ik_solver_ros.tracking.stopping import ramp_from
from cython.cimports.ik_solver_ros.tracking.structs import (
    JOINT_SPACE,
    LimitsPtr,
    MotionPtr,
    RoutePtr,
    WindowPtr,
)
from cython.cimports.libc.math import INFINITY, sqrt

# Braking is planned with this share of each limit; the rest follows the path's curve.
BRAKING_SHARE = cython.declare(cython.double, 0.75)
# On a parabola, following a bend takes as much acceleration as braking over so many times it.
BEND_COST = cython.declare(cython.double, 4.0)
# Catching up, a joint may reach a moving destination at this many times its speed. Any more would
# be overshoot if the target stopped, and at exactly its speed the joint would never get there.
CATCHING_UP = cython.declare(cython.double, 1.1)


def planned_share(route: RoutePtr) -> cython.double:
    """The share of the limits to plan with. A line in joint space has no curve to follow."""
    share: cython.double = 1.0 if route.path == JOINT_SPACE else BRAKING_SHARE
    return share


def braking_distance(route: RoutePtr, joint: cython.int) -> cython.double:
    """The straight way that would ask as much of a joint's brakes as this one does."""
    distance: cython.double = abs(route.way[joint]) + BEND_COST * abs(route.bend[joint])
    return distance


def fastest_pace(motion: MotionPtr, limits: LimitsPtr, route: RoutePtr) -> cython.double:
    """The fastest that breaks no joint's speed, and still allows stopping at the destination."""
    pace: cython.double = route.fastest_pace
    for i in range(motion.model.dof):
        distance: cython.double = braking_distance(route, i)
        if distance > 0.0:
            braking: cython.double = planned_share(route) * limits.now[i].acceleration
            pace = min(pace, ramp_from(distance, braking) / distance)
            pace = min(pace, limits.now[i].velocity / abs(route.way[i]))
            if route.drift[i] * route.way[i] > 0.0:
                drift: cython.double = abs(route.drift[i])
                most: cython.double = sqrt((CATCHING_UP * drift) ** 2 + 2.0 * braking * distance)
                pace = min(pace, (most - drift + braking) / distance)
    return pace


def keep_to_way(
    motion: MotionPtr,
    limits: LimitsPtr,
    window: WindowPtr,
    base: cython.p_double,
    way: cython.p_double,
    pace: cython.double,
    velocity: cython.p_double,
) -> cython.void:
    """Write `base + pace * way`: at another pace if that is possible, else turning toward it."""
    dof: cython.int = motion.model.dof
    slowest: cython.double = min(pace, 0.0)
    fastest: cython.double = INFINITY
    along: cython.double = 0.0
    squared: cython.double = 1e-300
    for i in range(dof):
        if way[i] != 0.0:
            low: cython.double = (window.least[i] - base[i]) / way[i]
            high: cython.double = (window.most[i] - base[i]) / way[i]
            slowest = max(slowest, min(low, high))
            fastest = min(fastest, max(low, high))
        elif not window.least[i] <= base[i] <= window.most[i]:
            fastest = -INFINITY
        along += (motion.velocity[i] - base[i]) * way[i]
        squared += way[i] * way[i]
    possible: cython.bint = slowest <= fastest
    pace = clamp(pace, slowest, fastest) if possible else min(max(along / squared, 0.0), pace)
    for i in range(dof):
        velocity[i] = base[i] + pace * way[i]
    if not possible:
        approach(motion, limits, velocity)


def approach(motion: MotionPtr, limits: LimitsPtr, velocity: cython.p_double) -> cython.void:
    """Replace a velocity by the furthest point toward it that one tick's acceleration reaches."""
    overshoot: cython.double = 1.0
    for i in range(motion.model.dof):
        change: cython.double = abs(velocity[i] - motion.velocity[i])
        overshoot = max(overshoot, change / limits.now[i].acceleration)
    if overshoot > 1.0:
        for i in range(motion.model.dof):
            velocity[i] = motion.velocity[i] + (velocity[i] - motion.velocity[i]) / overshoot
