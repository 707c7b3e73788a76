from ik_solver_ros.kernel.structs cimport ArmPtr, ModelPtr, TaskPtr
from ik_solver_ros.tracking.structs cimport ProgressPtr, RoutePtr

cdef void straighten(
    ModelPtr model, TaskPtr task, ArmPtr arm, double* q, RoutePtr route
) noexcept nogil
cdef bint is_circling(ModelPtr model, ProgressPtr progress, RoutePtr route) noexcept nogil
