"""How the destination of several tips will move on, if their targets keep moving as they do."""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import Frame, clamp, lane, vec_at
from cython.cimports.ik_solver_ros.kernel.compromise import try_to_meet
from cython.cimports.ik_solver_ros.kernel.limbs import (
    LimbsPtr,
    Parts,
    PerStackedRow,
    PerTip,
    position_of,
)
from cython.cimports.ik_solver_ros.kernel.stack import (
    aim_stack,
    evaluate_stack,
    place_stack,
)
from cython.cimports.ik_solver_ros.kernel.structs import PerJoint
from cython.cimports.ik_solver_ros.tracking.destination import copy_to, largest_move
from cython.cimports.ik_solver_ros.tracking.frames import turned
from cython.cimports.ik_solver_ros.tracking.holding import (
    carry_drift,
)
from cython.cimports.ik_solver_ros.tracking.structs import (
    GLIDED,
    EstimatePtr,
    StreamPtr,
)
from cython.cimports.ik_solver_ros.tracking.team import (
    TeamPtr,
    groups_with,
    groups_within,
    parts_that,
)
from cython.cimports.ik_solver_ros.tracking.tip_destination import (
    aim_at_estimates,
    rank_tips,
)
from cython.cimports.libc.math import sqrt
from cython.cimports.libc.string import memset

# Radians from the destination beyond which its drift no longer fits the joints as they are.
FAR = cython.declare(cython.double, 0.04)
# Streams are followed this many braking times ahead, to see whether they stay within reach. The
# drift fades out in so many seconds if they do not, and back in in so many.
FORESIGHT = cython.declare(cython.double, 2.0)
WARIER = cython.declare(cython.double, 0.1)
BOLDER = cython.declare(cython.double, 0.5)


def take_targets(team: TeamPtr) -> cython.void:
    """Aim at the estimates, and measure the twist of each that glides."""
    memset(team.twists, 0, cython.sizeof(PerStackedRow))
    _add_to_twists(team, -1.0)
    aim_at_estimates(team)
    _add_to_twists(team, 1.0)


def expect_drift(
    team: TeamPtr,
    here: cython.p_double,
    before: cython.p_double,
    upset: Parts,
    drift: cython.p_double,
) -> cython.bint:
    """Write the drift, from the destination's move since `before`. False if there is none.

    That move means nothing for a group with a part that is `upset`, as by a jump.
    """
    limbs: LimbsPtr = team.limbs
    streaming: Parts = 0
    least: cython.double = 1.0
    most: cython.double = 0.0
    for tip in range(limbs.count):
        estimate: EstimatePtr = cython.address(team.tips[tip].stream.estimate)
        # Out of reach, there is no lag worth hurrying for.
        if estimate.change == GLIDED and team.met & position_of(tip):
            least, most = min(least, estimate.trust), max(most, estimate.trust)
            streaming |= limbs.each[tip].parts if estimate.trust > 0.0 else 0
    if not streaming:
        return False
    steady: Parts = groups_with(team, streaming) & ~groups_with(team, upset)
    for i in range(limbs.model.dof):
        drift[i] = least * (team.destination.q[i] - before[i]) if limbs.users[i] & steady else 0.0
    _look_ahead(team, drift)
    if team.wariness > 0.0:
        last: cython.int = _last_served(team, streaming)
        for i in range(limbs.model.dof):
            drift[i] *= 1.0 - team.wariness if limbs.users[i] & limbs.each[last].group else 1.0
        for row in range(6 * last, 6 * last + 6):
            team.twists[row] *= 1.0 - team.wariness
    uneven: cython.bint = least < 0.99 * most or streaming & ~steady != 0 or team.wariness > 0.0
    if uneven or largest_move(team.destination, here) > FAR:
        carry_drift(team, (streaming | team.pinned) & team.met, here, drift)
    return True


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _add_to_twists(team: TeamPtr, sign: cython.double) -> cython.void:
    gliding: Parts = parts_that(team, GLIDED)
    place_stack(team.stack, team.destination.q)
    evaluate_stack(team.stack, gliding)
    for row in range(6 * team.limbs.count):
        if team.limbs.each[row // 6].parts & gliding:
            error: cython.double = lane(team.stack.arms[row // 6].error[row % 6], 0)
            team.twists[row] += sign * team.tips[row // 6].stream.estimate.trust * error


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _look_ahead(team: TeamPtr, drift: cython.p_double) -> cython.void:
    """Grow wary while shared joints could not stop before the streams leave a tip behind."""
    ahead = cython.declare(PerJoint)
    limbs: LimbsPtr = team.limbs
    content: Parts = groups_within(team, team.met)
    ticks: cython.double = 0.0
    for i in range(limbs.model.dof):
        speed: cython.double = abs(drift[i])
        if speed > 0.0 and _is_shared(limbs, i):
            ticks = max(ticks, speed / team.acceleration[i] + sqrt(speed / team.jerk[i]))
    safe: cython.bint = True
    if ticks > 1.0 and content:
        for tip in range(limbs.count):
            _carry_on(team, tip, FORESIGHT * ticks)
        aim_stack(team.stack, team.targets)
        copy_to(team.destination, ahead)
        safe = try_to_meet(team.stack, content, ahead, 0)
        aim_at_estimates(team)
    team.wariness = clamp(team.wariness + team.period / (-BOLDER if safe else WARIER), 0.0, 1.0)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _is_shared(limbs: LimbsPtr, joint: cython.int) -> cython.bint:
    tips: cython.int = 0
    for tip in range(limbs.count):
        tips += limbs.users[joint] & limbs.each[tip].parts != 0
    return tips > 1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _carry_on(team: TeamPtr, tip: cython.int, ticks: cython.double) -> cython.void:
    """Put a target where it would be after so many more ticks like the last."""
    stream: StreamPtr = team.tips[tip].stream
    if stream.estimate.change == GLIDED:
        frame: Frame = turned(team.targets[tip], vec_at(stream.velocity + 3) * ticks)
        metres: cython.double = ticks * team.limbs.each[tip].model.length
        frame.origin = frame.origin + vec_at(stream.velocity) * metres
        team.targets[tip] = frame


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _last_served(team: TeamPtr, among: Parts) -> cython.int:
    ranks = cython.declare(PerTip)
    rank_tips(team, ranks)
    last: cython.int = -1
    for tip in range(team.limbs.count):
        if among & position_of(tip) and (last < 0 or ranks[tip] > ranks[last]):
            last = tip
    return last
