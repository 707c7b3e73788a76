from ik_solver_ros.kernel.geometry cimport Allowances, Sweep
from ik_solver_ros.kernel.mechanism cimport Mechanism
from ik_solver_ros.kernel.world cimport Surroundings
from ik_solver_ros.tracking.structs cimport LimitsPtr, MotionPtr

cdef class Guard:
    cdef Mechanism mechanism
    cdef Surroundings surroundings
    cdef Sweep sweep
    cdef Allowances allowances
    cdef double* path
    cdef int room

    cdef void look(self, double* q) noexcept
    cdef bint lets_move(self, double* before, MotionPtr motion, LimitsPtr limits, bint rested) noexcept
    cdef bint is_free(self, double* q) noexcept
    cdef double clear_share(self, double* start, double* end, double comfort, long work) noexcept
    cdef double clear_until(self, int count, double comfort, long work) noexcept
