"""Find the configuration on the robot's branch that is closest to the targets of several tips.

As for one tip, it is found by short downhill steps, and stays fixed while the targets do.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import Lanes, clamp, lane
from cython.cimports.ik_solver_ros.kernel.compromise import compromise, try_to_meet
from cython.cimports.ik_solver_ros.kernel.limbs import (
    LimbsPtr,
    Parts,
    PerTip,
    StackPtr,
    position_of,
)
from cython.cimports.ik_solver_ros.kernel.stack import (
    aim_stack,
    apply_step,
    evaluate_stack,
    meets,
    place_stack,
    read_lane,
    ready_step,
    stacked_step_within_limits,
)
from cython.cimports.ik_solver_ros.kernel.steps import favour_agile_joints
from cython.cimports.ik_solver_ros.kernel.structs import ModelPtr, PerJoint
from cython.cimports.ik_solver_ros.kernel.tip_descent import return_to_targets
from cython.cimports.ik_solver_ros.tracking.calming import reluctance_for
from cython.cimports.ik_solver_ros.tracking.destination import copy_to, largest_move, start_at
from cython.cimports.ik_solver_ros.tracking.posture import count_slides, spare_heavy_joints, wish_of
from cython.cimports.ik_solver_ros.tracking.structs import (
    GLIDED,
    DestinationPtr,
    EstimatePtr,
)
from cython.cimports.ik_solver_ros.tracking.team import (
    TeamPtr,
    groups_with,
    groups_within,
    held_still,
    parts_that,
)
from cython.cimports.ik_solver_ros.tracking.tip_sliding import put_back

# Ticks spent on looking for joints that meet more of the targets.
IMPROVEMENTS = cython.declare(cython.int, 4)
# Radians. Less noise than this is rounding; a joint that turns further than that is seen to swing.
LEAST_NOISE = cython.declare(cython.double, 1e-6)
SWING = cython.declare(cython.double, 0.05)
# An error of so many times the noise is real.
REAL_ERROR = cython.declare(cython.double, 6.0)
# Squared. It only keeps a step finite at a singularity.
LEAST_DAMPING = cython.declare(cython.double, 1e-9)
# While a tip that is met follows a stream, one that is missed pulls this much less: drawn taut,
# the limb could not keep up. Seconds over which it lets up, and takes hold again.
TACTFUL_PULL = cython.declare(cython.double, 0.02)
TACT_TIME = cython.declare(cython.double, 0.5)


def aim_at_estimates(team: TeamPtr) -> cython.void:
    """Make them the targets."""
    for tip in range(team.limbs.count):
        team.targets[tip] = team.tips[tip].estimate[0]
    aim_stack(team.stack, team.targets)


def follow_tips(team: TeamPtr, afresh: cython.bint, glided: cython.bint) -> cython.void:
    """Move the destination after targets that have moved; all by a stream's step, if `glided`."""
    before = cython.declare(PerJoint)
    destination: DestinationPtr = team.destination
    copy_to(destination, before)
    if afresh:
        put_back(team, held_still(team), destination.q)
    destination.improvements_left = IMPROVEMENTS
    change: cython.double = team.period / TACT_TIME
    streams: Parts = parts_that(team, GLIDED) & team.met
    team.tact = clamp(team.tact + (change if streams else -change), 0.0, 1.0)
    if not (glided and team.met == team.limbs.parts and _follow_calmly(team)):
        if try_to_meet(team.stack, team.limbs.parts, destination.q, 0):
            team.met = team.limbs.parts
        else:
            team.met = _compromise(team, destination.q, 1, afresh)
    kept: Parts = groups_within(team, team.met) & groups_with(team, team.moving)
    if team.weighted and kept and met_at(team, destination.q) & kept == kept:
        spare_heavy_joints(team.stack, kept, team.posture, before, destination.q)
    if kept:
        _slide(team, kept, before)


def improve_tips(team: TeamPtr, has_stood: cython.bint) -> cython.void:
    """With no target moving: finish what was calm, or in time look for a way to meet more."""
    trial = cython.declare(PerJoint)
    destination: DestinationPtr = team.destination
    if destination.outcome.solved or destination.improvements_left == 0:
        return
    copy_to(destination, trial)
    if destination.meets_target:
        exact: cython.bint = try_to_meet(team.stack, team.limbs.parts, trial, 0)
        if exact and largest_move(destination, trial) <= SWING:
            start_at(destination, trial)
        destination.improvements_left = 0
    elif has_stood:
        met: Parts = _compromise(team, trial, 1 + destination.improvements_left, True)
        if met != team.met and not team.met & ~met:
            team.met = met
            start_at(destination, trial)
        destination.improvements_left -= 1


def met_at(team: TeamPtr, q: cython.p_double) -> Parts:
    """The parts that are within tolerance at `q`."""
    place_stack(team.stack, q)
    evaluate_stack(team.stack, team.limbs.parts)
    met: Parts = 0
    for tip in range(team.limbs.count):
        own: Parts = team.limbs.each[tip].parts
        met |= own if meets(team.stack, own, 0) else 0
        met |= position_of(tip) if meets(team.stack, position_of(tip), 0) else 0
    return met


