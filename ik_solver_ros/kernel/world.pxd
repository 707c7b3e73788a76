from ik_solver_ros.kernel.box_tree cimport BoxTree
from ik_solver_ros.kernel.geometry cimport Shape, ShapePtr, World

cdef class Solid:
    cdef Shape shape
    cdef BoxTree tree

    cdef void _wrap(self, object outermost) except *

cdef class Obstacles:
    cdef ShapePtr shapes
    cdef BoxTree tree
    cdef object solids

cdef class Surroundings:
    cdef World world
    cdef object solids
    cdef Obstacles obstacles
