"""Python's handles on shapes, on obstacles, and on a robot among them. All are constant."""

from collections.abc import Sequence
from typing import Any

import cython
import numpy as np
from cython.cimports.ik_solver_ros.kernel.algebra import (
    Frame,
    aligned_alloc,
    frame_at,
    identity,
    vec,
    vec_at,
)
from cython.cimports.ik_solver_ros.kernel.arrays import data_of
from cython.cimports.ik_solver_ros.kernel.box_tree import BoxTree
from cython.cimports.ik_solver_ros.kernel.contacts import (
    collides,
    examine_shapes,
    find_contact,
    open_query,
    place_bodies,
)
from cython.cimports.ik_solver_ros.kernel.geometry import (
    CAPSULE,
    FLOOR,
    MAX_BODIES,
    MAX_SHAPES,
    MESH,
    Body,
    BodyFrames,
    BodyPtr,
    ContactPtr,
    Form,
    Hull,
    HullPtr,
    Pair,
    PairPtr,
    Placing,
    Query,
    QueryPtr,
    Shape,
    ShapePtr,
    VecPtr,
    World,
    WorldPtr,
)
from cython.cimports.ik_solver_ros.kernel.hulls import fit_hull
from cython.cimports.ik_solver_ros.kernel.proximity import examine
from cython.cimports.libc.math import INFINITY, sqrt
from cython.cimports.libc.stdlib import free, malloc

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.kernel.values import BodyJoint, Nearest

# Half the side of the box that stands for the floor in a tree's tests, in metres.
FLOOR_BOX = cython.declare(cython.double, 1e6)
NO_POINTS = np.empty((0, 3))


