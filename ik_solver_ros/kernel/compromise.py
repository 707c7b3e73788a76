"""What to do when not all tips can be met: meet those that can, and bring the others near.

No tip that is met gives way for one that is not. Only short downhill steps are taken, so the
answer is on the branch of the start.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import LANES, Lanes, clamp, lane, set_lane
from cython.cimports.ik_solver_ros.kernel.descent import descend_last_stage, descend_position_first
from cython.cimports.ik_solver_ros.kernel.limbs import (
    Errand,
    LimbPtr,
    LimbsPtr,
    Parts,
    StackPtr,
    position_of,
)
from cython.cimports.ik_solver_ros.kernel.stack import (
    add_up_cost,
    evaluate_stack,
    meets,
    place_stack,
    read_lane,
)
from cython.cimports.ik_solver_ros.kernel.structs import ArmPtr, PerJoint
from cython.cimports.ik_solver_ros.kernel.tip_descent import descend_stack, open_errand
from cython.cimports.libc.math import sin, sqrt

# Steps of one descent, and the radians of each: enough for any joint's whole range.
ROUNDS = cython.declare(cython.int, 50)
STRIDE = cython.declare(cython.double, 0.2)
# Radians. At a singularity the way down has no slope; starts this far to the side find it.
SIDESTEP = cython.declare(cython.double, 0.05)
# Radians of phase from joint to joint. It divides no turn, so each sidestep goes another way.
SIDESTEP_PHASE = cython.declare(cython.double, 1.7)
# The cost below which a tip is on its target, and not just within the tolerance of one that moves.
EXACT = cython.declare(cython.double, 1e-18)
# A tip that is missed pulls no harder than it would from this far off, in arm lengths.
HARDEST_PULL = cython.declare(cython.double, 0.1)
# What it pulls against, in the joints of other tips. With nothing, it would draw them taut.
STIFFNESS = cython.declare(cython.double, 0.002)
# In a stream each joint is also drawn to where it was. Else the answer would be so loosely
# determined that it shook.
VISCOSITY = cython.declare(cython.double, 0.03)


def try_to_meet(
    stack: StackPtr, parts: Parts, q: cython.p_double, pattern: cython.int
) -> cython.bint:
    """Move `q` onto the targets of these parts, or leave it. A pattern above 0 adds sidesteps.

    A tip that is on its target stays there all the way, so the robot can follow without losing it.
    """
    errand = cython.declare(Errand)
    place_stack(stack, q)
    evaluate_stack(stack, parts)
    there: Parts = 0
    for tip in range(stack.limbs.count):
        own: Parts = parts & stack.limbs.each[tip].parts
        there |= own if meets(stack, own, 0) and _is_exact(stack, own) else 0
    open_errand(cython.address(errand), parts & ~there, there)
    errand.hasty = True
    if pattern:
        _sidestep(stack, parts & ~there, there, pattern)
    descend_stack(stack, cython.address(errand), ROUNDS)
    for index in range(LANES):
        if meets(stack, parts, index):
            read_lane(stack, index, q)
            return True
    return False


def compromise(
    stack: StackPtr,
    ranks: cython.p_double,
    anchor: cython.p_double,
    pull: cython.double,
    q: cython.p_double,
    pattern: cython.int,
    afresh: cython.bint,
) -> Parts:
    """Move `q` in place, serving the tips from the lowest rank up. Returns the parts that are met.

    The joints of those stay near the anchor, against the `pull` (0 to 1) of the others. Unless
    `afresh`, `q` is the answer for targets nearby.
    """
    limbs: LimbsPtr = stack.limbs
    met: Parts = 0
    served: Parts = 0
    for _ in range(limbs.count):
        tip: cython.int = _next_tip(limbs, ranks, served)
        own: Parts = limbs.each[tip].parts
        rivals: Parts = met & limbs.each[tip].group
        served |= own
        if try_to_meet(stack, rivals | own, q, pattern):
            met |= own
        elif own != position_of(tip) and try_to_meet(stack, rivals | position_of(tip), q, pattern):
            met |= position_of(tip)
    for tip in range(limbs.count):
        group: Parts = limbs.each[tip].group
        if group & ~met and group != limbs.each[tip].parts and not group & (position_of(tip) - 1):
            _approach(stack, group, met, anchor, pull, q, 0.0 if afresh else VISCOSITY)
    for tip in range(limbs.count):
        limb: LimbPtr = limbs.each + tip
        if not met & position_of(tip) or (limb.parts & ~met and limb.group == limb.parts):
            _reach_alone(stack, tip, q, afresh)
    return met


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _next_tip(limbs: LimbsPtr, ranks: cython.p_double, served: Parts) -> cython.int:
    first: cython.int = -1
    for tip in range(limbs.count):
        if not served & position_of(tip) and (first < 0 or ranks[tip] < ranks[first]):
            first = tip
    return first


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _is_exact(stack: StackPtr, parts: Parts) -> cython.bint:
    cost = cython.declare(Lanes)
    add_up_cost(stack, parts, cython.address(cost))
    exact: cython.bint = lane(cost, 0) < EXACT
    return exact


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _sidestep(stack: StackPtr, parts: Parts, at_rest: Parts, pattern: cython.int) -> cython.void:
    """In all lanes but the first, shift the joints that move these parts and none at rest."""
    limbs: LimbsPtr = stack.limbs
    whole: ArmPtr = cython.address(stack.whole)
    for index in range(1, LANES):
        for i in range(limbs.model.dof):
            side: cython.double = sin(SIDESTEP_PHASE * (i + 1) * ((index + 1) // 2 + pattern))
            side *= (SIDESTEP if index % 2 else -SIDESTEP) * limbs.model.unit[i]
            if limbs.users[i] & parts and not limbs.users[i] & at_rest:
                lower, upper = lane(whole.lower[i], 0), lane(whole.upper[i], 0)
                set_lane(whole.q[i], index, clamp(lane(whole.q[i], 0) + side, lower, upper))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _approach(
    stack: StackPtr,
    group: Parts,
    met: Parts,
    anchor: cython.p_double,
    pull: cython.double,
    q: cython.p_double,
    viscosity: cython.double,
) -> cython.void:
    """Let each tip of a group pull for the first part that it misses."""
    errand = cython.declare(Errand)
    between = cython.declare(PerJoint)
    limbs: LimbsPtr = stack.limbs
    open_errand(cython.address(errand), 0, met & group)
    errand.anchor = cython.address(between[0])
    place_stack(stack, q)
    evaluate_stack(stack, group)
    stiffness: cython.double = STIFFNESS + viscosity
    for i in range(limbs.model.dof):
        between[i] = anchor[i] + (q[i] - anchor[i]) * viscosity / stiffness
        errand.stiffness[i] = (
            stiffness / limbs.model.readiness[i] if limbs.users[i] & group else 0.0
        )
    for tip in range(limbs.count):
        limb: LimbPtr = limbs.each + tip
        missed: Parts = limb.parts & group & ~met
        if missed:
            part: cython.int = 2 * tip + (0 if missed & position_of(tip) else 1)
            errand.soft |= position_of(tip) << (part % 2)
            errand.pull[part] = pull / max(_error(stack, part) / HARDEST_PULL, 1.0)
            for i in range(limb.model.dof):
                if limbs.users[limb.joint[i]] == limb.parts:
                    errand.stiffness[limb.joint[i]], between[limb.joint[i]] = (
                        viscosity,
                        q[limb.joint[i]],
                    )
    descend_stack(stack, cython.address(errand), ROUNDS)
    if meets(stack, errand.firm, 0):
        read_lane(stack, 0, q)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _error(stack: StackPtr, part: cython.int) -> cython.double:
    squared: cython.double = 0.0
    for row in range(3):
        squared += lane(stack.arms[part // 2].error[3 * (part % 2) + row], 0) ** 2
    size: cython.double = sqrt(squared)
    return size


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _reach_alone(
    stack: StackPtr, tip: cython.int, q: cython.p_double, afresh: cython.bint
) -> cython.void:
    """The closest pose, position first, with only the joints that move no other tip."""
    limb: LimbPtr = stack.limbs.each + tip
    arm: ArmPtr = stack.arms + tip
    for i in range(limb.model.dof):
        joint: cython.int = limb.joint[i]
        arm.q[i] = arm.lower[i] = arm.upper[i] = q[joint]
        if stack.limbs.users[joint] == limb.parts:
            arm.lower[i], arm.upper[i] = stack.whole.lower[joint], stack.whole.upper[joint]
    if afresh:
        descend_position_first(limb.model, limb.task, arm, ROUNDS, STRIDE)
    else:
        descend_last_stage(limb.model, limb.task, arm, ROUNDS, STRIDE)
    for i in range(limb.model.dof):
        q[limb.joint[i]] = lane(arm.q[i], 0)
