from ik_solver_ros.kernel.structs cimport MAX_JOINTS, ModelPtr
from ik_solver_ros.tracking.guard cimport Guard
from ik_solver_ros.tracking.pilot cimport Pilot
from ik_solver_ros.tracking.touches cimport Touches

cdef class Scout:
    cdef Guard guard
    cdef Touches touches
    cdef ModelPtr model
    cdef double q[MAX_JOINTS]
    cdef double stride
    cdef int strides
    cdef int idle

    cdef void start(self, double* q) noexcept
    cdef void wake(self) noexcept
    cdef bint has_settled(self) noexcept
    cdef void advance(self, Pilot pilot, double* here, double least_gain) noexcept
    cdef double _propose(self, Pilot pilot, double* trial, double* gap) noexcept
    cdef double _error(self, Pilot pilot, double* q) noexcept
