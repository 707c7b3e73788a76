from ik_solver_ros.kernel.structs cimport ArmPtr
from ik_solver_ros.tracking.structs cimport DestinationPtr, MotionPtr, RoutePtr, WindowPtr

cdef bint is_outrun(DestinationPtr destination, ArmPtr arm, double* q, bint tight) noexcept nogil
cdef void measure_twist(
    DestinationPtr destination, ArmPtr arm, RoutePtr route
) noexcept nogil
cdef void hold_course(
    MotionPtr motion, RoutePtr route, WindowPtr window, double* velocity
) noexcept nogil