@cython.final
@cython.cclass
class Solid:
    """A primitive with its `size` (3,), or a mesh with its triangles (N, 3, 3); see `Shape`.

    A mesh also brings the corners (M, 3) of its convex hull, or any of its corners that hold them.
    """

    def __init__(self, form: cython.int, numbers: Array, outermost: Array = NO_POINTS) -> None:
        self.shape: Shape
        shape: ShapePtr = cython.address(self.shape)
        shape.form = cython.cast(Form, form)
        shape.box.frame, shape.frame = identity(), identity()
        if shape.form == MESH:
            self.tree = BoxTree(numbers)
            shape.box, shape.nodes, shape.corners = self.tree.box, self.tree.nodes, self.tree.points
            self._wrap(outermost)
        else:
            shape.box.half = shape.size = vec_at(data_of(numbers, 3))
        if shape.form == CAPSULE:
            shape.box.half.z += shape.size.x
        elif shape.form == FLOOR:
            shape.box.half = vec(FLOOR_BOX, FLOOR_BOX, FLOOR_BOX)
            shape.box.frame.origin.z = -FLOOR_BOX
        shape.radius = sqrt(shape.box.half.squared())
        if shape.form == CAPSULE:
            shape.radius = shape.box.half.z
        elif shape.form == MESH:
            furthest: cython.double = 0.0
            for i in range(3 * len(numbers)):
                furthest = max(furthest, (shape.corners[i] - shape.box.frame.origin).squared())
            shape.radius = sqrt(furthest)

    def __dealloc__(self) -> None:
        free(self.shape.hull)

    def _wrap(self, outermost: Array) -> cython.void:
        count: cython.int = len(outermost)
        points: VecPtr = cython.cast(VecPtr, data_of(outermost, 3 * count))
        room = np.empty(count)
        distances: cython.p_double = data_of(room, count)
        size: cython.Py_ssize_t = (cython.sizeof(Hull) // 64 + 1) * 64
        self.shape.hull = cython.cast(HullPtr, aligned_alloc(64, size))
        if self.shape.hull == cython.NULL:
            raise MemoryError
        self.shape.hull.centre = self.shape.box.frame.origin
        with cython.nogil:
            fit_hull(points, count, distances, self.shape.hull)

    def distances(
        self, other: "Solid", poses: Array, bound: cython.double, precision: cython.double
    ) -> Array:
        """To another solid (N,), at poses (N, 4, 4) in its frame; infinite from `bound` on.

        Each may be too large by the factor `precision`. With zero, any below the bound will do.
        """
        state = cython.declare(Query)
        placing = cython.declare(Placing)
        query: QueryPtr = cython.address(state)
        count: cython.Py_ssize_t = len(poses)
        found = np.empty(count)
        values: cython.p_double = data_of(poses, 16 * count)
        out: cython.p_double = data_of(found, count)
        a: ShapePtr = cython.address(self.shape)
        b: ShapePtr = cython.address(other.shape)
        with cython.nogil:
            for i in range(count):
                open_query(query, bound, precision > 0.0)
                query.precision = precision
                placing.frame, placing.moving = frame_at(values + 16 * i), False
                examine(query, a, b, cython.address(placing))
                out[i] = query.contact.distance if query.found else INFINITY
        return found


@cython.final
@cython.cclass
class Obstacles:
    """One or more solids at poses (N, 4, 4) in the base frame, in a tree of their own."""

    def __init__(self, solids: Sequence[Solid], poses: Array) -> None:
        count: cython.int = len(solids)
        self.solids = tuple(solids)
        self.shapes = cython.cast(ShapePtr, malloc(count * cython.sizeof(Shape)))
        if self.shapes == cython.NULL:
            raise MemoryError
        frames: cython.p_double = data_of(poses, 16 * count)
        corners = np.empty((count, 8, 3))
        out: cython.p_double = data_of(corners, 24 * count)
        shape: ShapePtr
        for i in range(count):
            shape = _placed(self.shapes + i, self.solids[i], ~i, 0, frames + 16 * i)
            box: Frame = shape.frame * shape.box.frame
            for k in range(8):
                x = shape.box.half.x if k & 1 else -shape.box.half.x
                y = shape.box.half.y if k & 2 else -shape.box.half.y
                z = shape.box.half.z if k & 4 else -shape.box.half.z
                box.apply(vec(x, y, z)).store(out + 3 * (8 * i + k))
        self.tree = BoxTree(corners)
        for i in range(count):
            given: cython.int = self.tree.order[i]
            _placed(self.shapes + i, self.solids[given], ~given, 0, frames + 16 * given)

    def __dealloc__(self) -> None:
        free(self.shapes)


@cython.final
@cython.cclass
class Surroundings:
    """A robot's solids, each on a body at a pose (N, 4, 4), and the pairs to keep apart.

    Body 0 is the base, and `joints` carry the others. A row of `pairs` (M, 3) is a `Pair`.
    """

    def __init__(
        self,
        dof: cython.int,
        joints: Sequence[BodyJoint],
        solids: Sequence[Solid],
        bodies: Sequence[int],
        poses: Array,
        pairs: Array,
        obstacles: "Obstacles | None",
    ) -> None:
        self.world: World
        self.obstacles: Any = obstacles
        self.solids = tuple(solids)
        world: WorldPtr = cython.address(self.world)
        world.dof, world.body_count = dof, len(joints) + 1
        world.shape_count, world.pair_count = len(solids), len(pairs)
        if world.body_count > MAX_BODIES or world.shape_count > MAX_SHAPES:
            raise ValueError(f"the kernel takes {MAX_BODIES} bodies and {MAX_SHAPES} shapes")
        world.bodies = cython.cast(BodyPtr, malloc(world.body_count * cython.sizeof(Body)))
        world.shapes = cython.cast(ShapePtr, malloc((len(solids) + 1) * cython.sizeof(Shape)))
        world.pairs = cython.cast(PairPtr, malloc((len(pairs) + 1) * cython.sizeof(Pair)))
        if world.bodies == cython.NULL or world.shapes == cython.NULL or world.pairs == cython.NULL:
            raise MemoryError
        for i in range(1, world.body_count):
            body: BodyPtr = world.bodies + i
            joint = joints[i - 1]
            body.parent, body.origin = joint.parent, frame_at(data_of(joint.origin, 16))
            body.prismatic, body.driver = joint.prismatic, joint.driver
            body.multiplier, body.offset = joint.multiplier, joint.offset
        frames: cython.p_double = data_of(poses, 16 * world.shape_count)
        for i in range(world.shape_count):
            _placed(world.shapes + i, self.solids[i], i, bodies[i], frames + 16 * i)
        rows: cython.p_double = data_of(pairs, 3 * world.pair_count)
        for i in range(world.pair_count):
            world.pairs[i].a = cython.cast(cython.int, rows[3 * i])
            world.pairs[i].b = cython.cast(cython.int, rows[3 * i + 1])
            world.pairs[i].margin = rows[3 * i + 2]
        if obstacles is not None:
            standing: Obstacles = obstacles
            world.obstacles, world.obstacle_nodes = standing.shapes, standing.tree.nodes

    def __dealloc__(self) -> None:
        free(self.world.bodies)
        free(self.world.shapes)
        free(self.world.pairs)

    def collide(self, q: Array) -> Array:
        """1 or 0 (N,) for each of the configurations (N, dof). Without the GIL."""
        count: cython.Py_ssize_t = len(q)
        found = np.empty(count)
        values: cython.p_double = data_of(q, count * self.world.dof)
        out: cython.p_double = data_of(found, count)
        with cython.nogil:
            for i in range(count):
                out[i] = collides(cython.address(self.world), values + i * self.world.dof)
        return found

    def nearest(self, q: Array, precision: cython.double = 1.0) -> "Nearest | None":
        """The nearest pair at `q` (dof,), or with no precision any that is within its margin."""
        frames = cython.declare(BodyFrames)
        query = cython.declare(Query)
        values: cython.p_double = data_of(q, self.world.dof)
        open_query(cython.address(query), INFINITY, precision > 0.0)
        query.precision = precision
        with cython.nogil:
            find_contact(cython.address(self.world), values, cython.address(query))
        if not query.found:
            return None
        contact: ContactPtr = cython.address(query.contact)
        place_bodies(cython.address(self.world), values, frames)
        if not query.nearest:
            query.nearest, query.precision = True, 1.0
            examine_shapes(cython.address(query), contact.a, contact.b, frames)
        points = np.empty((2, 3))
        out: cython.p_double = data_of(points, 6)
        (frames[contact.a.body] * contact.a.frame).apply(contact.on_a).store(out)
        (frames[contact.b.body] * contact.b.frame).apply(contact.on_b).store(out + 3)
        return Nearest(contact.distance, (contact.a.number, contact.b.number), points)


@cython.cfunc
def _placed(
    shape: ShapePtr, solid: Solid, number: cython.int, body: cython.int, pose: cython.p_double
) -> ShapePtr:
    shape[0] = solid.shape
    shape.number, shape.body, shape.frame = number, body, frame_at(pose)
    shape.centre = shape.frame.apply(shape.box.frame.origin)
    return shape
