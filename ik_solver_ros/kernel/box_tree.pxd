from ik_solver_ros.kernel.geometry cimport Box, NodePtr, VecPtr

cdef class BoxTree:
    cdef NodePtr nodes
    cdef VecPtr points
    cdef int* order
    cdef Box box
