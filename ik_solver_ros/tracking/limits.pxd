from ik_solver_ros.tracking.structs cimport LimitsPtr, MotionPtr, RoutePtr, WindowPtr

cdef void adopt_asked(MotionPtr motion, LimitsPtr limits, RoutePtr route) noexcept nogil
cdef void open_window(
    MotionPtr motion, LimitsPtr limits, bint with_jerk, WindowPtr window
) noexcept nogil
cdef void move_within(MotionPtr motion, WindowPtr window, double* wanted) noexcept nogil
