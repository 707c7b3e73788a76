from ik_solver_ros.kernel.structs cimport ArmPtr
from ik_solver_ros.tracking.structs cimport MotionPtr

cdef bint is_outrun(MotionPtr motion, ArmPtr arm) noexcept nogil
cdef void hold_course(
    MotionPtr motion, ArmPtr arm, double* least, double* most, double* velocity
) noexcept nogil
