"""Keep the tips that are on their targets there, while the joints travel for the others."""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import Lanes, clamp, lane
from cython.cimports.ik_solver_ros.kernel.limbs import Parts, PerStackedRow, StackPtr, position_of
from cython.cimports.ik_solver_ros.kernel.stack import (
    evaluate_stack,
    place_stack,
    ready_step,
    stacked_step,
    stacked_step_within_limits,
)
from cython.cimports.ik_solver_ros.kernel.steps import favour_agile_joints
from cython.cimports.ik_solver_ros.kernel.structs import ModelPtr, PerJoint
from cython.cimports.ik_solver_ros.tracking.destination import largest_move
from cython.cimports.ik_solver_ros.tracking.steering import is_short, way_with_room, weighed
from cython.cimports.ik_solver_ros.tracking.structs import (
    GLIDED,
    LimitsPtr,
    MotionPtr,
    RoutePtr,
    WindowPtr,
)
from cython.cimports.ik_solver_ros.tracking.team import TeamPtr, held_still, parts_that
from cython.cimports.libc.math import exp, sqrt

# Weighted errors within which a tip becomes pinned, and beyond which one that moves no longer is.
PINNED = cython.declare(cython.double, 2e-4)
UNPINNED = cython.declare(cython.double, 0.05)
# Radians from the destination within which the joints keep up with a stream.
KEEPING_UP = cython.declare(cython.double, 0.02)
# Per second: how fast a pinned tip's error dies away. Any faster would run into the limits.
RETURN_RATE = cython.declare(cython.double, 12.0)
# Squared. Well below a regular limb's singular values, so that only a lost direction gives way.
WAY_DAMPING = cython.declare(cython.double, 1e-5)
DRIFT_DAMPING = cython.declare(cython.double, 1e-3)
# The share of its progress that a way must keep.
LEAST_PROGRESS = cython.declare(cython.double, 0.05)
# Joints that may be found short of room in one tick, which bounds its time.
MOST_CRAMPED = cython.declare(cython.int, 6)


def pin(team: TeamPtr, here: cython.p_double, leapt: Parts) -> cython.void:
    """Pin the parts that are met, of each tip that is with its target or keeps up with it."""
    close: cython.bint = largest_move(team.destination, here) < KEEPING_UP
    gliding: Parts = parts_that(team, GLIDED)
    place_stack(team.stack, here)
    evaluate_stack(team.stack, team.limbs.parts)
    pinned: Parts = 0
    for tip in range(team.limbs.count):
        met: Parts = team.limbs.each[tip].parts & team.met
        squared: cython.double = 0.0
        for row in range(3 if met == position_of(tip) else 6):
            squared += (lane(team.stack.arms[tip].error[row], 0) - team.twists[6 * tip + row]) ** 2
        stays: Parts = met & ((team.pinned & ~leapt) | (gliding if close else 0))
        stands: Parts = met & team.pinned & ~(leapt | gliding)
        if stands or sqrt(squared) < (UNPINNED if stays else PINNED):
            pinned |= met
    team.pinned = pinned


