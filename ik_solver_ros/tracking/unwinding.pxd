from ik_solver_ros.kernel.structs cimport ArmPtr
from ik_solver_ros.tracking.structs cimport DestinationPtr

cdef bint unwind(DestinationPtr destination, ArmPtr arm, double* q) noexcept nogil
