"""Check one configuration: place the bodies, and examine the pairs that may be near."""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import Frame, FramePtr, Vec, identity
from cython.cimports.ik_solver_ros.kernel.geometry import (
    FLOOR,
    OBSTACLES,
    BodyFrames,
    BodyPtr,
    PairPtr,
    Placing,
    Query,
    QueryPtr,
    ShapeCentres,
    ShapePtr,
    WorldPtr,
)
from cython.cimports.ik_solver_ros.kernel.proximity import examine, examine_obstacles
from cython.cimports.libc.limits import LONG_MAX
from cython.cimports.libc.math import cos, sin


def place_bodies(world: WorldPtr, q: cython.p_double, frames: FramePtr) -> cython.void:
    """Write each body's frame in the base frame."""
    frames[0] = identity()
    for i in range(1, world.body_count):
        body: BodyPtr = world.bodies + i
        value: cython.double = body.multiplier * q[body.driver] + body.offset
        frame: Frame = frames[body.parent] * body.origin
        if body.prismatic:
            frame.origin = frame.origin + frame.z * value
        else:
            cosine: cython.double = cos(value)
            sine: cython.double = sin(value)
            frame.x, frame.y = frame.x * cosine + frame.y * sine, frame.y * cosine - frame.x * sine
        frames[i] = frame


def open_query(query: QueryPtr, bound: cython.double, nearest: cython.bint) -> cython.void:
    """Make a query that is exact, has no end but its answer, and makes no allowance."""
    query.bound, query.nearest, query.found = bound, nearest, False
    query.precision, query.padding, query.visits = 1.0, 0.0, LONG_MAX
    query.allowances = cython.NULL


def examine_pair(query: QueryPtr, world: WorldPtr, pair: PairPtr, frames: FramePtr) -> cython.void:
    """Examine a pair, with the bodies at these frames."""
    placing = cython.declare(Placing)
    a: ShapePtr = world.shapes + pair.a
    if pair.b == OBSTACLES:
        placing.frame, placing.moving = frames[a.body] * a.frame, False
        examine_obstacles(query, world, a, cython.address(placing))
    else:
        examine_shapes(query, a, world.shapes + pair.b, frames)


def examine_shapes(query: QueryPtr, a: ShapePtr, b: ShapePtr, frames: FramePtr) -> cython.void:
    """The same for two shapes, of which the second may be one of the obstacles."""
    placing = cython.declare(Placing)
    placing.frame, placing.moving = frames[a.body] * a.frame, False
    if b.body:
        placing.frame = frames[b.body].inverse() * placing.frame
    examine(query, a, b, cython.address(placing))


def find_contact(world: WorldPtr, q: cython.p_double, query: QueryPtr) -> cython.bint:
    """Look for a pair within its margin; or, if the query is for the nearest, within its bound."""
    frames = cython.declare(BodyFrames)
    centres = cython.declare(ShapeCentres)
    place_bodies(world, q, frames)
    for i in range(world.shape_count):
        centres[i] = frames[world.shapes[i].body].apply(world.shapes[i].centre)
    for i in range(world.pair_count):
        pair: PairPtr = world.pairs + i
        if not query.nearest:
            query.bound = pair.margin + query.padding
        if pair.b != OBSTACLES:
            b: ShapePtr = world.shapes + pair.b
            reach: cython.double = world.shapes[pair.a].radius + query.bound
            between: Vec = centres[pair.a] - centres[pair.b]
            if b.form == FLOOR:
                if centres[pair.a].z - b.frame.origin.z > reach:
                    continue
            elif between.squared() > (reach + b.radius) * (reach + b.radius):
                continue
        examine_pair(query, world, pair, frames)
        if query.found and not query.nearest:
            break
    found: cython.bint = query.found
    return found


def collides(world: WorldPtr, q: cython.p_double) -> cython.bint:
    """Whether any pair is nearer than its margin."""
    query = cython.declare(Query)
    open_query(cython.address(query), 0.0, False)
    return find_contact(world, q, cython.address(query))
