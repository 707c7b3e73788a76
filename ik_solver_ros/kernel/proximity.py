"""Find pieces of two shapes that are nearer than a bound, by going down their trees of boxes.

The same descent serves a shape that moves: its boxes grow by what it turns, each gap shrinks by
what it travels that way, and its pieces become the hulls of where they start and end.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import (
    Frame,
    FramePtr,
    LaneFrame,
    Lanes,
    LaneVec,
    Vec,
    absolute,
    frame_in_lane,
    greater,
    identity,
    lane,
    lane_vec,
    lesser,
    spread_frame,
    spread_vec,
    vec,
    vec_in_lane,
)
from cython.cimports.ik_solver_ros.kernel.convex import separation
from cython.cimports.ik_solver_ros.kernel.geometry import (
    BOX,
    CAPSULE,
    CYLINDER,
    HULL,
    MESH,
    AllowancePtr,
    AllowancesPtr,
    Box,
    BoxPtr,
    FiveInts,
    Four,
    Meeting,
    MeetingPtr,
    NodePtr,
    Piece,
    PiecePtr,
    PlacingPtr,
    QueryPtr,
    ShapePtr,
    WorldPtr,
)
from cython.cimports.libc.math import INFINITY

# As a child: a primitive, which is its shape's only piece.
WHOLE = cython.declare(cython.int, -1)


def examine(query: QueryPtr, a: ShapePtr, b: ShapePtr, a_in_body: PlacingPtr) -> cython.void:
    """Look for pieces nearer than the query's bound, with `a` placed in the body of `b`."""
    state = cython.declare(Meeting)
    meeting: MeetingPtr = cython.address(state)
    placing: PlacingPtr = cython.address(meeting.a_in_b)
    meeting.query, meeting.a, meeting.b = query, a, b
    into_b: Frame = b.frame.inverse()
    placing.frame, placing.moving = into_b * a_in_body.frame, a_in_body.moving
    usual: cython.double = query.bound
    allowance: AllowancePtr = allowance_for(query.allowances, a, b)
    if allowance != cython.NULL:
        query.bound = allowance.margin + query.padding
        placing.frame.origin = placing.frame.origin - allowance.shift
    meeting.b_in_a = placing.frame.inverse()
    if placing.moving:
        placing.drift = _turned(into_b, a_in_body.drift)
        meeting.drift_in_a = _turned(meeting.b_in_a, placing.drift)
        meeting.drift_in_b = placing.drift * meeting.b_in_a
    root_a: cython.int = 0 if a.form == MESH else WHOLE
    root_b: cython.int = 0 if b.form == MESH else WHOLE
    meeting.wrapped = True
    _descend(meeting, cython.address(a.box), root_a, cython.address(b.box), root_b)
    if allowance != cython.NULL:
        query.bound = usual


def examine_obstacles(
    query: QueryPtr, world: WorldPtr, a: ShapePtr, a_in_base: PlacingPtr
) -> cython.void:
    """`examine` each obstacle whose box is near enough."""
    box: Box = a.box
    box.frame = a_in_base.frame * a.box.frame
    drift: Frame = a_in_base.drift
    if a_in_base.moving:
        drift = drift * a_in_base.frame.inverse()
    _among_obstacles(query, world, a, a_in_base, cython.address(box), cython.address(drift), 0)


def allowance_for(allowances: AllowancesPtr, a: ShapePtr, b: ShapePtr) -> AllowancePtr:
    """NULL if these shapes have none, or if there are none at all."""
    if allowances != cython.NULL:
        for i in range(allowances.count):
            if allowances.each[i].a == a and allowances.each[i].b == b:
                return allowances.each + i
    return cython.NULL


