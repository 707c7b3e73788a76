from ik_solver_ros.kernel.structs cimport ArmPtr
from ik_solver_ros.tracking.structs cimport MotionPtr

cdef void travel(
    MotionPtr motion, ArmPtr arm, double* way, double* bend, double fastest_pace
) noexcept nogil
cdef void brake(MotionPtr motion) noexcept nogil
