"""The step rules. Each turns `arm.error` and `arm.jacobian` into `arm.step`.

Below, e is the error, J the Jacobian and F the diagonal matrix of `arm.freedom`.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import (
    Lanes,
    LanesPtr,
    SixBySixLanes,
    SixLanes,
    any_less,
    greater,
    if_less,
    lane,
    magnitude,
    set_lane,
)
from cython.cimports.ik_solver_ros.kernel.structs import ArmPtr, ModelPtr, Svd
from cython.cimports.ik_solver_ros.kernel.svd import decompose
from cython.cimports.libc.math import sqrt

# Damping, relative to the trace of J F J^T, that keeps rounding from making a pivot negative.
LEAST_DAMPING = cython.declare(cython.double, 1e-15)


def weigh_joints(model: ModelPtr, arm: ArmPtr, slide_freedom: LanesPtr) -> cython.void:
    """Give turning joints a freedom of one and sliding joints the given one, in square metres."""
    for i in range(model.dof):
        if model.linear[i]:
            arm.freedom[i] = slide_freedom[0]
        else:
            arm.freedom[i] = 1.0


def weigh_evenly(model: ModelPtr, arm: ArmPtr) -> cython.void:
    """Count a slide of one arm length like a turn of one radian, and a locked joint not at all."""
    slide_freedom: Lanes = model.length * model.length
    weigh_joints(model, arm, cython.address(slide_freedom))
    for i in range(model.dof):
        if model.lower[i] == model.upper[i]:
            arm.freedom[i] = 0.0


def favour_agile_joints(model: ModelPtr, arm: ArmPtr) -> cython.void:
    """Weigh evenly, except that a slow joint, such as a torso lift, or a heavy one moves less."""
    weigh_evenly(model, arm)
    for i in range(model.dof):
        arm.freedom[i] = arm.freedom[i] * (model.agility[i] * model.readiness[i])


def hold_joints_on_limits(dof: cython.int, arm: ArmPtr) -> cython.void:
    """Take the freedom from each joint that sits on a limit and is pushed outward."""
    for i in range(dof):
        push: Lanes = _dot(arm.jacobian + 6 * i, arm.error)
        room: Lanes = if_less(push, 0.0, arm.q[i] - arm.lower[i], arm.upper[i] - arm.q[i])
        arm.freedom[i] = if_less(0.0, room, arm.freedom[i], 0.0)


def damped_step(dof: cython.int, arm: ArmPtr, damping_squared: LanesPtr) -> cython.void:
    """Damped least squares: F J^T (J F J^T + damping^2 I)^-1 e."""
    normal = cython.declare(SixBySixLanes)
    force = cython.declare(SixLanes)
    _add_up_rows(dof, arm, normal, 0, 4)
    _add_up_rows(dof, arm, normal, 4, 6)
    trace: Lanes = (normal[0] + normal[7]) + (normal[14] + normal[21]) + (normal[28] + normal[35])
    diagonal: Lanes = damping_squared[0] + (LEAST_DAMPING * trace + 1e-100)
    for row in range(6):
        normal[7 * row] = normal[7 * row] + diagonal
        force[row] = arm.error[row]
    _solve_symmetric(normal, force)
    for i in range(dof):
        arm.step[i] = arm.freedom[i] * _dot(arm.jacobian + 6 * i, force)


def damped_step_within_limits(
    dof: cython.int, arm: ArmPtr, damping_squared: LanesPtr
) -> cython.void:
    """`damped_step`, taken again without any joint that it pushes against a limit."""
    damped_step(dof, arm, damping_squared)
    wasted: Lanes = 0.0
    for i in range(dof):
        room: Lanes = if_less(arm.step[i], 0.0, arm.q[i] - arm.lower[i], arm.upper[i] - arm.q[i])
        wasted = wasted + if_less(0.0, room, 0.0, arm.freedom[i])
        arm.freedom[i] = if_less(0.0, room, arm.freedom[i], 0.0)
    if any_less(0.0, wasted):
        damped_step(dof, arm, damping_squared)


def pseudoinverse_step(dof: cython.int, arm: ArmPtr, index: cython.int) -> cython.void:
    """J^+ e in one lane. Only singular values that are zero to rounding are left out."""
    svd = cython.declare(Svd)
    decompose(arm, dof, index, cython.address(svd))
    for i in range(dof):
        step: cython.double = 0.0
        for k in range(6):
            if svd.values[k] > 1e-14 * svd.values[0]:
                along: cython.double = 0.0
                for row in range(6):
                    along += svd.left[6 * k + row] * lane(arm.error[row], index)
                step += svd.right[k * dof + i] * along / svd.values[k]
        set_lane(arm.step[i], index, step * sqrt(lane(arm.freedom[i], index)))


def gradient_step(dof: cython.int, arm: ArmPtr, best_length: cython.bint) -> cython.void:
    """Down the gradient of |e|^2: 2 F J^T e, or the multiple that is best for the linear model."""
    effect = cython.declare(SixLanes)
    for row in range(6):
        effect[row] = 0.0
    for i in range(dof):
        arm.step[i] = 2.0 * arm.freedom[i] * _dot(arm.jacobian + 6 * i, arm.error)
        for row in range(6):
            effect[row] = effect[row] + arm.jacobian[6 * i + row] * arm.step[i]
    if best_length:
        length: Lanes = _dot(effect, arm.error) / (_dot(effect, effect) + 1e-100)
        for i in range(dof):
            arm.step[i] = arm.step[i] * length


def limit_step(model: ModelPtr, arm: ArmPtr, largest_turn: cython.double) -> cython.void:
    """Shorten the step, keeping its direction, so that no joint turns by more than the given."""
    largest: Lanes = largest_turn
    for i in range(model.dof):
        if not model.linear[i]:
            largest = greater(magnitude(arm.step[i]), largest)
    scale: Lanes = largest_turn / largest
    for i in range(model.dof):
        arm.step[i] = arm.step[i] * scale


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _dot(a: LanesPtr, b: LanesPtr) -> Lanes:
    return (a[0] * b[0] + a[1] * b[1] + a[2] * b[2]) + (a[3] * b[3] + a[4] * b[4] + a[5] * b[5])


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _add_up_rows(
    dof: cython.int, arm: ArmPtr, normal: LanesPtr, first: cython.int, end: cython.int
) -> cython.void:
    """Some rows of the lower triangle of J F J^T: few enough for their sums to fit in registers."""
    for row in range(first, end):
        for k in range(row + 1):
            normal[6 * row + k] = arm.jacobian[row] * arm.freedom[0] * arm.jacobian[k]
    for i in range(1, dof):
        column: LanesPtr = arm.jacobian + 6 * i
        for row in range(first, end):
            weighted: Lanes = column[row] * arm.freedom[i]
            for k in range(row + 1):
                normal[6 * row + k] = normal[6 * row + k] + weighted * column[k]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _solve_symmetric(matrix: LanesPtr, vector: LanesPtr) -> cython.void:
    """Solve a positive definite 6x6 system in place, by elimination on its lower triangle."""
    for pivot in range(6):
        inverse: Lanes = 1.0 / matrix[7 * pivot]
        for row in range(5, pivot, -1):
            factor: Lanes = matrix[6 * row + pivot] * inverse
            for k in range(pivot + 1, row + 1):
                matrix[6 * row + k] = matrix[6 * row + k] - factor * matrix[6 * k + pivot]
            vector[row] = vector[row] - factor * vector[pivot]
            matrix[6 * row + pivot] = factor
        vector[pivot] = vector[pivot] * inverse
    for row in range(5, 0, -1):
        for k in range(row):
            vector[k] = vector[k] - matrix[6 * row + k] * vector[row]