def hold_on_way(
    team: TeamPtr, pinned: Parts, here: cython.p_double, route: RoutePtr
) -> cython.void:
    """Bend the route's way as little as keeps these parts."""
    stack: StackPtr = team.stack
    errors = cython.declare(PerStackedRow)
    chord = cython.declare(PerJoint)
    change = cython.declare(PerJoint)
    model: ModelPtr = stack.limbs.model
    for i in range(model.dof):
        chord[i] = route.way[i] - route.bend[i]
    if not pinned or is_short(model, chord):
        return
    squared: cython.double = weighed(model, chord, chord)
    place_stack(stack, here)
    evaluate_stack(stack, pinned)
    for row in range(6 * stack.limbs.count):
        errors[row] = lane(stack.arms[row // 6].error[row % 6], 0) - team.twists[row]
    _ready_midway(stack, pinned, here, team.velocity, errors, route.way, WAY_DAMPING)
    for _ in range(MOST_CRAMPED):
        stacked_step(stack, pinned)
        if not _fix_cramped_joints(stack, here):
            break

    for i in range(model.dof):
        change[i] = lane(stack.whole.step[i], 0) - route.way[i]
    progress: cython.double = weighed(model, route.way, chord) / squared
    setback: cython.double = -weighed(model, change, chord) / squared
    share: cython.double = 1.0
    kept: cython.double = 1.0
    if pinned & held_still(team):
        # Rather than let such a tip go, the joints slow down and stop.
        kept = clamp((progress - setback) / LEAST_PROGRESS, 0.0, 1.0)
    elif setback > progress - LEAST_PROGRESS:
        share = max(progress - LEAST_PROGRESS, 0.0) / max(setback, 1e-300)
    for i in range(model.dof):
        route.way[i] = kept * (route.way[i] + share * change[i])
        route.bend[i] = route.way[i] - kept * chord[i]
    route.holds = share == 1.0


def hold_in_window(
    stack: StackPtr,
    still: Parts,
    motion: MotionPtr,
    limits: LimitsPtr,
    window: WindowPtr,
    velocity: cython.p_double,
) -> cython.void:
    """Adjust a tick's velocity, within the window, so that parts whose targets stand still stay.

    Joints that cannot follow the route leave errors. Those die away, critically damped, with as
    many poles as the limits make the motion smooth to.
    """
    aimed = cython.declare(PerStackedRow)
    model: ModelPtr = stack.limbs.model
    pole: cython.double = exp(-RETURN_RATE * motion.period)
    order: cython.int = 3 if limits.has_jerk else 2
    factor: cython.double = -1.0
    for row in range(6 * stack.limbs.count):
        aimed[row] = 0.0
    for ago in range(order):
        factor *= -pole * (order - ago) / (ago + 1)
        for i in range(model.dof):
            back: cython.double = ago * motion.velocity[i] - (ago // 2) * motion.acceleration[i]
            stack.whole.q[i] = motion.q[i] - back
        evaluate_stack(stack, still)
        for row in range(6 * stack.limbs.count):
            aimed[row] += factor * lane(stack.arms[row // 6].error[row % 6], 0)

    damping: Lanes = WAY_DAMPING
    for i in range(model.dof):
        velocity[i] = clamp(velocity[i], window.least[i], window.most[i])
        stack.whole.q[i] = motion.q[i] + velocity[i]
    evaluate_stack(stack, still)
    ready_step(stack, still, cython.address(damping))
    for row in range(6 * stack.limbs.count):
        stack.arms[row // 6].error[row % 6] = stack.arms[row // 6].error[row % 6] - aimed[row]
    for _ in range(MOST_CRAMPED):
        stacked_step(stack, still)
        if not _fix_saturated_joints(stack, window, velocity):
            break
    for i in range(model.dof):
        velocity[i] += lane(stack.whole.step[i], 0)


def carry_drift(
    team: TeamPtr, carried: Parts, here: cython.p_double, drift: cython.p_double
) -> cython.void:
    """Change the destination's drift so that it gives these parts their twists from `here` too."""
    stack: StackPtr = team.stack
    _ready_midway(stack, carried, here, drift, team.twists, drift, DRIFT_DAMPING)
    stacked_step_within_limits(stack, carried, 3)
    for i in range(stack.limbs.model.dof):
        drift[i] = lane(stack.whole.step[i], 0)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _ready_midway(
    stack: StackPtr,
    parts: Parts,
    here: cython.p_double,
    velocity: cython.p_double,
    errors: cython.p_double,
    wish: cython.p_double,
    damping: cython.double,
) -> cython.void:
    """For a step with the Jacobian halfway through the tick, which takes in the tips' curves."""
    model: ModelPtr = stack.limbs.model
    damping_squared: Lanes = damping
    for i in range(model.dof):
        stack.whole.q[i] = here[i] + 0.5 * velocity[i]
    evaluate_stack(stack, parts)
    place_stack(stack, here)
    ready_step(stack, parts, cython.address(damping_squared))
    favour_agile_joints(model, cython.address(stack.whole))
    for row in range(6 * stack.limbs.count):
        stack.arms[row // 6].error[row % 6] = errors[row]
    for i in range(model.dof):
        stack.wish[i] = wish[i]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _fix_cramped_joints(stack: StackPtr, here: cython.p_double) -> cython.bint:
    """Give each joint whose step asks for too much room what it has. True if any did."""
    found: cython.bint = False
    for i in range(stack.limbs.model.dof):
        step: cython.double = lane(stack.whole.step[i], 0)
        allowed: cython.double = way_with_room(stack.limbs.model, i, here[i], step)
        if allowed != step and lane(stack.whole.freedom[i], 0) > 0.0:
            stack.whole.step[i] = stack.wish[i] = allowed
            stack.whole.freedom[i], found = 0.0, True
    return found


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _fix_saturated_joints(
    stack: StackPtr, window: WindowPtr, velocity: cython.p_double
) -> cython.bint:
    """The same for a step that is to be added to a velocity, and the room in its window."""
    found: cython.bint = False
    for i in range(stack.limbs.model.dof):
        step: cython.double = lane(stack.whole.step[i], 0)
        allowed: cython.double = clamp(
            step, window.least[i] - velocity[i], window.most[i] - velocity[i]
        )
        if allowed != step and lane(stack.whole.freedom[i], 0) > 0.0:
            stack.whole.step[i] = stack.wish[i] = allowed
            stack.whole.freedom[i], found = 0.0, True
    return found
