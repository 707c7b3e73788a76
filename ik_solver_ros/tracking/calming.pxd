from ik_solver_ros.kernel.structs cimport ArmPtr
from ik_solver_ros.tracking.structs cimport DestinationPtr

cdef bint follow_calmly(
    DestinationPtr destination, ArmPtr arm, double doubt, double period
) noexcept nogil
cdef void finish_calmly(DestinationPtr destination, ArmPtr arm) noexcept nogil
cdef bint put_off_swing(
    DestinationPtr destination, ArmPtr arm, double* before, double period
) noexcept nogil
cdef double reluctance_for(double noise, double period) noexcept nogil
