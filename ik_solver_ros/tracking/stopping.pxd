from ik_solver_ros.tracking.structs cimport Rates

cdef double ramp_from(double total, double change) noexcept nogil
cdef double ramp_sum(double first, double change) noexcept nogil
cdef double excursion(double velocity, double acceleration, Rates rates) noexcept nogil
cdef double fastest_within(
    double room, double velocity, double least, double most, Rates rates, bint ever
) noexcept nogil