def note_met(team: TeamPtr) -> cython.void:
    """Tell the destination whether it meets all targets, and whether exactly."""
    team.destination.meets_target = team.met == team.limbs.parts
    team.destination.outcome.solved = met_at(team, team.destination.q) == team.limbs.parts


def rank_tips(team: TeamPtr, ranks: cython.p_double) -> cython.void:
    """Held tips come first, then those that are met, and of those the least travelled of late."""
    place_stack(team.stack, team.recent)
    evaluate_stack(team.stack, team.limbs.parts)
    for tip in range(team.limbs.count):
        cost: cython.double = lane(team.stack.arms[tip].cost, 0)
        ranks[tip] = cost / (1.0 + cost) + (0.0 if team.met & position_of(tip) else 1.0)
        if team.held & position_of(tip):
            ranks[tip] = -1.0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _compromise(
    team: TeamPtr, q: cython.p_double, pattern: cython.int, afresh: cython.bint
) -> Parts:
    ranks = cython.declare(PerTip)
    rank_tips(team, ranks)
    pull: cython.double = TACTFUL_PULL**team.tact
    return compromise(team.stack, ranks, team.anchor, pull, q, pattern, afresh)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _noise(team: TeamPtr, tip: cython.int) -> cython.double:
    estimate: EstimatePtr = cython.address(team.tips[tip].stream.estimate)
    noise: cython.double = estimate.noise if estimate.change == GLIDED else 0.0
    return noise


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _follow_calmly(team: TeamPtr) -> cython.bint:
    """As `calming` does: steps that are damped so that noise cannot swing a joint.

    False, and nothing done, if no target is noisy or a real error would stay.
    """
    stack: StackPtr = team.stack
    limbs: LimbsPtr = team.limbs
    damping: Lanes = LEAST_DAMPING
    quiet: Parts = 0
    for tip in range(limbs.count):
        quiet |= limbs.each[tip].parts if _noise(team, tip) < LEAST_NOISE else 0
    if quiet == limbs.parts:
        return False
    place_stack(stack, team.destination.q)
    evaluate_stack(stack, limbs.parts)
    # The second round takes out the curve that the first one's line missed.
    for _ in range(2):
        ready_step(stack, limbs.parts, cython.address(damping))
        favour_agile_joints(limbs.model, cython.address(stack.whole))
        for part in range(2 * limbs.count):
            stack.damping[part] = damping + 2.0 * reluctance_for(
                _noise(team, part // 2), team.period
            )
        stacked_step_within_limits(stack, limbs.parts, 3)
        apply_step(stack)
        evaluate_stack(stack, limbs.parts)
    if quiet:
        return_to_targets(stack, quiet)
        evaluate_stack(stack, limbs.parts)
    for tip in range(limbs.count):
        real: cython.double = REAL_ERROR * _noise(team, tip)
        if not limbs.each[tip].parts & quiet and not lane(stack.arms[tip].cost, 0) <= real * real:
            return False
    if not meets(stack, quiet, 0):
        return False
    read_lane(stack, 0, team.destination.q)
    return True


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _slide(team: TeamPtr, kept: Parts, before: cython.p_double) -> cython.void:
    """As `posture` does: go toward the posture as far as the destination has come from `before`.

    Only the joints of tips that have travelled have a wish, so no other limb rearranges itself.
    """
    stack: StackPtr = team.stack
    model: ModelPtr = team.limbs.model
    q: cython.p_double = team.destination.q
    damping: Lanes = LEAST_DAMPING
    earnest: cython.double = 0.0
    travelled: Parts = 0
    place_stack(stack, before)
    evaluate_stack(stack, team.moving)
    for tip in range(team.limbs.count):
        # The target of a tip that is held is new at first, but has not moved.
        if (
            team.limbs.each[tip].parts & team.moving & kept
            and lane(stack.arms[tip].cost, 0) > 1e-20
        ):
            earnest = max(earnest, team.tips[tip].stream.estimate.earnest)
            travelled |= team.limbs.each[tip].parts
    distance: cython.double = earnest * largest_move(team.destination, before)
    slides: cython.int = count_slides(team.posture, distance)
    for _ in range(slides):
        place_stack(stack, q)
        evaluate_stack(stack, kept)
        exact: cython.bint = meets(stack, kept, 0)
        ready_step(stack, kept, cython.address(damping))
        favour_agile_joints(model, cython.address(stack.whole))
        for row in range(6 * team.limbs.count):
            stack.arms[row // 6].error[row % 6] = 0.0
        for i in range(model.dof):
            if team.limbs.users[i] & travelled:
                stack.wish[i] = wish_of(model, team.posture, i, q[i], distance / slides)
        stacked_step_within_limits(stack, kept, 3)
        apply_step(stack)
        # A calm destination is off its targets on purpose; its next tick corrects the curve.
        if exact:
            return_to_targets(stack, kept)
            if not meets(stack, kept, 0):
                return
        read_lane(stack, 0, q)
