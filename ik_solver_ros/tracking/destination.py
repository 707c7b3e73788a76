"""Find the configuration on the arm's branch that is closest to the target.

It is found by short downhill steps, so it cannot be on another branch. It stays fixed while the
target does, which is why an arm that cannot reach its target does not shake.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import LANES, clamp, lane, set_lane
from cython.cimports.ik_solver_ros.kernel.descent import (
    descend,
    descend_last_stage,
    descend_position_first,
    is_closer,
)
from cython.cimports.ik_solver_ros.kernel.mechanism import set_bounds
from cython.cimports.ik_solver_ros.kernel.residual import aim, evaluate_at, reached, report
from cython.cimports.ik_solver_ros.kernel.structs import (
    ArmPtr,
    ModelPtr,
    Outcome,
    OutcomePtr,
    PerJoint,
)
from cython.cimports.ik_solver_ros.tracking.structs import DestinationPtr
from cython.cimports.libc.math import sin, sqrt

# Radians. A step this short does not leap over a ridge onto another branch.
STRIDE = cython.declare(cython.double, 0.2)
# Steps of one descent: enough for any joint's whole range, and still a small part of a tick.
ROUNDS = cython.declare(cython.int, 50)
# Ticks spent on looking for a better pose near a target that cannot be met.
IMPROVEMENTS = cython.declare(cython.int, 20)
# Radians. At a singularity the way down has no slope; starts this far to the side find it.
SIDESTEP = cython.declare(cython.double, 0.05)
# Radians of phase from joint to joint. It divides no turn, so each sidestep goes another way.
SIDESTEP_PHASE = cython.declare(cython.double, 1.7)
# A sidestep must leave at most this share of the error, and an improvement gain these radians,
# or the arm would wander among poses that are about as good.
CLEAR_GAIN = cython.declare(cython.double, 0.9)
CLEAR_TURN = cython.declare(cython.double, 2e-3)
# Radians. A joint that ends this far from where a limit stopped it has gone round the other way.
OTHER_WAY_ROUND = cython.declare(cython.double, 2.0)


def start_at(destination: DestinationPtr, q: cython.p_double) -> cython.void:
    """Put the destination at `q`, or as near as the limits allow."""
    model: ModelPtr = destination.model
    for i in range(model.dof):
        destination.q[i] = clamp(q[i], model.lower[i], model.upper[i])


def copy_to(destination: DestinationPtr, q: cython.p_double) -> cython.void:
    """Write the destination's configuration."""
    for i in range(destination.model.dof):
        q[i] = destination.q[i]


def error_at(destination: DestinationPtr, arm: ArmPtr, q: cython.p_double) -> cython.double:
    """The size of the weighted error from the tool at `q` to the target. Leaves `arm` there."""
    aim(destination.model, cython.address(destination.target), arm)
    evaluate_at(destination.model, destination.task, arm, q)
    error: cython.double = sqrt(lane(arm.cost, 0))
    return error


def load(destination: DestinationPtr, arm: ArmPtr) -> cython.void:
    """Give every lane the target, the limits and the destination."""
    model: ModelPtr = destination.model
    aim(model, cython.address(destination.target), arm)
    set_bounds(model.dof, arm, model.lower, model.upper)
    for i in range(model.dof):
        arm.q[i] = destination.q[i]


def adopt(destination: DestinationPtr, arm: ArmPtr, index: cython.int) -> cython.void:
    """Make an evaluated lane the destination."""
    report(destination.task, arm, index, cython.address(destination.outcome))
    destination.meets_target = destination.outcome.solved
    for i in range(destination.model.dof):
        destination.q[i] = lane(arm.q[i], index)


def adopt_if_solved(destination: DestinationPtr, arm: ArmPtr, q: cython.p_double) -> cython.bint:
    """Make `q` the destination if it meets the target."""
    error_at(destination, arm, q)
    if reached(destination.task, arm, 0):
        adopt(destination, arm, 0)
        return True
    return False


