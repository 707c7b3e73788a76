from ik_solver_ros.tracking.structs cimport MotionPtr

cdef void estimate_drift(MotionPtr motion, double* before) noexcept nogil
cdef void forget_drift(MotionPtr motion) noexcept nogil
