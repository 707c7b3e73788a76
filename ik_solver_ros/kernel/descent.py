"""Levenberg-Marquardt descent that never goes uphill.

The search gambles, and abandons what does not converge. This settles into the nearest minimum even
when an error remains, which finds the closest pose to an unreachable target and keeps a tracked
target on its branch.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import (
    Lanes,
    LanesPtr,
    any_less,
    greater,
    if_less,
    lane_vec_at,
    lesser,
    root,
)
from cython.cimports.ik_solver_ros.kernel.residual import evaluate
from cython.cimports.ik_solver_ros.kernel.steps import (
    damped_step_within_limits,
    hold_joints_on_limits,
    limit_step,
)
from cython.cimports.ik_solver_ros.kernel.structs import (
    POSITION,
    ArmPtr,
    LanesPerJoint,
    ModelPtr,
    OutcomePtr,
    Task,
    TaskPtr,
)

# Low, so that the first steps are Newton's, which move the tool straight toward the target.
FIRST_CAUTION = cython.declare(cython.double, 0.02)
# A lane has settled when its cost is this small, or a step promises less than this share of it.
SETTLED_COST = cython.declare(cython.double, 1e-24)
SETTLED_GAIN = cython.declare(cython.double, 1e-11)
# In arm lengths: nearer than this, the position may be met once orientation lets go.
NEARLY_PLACED = cython.declare(cython.double, 0.003)


def descend(
    model: ModelPtr, task: TaskPtr, arm: ArmPtr, rounds: cython.int, largest_turn: cython.double
) -> cython.int:
    """Move every lane downhill inside its bounds, leave it evaluated, and return the rounds run."""
    before = cython.declare(LanesPerJoint)
    caution: Lanes = FIRST_CAUTION
    finest: cython.double = 0.1 * min(
        task.position_tolerance / model.length, task.orientation_tolerance
    )
    settled: cython.double = max(min(SETTLED_COST, finest * finest), 1e-32)
    evaluate(model, task, arm)
    for done in range(rounds):
        cost: Lanes = arm.cost
        if not any_less(settled, cost):
            return done
        _weigh_by_curvature(model, task, arm)
        hold_joints_on_limits(model.dof, arm)
        damped_step_within_limits(model.dof, arm, cython.address(caution))
        if not any_less(SETTLED_GAIN * cost + settled, _promised_gain(model, arm)):
            return done
        limit_step(model, arm, largest_turn)
        promised: Lanes = _promised_gain(model, arm)
        for i in range(model.dof):
            before[i] = arm.q[i]
            arm.q[i] = lesser(greater(arm.q[i] + arm.step[i], arm.lower[i]), arm.upper[i])
        evaluate(model, task, arm)

        # Nielsen's rule: be bolder after a step that kept its promise, and warier otherwise.
        kept: Lanes = 2.0 * (cost - arm.cost) / (promised + 1e-300) - 1.0
        factor: Lanes = lesser(greater(1.0 - kept * kept * kept, 0.2), 8.0)
        caution = lesser(greater(caution * factor, 1e-9), 1e9)
        if any_less(if_less(arm.cost, cost + settled, 1.0, 0.0), 0.5):
            for i in range(model.dof):
                arm.q[i] = if_less(arm.cost, cost, arm.q[i], before[i])
            evaluate(model, task, arm)
    return rounds


def descend_position_first(
    model: ModelPtr, task: TaskPtr, arm: ArmPtr, rounds: cython.int, largest_turn: cython.double
) -> cython.int:
    """Descend in stages that weigh orientation less and less."""
    stage = cython.declare(Task)
    stage = task[0]
    used: cython.int = 0
    if task.kind != POSITION:
        for _ in range(2):
            used += descend(model, cython.address(stage), arm, rounds, largest_turn)
            stage.orientation_weight *= 0.1
    return used + descend_last_stage(model, task, arm, rounds, largest_turn)


def descend_last_stage(
    model: ModelPtr, task: TaskPtr, arm: ArmPtr, rounds: cython.int, largest_turn: cython.double
) -> cython.int:
    """Give orientation a hundredth of its weight, and then none where the position can be met.

    Repeating this from its own result changes nothing, so it can follow a target that moves.
    """
    stage = cython.declare(Task)
    compromise = cython.declare(LanesPerJoint)
    stage = task[0]
    stage.orientation_weight *= 0.01
    used: cython.int = descend(model, cython.address(stage), arm, rounds, largest_turn)
    near: Lanes = (NEARLY_PLACED * model.length) * (NEARLY_PLACED * model.length)
    if task.kind != POSITION and any_less(arm.distance_squared, near):
        for i in range(model.dof):
            compromise[i] = arm.q[i]
        stage.orientation_weight = 0.0
        used += descend(model, cython.address(stage), arm, rounds, largest_turn)
        placed: Lanes = task.position_tolerance * task.position_tolerance + 1e-20
        for i in range(model.dof):
            arm.q[i] = if_less(arm.distance_squared, placed, arm.q[i], compromise[i])
    evaluate(model, task, arm)
    return used


def is_closer(task: TaskPtr, a: OutcomePtr, b: OutcomePtr, margin: cython.double) -> cython.bint:
    """Whether `a` beats `b`: by position, or with as good a position by `margin` radians."""
    slack: cython.double = max(task.position_tolerance, 1e-10)
    closer: cython.bint = a.orientation_error < b.orientation_error - margin
    if a.solved != b.solved:
        closer = a.solved
    elif (a.position_error <= slack) != (b.position_error <= slack) or abs(
        a.position_error - b.position_error
    ) > slack:
        closer = a.position_error < b.position_error
    return closer


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _weigh_by_curvature(model: ModelPtr, task: TaskPtr, arm: ArmPtr) -> cython.void:
    """Damp each joint by the curvature that the linear model misses: error times lever arm.

    A wrist then still turns freely while a position out of reach holds the rest of the arm taut.
    """
    distance: Lanes = root(lane_vec_at(arm.error).squared())
    turning: Lanes = root(lane_vec_at(arm.error + 3).squared()) * task.orientation_weight
    for i in range(model.dof):
        if model.linear[i]:
            curvature: Lanes = (lesser(distance, 1.0) + turning + 1e-12) / model.length**2
        else:
            lever: Lanes = root(lane_vec_at(arm.jacobian + 6 * i).squared()) + 1e-3
            curvature = distance * lever + turning + 1e-12
        arm.freedom[i] = model.agility[i] / curvature


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _promised_gain(model: ModelPtr, arm: ArmPtr) -> Lanes:
    """How much `arm.step` would lower the cost if the kinematics were linear."""
    gain: Lanes = 0.0
    for row in range(6):
        effect: Lanes = 0.0
        entry: LanesPtr = arm.jacobian + row
        for i in range(model.dof):
            effect = effect + entry[6 * i] * arm.step[i]
        gain = gain + effect * (2.0 * arm.error[row] - effect)
    return gain
