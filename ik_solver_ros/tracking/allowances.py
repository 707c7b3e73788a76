"""Let an arm leave what it is already too near, without letting it come nearer.

A pair that is inside its margin gets a smaller one. In a pair that overlaps, the second shape is
taken as shifted, by about the least that frees it. Both are taken back as the arm moves off.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import Frame, FramePtr, Vec, vec
from cython.cimports.ik_solver_ros.kernel.contacts import (
    examine_shapes,
    find_contact,
    open_query,
    place_bodies,
)
from cython.cimports.ik_solver_ros.kernel.geometry import (
    FLOOR,
    MAX_ALLOWANCES,
    AllowancePtr,
    AllowancesPtr,
    BodyFrames,
    Query,
    QueryPtr,
    WorldPtr,
)
from cython.cimports.libc.math import INFINITY, sqrt

# Metres. With less than this beyond its margin, a pair has no room to start moving.
CRAMPED = cython.declare(cython.double, 1e-8)
# The room that an allowance gives, and that which it keeps while it is taken back.
ROOM = cython.declare(cython.double, 5e-5)
KEPT_ROOM = cython.declare(cython.double, 5e-4)
TOUCHING = cython.declare(cython.double, 1e-7)
PRECISION = cython.declare(cython.double, 0.9)


def grant(world: WorldPtr, q: cython.p_double, allowances: AllowancesPtr) -> cython.void:
    """Replace the allowances by those that the arm needs at `q`."""
    state = cython.declare(Query)
    frames = cython.declare(BodyFrames)
    query: QueryPtr = cython.address(state)
    place_bodies(world, q, frames)
    allowances.count = 0
    while allowances.count < MAX_ALLOWANCES:
        open_query(query, 0.0, False)
        query.padding, query.allowances = CRAMPED, allowances
        if not find_contact(world, q, query):
            return
        allowance: AllowancePtr = allowances.each + allowances.count
        allowances.count += 1
        allowance.a, allowance.b = query.contact.a, query.contact.b
        allowance.usual, allowance.margin = query.bound - CRAMPED, TOUCHING
        allowance.shift = vec(0.0, 0.0, 0.0)
        distance: cython.double = _distance(allowances, allowance, frames, query.bound, 1.0)
        if distance > ROOM + TOUCHING:
            allowance.margin = min(distance, allowance.usual) - ROOM
        else:
            _shift_clear(allowances, allowance, frames)


def take_back(world: WorldPtr, q: cython.p_double, allowances: AllowancesPtr) -> cython.void:
    """Shrink each allowance by what the arm at `q` no longer needs."""
    frames = cython.declare(BodyFrames)
    if allowances.count:
        place_bodies(world, q, frames)
    for i in range(allowances.count - 1, -1, -1):
        allowance: AllowancePtr = allowances.each + i
        shift: cython.double = sqrt(allowance.shift.squared())
        enough: cython.double = (allowance.usual + shift + 2.0 * KEPT_ROOM) / PRECISION
        distance: cython.double = _distance(allowances, allowance, frames, enough, PRECISION)
        spare: cython.double = max(PRECISION * distance - allowance.margin - KEPT_ROOM, 0.0)
        allowance.shift = allowance.shift * (1.0 - spare / shift if spare < shift else 0.0)
        allowance.margin += max(spare - shift, 0.0)
        if allowance.margin >= allowance.usual and spare >= shift:
            allowances.count -= 1
            allowance[0] = allowances.each[allowances.count]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _distance(
    allowances: AllowancesPtr,
    allowance: AllowancePtr,
    frames: FramePtr,
    bound: cython.double,
    precision: cython.double,
) -> cython.double:
    """Between its shapes as shifted, up to a bound. With no precision, any below that will do."""
    query = cython.declare(Query)
    open_query(cython.address(query), bound, precision > 0.0)
    query.precision, query.allowances = precision, allowances
    query.padding = bound - allowance.margin
    examine_shapes(cython.address(query), allowance.a, allowance.b, frames)
    return query.contact.distance if query.found else bound


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _shift_clear(
    allowances: AllowancesPtr, allowance: AllowancePtr, frames: FramePtr
) -> cython.void:
    """Try the axes of both shapes' boxes, and then directions beside the best so far."""
    placed_b: Frame = frames[allowance.b.body] * allowance.b.frame
    own: Frame = allowance.b.box.frame
    other: Frame = placed_b.inverse() * frames[allowance.a.body] * allowance.a.frame
    other = other * allowance.a.box.frame
    best: Vec = _shorter(allowances, allowance, frames, own.z * -1.0, vec(INFINITY, 0.0, 0.0))
    if allowance.b.form != FLOOR:
        best = _shorter(allowances, allowance, frames, own.origin - other.origin, best)
        for k in range(12):
            best = _shorter(allowances, allowance, frames, _axis(own if k < 6 else other, k), best)
        for k in range(18):
            aside: Vec = _axis(own, k) * (sqrt(best.squared()) * 0.6 / (1 << (k // 6)))
            best = _shorter(allowances, allowance, frames, best + aside, best)
    allowance.shift = best


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _shorter(
    allowances: AllowancesPtr, allowance: AllowancePtr, frames: FramePtr, way: Vec, best: Vec
) -> Vec:
    """The least shift along a way that frees the pair, if that is shorter than the best."""
    if way.squared() < 1e-20:
        return best
    way = way * (1.0 / sqrt(way.squared()))
    longest: cython.double = sqrt(best.squared())
    stuck: cython.double = 0.0
    free: cython.double = min(2.0 * ROOM, longest)
    while not _frees(allowances, allowance, frames, way * free):
        if free >= longest:
            return best
        stuck, free = free, min(4.0 * free, longest)
    while free - stuck > max(ROOM, 0.01 * free):
        trial: cython.double = 0.5 * (stuck + free)
        if _frees(allowances, allowance, frames, way * trial):
            free = trial
        else:
            stuck = trial
    return way * free


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _frees(
    allowances: AllowancesPtr, allowance: AllowancePtr, frames: FramePtr, shift: Vec
) -> cython.bint:
    allowance.shift = shift
    free: cython.bint = _distance(allowances, allowance, frames, ROOM, 0.0) >= ROOM
    return free


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _axis(frame: Frame, number: cython.int) -> Vec:
    """The three axes and their opposites, in turn."""
    axis: Vec = frame.x if number % 3 == 0 else frame.y if number % 3 == 1 else frame.z
    return axis * (1.0 if number % 6 < 3 else -1.0)