def cut_piece(
    shape: ShapePtr, index: cython.int, placing: PlacingPtr, piece: PiecePtr
) -> cython.void:
    """A mesh's triangle, or a whole primitive. For a NULL `placing`, in the shape's own frame."""
    if shape.form != MESH:
        _cut_whole(shape, placing, piece)
        return
    moving: cython.bint = placing != cython.NULL and placing.moving
    piece.form, piece.rounding = MESH, 0.0
    piece.count = 6 if moving else 3
    for i in range(3):
        corner: Vec = shape.corners[3 * index + i]
        piece.points[i] = corner if placing == cython.NULL else placing.frame.apply(corner)
        if moving:
            piece.points[3 + i] = piece.points[i] + placing.drift.apply(corner)
            piece.points[i] = piece.points[i] - placing.drift.apply(corner)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _descend(
    meeting: MeetingPtr, box_a: BoxPtr, child_a: cython.int, box_b: BoxPtr, child_b: cython.int
) -> cython.void:
    """Open the larger of two boxes, each in its shape's frame, and go on with the near children."""
    gaps = cython.declare(Four)
    order = cython.declare(FiveInts)
    inner = cython.declare(Box)
    query: QueryPtr = meeting.query
    query.visits -= 1
    if query.visits < 0:
        if not query.found:
            query.contact.a, query.contact.b, query.contact.piece_a = meeting.a, meeting.b, -1
        query.found, query.bound = True, 0.0
        return
    if child_a < 0 and child_b < 0:
        _measure(meeting, ~child_a, ~child_b)
        return
    opens_a: cython.bint = child_b < 0 or (
        child_a >= 0 and box_a.half.squared() > box_b.half.squared()
    )
    node: NodePtr = meeting.a.nodes + child_a if opens_a else meeting.b.nodes + child_b
    other: Box = box_b[0] if opens_a else box_a[0]
    other.frame = (meeting.b_in_a if opens_a else meeting.a_in_b.frame) * other.frame
    drift: FramePtr = cython.NULL
    if meeting.a_in_b.moving:
        drift = (
            cython.address(meeting.drift_in_a) if opens_a else cython.address(meeting.drift_in_b)
        )
    round_one: ShapePtr = meeting.b if opens_a else meeting.a
    is_round: cython.bint = round_one.form in (CYLINDER, CAPSULE)

    near: cython.int = _near_children(
        query, node, cython.address(other), drift, opens_a, gaps, order
    )
    if near and meeting.wrapped:
        meeting.wrapped = False
        if _are_apart(meeting, cython.NULL, cython.NULL):
            return
    for rank in range(near):
        index: cython.int = order[rank]
        if not _is_open(query, gaps[index]):
            return
        child: cython.int = node.child[index]
        inner.frame, inner.half = frame_in_lane(node.frame, index), vec_in_lane(node.half, index)
        # A round shape's own box has empty corners.
        checks: cython.bint = is_round and child >= 0
        if opens_a and not (checks and _are_apart(meeting, cython.address(inner), cython.NULL)):
            _descend(meeting, cython.address(inner), child, box_b, child_b)
        elif not opens_a and not (
            checks and _are_apart(meeting, cython.NULL, cython.address(inner))
        ):
            _descend(meeting, box_a, child_a, cython.address(inner), child)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _among_obstacles(
    query: QueryPtr,
    world: WorldPtr,
    a: ShapePtr,
    a_in_base: PlacingPtr,
    box: BoxPtr,
    drift: FramePtr,
    parent: cython.int,
) -> cython.void:
    gaps = cython.declare(Four)
    order = cython.declare(FiveInts)
    node: NodePtr = world.obstacle_nodes + parent
    moving: FramePtr = drift if a_in_base.moving else cython.NULL
    for rank in range(_near_children(query, node, box, moving, False, gaps, order)):
        child: cython.int = node.child[order[rank]]
        if not _is_open(query, gaps[order[rank]]):
            return
        if child < 0:
            examine(query, a, world.obstacles + ~child, a_in_base)
        else:
            _among_obstacles(query, world, a, a_in_base, box, drift, child)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _is_open(query: QueryPtr, squared_gap: cython.double) -> cython.bint:
    """Whether something so far away could still matter."""
    matters: cython.bint = squared_gap < query.bound * query.bound and (
        query.nearest or not query.found
    )
    return matters


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _near_children(
    query: QueryPtr,
    node: NodePtr,
    box: BoxPtr,
    drift: FramePtr,
    node_moves: cython.bint,
    gaps: cython.p_double,
    order: cython.p_int,
) -> cython.int:
    """How many children may be within the bound of a box. Their lanes go to `order`, nearest first.

    Each squared gap is a lower bound, the best of three: on the axes of either box, and along the
    shortest line between their centres.
    """
    other: LaneFrame = spread_frame(box.frame)
    half: LaneVec = spread_vec(box.half)
    own_half: LaneVec = node.half
    between: LaneVec = other.origin - node.frame.origin
    apart: LaneVec = absolute(node.frame.unrotate(between))
    other_apart: LaneVec = absolute(other.unrotate(between))
    if drift != cython.NULL:
        motion: LaneFrame = spread_frame(drift[0])
        travel: LaneVec = motion.apply(node.frame.origin if node_moves else other.origin)
        apart = apart - absolute(node.frame.unrotate(travel))
        other_apart = other_apart - absolute(other.unrotate(travel))
        nearest: Lanes = between.dot(travel) / (travel.squared() + 1e-280)
        between = between - travel * lesser(greater(nearest, -1.0), 1.0)
        if node_moves:
            own_half = _swept_half(node.frame, own_half, motion)
        else:
            half = _swept_half(other, half, motion)
    x: LaneVec = absolute(node.frame.unrotate(other.x))
    y: LaneVec = absolute(node.frame.unrotate(other.y))
    z: LaneVec = absolute(node.frame.unrotate(other.z))
    apart = apart - own_half - (x * half.x + y * half.y + z * half.z)
    other_apart = other_apart - half - lane_vec(x.dot(own_half), y.dot(own_half), z.dot(own_half))
    length: Lanes = between.squared()
    direct: Lanes = length - absolute(node.frame.unrotate(between)).dot(own_half)
    direct = greater(direct - absolute(other.unrotate(between)).dot(half), 0.0)
    squared: Lanes = greater(_outside(apart), _outside(other_apart))
    squared = greater(squared, direct * direct / (length + 1e-280))

    count: cython.int = 0
    for index in range(node.count):
        gaps[index] = lane(squared, index)
        if gaps[index] < query.bound * query.bound:
            place: cython.int = count
            while place and gaps[order[place - 1]] > gaps[index]:
                order[place] = order[place - 1]
                place -= 1
            order[place] = index
            count += 1
    return count


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _swept_half(frame: LaneFrame, half: LaneVec, motion: LaneFrame) -> LaneVec:
    """Half extents that also hold the box as it turns about its centre."""
    return (
        half
        + absolute(frame.unrotate(motion.rotate(frame.x))) * half.x
        + absolute(frame.unrotate(motion.rotate(frame.y))) * half.y
        + absolute(frame.unrotate(motion.rotate(frame.z))) * half.z
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _outside(gaps: LaneVec) -> Lanes:
    return lane_vec(greater(gaps.x, 0.0), greater(gaps.y, 0.0), greater(gaps.z, 0.0)).squared()


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _cut_whole(shape: ShapePtr, placing: PlacingPtr, piece: PiecePtr) -> cython.void:
    """A primitive, or a mesh's hull."""
    piece.form, piece.size, piece.hull = shape.form, shape.size, shape.hull
    piece.rounding = shape.size.x if shape.form == CAPSULE else 0.0
    if shape.form == MESH:
        piece.form, piece.rounding = HULL, shape.hull.slack
    piece.count, piece.frames[0] = 1, identity() if placing == cython.NULL else placing.frame
    if placing != cython.NULL and placing.moving:
        piece.count = 2
        piece.frames[0] = placing.frame.plus(placing.drift, -1.0)
        piece.frames[1] = placing.frame.plus(placing.drift, 1.0)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _narrow_to(box: BoxPtr, piece: PiecePtr) -> cython.void:
    if box != cython.NULL:
        piece.form, piece.size, piece.rounding = BOX, box.half, 0.0
        for i in range(piece.count):
            piece.frames[i] = piece.frames[i] * box.frame


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _are_apart(meeting: MeetingPtr, box_a: BoxPtr, box_b: BoxPtr) -> cython.bint:
    """Whether a box of each shape, or with NULL all of it, is beyond the bound from the other."""
    a = cython.declare(Piece)
    b = cython.declare(Piece)
    on_a = cython.declare(Vec)
    on_b = cython.declare(Vec)
    _cut_whole(meeting.a, cython.address(meeting.a_in_b), cython.address(a))
    _cut_whole(meeting.b, cython.NULL, cython.address(b))
    _narrow_to(box_a, cython.address(a))
    _narrow_to(box_b, cython.address(b))
    distance: cython.double = separation(
        cython.address(a),
        cython.address(b),
        meeting.query.bound,
        False,
        cython.address(on_a),
        cython.address(on_b),
    )
    clear: cython.bint = distance == INFINITY
    return clear


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _measure(meeting: MeetingPtr, piece_a: cython.int, piece_b: cython.int) -> cython.void:
    a = cython.declare(Piece)
    b = cython.declare(Piece)
    on_a = cython.declare(Vec)
    on_b = cython.declare(Vec)
    query: QueryPtr = meeting.query
    cut_piece(meeting.a, piece_a, cython.address(meeting.a_in_b), cython.address(a))
    cut_piece(meeting.b, piece_b, cython.NULL, cython.address(b))
    distance: cython.double = separation(
        cython.address(a),
        cython.address(b),
        query.bound,
        query.nearest,
        cython.address(on_a),
        cython.address(on_b),
    )
    if distance < query.bound:
        query.found, query.contact.distance = True, distance
        query.contact.a, query.contact.piece_a = meeting.a, piece_a
        query.contact.b, query.contact.piece_b = meeting.b, piece_b
        query.contact.on_a, query.contact.on_b = meeting.b_in_a.apply(on_a), on_b
        if query.nearest:
            query.bound = distance * query.precision


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _turned(frame: Frame, drift: Frame) -> Frame:
    """A drift on other axes. Its values are vectors, so no shift applies to them."""
    frame.origin = vec(0.0, 0.0, 0.0)
    return frame * drift
