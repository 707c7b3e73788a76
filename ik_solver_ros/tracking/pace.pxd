from ik_solver_ros.tracking.structs cimport LimitsPtr, MotionPtr, RoutePtr, WindowPtr

cdef double fastest_pace(MotionPtr motion, LimitsPtr limits, RoutePtr route) noexcept nogil
cdef void keep_to_way(
    MotionPtr motion, LimitsPtr limits, WindowPtr window, double* base, double* way, double pace,
    double* velocity,
) noexcept nogil
cdef void approach(MotionPtr motion, LimitsPtr limits, double* velocity) noexcept nogil
cdef double planned_share(RoutePtr route) noexcept nogil
cdef double braking_distance(RoutePtr route, int joint) noexcept nogil
