"""The search for tips that share joints: step, watch progress, restart.

The lanes make different attempts at the same targets. Those from the seed come first: another's
solution is only taken once they have all ended.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import (
    LANES,
    Lanes,
    lane,
    monotonic_seconds,
    set_lane,
)
from cython.cimports.ik_solver_ros.kernel.limbs import (
    AttemptPtr,
    Hunt,
    HuntPtr,
    LimbPtr,
    LimbsPtr,
    Parts,
    StackPtr,
)
from cython.cimports.ik_solver_ros.kernel.restarts import (
    jiggle,
    kept_in_bounds,
    middle_of_turn,
    nearest_sample,
    scatter,
)
from cython.cimports.ik_solver_ros.kernel.search import search
from cython.cimports.ik_solver_ros.kernel.stack import (
    evaluate_stack,
    hold_pushed_joints,
    meets,
    place_stack,
    ready_step,
    stacked_step_within_limits,
)
from cython.cimports.ik_solver_ros.kernel.steps import limit_step
from cython.cimports.ik_solver_ros.kernel.structs import (
    SAMPLED_RESTARTS,
    SAMPLES_PER_RESTART,
    ArmPtr,
    Jobs,
    ModelPtr,
    Options,
    OptionsPtr,
    Outcome,
    PerJoint,
)
from cython.cimports.libc.math import INFINITY, isfinite

# Adaptive damping squared, as a share of the squared error.
DAMPING_PER_COST = cython.declare(cython.double, 0.05)
# An iteration stalls when it leaves more than this share of the attempt's least cost, and so many
# stalls end the attempt.
STALL_RATIO = cython.declare(cython.double, 0.8)
PATIENCE = cython.declare(cython.int, 3)
# The same for an attempt that is worth waiting for, or whose rule is slow by nature.
PATIENT_STALL_RATIO = cython.declare(cython.double, 0.9995)
PATIENT_ITERATIONS = cython.declare(cython.int, 50)
# Below this cost an attempt is probably creeping up on a singular solution.
NEARLY_THERE = cython.declare(cython.double, 1e-5)
# A seed that leaves no tip a higher cost is near a solution, and gets so many tries beside it.
NEAR_SEED = cython.declare(cython.double, 0.02)
LOCAL_TRIES = cython.declare(cython.int, 8)
# Radians. The seed's own solution is taken at once if no joint has gone further.
LEASH = cython.declare(cython.double, 0.4)
# For a constant damping, which does not bound its own step, in radians.
LARGEST_TURN = cython.declare(cython.double, 1.0)
# Every so many restarts move all the limbs. The others move only the one that is furthest off.
AFRESH_EVERY = cython.declare(cython.int, 4)


def search_group(
    stack: StackPtr,
    options: OptionsPtr,
    group: Parts,
    q: cython.p_double,
    variant: cython.long,
    spent: cython.p_long,
    deadline: cython.double,
) -> cython.bint:
    """From `q`, solve a group's joints in place; if that fails, leave the best that was met.

    `spent` counts the iterations. Each variant has restarts of its own.
    """
    state = cython.declare(Hunt)
    hunt: HuntPtr = cython.address(state)
    for tip in range(stack.limbs.count):
        if stack.limbs.each[tip].parts == group:
            return _search_alone(stack, options, tip, q, spent, deadline)
    hunt.stack, hunt.options, hunt.parts, hunt.best = stack, options, group, q
    hunt.first_number = variant * options.max_iterations * LANES
    _begin(hunt)
    while True:
        for index in range(LANES):
            if hunt.attempts[index].running:
                _judge(hunt, index)
        if hunt.solved and not _tries_locally(hunt):
            return True
        late: cython.bint = deadline < INFINITY and spent[0] % 32 == 31
        if spent[0] >= options.max_iterations or (late and monotonic_seconds() > deadline):
            break
        if not options.restarts and not hunt.attempts[0].running:
            break
        spent[0] += 1
        _take_step(hunt)
        for index in range(LANES):
            if options.restarts and not hunt.attempts[index].running:
                _restart(hunt, index)
        evaluate_stack(stack, group)
    for index in range(LANES):
        _keep_if_best(hunt, index, False)
    solved: cython.bint = hunt.solved
    return solved


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _search_alone(
    stack: StackPtr,
    options: OptionsPtr,
    tip: cython.int,
    q: cython.p_double,
    spent: cython.p_long,
    deadline: cython.double,
) -> cython.bint:
    """A limb that shares no joint is a chain."""
    own = cython.declare(Options)
    jobs = cython.declare(Jobs)
    outcome = cython.declare(Outcome)
    seed = cython.declare(PerJoint)
    found = cython.declare(PerJoint)
    limb: LimbPtr = stack.limbs.each + tip
    own.rule, own.step_length, own.damping = options.rule, options.step_length, options.damping
    own.plain, own.restarts, own.own_bounds = False, options.restarts, options.own_bounds
    own.patient, own.max_iterations = options.patient, options.max_iterations - spent[0]
    own.world = cython.NULL
    own.timeout = deadline - monotonic_seconds() if deadline < INFINITY else INFINITY
    for i in range(limb.model.dof):
        joint: cython.int = limb.joint[i]
        seed[i], own.lower[i], own.upper[i] = q[joint], options.lower[joint], options.upper[joint]
    jobs.count, jobs.seed_stride = 1, 0
    jobs.trace = cython.NULL
    jobs.targets, jobs.outcomes = stack.targets + tip, cython.address(outcome)
    jobs.seeds, jobs.q = cython.address(seed[0]), cython.address(found[0])
    search(limb.model, limb.task, cython.address(own), cython.address(jobs))
    for i in range(limb.model.dof):
        q[limb.joint[i]] = found[i]
    spent[0] += outcome.iterations
    solved: cython.bint = outcome.solved
    return solved


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _begin(hunt: HuntPtr) -> cython.void:
    """Evaluate the seed in every lane. Only the first is then an attempt."""
    stack: StackPtr = hunt.stack
    for i in range(stack.limbs.model.dof):
        hunt.seed[i] = hunt.best[i]
        hunt.centre[i] = hunt.best[i]
    place_stack(stack, hunt.seed)
    evaluate_stack(stack, hunt.parts)
    hunt.solved, hunt.least, hunt.begun, hunt.near_seed = False, INFINITY, 1, True
    for tip in range(stack.limbs.count):
        if stack.limbs.each[tip].parts & hunt.parts:
            hunt.near_seed &= lane(stack.arms[tip].cost, 0) < NEAR_SEED
    for index in range(LANES):
        _open(hunt.attempts + index, index == 0)
        hunt.attempts[index].running = index == 0


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _open(attempt: AttemptPtr, local: cython.bint) -> cython.void:
    attempt.running, attempt.local = True, local
    attempt.stalls, attempt.age, attempt.least = 0, 0, INFINITY


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _tries_locally(hunt: HuntPtr) -> cython.bint:
    """Whether a solution nearer the seed than the best may be yet to come."""
    own: AttemptPtr = hunt.attempts
    if own.running and own.local:
        return True
    if hunt.near_seed and hunt.least > LEASH:
        for index in range(LANES):
            if hunt.attempts[index].running and hunt.attempts[index].local:
                return True
        more: cython.bint = hunt.options.restarts and hunt.begun < LOCAL_TRIES
        return more
    return False


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _judge(hunt: HuntPtr, index: cython.int) -> cython.void:
    """End an attempt that has met the targets, or that has stalled too often."""
    attempt: AttemptPtr = hunt.attempts + index
    options: OptionsPtr = hunt.options
    cost: cython.double = lane(hunt.stack.whole.cost, index)
    ratio: cython.double = STALL_RATIO
    patience: cython.int = 3 * PATIENCE if cost < NEARLY_THERE else PATIENCE
    if (
        (attempt.local and hunt.near_seed and attempt.age < PATIENT_ITERATIONS)
        or options.patient
        or options.damping > 0.0
        or 0.0 < options.step_length < 1.0
    ):
        ratio, patience = PATIENT_STALL_RATIO, 20
    attempt.stalls += cost > ratio * attempt.least
    attempt.least, attempt.age = min(attempt.least, cost), attempt.age + 1
    met: cython.bint = meets(hunt.stack, hunt.parts, index)
    if met or attempt.stalls >= patience or not isfinite(cost):
        attempt.running = False
        _keep_if_best(hunt, index, met)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _keep_if_best(hunt: HuntPtr, index: cython.int, met: cython.bint) -> cython.void:
    """Of solutions, the one that moves a joint least from the seed; of failures, the cheapest."""
    limbs: LimbsPtr = hunt.stack.limbs
    whole: ArmPtr = cython.address(hunt.stack.whole)
    measure: cython.double = 0.0 if met else lane(whole.cost, index)
    for i in range(limbs.model.dof if met else 0):
        measure = max(measure, abs(lane(whole.q[i], index) - hunt.seed[i]) / limbs.model.unit[i])
    if (met and not hunt.solved) or (met == hunt.solved and measure < hunt.least):
        hunt.solved, hunt.least = met, measure
        for i in range(limbs.model.dof):
            hunt.best[i] = lane(whole.q[i], index)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _take_step(hunt: HuntPtr) -> cython.void:
    stack: StackPtr = hunt.stack
    options: OptionsPtr = hunt.options
    model: ModelPtr = stack.limbs.model
    whole: ArmPtr = cython.address(stack.whole)
    damping_squared: Lanes = options.damping * options.damping
    if options.damping < 0.0:
        damping_squared = DAMPING_PER_COST * whole.cost
    ready_step(stack, hunt.parts, cython.address(damping_squared))
    for i in range(model.dof):
        if model.linear[i]:  # Its freedom grows with the damping, so it is never slowed by it.
            whole.freedom[i] = whole.freedom[i] * (1.0 + whole.cost)
    hold_pushed_joints(stack, hunt.parts)
    stacked_step_within_limits(stack, hunt.parts, 2)
    for i in range(model.dof if options.step_length > 0.0 else 0):
        whole.step[i] = whole.step[i] * options.step_length
    if options.damping >= 0.0:
        limit_step(model, whole, LARGEST_TURN)
    for i in range(model.dof):
        if stack.limbs.users[i] & hunt.parts:
            whole.q[i] = kept_in_bounds(model, whole, i, whole.q[i] + whole.step[i], hunt.centre[i])


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _restart(hunt: HuntPtr, index: cython.int) -> cython.void:
    limbs: LimbsPtr = hunt.stack.limbs
    whole: ArmPtr = cython.address(hunt.stack.whole)
    attempt: AttemptPtr = hunt.attempts + index
    before = cython.declare(PerJoint)
    local: cython.bint = hunt.near_seed and hunt.begun < LOCAL_TRIES
    afresh: cython.bint = hunt.begun % AFRESH_EVERY == 0
    # A later variant starts from a solution, of which most limbs are worth keeping.
    afresh |= attempt.age == 0 and hunt.first_number == 0
    afresh |= not isfinite(lane(whole.cost, index))
    for i in range(limbs.model.dof):
        before[i] = lane(whole.q[i], index)
    if local:
        for i in range(limbs.model.dof):
            set_lane(whole.q[i], index, hunt.seed[i])
        jiggle(limbs.model, whole, index, hunt.first_number + hunt.begun)
    elif afresh:
        for turn in range(limbs.count):
            tip: cython.int = (turn + hunt.begun) % limbs.count
            if limbs.each[tip].parts & hunt.parts:
                _scatter_limb(hunt, tip, index, hunt.parts)
    else:
        worst: cython.int = _furthest_off(hunt, index)
        _scatter_limb(hunt, worst, index, limbs.each[worst].parts)

    for i in range(limbs.model.dof):
        centre: cython.double = hunt.seed[i]
        if not local:
            centre = middle_of_turn(centre, hunt.options.lower[i], hunt.options.upper[i])
        set_lane(hunt.centre[i], index, centre)
        kept: Lanes = kept_in_bounds(limbs.model, whole, i, whole.q[i], hunt.centre[i])
        set_lane(whole.q[i], index, lane(kept, index) if limbs.users[i] & hunt.parts else before[i])
    _open(attempt, local)
    hunt.begun += 1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _furthest_off(hunt: HuntPtr, index: cython.int) -> cython.int:
    stack: StackPtr = hunt.stack
    worst: cython.int = -1
    for tip in range(stack.limbs.count):
        if stack.limbs.each[tip].parts & hunt.parts and (
            worst < 0 or lane(stack.arms[tip].cost, index) > lane(stack.arms[worst].cost, index)
        ):
            worst = tip
    return worst


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _scatter_limb(hunt: HuntPtr, tip: cython.int, index: cython.int, among: Parts) -> cython.void:
    """Give new values to those of a limb's joints that move no part but these."""
    stack: StackPtr = hunt.stack
    limb: LimbPtr = stack.limbs.each + tip
    arm: ArmPtr = stack.arms + tip
    number: cython.long = hunt.first_number + hunt.begun
    sampled: cython.bint = number <= SAMPLED_RESTARTS and not hunt.options.own_bounds
    for i in range(limb.model.dof):
        arm.lower[i] = stack.whole.lower[limb.joint[i]]
        arm.upper[i] = stack.whole.upper[limb.joint[i]]
    if sampled:
        number = nearest_sample(limb.model, limb.task, stack.targets + tip, number - 1)
    else:
        number = SAMPLED_RESTARTS * SAMPLES_PER_RESTART + number * stack.limbs.count + tip
    scatter(limb.model, arm, index, number)
    for i in range(limb.model.dof):
        if not stack.limbs.users[limb.joint[i]] & ~among:
            set_lane(stack.whole.q[limb.joint[i]], index, lane(arm.q[i], index))
