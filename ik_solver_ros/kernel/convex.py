"""The distance between two convex pieces, by the method of Gilbert, Johnson and Keerthi.

It walks a simplex of the pieces' difference toward the origin. The simplex bounds the distance from
above, and each new support point bounds it from below, so a yes or a no takes only a step or two.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import (
    LANES,
    FramePtr,
    Lanes,
    LaneVec,
    Vec,
    greater,
    if_less,
    lane,
    spread_vec,
    vec,
    vec_in_lane,
)
from cython.cimports.ik_solver_ros.kernel.geometry import (
    BOX,
    CYLINDER,
    FLOOR,
    HULL,
    MESH,
    Four,
    HullPtr,
    PiecePtr,
    Simplex,
    SimplexPtr,
    VecPtr,
)
from cython.cimports.libc.math import INFINITY, copysign, sqrt

# Metres between the two bounds at which a distance is exact. Only round pieces get there slowly.
EXACT = cython.declare(cython.double, 1e-9)
MOST_STEPS = cython.declare(cython.int, 64)
# The squared sine of an angle below which a triangle is a line.
FLAT = cython.declare(cython.double, 1e-20)


def separation(
    a: PiecePtr, b: PiecePtr, bound: cython.double, exact: cython.bint, on_a: VecPtr, on_b: VecPtr
) -> cython.double:
    """The distance, which is zero for an overlap, and a nearest point on each piece.

    Infinity if it is `bound` or more. Unless `exact`, any distance below `bound` ends the search.
    Only `b` may be a floor, in its own frame.
    """
    rounding: cython.double = a.rounding + b.rounding
    gap: Vec = vec(0.0, 0.0, 1.0)
    cores: cython.double
    if b.form == FLOOR:
        on_a[0] = _support(a, gap * -1.0)
        cores = max(on_a.z, 0.0)
        gap = gap * cores
    else:
        cores = _between_cores(a, b, bound + rounding, exact, on_a, cython.address(gap))
    if not cores - rounding < bound:
        return float(INFINITY)
    if cores <= rounding:
        on_b[0] = on_a[0] = on_a[0] - gap * (a.rounding / rounding if rounding > 0.0 else 0.0)
        return 0.0
    normal: Vec = gap * (1.0 / sqrt(gap.squared()))
    on_a[0] = on_a[0] - normal * a.rounding
    on_b[0] = on_a[0] - normal * (cores - rounding)
    return cores - rounding


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _between_cores(
    a: PiecePtr, b: PiecePtr, bound: cython.double, exact: cython.bint, on_a: VecPtr, gap: VecPtr
) -> cython.double:
    """The same without their rounding. `gap` leads from b's nearest point to a's."""
    state = cython.declare(Simplex)
    simplex: SimplexPtr = cython.address(state)
    simplex.count = 0
    nearest: Vec = _inside(a) - _inside(b)
    if nearest.squared() < EXACT * EXACT:
        nearest = vec(1.0, 0.0, 0.0)
    lower: cython.double = 0.0
    upper: cython.double = INFINITY
    length: cython.double = sqrt(nearest.squared())
    for _ in range(MOST_STEPS):
        corner: Vec = _support(a, nearest * -1.0)
        point: Vec = corner - _support(b, nearest)
        lower = max(lower, nearest.dot(point) / length)
        if lower >= bound:
            return float(INFINITY)
        if upper - lower <= EXACT:
            break
        simplex.points[simplex.count], simplex.on_a[simplex.count] = point, corner
        simplex.count += 1
        nearest = _shrink(simplex)
        length = sqrt(nearest.squared())
        if not length < upper:
            # Rounding has ended the progress, so trust the bound that errs toward contact.
            upper = lower
            break
        upper, gap[0] = length, nearest
        on_a[0] = vec(0.0, 0.0, 0.0)
        for i in range(simplex.count):
            on_a[0] = on_a[0] + simplex.on_a[i] * simplex.weights[i]
        if upper <= EXACT:
            return 0.0
        if upper < bound and not exact:
            break
    else:
        upper = lower
    return upper


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _inside(piece: PiecePtr) -> Vec:
    if piece.form == HULL:
        return piece.frames[0].apply(piece.hull.centre)
    return piece.points[0] if piece.form == MESH else piece.frames[0].origin


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _support(piece: PiecePtr, direction: Vec) -> Vec:
    """The point of a piece's core that lies furthest in a direction."""
    best: Vec
    if piece.form == MESH:
        chosen: cython.int = 0
        furthest: cython.double = piece.points[0].dot(direction)
        for i in range(1, piece.count):
            reach: cython.double = piece.points[i].dot(direction)
            chosen = i if reach > furthest else chosen
            furthest = max(reach, furthest)
        return piece.points[chosen]
    best = _support_of_primitive(piece, piece.frames, direction)
    if piece.count == 2:
        other: Vec = _support_of_primitive(piece, piece.frames + 1, direction)
        if (other - best).dot(direction) > 0.0:
            return other
    return best


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _support_of_primitive(piece: PiecePtr, frame: FramePtr, direction: Vec) -> Vec:
    local: Vec = frame.unrotate(direction)
    if piece.form == HULL:
        return frame.apply(_support_of_hull(piece.hull, local))
    point: Vec = vec(0.0, 0.0, copysign(piece.size.z, local.z))
    if piece.form == BOX:
        point.x, point.y = copysign(piece.size.x, local.x), copysign(piece.size.y, local.y)
    elif piece.form == CYLINDER:
        scale: cython.double = piece.size.x / sqrt(local.x * local.x + local.y * local.y + 1e-280)
        point.x, point.y = local.x * scale, local.y * scale
    return frame.apply(point)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _support_of_hull(hull: HullPtr, direction: Vec) -> Vec:
    along: LaneVec = spread_vec(direction)
    furthest: Lanes = hull.points[0].dot(along)
    chosen: Lanes = 0.0
    number: Lanes = 0.0
    for group in range(1, hull.groups):
        number = number + 1.0
        reach: Lanes = hull.points[group].dot(along)
        chosen = if_less(furthest, reach, number, chosen)
        furthest = greater(reach, furthest)
    best: cython.int = 0
    for index in range(1, LANES):
        best = index if lane(furthest, index) > lane(furthest, best) else best
    return vec_in_lane(hull.points[cython.cast(cython.int, lane(chosen, best))], best)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _shrink(simplex: SimplexPtr) -> Vec:
    """The simplex's point nearest the origin. Only the corners that carry it are kept."""
    nearest: Vec = simplex.points[0]
    simplex.weights[0] = 1.0
    if simplex.count == 2:
        nearest = _on_segment(simplex.points, 0, 1, simplex.weights)
    elif simplex.count == 3:
        nearest = _on_triangle(simplex.points, 0, 1, 2, simplex.weights)
    elif simplex.count == 4:
        nearest = _on_tetrahedron(simplex.points, simplex.weights)
    kept: cython.int = 0
    for i in range(simplex.count):
        if simplex.weights[i] > 0.0:
            simplex.points[kept], simplex.on_a[kept] = simplex.points[i], simplex.on_a[i]
            simplex.weights[kept] = simplex.weights[i]
            kept += 1
    simplex.count = kept
    return nearest


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _on_segment(points: VecPtr, i: cython.int, j: cython.int, weights: cython.p_double) -> Vec:
    along: Vec = points[j] - points[i]
    share: cython.double = min(max(-points[i].dot(along) / (along.squared() + 1e-280), 0.0), 1.0)
    weights[0] = weights[1] = weights[2] = weights[3] = 0.0
    weights[i], weights[j] = 1.0 - share, share
    return points[i] + along * share


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _on_triangle(
    points: VecPtr, i: cython.int, j: cython.int, newest: cython.int, weights: cython.p_double
) -> Vec:
    """The newest corner was a step forward, so the edge opposite it need not be tried."""
    other = cython.declare(Four)
    apex: Vec = points[newest]
    to_i: Vec = points[i] - apex
    to_j: Vec = points[j] - apex
    normal: Vec = to_i.cross(to_j)
    area: cython.double = normal.squared()
    if area > FLAT * to_i.squared() * to_j.squared():
        of_i: cython.double = normal.dot(to_j.cross(apex)) / area
        of_j: cython.double = normal.dot(apex.cross(to_i)) / area
        if of_i >= 0.0 and of_j >= 0.0 and of_i + of_j <= 1.0:
            weights[0] = weights[1] = weights[2] = weights[3] = 0.0
            weights[i], weights[j], weights[newest] = of_i, of_j, 1.0 - of_i - of_j
            return normal * (normal.dot(apex) / area)
    first: Vec = _on_segment(points, newest, i, weights)
    second: Vec = _on_segment(points, newest, j, other)
    return _nearer(first, weights, second, other)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _on_tetrahedron(points: VecPtr, weights: cython.p_double) -> Vec:
    other = cython.declare(Four)
    apex: Vec = points[3]
    volume: cython.double = (points[0] - apex).dot((points[1] - apex).cross(points[2] - apex))
    inside: cython.bint = volume != 0.0
    weights[3] = 1.0
    for i in range(3):
        face: Vec = (points[(i + 1) % 3] - apex).cross(points[(i + 2) % 3] - apex)
        weights[i] = -apex.dot(face) / volume
        weights[3] -= weights[i]
        inside &= weights[i] >= 0.0
    if inside and weights[3] >= 0.0:
        # In a tetrahedron that is all but flat, the weights are noise and miss the origin.
        found: Vec = vec(0.0, 0.0, 0.0)
        for i in range(4):
            found = found + points[i] * weights[i]
        if found.squared() <= EXACT * EXACT:
            return vec(0.0, 0.0, 0.0)
    nearest: Vec = _on_triangle(points, 0, 1, 3, weights)
    for i in range(1, 3):
        trial: Vec = _on_triangle(points, i, (i + 1) % 3, 3, other)
        nearest = _nearer(nearest, weights, trial, other)
    return nearest


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _nearer(first: Vec, weights: cython.p_double, second: Vec, other: cython.p_double) -> Vec:
    """The nearer of two points to the origin, with its weights left in `weights`."""
    if first.squared() <= second.squared():
        return first
    for i in range(4):
        weights[i] = other[i]
    return second
