from ik_solver_ros.tracking.structs cimport CadencePtr

cdef void restart(CadencePtr cadence) noexcept nogil
cdef bint has_paused(CadencePtr cadence, double patience, bint carries_on) noexcept nogil
cdef double clock_sample(CadencePtr cadence, double travel_time, double weight) noexcept nogil
cdef void fall_out_of_step(CadencePtr cadence) noexcept nogil
cdef bint is_in_step(CadencePtr cadence) noexcept nogil
cdef double coasting_time(CadencePtr cadence) noexcept nogil
cdef bint is_overdue(CadencePtr cadence) noexcept nogil
