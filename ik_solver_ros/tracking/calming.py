"""Keep a noisy target from swinging the joints beside a singularity.

There, an error too small to mean anything can ask for a quarter turn. So along a small singular
value s the destination closes its error in about `reluctance / s^2` seconds, which at a singularity
is for ever. Every other direction is followed exactly.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import Six, clamp, lane
from cython.cimports.ik_solver_ros.kernel.residual import evaluate
from cython.cimports.ik_solver_ros.kernel.steps import favour_agile_joints
from cython.cimports.ik_solver_ros.kernel.structs import (
    ArmPtr,
    ModelPtr,
    Outcome,
    PerJoint,
    Svd,
    SvdPtr,
)
from cython.cimports.ik_solver_ros.kernel.svd import decompose
from cython.cimports.ik_solver_ros.tracking.destination import (
    adopt,
    copy_to,
    descend_to_target,
    error_at,
    largest_move,
    load,
    start_at,
)
from cython.cimports.ik_solver_ros.tracking.structs import DestinationPtr
from cython.cimports.libc.math import sqrt

# Seconds for each squared radian of noise. It holds a straight wrist within a few degrees.
RELUCTANCE = cython.declare(cython.double, 4.0)
# The reluctance fades out toward this singular value, about half of a regular arm's smallest.
REGULAR = cython.declare(cython.double, 0.05)
# Per radian: about the fastest that a singular value changes. It spares most ticks the look.
STEEPEST = cython.declare(cython.double, 2.0)
# Radians. Less noise than this is rounding.
LEAST_NOISE = cython.declare(cython.double, 1e-6)
# An error of so many times the noise is real, and the reluctance fades out on the way to it.
REAL_ERROR = cython.declare(cython.double, 3.0)
# Radians along one direction in one tick. No stream asks for more; only a lost direction does.
LARGEST_TURN = cython.declare(cython.double, 0.1)
# Radians. A joint that turns further than this for noise is seen to swing.
SWING = cython.declare(cython.double, 0.05)
# A weighted error below this may be noise: about a centimetre on a common arm, or three degrees.
SLIGHT = cython.declare(cython.double, 0.02)
# Only beside a singularity do joints move this many times as far as the error that they close.
SINGULAR_LEVERAGE = cython.declare(cython.double, 1.0 / REGULAR)


def reluctance_for(noise: cython.double, period: cython.double) -> cython.double:
    """The squared damping of one tick's step after a target with this much noise."""
    reluctance: cython.double = RELUCTANCE * noise * noise / period
    return reluctance


def follow_calmly(
    destination: DestinationPtr, arm: ArmPtr, noise: cython.double, period: cython.double
) -> cython.bint:
    """Move the destination after a target with this much noise, in radians and arm lengths.

    False, and nothing done, if there is no singularity to mind or a real error would stay.
    """
    svd = cython.declare(Svd)
    model: ModelPtr = destination.model
    if noise < LEAST_NOISE or (
        largest_move(destination, destination.regular_q) < destination.regular_within
    ):
        return False
    load(destination, arm)
    evaluate(model, destination.task, arm)
    favour_agile_joints(model, arm)
    decompose(arm, model.dof, 0, cython.address(svd))
    if svd.values[destination.rank - 1] >= REGULAR:
        copy_to(destination, destination.regular_q)
        destination.regular_within = (svd.values[destination.rank - 1] - REGULAR) / STEEPEST
        return False

    real: cython.double = REAL_ERROR * noise
    left: cython.double = _error_size(destination) / real if destination.meets_target else 0.0
    reluctance: cython.double = reluctance_for(noise, period) * max(1.0 - left * left, 1e-4)
    # The second round takes out the curve that the first one's line missed.
    for _ in range(2):
        _step_reluctantly(destination, arm, cython.address(svd), reluctance)
        evaluate(model, destination.task, arm)
    bound: cython.double = 4.0 * real * real
    if (
        lane(arm.distance_squared, 0) > bound * model.length * model.length
        or 2.0 - 2.0 * lane(arm.cosine, 0) > bound
    ):
        return False
    adopt(destination, arm, 0)
    destination.meets_target, destination.improvements_left = True, 1
    return True


def put_off_swing(
    destination: DestinationPtr, arm: ArmPtr, before: cython.p_double, period: cython.double
) -> cython.bint:
    """If the destination has swung far from `before` to close a slight error, take it back.

    That is for a target which may yet turn out to be one of a noisy stream. True if it was done.
    """
    exact = cython.declare(PerJoint)
    known: Outcome = destination.outcome
    swing: cython.double = largest_move(destination, before)
    if swing < SWING or error_at(destination, arm, before) > min(SLIGHT, swing / SINGULAR_LEVERAGE):
        return False
    copy_to(destination, exact)
    start_at(destination, before)
    destination.meets_target = False
    if follow_calmly(destination, arm, SLIGHT, period):
        return True
    start_at(destination, exact)
    destination.meets_target = known.solved
    return False


def finish_calmly(destination: DestinationPtr, arm: ArmPtr) -> cython.void:
    """When a noisy stream is over, meet its last sample exactly, unless that takes a swing."""
    calm = cython.declare(PerJoint)
    known: Outcome = destination.outcome
    copy_to(destination, calm)
    descend_to_target(destination, arm, False)
    if largest_move(destination, calm) > SWING:
        start_at(destination, calm)
        destination.outcome, destination.meets_target = known, True
    destination.improvements_left = 0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _step_reluctantly(
    destination: DestinationPtr, arm: ArmPtr, svd: SvdPtr, reluctance: cython.double
) -> cython.void:
    """Newton's step for `arm.error`, with a share of it along each small singular value."""
    model: ModelPtr = destination.model
    dof: cython.int = model.dof
    amounts = cython.declare(Six)
    for k in range(destination.rank):
        value: cython.double = svd.values[k]
        error: cython.double = 0.0
        for row in range(6):
            error += svd.left[6 * k + row] * lane(arm.error[row], 0)
        taken: cython.double = 0.0
        for i in range(dof):
            moved: cython.double = lane(arm.q[i], 0) - destination.q[i]
            taken += svd.right[k * dof + i] * moved / (sqrt(lane(arm.freedom[i], 0)) + 1e-300)
        nearness: cython.double = max(1.0 - value * value / (REGULAR * REGULAR), 0.0)
        damping: cython.double = reluctance * nearness * nearness
        amount: cython.double = value * (error + value * taken) / (value * value + damping)
        amounts[k] = clamp(amount, -LARGEST_TURN, LARGEST_TURN)
    for i in range(dof):
        step: cython.double = 0.0
        for k in range(destination.rank):
            step += amounts[k] * svd.right[k * dof + i] * sqrt(lane(arm.freedom[i], 0))
        arm.q[i] = clamp(destination.q[i] + step, model.lower[i], model.upper[i])


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _error_size(destination: DestinationPtr) -> cython.double:
    size: cython.double = max(
        destination.outcome.position_error / destination.model.length,
        destination.outcome.orientation_error,
    )
    return size
