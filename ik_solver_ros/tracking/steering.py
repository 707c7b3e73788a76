"""Bend the joint-space way to the destination so that the tool moves in a straight line.

The correction is solved along each singular direction of the Jacobian and damped only where it
would be large. In a direction that is being lost the arm therefore goes on through joint space,
which is what carries it through a singularity or out of one.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import Frame, Six, lane
from cython.cimports.ik_solver_ros.kernel.residual import aim, evaluate_at
from cython.cimports.ik_solver_ros.kernel.steps import favour_agile_joints
from cython.cimports.ik_solver_ros.kernel.structs import (
    ArmPtr,
    ModelPtr,
    PerJoint,
    Svd,
    TaskPtr,
)
from cython.cimports.ik_solver_ros.kernel.svd import decompose
from cython.cimports.ik_solver_ros.tracking.frames import tool_at
from cython.cimports.ik_solver_ros.tracking.structs import ProgressPtr, RoutePtr
from cython.cimports.libc.math import asin, copysign, sqrt

# A way shorter than this, in radians, is straight already.
SHORT_WAY = cython.declare(cython.double, 2e-3)
# A correction is halved when it is this many times as long as the way itself.
LARGEST_CORRECTION = cython.declare(cython.double, 2.5)
# The share of its progress that a correction may take; under one, the arm always arrives.
LARGEST_SETBACK = cython.declare(cython.double, 0.75)
# A singular value below this is a direction that is lost, or that the arm never had.
LOST = cython.declare(cython.double, 1e-3)
# A joint's way is at most this many times its room, so it nears a limit but is not run into it.
WAY_PER_ROOM = cython.declare(cython.double, 10.0)
# One setback is an overshoot, as after a change of target in flight. So many are an orbit.
ORBIT = cython.declare(cython.int, 2)


def is_circling(model: ModelPtr, progress: ProgressPtr, route: RoutePtr) -> cython.bint:
    """Note this tick's unbent way. True once the joints have proved too sluggish for the bends."""
    distance: cython.double = _squared_length(model, route.way)
    progress.setbacks += progress.nearing and distance > progress.distance
    progress.nearing, progress.distance = distance < progress.distance, distance
    circling: cython.bint = progress.setbacks >= ORBIT
    return circling


def straighten(
    model: ModelPtr, task: TaskPtr, arm: ArmPtr, q: cython.p_double, route: RoutePtr
) -> cython.void:
    """Add a bend to the route's way from `q`, for the rows of this task. It comes in as zeros."""
    way: cython.p_double = route.way
    correction: cython.p_double = route.bend
    dof: cython.int = model.dof
    squared: cython.double = _squared_length(model, way)
    if squared < SHORT_WAY * SHORT_WAY:
        return

    missed = cython.declare(Six)
    svd = cython.declare(Svd)
    _what_the_way_misses(model, task, arm, q, way, missed)
    favour_agile_joints(model, arm)
    decompose(arm, dof, 0, cython.address(svd))
    for k in range(6):
        if svd.values[k] > LOST:
            amount: cython.double = 0.0
            for row in range(6):
                amount += svd.left[6 * k + row] * missed[row] / svd.values[k]
            excess: cython.double = amount * amount / (LARGEST_CORRECTION**2 * squared)
            amount /= 1.0 + excess * excess * excess
            for i in range(dof):
                correction[i] += amount * svd.right[k * dof + i]

    setback: cython.double = 0.0
    for i in range(dof):
        unit: cython.double = model.unit[i]
        correction[i] *= sqrt(lane(arm.freedom[i], 0))
        # The way itself stays inside the limits; a joint that is near one keeps to it.
        pushed: cython.double = way[i] + correction[i]
        room: cython.double = model.upper[i] - q[i] if pushed > 0.0 else q[i] - model.lower[i]
        if abs(pushed) > WAY_PER_ROOM * room:
            correction[i] = copysign(WAY_PER_ROOM * max(room, 0.0), pushed) - way[i]
        setback -= correction[i] * way[i] / (unit * unit * squared)
    share: cython.double = LARGEST_SETBACK / setback if setback > LARGEST_SETBACK else 1.0
    for i in range(dof):
        correction[i] *= share
        way[i] += correction[i]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _what_the_way_misses(
    model: ModelPtr,
    task: TaskPtr,
    arm: ArmPtr,
    q: cython.p_double,
    way: cython.p_double,
    missed: cython.p_double,
) -> cython.void:
    """The straight move to the way's end, less what the way does at first. Leaves `arm` at `q`."""
    end = cython.declare(PerJoint)
    for i in range(model.dof):
        end[i] = q[i] + way[i]
    goal: Frame = tool_at(model, task, arm, end)
    aim(model, cython.address(goal), arm)
    evaluate_at(model, task, arm, q)

    # The error holds the chord of the turn, and a steady turn needs its arc.
    chord: cython.double = sqrt(max(2.0 - 2.0 * lane(arm.cosine, 0), 0.0))
    arc_per_chord: cython.double = (
        2.0 * asin(min(0.5 * chord, 1.0)) / chord if chord > 1e-3 else 1.0
    )
    for row in range(6):
        missed[row] = lane(arm.error[row], 0) * (1.0 if row < 3 else arc_per_chord)
        for i in range(model.dof):
            missed[row] -= lane(arm.jacobian[6 * i + row], 0) * way[i]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _squared_length(model: ModelPtr, way: cython.p_double) -> cython.double:
    squared: cython.double = 0.0
    for i in range(model.dof):
        squared += way[i] * way[i] / (model.unit[i] * model.unit[i])
    return squared
