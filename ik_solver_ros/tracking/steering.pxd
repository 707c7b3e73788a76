from ik_solver_ros.kernel.structs cimport ArmPtr, ModelPtr, TaskPtr
from ik_solver_ros.tracking.structs cimport RoutePtr

cdef void straighten(
    ModelPtr model, TaskPtr task, ArmPtr arm, double* q, RoutePtr route
) noexcept nogil
