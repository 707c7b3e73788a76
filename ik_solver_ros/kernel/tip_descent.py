"""Levenberg-Marquardt descent for several tips, which never goes uphill.

It lowers the errors of some parts, and the joints' distance from an anchor, while it keeps other
parts on their targets.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import (
    Lanes,
    LanesPtr,
    LaneVec,
    any_less,
    greater,
    if_less,
    lane,
    lane_vec_at,
    lesser,
    magnitude,
    root,
)
from cython.cimports.ik_solver_ros.kernel.contacts import collides
from cython.cimports.ik_solver_ros.kernel.limbs import (
    MAX_PARTS,
    Errand,
    ErrandPtr,
    LimbPtr,
    Parts,
    StackPtr,
    has_part,
)
from cython.cimports.ik_solver_ros.kernel.stack import (
    add_up_cost,
    apply_step,
    evaluate_stack,
    hold_pushed_joints,
    meets,
    place_stack,
    read_lane,
    ready_step,
    stacked_step_within_limits,
)
from cython.cimports.ik_solver_ros.kernel.steps import limit_step
from cython.cimports.ik_solver_ros.kernel.structs import (
    ArmPtr,
    LanesPerJoint,
    ModelPtr,
    OptionsPtr,
    PerJoint,
)

# Low, so that the first steps are Newton's, which move the tools straight toward their targets.
FIRST_CAUTION = cython.declare(cython.double, 0.01)
# Radians. A step this short does not leap over a ridge onto another branch.
STRIDE = cython.declare(cython.double, 0.2)
# A lane has settled when its cost is this small, or a step promises less than this share of it.
SETTLED_COST = cython.declare(cython.double, 1e-26)
SETTLED_GAIN = cython.declare(cython.double, 1e-11)
# A hasty errand is given up at this share.
HOPELESS_GAIN = cython.declare(cython.double, 1e-3)
# The damping of a firm part, beside the freedom of the stiffest joint.
FIRM_DAMPING = cython.declare(cython.double, 1e-9)
# Steps that bring the firm parts back onto their targets, and the cost at which they are there.
RETURNS = cython.declare(cython.int, 6)
RETURNED = cython.declare(cython.double, 1e-22)
ECONOMY_ROUNDS = cython.declare(cython.int, 100)


def open_errand(errand: ErrandPtr, soft: Parts, firm: Parts) -> cython.void:
    """One in which all soft parts pull alike, with no anchor and nothing to keep clear of."""
    errand.soft, errand.firm, errand.hasty = soft, firm, False
    errand.anchor = cython.NULL
    errand.options = cython.NULL
    for part in range(MAX_PARTS):
        errand.pull[part] = 1.0


def descend_stack(stack: StackPtr, errand: ErrandPtr, rounds: cython.int) -> cython.void:
    """Move every lane downhill inside its bounds, and leave it evaluated."""
    before = cython.declare(LanesPerJoint)
    model: ModelPtr = stack.limbs.model
    whole: ArmPtr = cython.address(stack.whole)
    parts: Parts = errand.soft | errand.firm
    least_gain: cython.double = HOPELESS_GAIN if errand.hasty else SETTLED_GAIN
    caution: Lanes = FIRST_CAUTION
    evaluate_stack(stack, parts)
    slack: Lanes = 1.01 * _cost_of(stack, errand.firm) + 100.0 * RETURNED
    for _ in range(rounds):
        cost: Lanes = _merit(stack, errand, False)
        if not any_less(SETTLED_COST, cost) or (errand.hasty and lane(cost, 0) <= SETTLED_COST):
            return
        _weigh(stack, errand, caution)
        if not errand.firm:
            hold_pushed_joints(stack, parts)
        stacked_step_within_limits(stack, parts, 4)
        if not any_less(least_gain * cost + SETTLED_COST, cost - _merit(stack, errand, True)):
            return
        limit_step(model, whole, STRIDE)
        promised: Lanes = cost - _merit(stack, errand, True)
        for i in range(model.dof):
            before[i] = whole.q[i]
        apply_step(stack)
        if errand.firm:
            return_to_targets(stack, errand.firm)
        evaluate_stack(stack, parts & ~errand.firm)
        after: Lanes = _merit(stack, errand, False)
        after = if_less(_cost_of(stack, errand.firm), slack, after, 2.0 * cost)
        if _touches(stack, errand.options):
            after = 2.0 * cost

        # Nielsen's rule: be bolder after a step that kept its promise, and warier otherwise.
        kept: Lanes = greater(2.0 * (cost - after) / (magnitude(promised) + 1e-300) - 1.0, -2.0)
        factor: Lanes = lesser(greater(1.0 - kept * kept * kept, 0.2), 8.0)
        caution = lesser(greater(caution * factor, 1e-9), 1e9)
        if any_less(if_less(after, cost + SETTLED_COST, 1.0, 0.0), 0.5):
            for i in range(model.dof):
                whole.q[i] = if_less(after, cost, whole.q[i], before[i])
            evaluate_stack(stack, parts)


def return_to_targets(stack: StackPtr, parts: Parts) -> cython.void:
    """Newton's steps for parts that are just off their targets. Leaves them evaluated."""
    evaluate_stack(stack, parts)
    for _ in range(RETURNS):
        if not any_less(RETURNED, stack.whole.cost):
            return
        damping: Lanes = 0.05 * stack.whole.cost
        ready_step(stack, parts, cython.address(damping))
        stacked_step_within_limits(stack, parts, 3)
        apply_step(stack)
        evaluate_stack(stack, parts)


