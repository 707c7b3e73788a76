from ik_solver_ros.tracking.structs cimport LimitsPtr, MotionPtr, RoutePtr, WindowPtr

cdef void ease_along(
    MotionPtr motion, LimitsPtr limits, WindowPtr window, RoutePtr route, double* drift,
    double pace, double* velocity,
) noexcept nogil
cdef void ease_toward(MotionPtr motion, LimitsPtr limits, double* velocity) noexcept nogil
cdef bint limit_jerk(MotionPtr motion, LimitsPtr limits, double* velocity) noexcept nogil
