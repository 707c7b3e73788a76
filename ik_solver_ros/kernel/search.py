"""The one iterative loop: step, watch progress, restart.

Each lane works through its own job and then takes the next. Lanes never influence one another, so
an answer has the same bits whether it was solved alone or in any batch.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import (
    LANES,
    FramePtr,
    Lanes,
    clamp,
    lane,
    monotonic_seconds,
    set_lane,
)
from cython.cimports.ik_solver_ros.kernel.contacts import collides
from cython.cimports.ik_solver_ros.kernel.progress import (
    CONTINUE,
    FINISH,
    IDLE,
    RESTART,
    Run,
    RunPtr,
    SlotPtr,
    Verdict,
)
from cython.cimports.ik_solver_ros.kernel.residual import aim, aim_lane, evaluate, reached, report
from cython.cimports.ik_solver_ros.kernel.restarts import (
    jiggle,
    kept_in_bounds,
    middle_of_turn,
    nearest_sample,
    scatter,
)
from cython.cimports.ik_solver_ros.kernel.sidestep import sidestep
from cython.cimports.ik_solver_ros.kernel.steps import (
    damped_step,
    damped_step_within_limits,
    gradient_step,
    hold_joints_on_limits,
    limit_step,
    pseudoinverse_step,
    weigh_joints,
)
from cython.cimports.ik_solver_ros.kernel.structs import (
    DAMPED,
    GRADIENT,
    SAMPLED_RESTARTS,
    SAMPLES_PER_RESTART,
    ArmPtr,
    JobsPtr,
    ModelPtr,
    OptionsPtr,
    OutcomePtr,
    PerJoint,
    TaskPtr,
)
from cython.cimports.ik_solver_ros.kernel.trace import record, record_step
from cython.cimports.libc.limits import LONG_MAX
from cython.cimports.libc.math import INFINITY, isfinite

# Adaptive damping squared, as a share of the squared error.
DAMPING_PER_COST = cython.declare(cython.double, 0.05)
# An iteration stalls when it leaves more than this share of the attempt's least cost.
STALL_RATIO = cython.declare(cython.double, 0.65)
# The same for an attempt that is worth waiting for, or whose rule is slow by nature.
PATIENT_STALL_RATIO = cython.declare(cython.double, 0.9995)
# Below this cost an attempt is probably creeping up on a singular solution.
NEARLY_THERE = cython.declare(cython.double, 1e-5)
# A seed that starts below this cost is near a solution, which a restart would trade for a jump.
NEAR_SEED = cython.declare(cython.double, 0.02)
PATIENT_ITERATIONS = cython.declare(cython.long, 50)
# Such a seed gets this many tries that must stay within the leash, in radians, and then a free one.
LOCAL_TRIES = cython.declare(cython.int, 6)
LEASH = cython.declare(cython.double, 0.4)
# The cost of a job that has met its target, but only while touching something.
TOUCHED = cython.declare(cython.double, -1.0)
# Walking to a free solution costs twenty restarts. It is worth that to stay on the branch of a seed
# that is within these radians, and once in so many touches, in case the free ones are few.
OWN_BRANCH = cython.declare(cython.double, 1.0)
WALK_EVERY = cython.declare(cython.int, 24)
# For the rules that do not bound their own step, in radians.
LARGEST_TURN = cython.declare(cython.double, 1.0)


def search(model: ModelPtr, task: TaskPtr, options: OptionsPtr, jobs: JobsPtr) -> cython.void:
    """Solve every job. An unsolved one gets the least-error configuration that ended an attempt."""
    state = cython.declare(Run)
    begin(cython.address(state), model, task, options, jobs)
    carry_on(cython.address(state), LONG_MAX, options.timeout)


def carry_on(run: RunPtr, most_passes: cython.long, timeout: cython.double) -> cython.bint:
    """Iterate until every job is done, and return True; or pause after `most_passes`.

    After `timeout` seconds, the jobs end with what they have.
    """
    deadline: cython.double = INFINITY
    if timeout < INFINITY:
        deadline = monotonic_seconds() + timeout

    passes: cython.long = 0
    while run.busy and passes < most_passes:
        evaluate(run.model, run.task, cython.address(run.arm))
        passes += 1
        if passes % 32 == 0 and deadline < INFINITY:
            run.out_of_time = monotonic_seconds() > deadline
        stepping: cython.bint = False
        for index in range(LANES):
            if run.slots[index].verdict != IDLE:
                run.slots[index].verdict = _judge(run, index)
                stepping |= run.slots[index].verdict == CONTINUE
        if stepping:
            _take_step(run)
        for index in range(LANES):
            if run.slots[index].verdict == RESTART:
                _restart(run, index)
            elif run.slots[index].verdict == FINISH and not _take_next_job(run, index):
                run.busy -= 1
    return not run.busy


def begin(
    run: RunPtr, model: ModelPtr, task: TaskPtr, options: OptionsPtr, jobs: JobsPtr
) -> cython.void:
    """Start the first job in every lane, so that idle ones hold sane numbers, then the others."""
    arm: ArmPtr = cython.address(run.arm)
    run.model, run.task, run.options, run.jobs = model, task, options, jobs
    run.busy = min(jobs.count, LANES)
    run.out_of_time = False
    run.next_job = 1
    aim(run.model, run.jobs.targets, arm)
    for i in range(run.model.dof):
        seed: Lanes = run.jobs.seeds[i]
        if not run.options.plain:
            seed = clamp(run.jobs.seeds[i], run.options.lower[i], run.options.upper[i])
        arm.q[i] = seed
        run.centre[i] = seed
        arm.lower[i] = run.options.lower[i]
        arm.upper[i] = run.options.upper[i]
    _open_slot(run.slots, 0)
    for index in range(1, LANES):
        _take_next_job(run, index)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _take_next_job(run: RunPtr, index: cython.int) -> cython.bint:
    if run.next_job == run.jobs.count:
        run.slots[index].verdict = IDLE
        return False
    job: cython.long = run.next_job
    run.next_job += 1
    arm: ArmPtr = cython.address(run.arm)
    options: OptionsPtr = run.options
    aim_lane(run.model, run.jobs.targets + job, arm, index)
    for i in range(run.model.dof):
        seed: cython.double = run.jobs.seeds[job * run.jobs.seed_stride + i]
        if not options.plain:
            seed = clamp(seed, options.lower[i], options.upper[i])
        set_lane(arm.q[i], index, seed)
        set_lane(run.centre[i], index, seed)
    _open_slot(run.slots + index, job)
    return True


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _open_slot(slot: SlotPtr, job: cython.long) -> cython.void:
    slot.verdict = CONTINUE
    slot.job = job
    slot.iterations = slot.attempt_began = slot.attempt = slot.local_tries = slot.stalls = 0
    slot.near_seed, slot.touches = False, 0
    slot.attempt_cost = slot.job_cost = INFINITY


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _restart(run: RunPtr, index: cython.int) -> cython.void:
    slot: SlotPtr = run.slots + index
    arm: ArmPtr = cython.address(run.arm)
    slot.stalls, slot.attempt_cost, slot.attempt_began = 0, INFINITY, slot.iterations
    if slot.near_seed and slot.local_tries < LOCAL_TRIES:
        slot.local_tries += 1
        for i in range(run.model.dof):
            set_lane(arm.q[i], index, lane(run.centre[i], index))
        if slot.local_tries < LOCAL_TRIES:
            jiggle(run.model, arm, index, slot.local_tries)
        return
    if slot.attempt == 0:
        # From now on a joint may wrap, within the one turn inside its bounds nearest the seed.
        for i in range(run.model.dof):
            lower, upper = run.options.lower[i], run.options.upper[i]
            set_lane(run.centre[i], index, middle_of_turn(lane(run.centre[i], index), lower, upper))

    number: cython.long = SAMPLED_RESTARTS * SAMPLES_PER_RESTART + slot.attempt
    if slot.attempt < SAMPLED_RESTARTS and not run.options.own_bounds:
        number = nearest_sample(run.model, run.task, run.jobs.targets + slot.job, slot.attempt)
    scatter(run.model, arm, index, number)
    for i in range(run.model.dof):
        kept: Lanes = kept_in_bounds(run.model, arm, i, arm.q[i], run.centre[i])
        set_lane(arm.q[i], index, lane(kept, index))
    slot.attempt += 1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _judge(run: RunPtr, index: cython.int) -> Verdict:
    """Decide what a lane does next, and save its configuration if that may be the answer."""
    slot: SlotPtr = run.slots + index
    cost: cython.double = lane(run.arm.cost, index)
    if run.jobs.trace != cython.NULL:
        record(run, index)
    met: cython.bint = reached(run.task, cython.address(run.arm), index)
    if met and run.options.world == cython.NULL:
        _save(run, index)
        return FINISH
    if met and _save_if_free(run, index):
        return FINISH

    spent: cython.bint = slot.iterations >= run.options.max_iterations or run.out_of_time
    goes_on: cython.bint = not (met or spent) and isfinite(cost)
    if goes_on and (run.options.plain or _is_progressing(run, index, cost)):
        slot.iterations += 1
        return CONTINUE
    if cost < slot.job_cost or slot.job_cost == INFINITY:
        slot.job_cost = cost
        _save(run, index)
    if spent or not run.options.restarts:
        run.jobs.outcomes[slot.job].iterations = slot.iterations
        return FINISH
    slot.iterations += 1
    return RESTART


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _save_if_free(run: RunPtr, index: cython.int) -> cython.bint:
    """Save a lane's solution, or one beside it, if it touches nothing.

    The first that does touch is kept as the job's failure, unsolved though it meets the target.
    """
    q = cython.declare(PerJoint)
    slot: SlotPtr = run.slots + index
    outcome: OutcomePtr = run.jobs.outcomes + slot.job
    on_own_branch: cython.bint = slot.attempt == 0
    for i in range(run.model.dof):
        q[i] = lane(run.arm.q[i], index)
        on_own_branch &= abs(q[i] - lane(run.centre[i], index)) < OWN_BRANCH * run.model.unit[i]
    if not collides(run.options.world, q):
        _save(run, index)
        return True
    if slot.job_cost != TOUCHED:
        _save(run, index)
        outcome.solved, slot.job_cost, slot.near_seed = False, TOUCHED, False
    slot.touches += 1
    walks: cython.bint = run.options.restarts and (on_own_branch or slot.touches % WALK_EVERY == 0)
    target: FramePtr = run.jobs.targets + slot.job
    if not (walks and sidestep(run.model, run.task, run.options, target, q, outcome)):
        return False
    outcome.iterations = slot.iterations
    for i in range(run.model.dof):
        run.jobs.q[slot.job * run.model.dof + i] = q[i]
    return True


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _is_progressing(run: RunPtr, index: cython.int, cost: cython.double) -> cython.bint:
    """Starting afresh is usually cheaper than waiting, so an attempt gets only a few stalls."""
    options: OptionsPtr = run.options
    slot: SlotPtr = run.slots + index
    if slot.iterations == 0:
        slot.near_seed = cost < NEAR_SEED
    local: cython.bint = slot.near_seed and slot.attempt == 0
    if local and options.restarts and slot.local_tries < LOCAL_TRIES:
        for i in range(run.model.dof):
            if not run.model.linear[i] and abs(lane(run.arm.q[i] - run.centre[i], index)) > LEASH:
                return False
    ratio: cython.double = STALL_RATIO
    patience: cython.int = 6 if cost < NEARLY_THERE else 2
    if (
        (local and slot.iterations - slot.attempt_began < PATIENT_ITERATIONS)
        or options.patient
        or options.rule == GRADIENT
        or options.damping > 0.0
        or 0.0 < options.step_length < 1.0
    ):
        ratio = PATIENT_STALL_RATIO
        patience = 20
    if cost > ratio * slot.attempt_cost:
        slot.stalls += 1
    slot.attempt_cost = min(slot.attempt_cost, cost)
    progressing: cython.bint = slot.stalls < patience
    return progressing


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _take_step(run: RunPtr) -> cython.void:
    arm: ArmPtr = cython.address(run.arm)
    options: OptionsPtr = run.options
    dof: cython.int = run.model.dof
    # A slide is linear, so its freedom grows with the damping and it is never slowed by it.
    slide_freedom: Lanes = 1.0
    if not options.plain:
        slide_freedom = (1.0 + arm.cost) * (run.model.length * run.model.length)
    weigh_joints(run.model, arm, cython.address(slide_freedom))
    if not options.plain:
        hold_joints_on_limits(dof, arm)

    if options.rule == DAMPED:
        damping_squared: Lanes = options.damping * options.damping
        if options.damping < 0.0:
            damping_squared = DAMPING_PER_COST * arm.cost
        if options.plain:
            damped_step(dof, arm, cython.address(damping_squared))
        else:
            damped_step_within_limits(dof, arm, cython.address(damping_squared))
    elif options.rule == GRADIENT:
        gradient_step(dof, arm, options.step_length == 0.0)
    else:
        for index in range(LANES):
            if index == 0 or run.jobs.count > 1:
                pseudoinverse_step(dof, arm, index)
        if run.jobs.count == 1:
            for i in range(dof):
                arm.step[i] = lane(arm.step[i], 0)

    if options.step_length > 0.0:
        for i in range(dof):
            arm.step[i] = arm.step[i] * options.step_length
    if not options.plain and (options.rule != DAMPED or options.damping >= 0.0):
        limit_step(run.model, arm, LARGEST_TURN)
    if run.jobs.trace != cython.NULL:
        record_step(run)
    for i in range(dof):
        moved: Lanes = arm.q[i] + arm.step[i]
        if not options.plain:
            moved = kept_in_bounds(run.model, arm, i, moved, run.centre[i])
        arm.q[i] = moved


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _save(run: RunPtr, index: cython.int) -> cython.void:
    slot: SlotPtr = run.slots + index
    outcome: OutcomePtr = run.jobs.outcomes + slot.job
    report(run.task, cython.address(run.arm), index, outcome)
    outcome.iterations = slot.iterations
    for i in range(run.model.dof):
        run.jobs.q[slot.job * run.model.dof + i] = lane(run.arm.q[i], index)
