"""One solve for several tips: search each group of limbs apart, and part whatever touches."""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import clamp, lane, monotonic_seconds
from cython.cimports.ik_solver_ros.kernel.contacts import (
    examine_shapes,
    find_contact,
    open_query,
    place_bodies,
)
from cython.cimports.ik_solver_ros.kernel.geometry import (
    BodyFrames,
    ContactPtr,
    Query,
    QueryPtr,
    WorldPtr,
)
from cython.cimports.ik_solver_ros.kernel.limbs import (
    LimbPtr,
    LimbsPtr,
    Parts,
    StackPtr,
    TipCounts,
    position_of,
)
from cython.cimports.ik_solver_ros.kernel.mechanism import set_bounds
from cython.cimports.ik_solver_ros.kernel.restarts import scatter
from cython.cimports.ik_solver_ros.kernel.stack import report_worst
from cython.cimports.ik_solver_ros.kernel.structs import (
    SAMPLED_RESTARTS,
    SAMPLES_PER_RESTART,
    ModelPtr,
    OptionsPtr,
    OutcomePtr,
    PerJoint,
)
from cython.cimports.ik_solver_ros.kernel.tip_search import search_group
from cython.cimports.libc.math import INFINITY, M_PI, round
from cython.cimports.libc.string import memcpy

# After a contact, the joints that can undo it go this share of the way to a scattered
# configuration, and as much further with each contact. So a free solution nearby is found first.
SHAKE = cython.declare(cython.double, 0.15)
# Joints that move no tip with a target are left alone for so many contacts, if others can help.
SPARING = cython.declare(cython.long, 12)


def solve_tips(
    stack: StackPtr,
    options: OptionsPtr,
    seed: cython.p_double,
    q: cython.p_double,
    outcome: OutcomePtr,
) -> cython.void:
    """Write the answer to the stack's targets. Each group has the whole budget of iterations.

    If every solution touches something, the answer is unsolved, and has a contact that none undid.
    """
    spent = cython.declare(TipCounts)
    model: ModelPtr = stack.limbs.model
    deadline: cython.double = INFINITY
    if options.timeout < INFINITY:
        deadline = monotonic_seconds() + options.timeout
    set_bounds(model.dof, cython.address(stack.whole), options.lower, options.upper)
    for i in range(model.dof):
        q[i] = clamp(seed[i], options.lower[i], options.upper[i])
    for tip in range(stack.limbs.count):
        spent[tip] = 0
    solved: cython.bint = _search(stack, options, stack.limbs.parts, q, 0, spent, deadline)
    if solved and options.world != cython.NULL:
        solved = _get_clear(stack, options, seed, q, spent, deadline)
    report_worst(stack, q, outcome)
    outcome.solved &= solved
    outcome.iterations = _most(stack.limbs, spent)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _search(
    stack: StackPtr,
    options: OptionsPtr,
    parts: Parts,
    q: cython.p_double,
    variant: cython.long,
    spent: cython.p_long,
    deadline: cython.double,
) -> cython.bint:
    """Solve each group that has one of these parts. Its iterations are counted at its first tip."""
    solved: cython.bint = True
    for tip in range(stack.limbs.count):
        limb: LimbPtr = stack.limbs.each + tip
        if limb.group & parts and not limb.group & (position_of(tip) - 1):
            solved &= search_group(stack, options, limb.group, q, variant, spent + tip, deadline)
    return solved


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _most(limbs: LimbsPtr, spent: cython.p_long) -> cython.long:
    most: cython.long = 0
    for tip in range(limbs.count):
        most = max(most, spent[tip])
    return most


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _get_clear(
    stack: StackPtr,
    options: OptionsPtr,
    seed: cython.p_double,
    q: cython.p_double,
    spent: cython.p_long,
    deadline: cython.double,
) -> cython.bint:
    """Replace a solution by one that touches nothing, if one is found."""
    query = cython.declare(Query)
    stubborn = cython.declare(Query)
    trial = cython.declare(PerJoint)
    size: cython.Py_ssize_t = stack.limbs.model.dof * cython.sizeof(cython.double)
    memcpy(trial, q, size)
    contacts: cython.long = 0
    while True:
        open_query(cython.address(query), 0.0, False)
        if not find_contact(options.world, trial, cython.address(query)):
            memcpy(q, trial, size)
            return True
        if contacts == 0 or not _touch_at(options.world, cython.address(stubborn), trial):
            stubborn = query
            memcpy(q, trial, size)
        contacts += 1
        for tip in range(stack.limbs.count):
            spent[tip] += 1
        if not options.restarts or _most(stack.limbs, spent) >= options.max_iterations:
            return False
        if deadline < INFINITY and monotonic_seconds() > deadline:
            return False
        moved: Parts = _shake(stack, options.world, cython.address(query.contact), contacts, trial)
        if not _search(stack, options, moved, trial, contacts, spent, deadline):
            return False
        _turn_toward(stack.limbs.model, options, seed, trial)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _touch_at(world: WorldPtr, known: QueryPtr, q: cython.p_double) -> cython.bint:
    """Whether the two shapes that a query found are as near at `q`."""
    frames = cython.declare(BodyFrames)
    query = cython.declare(Query)
    place_bodies(world, q, frames)
    open_query(cython.address(query), known.bound, False)
    examine_shapes(cython.address(query), known.contact.a, known.contact.b, frames)
    found: cython.bint = query.found
    return found


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _shake(
    stack: StackPtr, world: WorldPtr, contact: ContactPtr, count: cython.long, q: cython.p_double
) -> Parts:
    """Move the joints between two shapes that touch. Returns the parts that this disturbs."""
    between = cython.declare(PerJoint)
    limbs: LimbsPtr = stack.limbs
    for i in range(limbs.model.dof):
        between[i] = 0.0
    moved: Parts = 0
    a: cython.int = contact.a.body
    b: cython.int = contact.b.body
    while a != b:
        a, b = max(a, b), min(a, b)
        between[world.bodies[a].driver] = 1.0
        moved |= limbs.users[world.bodies[a].driver]
        a = world.bodies[a].parent

    number: cython.long = SAMPLED_RESTARTS * SAMPLES_PER_RESTART + count
    scatter(limbs.model, cython.address(stack.whole), 0, number)
    for i in range(limbs.model.dof):
        shakes: cython.long = count - (SPARING if moved and not limbs.users[i] else 0)
        share: cython.double = between[i] * clamp(SHAKE * shakes, 0.0, 1.0)
        lower, upper = lane(stack.whole.lower[i], 0), lane(stack.whole.upper[i], 0)
        q[i] = clamp(q[i] + share * (lane(stack.whole.q[i], 0) - q[i]), lower, upper)
    return moved


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _turn_toward(
    model: ModelPtr, options: OptionsPtr, seed: cython.p_double, q: cython.p_double
) -> cython.void:
    """Put each periodic joint on its turn nearest the seed, if that is inside its bounds."""
    for i in range(model.dof):
        value: cython.double = q[i] - 2.0 * M_PI * round((q[i] - seed[i]) / (2.0 * M_PI))
        if model.periodic[i] and options.lower[i] <= value <= options.upper[i]:
            q[i] = value
