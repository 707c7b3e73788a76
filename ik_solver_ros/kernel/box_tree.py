"""A tree of oriented boxes over items, with one child of a node in each lane."""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import (
    LANES,
    Frame,
    Vec,
    aligned_alloc,
    identity,
    set_frame_lane,
    set_vec_lane,
    spread_frame,
    spread_vec,
    vec,
)
from cython.cimports.ik_solver_ros.kernel.arrays import data_of
from cython.cimports.ik_solver_ros.kernel.geometry import (
    Box,
    Builder,
    BuilderPtr,
    FiveInts,
    Node,
    NodePtr,
    VecPtr,
)
from cython.cimports.libc.math import INFINITY, copysign, sqrt
from cython.cimports.libc.stdlib import free, malloc
from cython.cimports.libc.string import memcpy

from ik_solver_ros.kernel.constants import Array

# Below this depth items are halved by count, so that no arrangement can exhaust the stack.
DEEPEST = cython.declare(cython.int, 24)
# Axes need not be exact: any will do, and better ones only make the box smaller.
SWEEPS = cython.declare(cython.int, 3)


@cython.final
@cython.cclass
class BoxTree:
    """Over `items` (N, k, 3), each the hull of k points, with N at least 1. Built without the GIL.

    `points` holds the items in the tree's order, and `order` the index that each was given with.
    """

    def __init__(self, items: Array) -> None:
        state = cython.declare(Builder)
        builder: BuilderPtr = cython.address(state)
        count: cython.int = len(items)
        builder.per_item, builder.used = items.shape[1], 0
        size: cython.Py_ssize_t = count * builder.per_item * cython.sizeof(Vec)
        given: cython.p_double = data_of(items, 3 * count * builder.per_item)
        # Under half of this is used, and the system commits only that.
        room: cython.Py_ssize_t = (count * cython.sizeof(Node) // 64 + 1) * 64
        builder.nodes = self.nodes = cython.cast(NodePtr, aligned_alloc(64, room))
        builder.points = self.points = cython.cast(VecPtr, malloc(size))
        builder.order = self.order = cython.cast(cython.p_int, malloc(count * 4))
        if self.nodes == cython.NULL or self.points == cython.NULL or self.order == cython.NULL:
            raise MemoryError
        with cython.nogil:
            memcpy(self.points, given, size)
            for i in range(count):
                self.order[i] = i
            self.box = _fit(builder, 0, count, identity())
            _grow(builder, 0, count, self.box.frame, 0)

    def __dealloc__(self) -> None:
        free(self.nodes)
        free(self.points)
        free(self.order)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _grow(
    builder: BuilderPtr, first: cython.int, end: cython.int, axes: Frame, depth: cython.int
) -> cython.int:
    """Make the node over some items, whose box has these axes, and return its index."""
    cuts = cython.declare(FiveInts)
    index: cython.int = builder.used
    builder.used += 1
    node: NodePtr = builder.nodes + index
    node.count, cuts[0], cuts[1] = 1, first, end
    while node.count < min(LANES, end - first):
        most: cython.int = 0
        for i in range(1, node.count):
            most = i if cuts[i + 1] - cuts[i] > cuts[most + 1] - cuts[most] else most
        cut: cython.int = (cuts[most] + cuts[most + 1]) // 2
        if depth < DEEPEST and end - first > LANES:
            cut = _split(builder, cuts[most], cuts[most + 1], axes)
        for i in range(node.count, most, -1):
            cuts[i + 1] = cuts[i]
        cuts[most + 1] = cut
        node.count += 1

    node.frame, node.half = spread_frame(axes), spread_vec(vec(0.0, 0.0, 0.0))
    for i in range(node.count):
        box: Box = _fit(builder, cuts[i], cuts[i + 1], axes)
        set_frame_lane(node.frame, i, box.frame)
        set_vec_lane(node.half, i, box.half)
        node.child[i] = ~cuts[i]
        if cuts[i + 1] - cuts[i] > 1:
            node.child[i] = _grow(builder, cuts[i], cuts[i + 1], box.frame, depth + 1)
    return index


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _split(builder: BuilderPtr, first: cython.int, end: cython.int, axes: Frame) -> cython.int:
    """Part the items halfway along the axis on which their centres spread most."""
    low: Vec = vec(INFINITY, INFINITY, INFINITY)
    high: Vec = low * -1.0
    for i in range(first, end):
        place: Vec = axes.unrotate(_centre(builder, i))
        low, high = _least(low, place), _most(high, place)
    extent: Vec = high - low
    axis: Vec = axes.z
    if extent.x >= extent.z or extent.y >= extent.z:
        axis = axes.x if extent.x >= extent.y else axes.y
    middle: cython.double = axis.dot(axes.rotate((low + high) * 0.5))
    cut: cython.int = first
    for i in range(first, end):
        if axis.dot(_centre(builder, i)) < middle:
            _swap(builder, i, cut)
            cut += 1
    return cut if first < cut < end else (first + end) // 2


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _fit(builder: BuilderPtr, first: cython.int, end: cython.int, inherited: Frame) -> Box:
    """The smaller of the boxes on the items' own axes and on those of the box round them."""
    points: VecPtr = builder.points + first * builder.per_item
    count: cython.int = (end - first) * builder.per_item
    if count == 3:
        return _box_on(_axes_of_triangle(points), points, count)
    own: Box = _box_on(_principal_axes(points, count), points, count)
    other: Box = _box_on(inherited, points, count)
    return own if _surface(own.half) < _surface(other.half) else other


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _box_on(axes: Frame, points: VecPtr, count: cython.int) -> Box:
    box = cython.declare(Box)
    low: Vec = axes.unrotate(points[0])
    high: Vec = low
    for i in range(1, count):
        place: Vec = axes.unrotate(points[i])
        low, high = _least(low, place), _most(high, place)
    box.frame, box.half = axes, (high - low) * 0.5
    box.frame.origin = axes.rotate((high + low) * 0.5)
    return box


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _axes_of_triangle(corners: VecPtr) -> Frame:
    """Along the longest edge, and the normal."""
    axes: Frame = identity()
    longest: Vec = corners[0] - corners[2]
    for i in range(2):
        if (corners[i + 1] - corners[i]).squared() > longest.squared():
            longest = corners[i + 1] - corners[i]
    normal: Vec = (corners[1] - corners[0]).cross(corners[2] - corners[0])
    if normal.squared() > 1e-12 * longest.squared() * longest.squared() + 1e-100:
        across: Vec = normal.cross(longest)
        axes.x = longest * (1.0 / sqrt(longest.squared()))
        axes.y = across * (1.0 / sqrt(across.squared()))
        axes.z = axes.x.cross(axes.y)
    return axes


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _principal_axes(points: VecPtr, count: cython.int) -> Frame:
    """Of the triangles in a row of points, weighted by area so that fine detail does not count."""
    spread = cython.declare(Frame)
    spread.x = spread.y = spread.z = spread.origin = vec(0.0, 0.0, 0.0)
    total: cython.double = 0.0
    for i in range(0, count - 2, 3):
        weight: cython.double = 1e-30 + sqrt(
            (points[i + 1] - points[i]).cross(points[i + 2] - points[i]).squared()
        )
        for k in range(3):
            point: Vec = points[i + k] - points[0]
            spread.x = spread.x + point * (weight * point.x)
            spread.y = spread.y + point * (weight * point.y)
            spread.z = spread.z + point * (weight * point.z)
            spread.origin = spread.origin + point * weight
            total += weight
    mean: Vec = spread.origin * (1.0 / total)
    spread.x = spread.x * (1.0 / total) - mean * mean.x
    spread.y = spread.y * (1.0 / total) - mean * mean.y
    spread.z = spread.z * (1.0 / total) - mean * mean.z

    # Jacobi's rotations: turn x and y until they are uncorrelated, then rename the three in turn.
    axes: Frame = identity()
    for _ in range(3 * SWEEPS):
        x: Vec = axes.x
        y: Vec = axes.y
        mixed: cython.double = 2.0 * x.dot(spread.rotate(y))
        uneven: cython.double = x.dot(spread.rotate(x)) - y.dot(spread.rotate(y))
        root: cython.double = sqrt(uneven * uneven + mixed * mixed) + 1e-100
        tangent: cython.double = mixed / (uneven + copysign(root, uneven))
        cosine: cython.double = 1.0 / sqrt(1.0 + tangent * tangent)
        axes.x, axes.y = (y - x * tangent) * cosine, axes.z
        axes.z = (x + y * tangent) * cosine
    return axes


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _centre(builder: BuilderPtr, item: cython.int) -> Vec:
    points: VecPtr = builder.points + item * builder.per_item
    total: Vec = points[0]
    for k in range(1, builder.per_item):
        total = total + points[k]
    return total * (1.0 / builder.per_item)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _swap(builder: BuilderPtr, i: cython.int, j: cython.int) -> cython.void:
    builder.order[i], builder.order[j] = builder.order[j], builder.order[i]
    first: VecPtr = builder.points + i * builder.per_item
    second: VecPtr = builder.points + j * builder.per_item
    for k in range(builder.per_item):
        first[k], second[k] = second[k], first[k]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _surface(half: Vec) -> cython.double:
    surface: cython.double = half.x * half.y + half.y * half.z + half.z * half.x
    return surface


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _least(a: Vec, b: Vec) -> Vec:
    return vec(min(a.x, b.x), min(a.y, b.y), min(a.z, b.z))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _most(a: Vec, b: Vec) -> Vec:
    return vec(max(a.x, b.x), max(a.y, b.y), max(a.z, b.z))