def largest_move(destination: DestinationPtr, q: cython.p_double) -> cython.double:
    """Of any joint between `q` and the destination, in radians and arm lengths."""
    return furthest_joint(destination.model, destination.q, q)


def furthest_joint(model: ModelPtr, a: cython.p_double, b: cython.p_double) -> cython.double:
    """The same between any two configurations."""
    largest: cython.double = 0.0
    for i in range(model.dof):
        largest = max(largest, abs(a[i] - b[i]) / model.unit[i])
    return largest


def descend_to_target(destination: DestinationPtr, arm: ArmPtr, afresh: cython.bint) -> cython.void:
    """Move the destination onto the target, or else to the closest pose, position first.

    Unless `afresh`, it was at the closest pose to a target near this one.
    """
    outcome = cython.declare(Outcome)
    destination.improvements_left = IMPROVEMENTS
    load(destination, arm)
    descend(destination.model, destination.task, arm, ROUNDS, STRIDE)
    report(destination.task, arm, 0, cython.address(outcome))
    if outcome.solved:
        adopt(destination, arm, 0)
    else:
        _settle(destination, arm, afresh)


def improve(destination: DestinationPtr, arm: ArmPtr) -> cython.void:
    """Look again for a destination nearer a target that was not met."""
    kept = cython.declare(PerJoint)
    known: Outcome = destination.outcome
    copy_to(destination, kept)
    _settle(destination, arm, True)
    destination.improvements_left -= 1
    if not is_closer(
        destination.task, cython.address(destination.outcome), cython.address(known), CLEAR_TURN
    ):
        destination.outcome, destination.improvements_left = known, 0
        destination.meets_target = known.solved
        start_at(destination, kept)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _settle(destination: DestinationPtr, arm: ArmPtr, afresh: cython.bint) -> cython.void:
    model: ModelPtr = destination.model
    outcome = cython.declare(Outcome)
    load(destination, arm)
    for index in range(1, LANES):
        pattern: cython.int = (index + 1) // 2 + destination.improvements_left
        for i in range(model.dof):
            side: cython.double = sin(SIDESTEP_PHASE * (i + 1) * pattern)
            side *= (SIDESTEP if index % 2 else -SIDESTEP) * model.unit[i]
            value: cython.double = destination.q[i] + side
            set_lane(arm.q[i], index, clamp(value, model.lower[i], model.upper[i]))
    if afresh:
        descend_position_first(model, destination.task, arm, ROUNDS, STRIDE)
    else:
        descend_last_stage(model, destination.task, arm, ROUNDS, STRIDE)
    adopt(destination, arm, 0)
    for index in range(1, LANES):
        report(destination.task, arm, index, cython.address(outcome))
        if _is_a_clear_gain(destination, cython.address(outcome)) and not _swings_round_a_limit(
            model, arm, index
        ):
            adopt(destination, arm, index)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _is_a_clear_gain(destination: DestinationPtr, outcome: OutcomePtr) -> cython.bint:
    known: OutcomePtr = cython.address(destination.outcome)
    tolerance: cython.double = destination.task.position_tolerance
    gains: cython.bint = outcome.position_error < max(CLEAR_GAIN * known.position_error, tolerance)
    if known.position_error <= tolerance:
        gains &= (
            not known.solved and outcome.orientation_error < CLEAR_GAIN * known.orientation_error
        )
    return gains


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _swings_round_a_limit(model: ModelPtr, arm: ArmPtr, index: cython.int) -> cython.bint:
    """Whether a lane went far from the first, which a limit stopped. That is reconfiguring."""
    stopped: cython.bint = False
    far: cython.bint = False
    for i in range(model.dof):
        first: cython.double = lane(arm.q[i], 0)
        stopped |= (first == model.lower[i]) != (first == model.upper[i])
        far |= abs(lane(arm.q[i], index) - first) > OTHER_WAY_ROUND * model.unit[i]
    return stopped and far
