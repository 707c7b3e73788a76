"""Sample the continuum of solutions that a redundant arm has, and pick some spread along it."""

import cython
import numpy as np
from cython.cimports.ik_solver_ros.kernel.algebra import LANES, Frame, frame_at, lane, set_lane
from cython.cimports.ik_solver_ros.kernel.arrays import data_of
from cython.cimports.ik_solver_ros.kernel.descent import descend
from cython.cimports.ik_solver_ros.kernel.mechanism import Mechanism, Objective, set_bounds
from cython.cimports.ik_solver_ros.kernel.refine import placed
from cython.cimports.ik_solver_ros.kernel.residual import aim, reached
from cython.cimports.ik_solver_ros.kernel.restarts import nearest_among, scatter
from cython.cimports.ik_solver_ros.kernel.structs import (
    SAMPLED_RESTARTS,
    SAMPLES_PER_RESTART,
    Arm,
    ArmPtr,
    ModelPtr,
    TaskPtr,
)
from cython.cimports.libc.math import INFINITY, M_PI, round

from ik_solver_ros.kernel.constants import Array

POLISH_ROUNDS = cython.declare(cython.int, 8)


def starts_near(objective: Objective, target: Array, count: cython.int) -> Array:
    """(count, dof): of each equal share of the samples, the one nearest a (4, 4) target.

    So they are near it, and yet on every branch.
    """
    arm = cython.declare(Arm)
    model: ModelPtr = objective.model
    frame: Frame = frame_at(data_of(target, 16))
    share: cython.int = SAMPLED_RESTARTS * SAMPLES_PER_RESTART // count
    starts = np.empty((count, model.dof))
    out: cython.p_double = data_of(starts, count * model.dof)
    task: TaskPtr = cython.address(objective.task)
    set_bounds(model.dof, cython.address(arm), model.lower, model.upper)
    for k in range(count):
        number: cython.long = nearest_among(model, task, cython.address(frame), k * share, share)
        scatter(model, cython.address(arm), 0, number)
        for i in range(model.dof):
            out[k * model.dof + i] = lane(arm.q[i], 0)
    return starts


def spread_out(
    mechanism: Mechanism, seed: Array, solutions: Array, count: cython.int, least_gap: cython.double
) -> Array:
    """Up to `count` of the solutions (k, dof), none nearer another than `least_gap` radians.

    First that nearest the seed, and then each time the one furthest from those chosen.
    """
    model: ModelPtr = mechanism.model
    size: cython.int = len(solutions)
    work = np.empty((model.dof + 2, size))
    columns: cython.p_double = data_of(work, (model.dof + 2) * size)
    squared: cython.p_double = columns + model.dof * size
    least: cython.p_double = squared + size
    rows: cython.p_double = data_of(solutions, size * model.dof)
    for k in range(size):
        least[k] = INFINITY
        for i in range(model.dof):
            columns[i * size + k] = _coordinate(model, i, rows[k * model.dof + i])
    _measure_from(model, data_of(seed, model.dof), columns, size, squared)
    latest: cython.int = 0
    for k in range(size):
        latest = k if squared[k] < squared[latest] else latest
    chosen: list[int] = []
    while size and len(chosen) < count and least[latest] >= least_gap * least_gap:
        chosen.append(latest)
        _measure_from(model, rows + latest * model.dof, columns, size, squared)
        for k in range(size):
            least[k] = min(least[k], squared[k])
        for k in range(size):
            latest = k if least[k] > least[latest] else latest
    return solutions.take(chosen, axis=0)


def polish(objective: Objective, target: Array, seed: Array, solutions: Array) -> Array:
    """Solutions (k, dof) made as exact as their limits allow, on the turns nearest the seed."""
    state = cython.declare(Arm)
    arm: ArmPtr = cython.address(state)
    model: ModelPtr = objective.model
    task: TaskPtr = cython.address(objective.task)
    count: cython.int = len(solutions)
    polished = solutions.copy()
    q: cython.p_double = data_of(polished, count * model.dof)
    near: cython.p_double = data_of(seed, model.dof)
    frame: Frame = frame_at(data_of(target, 16))
    aim(model, cython.address(frame), arm)
    set_bounds(model.dof, arm, model.lower, model.upper)
    for group in range((count + LANES - 1) // LANES):
        first: cython.int = group * LANES
        for index in range(LANES):
            for i in range(model.dof):
                value: cython.double = q[min(first + index, count - 1) * model.dof + i]
                set_lane(arm.q[i], index, placed(model, i, value, near[i]))
        descend(model, task, arm, POLISH_ROUNDS, 0.1)
        for index in range(min(LANES, count - first)):
            for i in range(model.dof if reached(task, arm, index) else 0):
                q[(first + index) * model.dof + i] = lane(arm.q[i], index)
    return polished


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _coordinate(model: ModelPtr, joint: cython.int, value: cython.double) -> cython.double:
    """In radians and arm lengths, whole turns aside."""
    if model.periodic[joint] and abs(value) > M_PI:
        value -= 2.0 * M_PI * round(value / (2.0 * M_PI))
    scaled: cython.double = value / model.unit[joint]
    return scaled


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _measure_from(
    model: ModelPtr,
    q: cython.p_double,
    columns: cython.p_double,
    size: cython.int,
    squared: cython.p_double,
) -> cython.void:
    """Write the squared distance to each solution, whose coordinates are given joint by joint."""
    for k in range(size):
        squared[k] = 0.0
    for i in range(model.dof):
        own: cython.double = _coordinate(model, i, q[i])
        turn: cython.double = 2.0 * M_PI if model.periodic[i] else INFINITY
        column: cython.p_double = columns + i * size
        for k in range(size):
            gap: cython.double = abs(column[k] - own)
            gap = min(gap, turn - gap)
            squared[k] += gap * gap
