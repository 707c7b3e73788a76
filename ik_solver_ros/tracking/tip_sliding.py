"""What the scout needs to know of several tips, so that only the one that is blocked gives way."""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import Frame, clamp, lane
from cython.cimports.ik_solver_ros.kernel.limbs import (
    LimbPtr,
    Parts,
    PerTip,
    StackPtr,
)
from cython.cimports.ik_solver_ros.kernel.stack import (
    aim_stack,
    decompose_stack,
    evaluate_stack,
    place_stack,
    read_lane,
)
from cython.cimports.ik_solver_ros.kernel.steps import weigh_evenly
from cython.cimports.ik_solver_ros.kernel.structs import ArmPtr, PerJoint, SvdPtr
from cython.cimports.ik_solver_ros.kernel.tip_descent import return_to_targets
from cython.cimports.ik_solver_ros.tracking.frames import tool_at
from cython.cimports.ik_solver_ros.tracking.team import (
    TeamPtr,
    held_still,
)
from cython.cimports.libc.math import sqrt

# A tip counts up to this many times as much as one that is further off.
FIRMEST = cython.declare(cython.double, 20.0)
# As for one tip, an orientation is kept this much more firmly than it is sought.
UPRIGHT = cython.declare(cython.double, 3.0)
# The weighted error by which a straight line in joint space may take a pinned tip off its target.
DIRECT_SLACK = cython.declare(cython.double, 5e-4)


def linearise_tips(
    team: TeamPtr, q: cython.p_double, svd: SvdPtr, errors: cython.p_double
) -> cython.double:
    """See `Pilot.linearise`. A tip that is out of reach makes for where the destination has it."""
    firmness = cython.declare(PerTip)
    stack: StackPtr = team.stack
    for tip in range(team.limbs.count):
        team.tips[tip].firmness, team.within_reach[tip] = 1.0, team.targets[tip]
        if team.limbs.each[tip].parts & ~team.met:
            team.within_reach[tip] = _tool_at_destination(team, tip)
    whole: cython.double = sliding_error(team, q)
    for tip in range(team.limbs.count):
        own: cython.double = sqrt(lane(stack.arms[tip].cost, 0))
        firmness[tip] = team.tips[tip].firmness = clamp(0.5 * whole / (own + 1e-12), 1.0, FIRMEST)
    for row in range(6 * team.limbs.count):
        errors[row] = firmness[row // 6] * lane(stack.arms[row // 6].error[row % 6], 0)
    weigh_evenly(team.limbs.model, cython.address(stack.whole))
    decompose_stack(stack, firmness, svd)
    return _size(team)


def sliding_error(team: TeamPtr, q: cython.p_double) -> cython.double:
    """See `Pilot.error_at`."""
    aim_stack(team.stack, team.within_reach)
    place_stack(team.stack, q)
    evaluate_stack(team.stack, team.limbs.parts)
    aim_stack(team.stack, team.targets)
    for tip in range(team.limbs.count):
        if not team.tips[tip].short_of_joints:
            _scale_turning(team.stack.arms + tip, team.limbs.each[tip].model.dof, UPRIGHT)
    return _size(team)


def put_back(team: TeamPtr, parts: Parts, q: cython.p_double) -> cython.void:
    """Move `q` so that parts which are just off their targets are on them."""
    if parts:
        place_stack(team.stack, q)
        return_to_targets(team.stack, parts)
        read_lane(team.stack, 0, q)


def finish_near_tips(team: TeamPtr, q: cython.p_double) -> cython.bint:
    """See `Pilot`."""
    near: Parts = 0
    for tip in range(team.limbs.count):
        near |= team.limbs.each[tip].parts & team.met if team.tips[tip].firmness == FIRMEST else 0
    if not near & ~held_still(team):
        return False
    put_back(team, near | held_still(team), q)
    return True


def stay_midway(team: TeamPtr, here: cython.p_double) -> cython.bint:
    """Whether the tips that are held still stay so halfway along the line to the destination."""
    for i in range(team.limbs.model.dof):
        team.stack.whole.q[i] = 0.5 * (here[i] + team.destination.q[i])
    evaluate_stack(team.stack, held_still(team))
    stay: cython.bint = lane(team.stack.whole.cost, 0) < DIRECT_SLACK * DIRECT_SLACK
    return stay


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _size(team: TeamPtr) -> cython.double:
    squared: cython.double = 0.0
    for tip in range(team.limbs.count):
        squared += team.tips[tip].firmness ** 2 * lane(team.stack.arms[tip].cost, 0)
    size: cython.double = sqrt(squared)
    return size


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _tool_at_destination(team: TeamPtr, tip: cython.int) -> Frame:
    q = cython.declare(PerJoint)
    limb: LimbPtr = team.limbs.each + tip
    for i in range(limb.model.dof):
        q[i] = team.destination.q[limb.joint[i]]
    return tool_at(limb.model, limb.task, team.stack.arms + tip, q)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _scale_turning(arm: ArmPtr, dof: cython.int, factor: cython.double) -> cython.void:
    """Weigh an evaluated limb's orientation so many times more."""
    for row in range(3, 6):
        arm.cost = arm.cost + arm.error[row] * arm.error[row] * (factor * factor - 1.0)
        arm.error[row] = arm.error[row] * factor
        for i in range(dof):
            arm.jacobian[6 * i + row] = arm.jacobian[6 * i + row] * factor
