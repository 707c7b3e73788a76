from ik_solver_ros.kernel.structs cimport ArmPtr, ModelPtr
from ik_solver_ros.tracking.structs cimport DestinationPtr

cdef void start_at(DestinationPtr destination, double* q) noexcept nogil
cdef void load(DestinationPtr destination, ArmPtr arm) noexcept nogil
cdef void adopt(DestinationPtr destination, ArmPtr arm, int index) noexcept nogil
cdef void descend_to_target(DestinationPtr destination, ArmPtr arm, bint afresh) noexcept nogil
cdef void improve(DestinationPtr destination, ArmPtr arm) noexcept nogil
cdef double largest_move(DestinationPtr destination, double* q) noexcept nogil
cdef void copy_to(DestinationPtr destination, double* q) noexcept nogil
cdef double error_at(DestinationPtr destination, ArmPtr arm, double* q) noexcept nogil
cdef bint adopt_if_solved(DestinationPtr destination, ArmPtr arm, double* q) noexcept nogil
cdef double furthest_joint(ModelPtr model, double* a, double* b) noexcept nogil
