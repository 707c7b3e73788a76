"""A cheap convex wrapping for a mesh, which clears most pairs before their trees are opened."""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import (
    LANES,
    Vec,
    identity,
    set_vec_lane,
    spread_vec,
)
from cython.cimports.ik_solver_ros.kernel.convex import separation
from cython.cimports.ik_solver_ros.kernel.geometry import (
    HULL,
    HULL_POINTS,
    MESH,
    HullPtr,
    Piece,
    VecPtr,
)
from cython.cimports.libc.math import INFINITY, sqrt

# Metres of slack at which more points are not worth their time.
TIGHT = cython.declare(cython.double, 3e-4)
ROUNDING = cython.declare(cython.double, 1e-8)


def fit_hull(
    points: VecPtr, count: cython.int, distances: cython.p_double, hull: HullPtr
) -> cython.void:
    """Take the point furthest from those taken, again and again. `distances` is room for `count`.

    A distance only falls, so just the one that was largest has to be measured again.
    """
    hull.groups, hull.points[0] = 1, spread_vec(points[0])
    taken: cython.int = 1
    for i in range(count):
        distances[i] = _distance(hull, points[i])
    while True:
        furthest: cython.int = 0
        hull.slack = 0.0
        for i in range(count):
            if distances[i] > hull.slack:
                distances[i] = _distance(hull, points[i])
            if distances[i] > hull.slack:
                furthest, hull.slack = i, distances[i]
        if hull.slack < TIGHT or taken == HULL_POINTS:
            hull.slack += ROUNDING
            return
        if taken % LANES == 0:
            hull.points[hull.groups] = spread_vec(points[furthest])
            hull.groups += 1
        set_vec_lane(hull.points[hull.groups - 1], taken % LANES, points[furthest])
        taken += 1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _distance(hull: HullPtr, point: Vec) -> cython.double:
    own = cython.declare(Piece)
    other = cython.declare(Piece)
    on_own = cython.declare(Vec)
    on_other = cython.declare(Vec)
    own.form, own.hull, own.count, own.rounding = HULL, hull, 1, 0.0
    own.frames[0] = identity()
    other.form, other.count, other.rounding, other.points[0] = MESH, 1, 0.0, point
    separation(
        cython.address(own),
        cython.address(other),
        INFINITY,
        True,
        cython.address(on_own),
        cython.address(on_other),
    )
    # Between two points that exist, so never too small, even where the search stalled.
    distance: cython.double = sqrt((on_own - point).squared())
    return distance
