from ik_solver_ros.kernel.limbs cimport Parts, StackPtr
from ik_solver_ros.tracking.structs cimport LimitsPtr, MotionPtr, RoutePtr, WindowPtr
from ik_solver_ros.tracking.team cimport TeamPtr

cdef void pin(TeamPtr team, double* here, Parts leapt) noexcept nogil
cdef void hold_on_way(TeamPtr team, Parts pinned, double* here, RoutePtr route) noexcept nogil
cdef void carry_drift(TeamPtr team, Parts carried, double* here, double* drift) noexcept nogil
cdef void hold_in_window(
    StackPtr stack, Parts still, MotionPtr motion, LimitsPtr limits, WindowPtr window,
    double* velocity,
) noexcept nogil