def economise(
    stack: StackPtr,
    parts: Parts,
    anchor: cython.p_double,
    options: OptionsPtr,
    q: cython.p_double,
) -> cython.void:
    """Slide a solution of these parts, in place, to the least weighted distance from the anchor.

    With options, the stack has their bounds, and no step touches anything.
    """
    errand = cython.declare(Errand)
    model: ModelPtr = stack.limbs.model
    open_errand(cython.address(errand), 0, parts)
    errand.anchor, errand.options = anchor, options
    for i in range(model.dof):
        errand.stiffness[i] = 1.0 / model.readiness[i] if stack.limbs.users[i] & parts else 0.0
    place_stack(stack, q)
    return_to_targets(stack, parts)
    descend_stack(stack, cython.address(errand), ECONOMY_ROUNDS)
    if meets(stack, parts, 0) and not _touches(stack, options):
        read_lane(stack, 0, q)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _cost_of(stack: StackPtr, parts: Parts) -> Lanes:
    cost = cython.declare(Lanes)
    add_up_cost(stack, parts, cython.address(cost))
    return cost


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _touches(stack: StackPtr, options: OptionsPtr) -> cython.bint:
    q = cython.declare(PerJoint)
    if options == cython.NULL or options.world == cython.NULL:
        return False
    read_lane(stack, 0, q)
    touches: cython.bint = collides(options.world, q)
    return touches


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _merit(stack: StackPtr, errand: ErrandPtr, stepped: cython.bint) -> Lanes:
    """What the errand lowers: as it is, or after `whole.step` if the kinematics were linear."""
    model: ModelPtr = stack.limbs.model
    step: LanesPtr = stack.whole.step
    merit: Lanes = 0.0
    for part in range(2 * stack.limbs.count):
        if has_part(errand.soft, part):
            limb: LimbPtr = stack.limbs.each + part // 2
            arm: ArmPtr = stack.arms + part // 2
            error: LaneVec = lane_vec_at(arm.error + 3 * (part % 2))
            for i in range(limb.model.dof if stepped else 0):
                effect: LaneVec = lane_vec_at(arm.jacobian + 6 * i + 3 * (part % 2))
                error = error - effect * step[limb.joint[i]]
            merit = merit + error.squared() * errand.pull[part]
    for i in range(model.dof if errand.anchor != cython.NULL else 0):
        away: Lanes = stack.whole.q[i] - errand.anchor[i]
        if stepped:
            away = away + step[i]
        merit = merit + away * away * (errand.stiffness[i] / model.unit[i] ** 2)
    return merit


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _weigh(stack: StackPtr, errand: ErrandPtr, caution: Lanes) -> cython.void:
    """Set the freedoms, the wish and the dampings that make a stacked step the errand's own.

    The curvature that the linear model misses is about as large as the forces at work.
    """
    model: ModelPtr = stack.limbs.model
    anchored: cython.bint = errand.anchor != cython.NULL
    force: Lanes = root(_cost_of(stack, errand.soft))
    stiffest: cython.double = 0.0
    for i in range(model.dof if anchored else 0):
        away: Lanes = magnitude(stack.whole.q[i] - errand.anchor[i]) * (1.0 / model.unit[i])
        force = greater(force, away * errand.stiffness[i])
        stiffest = max(stiffest, errand.stiffness[i])
    wariness: Lanes = caution * force + (1e-7 if anchored else 1e-14)

    for i in range(model.dof):
        stiffness: cython.double = errand.stiffness[i] if anchored else 0.0
        give: Lanes = 1.0 / (stiffness + wariness * (1.0 / model.agility[i]))
        if not stack.limbs.users[i] & (errand.soft | errand.firm):
            give = 0.0
        stack.whole.freedom[i], stack.wish[i] = give * model.unit[i] ** 2, 0.0
        if anchored:
            stack.wish[i] = (errand.anchor[i] - stack.whole.q[i]) * give * stiffness
    for part in range(2 * stack.limbs.count):
        stack.damping[part] = 1.0 / errand.pull[part]
        if has_part(errand.firm, part):
            stack.damping[part] = FIRM_DAMPING / (wariness + stiffest)
