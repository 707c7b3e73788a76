"""Check every instant of a path, however fast the arm and however thin the obstacle.

Over a stretch of the path each point of a shape moves along a straight line, give or take a bound
that shrinks with the square of the stretch. The shape is swept along those lines, with that bound
added to its margin. The pairs that this does not clear go on to the two halves of the stretch.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import Frame, FramePtr, Vec, clamp
from cython.cimports.ik_solver_ros.kernel.contacts import examine_pair, open_query, place_bodies
from cython.cimports.ik_solver_ros.kernel.geometry import (
    FLOOR,
    OBSTACLES,
    BodyFrames,
    BodyPtr,
    PairPtr,
    Placing,
    Query,
    QueryPtr,
    ShapePtr,
    Stretch,
    StretchPtr,
    SweepPtr,
    WorldPtr,
)
from cython.cimports.ik_solver_ros.kernel.proximity import examine, examine_obstacles
from cython.cimports.ik_solver_ros.kernel.structs import PerJoint
from cython.cimports.libc.math import INFINITY, floor, sqrt

# Radians. A stretch this short that ends too near something has located it well enough.
LOCATED = cython.declare(cython.double, 0.015)
# One that is still in doubt at this length counts as blocked.
SHORTEST = cython.declare(cython.double, 1e-5)
# Radians between two bodies, over all their joints, beyond which the bound is of no use.
WIDEST_TURN = cython.declare(cython.double, 1.5)
# A sweep that is too long goes deep into a tree in vain, and halving is cheaper. So it may make
# these visits, and as many more as its padding fits into these metres.
FEWEST_VISITS = cython.declare(cython.long, 8)
PADDED_VISITS = cython.declare(cython.double, 0.03)
# Of the pieces that are too near, one that is within this share of the nearest will do.
PRECISION = cython.declare(cython.double, 0.85)


def clear_until(sweep: SweepPtr, path: cython.p_double, count: cython.int) -> cython.double:
    """The place, from 0 to `count - 1`, up to which every pair keeps its margin; or infinity.

    Set the sweep's `work` first, and its `comfort`, which turns down a path that grazes a margin
    and would be slow to check.
    """
    start = cython.declare(BodyFrames)
    end = cython.declare(BodyFrames)
    world: WorldPtr = sweep.world
    sweep.path = path
    sweep.contact.a = sweep.contact.b = cython.NULL
    for i in range(world.pair_count):
        sweep.doubtful[i] = i
    place_bodies(world, path, start)
    place_bodies(world, path + (count - 1) * world.dof, end)
    return _between(sweep, 0.0, count - 1.0, start, end, world.pair_count)


def point_on(
    path: cython.p_double, dof: cython.int, place: cython.double, q: cython.p_double
) -> cython.void:
    """Write the configuration at a place on a path."""
    before: cython.p_double = path + cython.cast(cython.int, place) * dof
    share: cython.double = place - floor(place)
    for i in range(dof):
        q[i] = before[i] + share * (before[dof + i] - before[i]) if share > 0.0 else before[i]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _between(
    sweep: SweepPtr,
    first: cython.double,
    last: cython.double,
    start: FramePtr,
    end: FramePtr,
    pairs: cython.int,
) -> cython.double:
    """`clear_until` from one place to another, for the first `pairs` of `sweep.doubtful`."""
    state = cython.declare(Stretch)
    middle = cython.declare(BodyFrames)
    q = cython.declare(PerJoint)
    change = cython.declare(PerJoint)
    astray = cython.declare(PerJoint)
    stretch: StretchPtr = cython.address(state)
    stretch.start, stretch.middle, stretch.end = start, cython.address(middle[0]), end
    stretch.change, stretch.astray = cython.address(change[0]), cython.address(astray[0])
    length: cython.double = _lay_out(sweep, first, last, stretch)
    left: cython.int = 0
    for i in range(pairs):
        if not _is_clear(sweep, sweep.world.pairs + sweep.doubtful[i], stretch):
            sweep.doubtful[i], sweep.doubtful[left] = sweep.doubtful[left], sweep.doubtful[i]
            left += 1
    if not left:
        return float(INFINITY)
    if length < LOCATED and _is_blocked_at(sweep, end, left):
        return first
    if length < SHORTEST or sweep.work < 0:
        return first

    half: cython.double = 0.5 * (first + last)
    half = floor(half) if last - first > 1.0 else half
    point_on(sweep.path, sweep.world.dof, half, q)
    place_bodies(sweep.world, q, middle)
    blocked: cython.double = _between(sweep, first, half, start, middle, left)
    if blocked == INFINITY:
        blocked = _between(sweep, half, last, middle, end, left)
    return blocked


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _lay_out(
    sweep: SweepPtr, first: cython.double, last: cython.double, stretch: StretchPtr
) -> cython.double:
    """Complete the stretch for the chord between two places, and return its length in radians."""
    start = cython.declare(PerJoint)
    chord = cython.declare(PerJoint)
    dof: cython.int = sweep.world.dof
    point_on(sweep.path, dof, first, start)
    point_on(sweep.path, dof, last, chord)
    squared: cython.double = 1e-300
    for i in range(dof):
        chord[i] -= start[i]
        stretch.change[i], stretch.astray[i] = abs(chord[i]), 0.0
        squared += chord[i] * chord[i]
    for corner in range(cython.cast(cython.int, first) + 1, cython.cast(cython.int, last)):
        q: cython.p_double = sweep.path + corner * dof
        share: cython.double = 0.0
        for i in range(dof):
            share += (q[i] - start[i]) * chord[i]
        share = clamp(share / squared, 0.0, 1.0)
        for i in range(dof):
            stretch.astray[i] = max(stretch.astray[i], abs(q[i] - start[i] - share * chord[i]))
    length: cython.double = 0.0
    for i in range(dof):
        length = max(length, (stretch.change[i] + stretch.astray[i]) / sweep.unit[i])
        start[i] += 0.5 * chord[i]
    place_bodies(sweep.world, start, stretch.middle)
    return length


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _is_clear(sweep: SweepPtr, pair: PairPtr, stretch: StretchPtr) -> cython.bint:
    state = cython.declare(Query)
    placing = cython.declare(Placing)
    travel = cython.declare(cython.double)
    query: QueryPtr = cython.address(state)
    world: WorldPtr = sweep.world
    a: ShapePtr = world.shapes + pair.a
    b: ShapePtr = cython.NULL
    body: cython.int = 0
    centre: Vec = stretch.middle[a.body].apply(a.centre)
    if pair.b != OBSTACLES:
        b = world.shapes + pair.b
        body = b.body
    padding: cython.double = _curvature(world, a, centre, body, stretch, cython.address(travel))
    if b != cython.NULL:
        apart: cython.double = centre.z - b.frame.origin.z
        if b.form != FLOOR:
            apart = sqrt((centre - stretch.middle[body].apply(b.centre)).squared()) - b.radius
        if apart - a.radius - travel > pair.margin:
            return True
    if padding == INFINITY:
        return False

    _open(query, sweep, pair, padding, False)
    visits: cython.long = FEWEST_VISITS + cython.cast(
        cython.long, PADDED_VISITS / (padding + 1e-12)
    )
    query.visits = visits = min(visits, max(sweep.work, 1))
    placing.frame, placing.moving = _seen_from(stretch.middle, a, body), True
    placing.drift = _seen_from(stretch.end, a, body).plus(_seen_from(stretch.start, a, body), -1.0)
    placing.drift = placing.drift.plus(placing.drift, -0.5)
    if b == cython.NULL:
        examine_obstacles(query, world, a, cython.address(placing))
    else:
        examine(query, a, b, cython.address(placing))
    sweep.work -= visits - query.visits + 1
    if query.found:
        sweep.contact, sweep.margin = query.contact, pair.margin
    return not query.found


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _open(
    query: QueryPtr, sweep: SweepPtr, pair: PairPtr, padding: cython.double, nearest: cython.bint
) -> cython.void:
    padding += min(sweep.comfort, 0.25 * pair.margin)
    open_query(query, pair.margin + padding, nearest)
    query.padding, query.precision, query.allowances = padding, PRECISION, sweep.allowances


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _curvature(
    world: WorldPtr,
    shape: ShapePtr,
    centre: Vec,
    other: cython.int,
    stretch: StretchPtr,
    travel: cython.p_double,
) -> cython.double:
    """How far a point of a shape may be from its straight line, as seen from another body.

    `travel` gets how far it may be from where it is in the middle. With turns t_j at levers r_j,
    its speed is at most S = sum t_j r_j, and its acceleration 2 S sum t_j - sum t_j^2 r_j.
    """
    turn: cython.double = 0.0
    swerve: cython.double = 0.0
    speed: cython.double = 0.0
    steady: cython.double = 0.0
    astray: cython.double = 0.0
    own: cython.int = shape.body
    while own != other:
        index: cython.int = max(own, other)
        body: BodyPtr = world.bodies + index
        own, other = (body.parent, other) if index == own else (own, body.parent)
        change: cython.double = abs(body.multiplier) * stretch.change[body.driver]
        aside: cython.double = abs(body.multiplier) * stretch.astray[body.driver]
        lever: cython.double = 1.0
        if not body.prismatic:
            axis: FramePtr = stretch.middle + index
            lever = sqrt((centre - axis.origin).cross(axis.z).squared()) + shape.radius
            turn, swerve = turn + change, swerve + aside
            steady += change * change * lever
        speed, astray = speed + change * lever, astray + aside * lever
    if turn + 2.0 * swerve > WIDEST_TURN:
        travel[0] = INFINITY
        return float(INFINITY)
    # The levers were measured in the middle, and may grow by as much as the shape travels.
    travel[0] = (0.5 * speed + astray) / (1.0 - 0.5 * turn - swerve)
    speed += turn * travel[0]
    bulge: cython.double = 0.125 * (2.0 * turn * speed - steady) + astray + swerve * travel[0]
    return bulge


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _seen_from(frames: FramePtr, shape: ShapePtr, body: cython.int) -> Frame:
    placed: Frame = frames[shape.body] * shape.frame
    return frames[body].inverse() * placed if body else placed


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _is_blocked_at(sweep: SweepPtr, frames: FramePtr, pairs: cython.int) -> cython.bint:
    query = cython.declare(Query)
    for i in range(pairs):
        pair: PairPtr = sweep.world.pairs + sweep.doubtful[i]
        _open(cython.address(query), sweep, pair, 0.0, True)
        query.visits = max(sweep.work, 1)
        examine_pair(cython.address(query), sweep.world, pair, frames)
        sweep.work = query.visits
        if query.found:
            sweep.contact, sweep.margin = query.contact, pair.margin
            return True
    return False
