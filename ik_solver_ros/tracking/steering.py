"""Bend the joint-space way to the destination so that the tool moves in a straight line.

The correction is solved along each singular direction of the Jacobian and damped only where it
would be large. In a direction that is being lost the arm therefore goes on through joint space,
which is what carries it through a singularity or out of one.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import Frame, Six, inner, lane
from cython.cimports.ik_solver_ros.kernel.residual import aim, evaluate_at
from cython.cimports.ik_solver_ros.kernel.steps import favour_agile_joints
from cython.cimports.ik_solver_ros.kernel.structs import (
    AXIS,
    BANDS,
    POSE,
    ArmPtr,
    ModelPtr,
    PerJoint,
    Svd,
    SvdPtr,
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
# Where position and orientation compete, the second gets this share of its weight.
YIELDING = cython.declare(cython.double, 0.03)
# One setback is an overshoot, as after a change of target in flight. So many are an orbit.
ORBIT = cython.declare(cython.int, 2)


def is_circling(model: ModelPtr, progress: ProgressPtr, route: RoutePtr) -> cython.bint:
    """Note this tick's unbent way. True once the joints have proved too sluggish for the bends."""
    distance: cython.double = weighed(model, route.way, route.way)
    progress.setbacks += progress.nearing and distance > progress.distance
    progress.nearing, progress.distance = distance < progress.distance, distance
    circling: cython.bint = progress.setbacks >= ORBIT
    return circling


def make_steering(task: TaskPtr, rank: cython.int, steering: TaskPtr) -> cython.bint:
    """Write the task by which a goal is steered. True if `rank` is too few freedoms for it."""
    short_of_joints: cython.bint = rank < (5 if task.kind == AXIS else 6)
    steering[0] = task[0]
    if task.kind == BANDS:
        steering.kind = POSE
    if short_of_joints:
        steering.orientation_weight *= YIELDING
    return short_of_joints


def is_short(model: ModelPtr, way: cython.p_double) -> cython.bint:
    """Whether a way is straight already."""
    short: cython.bint = weighed(model, way, way) < SHORT_WAY * SHORT_WAY
    return short


def straighten(
    model: ModelPtr, task: TaskPtr, arm: ArmPtr, q: cython.p_double, route: RoutePtr
) -> cython.void:
    """Add a bend to the route's way from `q`, for the rows of this task. It comes in as zeros."""
    missed = cython.declare(Six)
    svd = cython.declare(Svd)
    if not is_short(model, route.way):
        what_the_way_misses(model, task, arm, q, route.way, missed)
        favour_agile_joints(model, arm)
        decompose(arm, model.dof, 0, cython.address(svd))
        bend_way(model, arm, cython.address(svd), missed, q, route)


def bend_way(
    model: ModelPtr,
    arm: ArmPtr,
    svd: SvdPtr,
    missed: cython.p_double,
    q: cython.p_double,
    route: RoutePtr,
) -> cython.void:
    """Make up for what the way misses, given the Jacobian's decomposition with `arm.freedom`."""
    way: cython.p_double = route.way
    correction: cython.p_double = route.bend
    dof: cython.int = model.dof
    squared: cython.double = weighed(model, way, way)
    for k in range(svd.rows):
        if svd.values[k] > LOST:
            amount: cython.double = inner(svd.left + svd.rows * k, missed, svd.rows) / svd.values[k]
            excess: cython.double = amount * amount / (LARGEST_CORRECTION**2 * squared)
            amount /= 1.0 + excess * excess * excess
            for i in range(dof):
                correction[i] += amount * svd.right[k * dof + i]

    for i in range(dof):
        correction[i] *= sqrt(lane(arm.freedom[i], 0))
        # The way itself stays inside the limits; a joint that is near one keeps to it.
        pushed: cython.double = way[i] + correction[i]
        allowed: cython.double = way_with_room(model, i, q[i], pushed)
        if allowed != pushed:
            correction[i] = allowed - way[i]
    setback: cython.double = -weighed(model, correction, way) / squared
    share: cython.double = LARGEST_SETBACK / setback if setback > LARGEST_SETBACK else 1.0
    for i in range(dof):
        correction[i] *= share
        way[i] += correction[i]


def way_with_room(
    model: ModelPtr, joint: cython.int, value: cython.double, way: cython.double
) -> cython.double:
    """A joint's way from this value, or as much of it as its room allows."""
    room: cython.double = model.upper[joint] - value if way > 0.0 else value - model.lower[joint]
    allowed: cython.double = copysign(min(abs(way), WAY_PER_ROOM * max(room, 0.0)), way)
    return allowed


def what_the_way_misses(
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


def weighed(model: ModelPtr, a: cython.p_double, b: cython.p_double) -> cython.double:
    """The inner product of two moves, in radians and arm lengths."""
    total: cython.double = 0.0
    for i in range(model.dof):
        total += a[i] * b[i] / (model.unit[i] * model.unit[i])
    return total
