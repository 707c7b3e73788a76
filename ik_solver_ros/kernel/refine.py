"""From rough candidates to the distinct, verified solutions inside the limits."""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import (
    LANES,
    Frame,
    FramePtr,
    clamp,
    frame_at,
    lane,
    set_lane,
)
from cython.cimports.ik_solver_ros.kernel.arrays import data_of
from cython.cimports.ik_solver_ros.kernel.descent import descend
from cython.cimports.ik_solver_ros.kernel.mechanism import Mechanism, Objective
from cython.cimports.ik_solver_ros.kernel.residual import aim, evaluate, reached
from cython.cimports.ik_solver_ros.kernel.structs import Arm, ArmPtr, ModelPtr, PerJoint, TaskPtr
from cython.cimports.libc.math import INFINITY, M_PI, ceil, floor, isfinite

from ik_solver_ros.kernel.constants import Array

# Solutions closer than this in every joint are one.
SAME = cython.declare(cython.double, 1e-5)
POLISH_ROUNDS = cython.declare(cython.int, 60)


def refine_candidates(objective: Objective, target: Array, seed: Array, candidates: Array) -> Array:
    """`refine` for a (4, 4) target and candidates (k, dof); returns a new array."""
    dof: cython.int = objective.model.dof
    frame: Frame = frame_at(data_of(target, 16))
    q = candidates.copy()
    count: cython.int = refine(
        objective.model,
        cython.address(objective.task),
        cython.address(frame),
        data_of(seed, dof),
        data_of(q, len(q) * dof),
        len(q),
    )
    return q[:count].copy()


def nearest_turns(mechanism: Mechanism, seed: Array, q: Array) -> Array:
    """A copy of `q` (dof,) with each joint on its turn nearest the seed, clamped to the limits."""
    result = q.copy()
    values: cython.p_double = data_of(result, mechanism.model.dof)
    wanted: cython.p_double = data_of(seed, mechanism.model.dof)
    for i in range(mechanism.model.dof):
        values[i] = placed(mechanism.model, i, values[i], wanted[i])
    return result


def refine(
    model: ModelPtr,
    task: TaskPtr,
    target: FramePtr,
    seed: cython.p_double,
    q: cython.p_double,
    count: cython.int,
) -> cython.int:
    """Polish the rows of `q` and keep the good ones in place, nearest the seed first.

    Returns how many remain. Each is verified after it has been put inside the limits.
    """
    state = cython.declare(Arm)
    solution = cython.declare(PerJoint)
    arm: ArmPtr = cython.address(state)
    dof: cython.int = model.dof
    aim(model, target, arm)
    for i in range(dof):
        locked: cython.bint = model.lower[i] == model.upper[i]
        arm.lower[i] = model.lower[i] if locked else -INFINITY
        arm.upper[i] = model.upper[i] if locked else INFINITY

    kept: cython.int = 0
    for group in range((count + LANES - 1) // LANES):
        first: cython.int = group * LANES
        for index in range(LANES):
            for i in range(dof):
                value: cython.double = q[min(first + index, count - 1) * dof + i]
                set_lane(arm.q[i], index, value if isfinite(value) else 0.0)
        descend(model, task, arm, POLISH_ROUNDS, 0.5)
        for index in range(LANES):
            for i in range(dof):
                set_lane(arm.q[i], index, placed(model, i, lane(arm.q[i], index), seed[i]))
        evaluate(model, task, arm)
        for index in range(min(LANES, count - first)):
            if reached(task, arm, index):
                for i in range(dof):
                    solution[i] = lane(arm.q[i], index)
                kept += _insert(model, seed, solution, q, kept)
    return kept


def placed(
    model: ModelPtr, joint: cython.int, value: cython.double, seed: cython.double
) -> cython.double:
    """A joint's value on its turn nearest the seed, clamped to its limits."""
    lower: cython.double = model.lower[joint]
    upper: cython.double = model.upper[joint]
    if model.periodic[joint]:
        if abs(value - seed) > M_PI:
            value += 2.0 * M_PI * floor((seed - value) / (2.0 * M_PI) + 0.5)
        # With no turn inside the limits, the one that misses them least.
        margin: cython.double = max(SAME, M_PI - 0.5 * (upper - lower))
        if value < lower - margin:
            value += 2.0 * M_PI * ceil((lower - margin - value) / (2.0 * M_PI))
        elif value > upper + margin:
            value -= 2.0 * M_PI * ceil((value - upper - margin) / (2.0 * M_PI))
    inside: cython.double = clamp(value, lower, upper)
    return inside


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _distance(model: ModelPtr, a: cython.p_double, b: cython.p_double) -> cython.double:
    total: cython.double = 0.0
    for i in range(model.dof):
        total += (a[i] - b[i]) * (a[i] - b[i])
    return total


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _is_same(model: ModelPtr, a: cython.p_double, b: cython.p_double) -> cython.bint:
    for i in range(model.dof):
        gap: cython.double = abs(a[i] - b[i])
        if gap > SAME and not (model.periodic[i] and abs(gap - 2.0 * M_PI) <= SAME):
            return False
    return True


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _insert(
    model: ModelPtr,
    seed: cython.p_double,
    solution: cython.p_double,
    rows: cython.p_double,
    count: cython.int,
) -> cython.bint:
    """Put a solution among the sorted rows, unless it is already there."""
    dof: cython.int = model.dof
    for row in range(count):
        if _is_same(model, solution, rows + row * dof):
            return False
    distance: cython.double = _distance(model, solution, seed)
    place: cython.int = count
    while place > 0 and _distance(model, rows + (place - 1) * dof, seed) > distance:
        for i in range(dof):
            rows[place * dof + i] = rows[(place - 1) * dof + i]
        place -= 1
    for i in range(dof):
        rows[place * dof + i] = solution[i]
    return True
