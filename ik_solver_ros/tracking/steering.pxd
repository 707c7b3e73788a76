from ik_solver_ros.kernel.structs cimport ArmPtr
from ik_solver_ros.tracking.structs cimport MotionPtr

cdef void straighten(MotionPtr motion, ArmPtr arm, double* way, double* correction) noexcept nogil
