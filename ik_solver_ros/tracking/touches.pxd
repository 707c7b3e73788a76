from ik_solver_ros.kernel.geometry cimport SweepPtr
from ik_solver_ros.kernel.structs cimport ModelPtr, SvdPtr
from ik_solver_ros.tracking.structs cimport MAX_TOUCHES, Rows, Touch, TouchPtr

cdef class Touches:
    cdef ModelPtr model
    cdef int count
    cdef Touch each[MAX_TOUCHES]
    cdef Rows rows

    cdef bint add(self, SweepPtr sweep) noexcept
    cdef double constrain(self, SweepPtr sweep, double* q, double skin) noexcept
    cdef void deflect(self, SvdPtr svd, double damping, double* q, double* step) noexcept
    cdef TouchPtr nearest(self) noexcept
