"""Free a redundant arm that would wind a joint to its limit on the way to a new target.

Each move takes the shortest turn, and turns add up. The way out is to spin the tool the other way
round, or to carry the elbow elsewhere, while the tool still moves in a line and tilts steadily.
A solution that cannot be reached like that is on another branch, and is left to `reconfigure`.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import (
    LANES,
    Frame,
    Vec,
    lane,
    set_lane,
)
from cython.cimports.ik_solver_ros.kernel.descent import descend
from cython.cimports.ik_solver_ros.kernel.residual import aim, reached
from cython.cimports.ik_solver_ros.kernel.restarts import nearest_sample, scatter
from cython.cimports.ik_solver_ros.kernel.structs import (
    AXIS,
    POSITION,
    SAMPLED_RESTARTS,
    Arm,
    ArmPtr,
    GoalKind,
    ModelPtr,
    PerJoint,
    Task,
)
from cython.cimports.ik_solver_ros.tracking.destination import (
    adopt,
    copy_to,
    error_at,
    largest_move,
    load,
)
from cython.cimports.ik_solver_ros.tracking.frames import frame_toward, tool_at
from cython.cimports.ik_solver_ros.tracking.structs import DestinationPtr
from cython.cimports.libc.math import INFINITY, cos, sqrt

# Starts made from the arm itself; the kernel's samples nearest the target follow them.
OWN_STARTS = cython.declare(cython.int, 4)
# Steps of each descent, and their size in radians.
ROUNDS = cython.declare(cython.int, 40)
STRIDE = cython.declare(cython.double, 0.3)
# Places along the way at which it is checked.
CHECKS = cython.declare(cython.int, 12)
# Radians by which the tool's line may pull a joint aside between two of them. More is a flip.
LARGEST_DETOUR = cython.declare(cython.double, 0.5)
# Radians by which the tool may tilt off its way, if the arm would otherwise be blocked. A blocked
# arm meets the position first, and tilts the tool about as far.
LARGEST_TILT = cython.declare(cython.double, 0.8)
# A weighted error of about 5 cm or 10 degrees. A smaller move is a nudge, and never unwinds.
NUDGE = cython.declare(cython.double, 0.05)
# Radians. A move this long is a new errand, on which a second look at the posture surprises no one.
LONG_MOVE = cython.declare(cython.double, 0.7)
# The cost of a posture in which one joint is nine tenths of the way from mid-range to a limit.
# One that costs less is left alone, and another has to be better by half of it.
CRAMPED = cython.declare(cython.double, 0.65)
# What a radian of travel costs beside that, so that of two good postures the nearer wins.
TRAVEL_COST = cython.declare(cython.double, 0.05)


def unwind(destination: DestinationPtr, arm: ArmPtr, q: cython.p_double) -> cython.bint:
    """Replace a destination that is wound up by the best that `q` can unwind to. True if it did."""
    model: ModelPtr = destination.model
    wound = cython.declare(PerJoint)
    solution = cython.declare(PerJoint)
    copy_to(destination, wound)
    blocked: cython.bint = not destination.meets_target
    if _cramp(model, wound) < CRAMPED or error_at(destination, arm, q) < NUDGE:
        return False
    if not blocked and largest_move(destination, q) < LONG_MOVE:
        return False
    least: cython.double = INFINITY if blocked else _cost(model, q, wound) - 0.5 * CRAMPED
    found: cython.bint = False
    for group in range((OWN_STARTS + SAMPLED_RESTARTS) // LANES):
        load(destination, arm)
        for index in range(LANES):
            _start(destination, arm, index, group * LANES + index, q, wound)
        descend(model, destination.task, arm, ROUNDS, STRIDE)
        for index in range(LANES):
            for i in range(model.dof):
                solution[i] = lane(arm.q[i], index)
            cost: cython.double = _cost(model, q, solution)
            if (
                cost < least
                and reached(destination.task, arm, index)
                and (
                    _keeps_tool_in_line(destination, q, solution, AXIS)
                    or (blocked and _keeps_tool_in_line(destination, q, solution, POSITION))
                )
            ):
                least, found = cost, True
                adopt(destination, arm, index)
    return found


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _cost(model: ModelPtr, q: cython.p_double, solution: cython.p_double) -> cython.double:
    squared: cython.double = 0.0
    for i in range(model.dof):
        squared += ((solution[i] - q[i]) / model.unit[i]) ** 2
    cost: cython.double = _cramp(model, solution) + TRAVEL_COST * sqrt(squared)
    return cost


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _cramp(model: ModelPtr, q: cython.p_double) -> cython.double:
    """Each joint adds 1 on a limit, and next to nothing over the middle half of its range."""
    total: cython.double = 0.0
    for i in range(model.dof):
        total += _winding(model, i, q[i])
    return total


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _winding(model: ModelPtr, joint: cython.int, value: cython.double) -> cython.double:
    half_range: cython.double = 0.5 * (model.upper[joint] - model.lower[joint])
    share: cython.double = (value - model.middle[joint]) / (half_range + 1e-300)
    return share * share * share * share


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _start(
    destination: DestinationPtr,
    arm: ArmPtr,
    index: cython.int,
    number: cython.int,
    q: cython.p_double,
    wound: cython.p_double,
) -> cython.void:
    """Mid-range, halfway to it, the wound joints at it or at their other ends, or a sample."""
    model: ModelPtr = destination.model
    if number >= OWN_STARTS:
        target = cython.address(destination.target)
        scatter(
            model, arm, index, nearest_sample(model, destination.task, target, number - OWN_STARTS)
        )
        return
    for i in range(model.dof):
        value: cython.double = model.middle[i] if number == 0 else 0.5 * (model.middle[i] + q[i])
        if number >= 2:
            value = wound[i]
            if _winding(model, i, value) >= CRAMPED:
                value = model.middle[i] + (number - 2) * (model.middle[i] - value)
        set_lane(arm.q[i], index, min(max(value, model.lower[i]), model.upper[i]))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _keeps_tool_in_line(
    destination: DestinationPtr, first: cython.p_double, last: cython.p_double, steered: GoalKind
) -> cython.bint:
    """Rehearse steering this kind of goal: whether the tool goes straight, with any spin."""
    model: ModelPtr = destination.model
    state = cython.declare(Arm)
    task = cython.declare(Task)
    between = cython.declare(PerJoint)
    arm: ArmPtr = cython.address(state)
    task = destination.task[0]
    task.kind = POSITION if task.kind == POSITION else steered
    load(destination, arm)
    start: Frame = tool_at(model, cython.address(task), arm, first)
    end: Frame = tool_at(model, cython.address(task), arm, last)
    for i in range(model.dof):
        arm.q[i] = first[i]
    for check in range(1, CHECKS + 1):
        share: cython.double = check / (CHECKS + 1.0)
        z: Vec = start.z + (end.z - start.z) * share
        place: Frame = frame_toward(z, start.x, start.origin + (end.origin - start.origin) * share)
        aim(model, cython.address(place), arm)
        for i in range(model.dof):
            here: cython.double = lane(arm.q[i], 0)
            between[i] = here + (last[i] - here) / (CHECKS + 2 - check)
            arm.q[i] = between[i]
        descend(model, cython.address(task), arm, ROUNDS, STRIDE)
        tilted: cython.bint = destination.task.kind != POSITION and lane(arm.tool.z.z, 0) < cos(
            LARGEST_TILT
        )
        if tilted or not reached(cython.address(task), arm, 0):
            return False
        for i in range(model.dof):
            if abs(lane(arm.q[i], 0) - between[i]) > LARGEST_DETOUR * model.unit[i]:
                return False
    return True
