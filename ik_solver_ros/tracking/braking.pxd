from ik_solver_ros.tracking.structs cimport LimitsPtr, MotionPtr

cdef void brake_once(MotionPtr motion, LimitsPtr limits) noexcept nogil
cdef bint is_at_rest(MotionPtr motion, LimitsPtr limits) noexcept nogil
