from ik_solver_ros.kernel.structs cimport ArmPtr, ModelPtr, SvdPtr, TaskPtr
from ik_solver_ros.tracking.structs cimport ProgressPtr, RoutePtr

cdef void straighten(
    ModelPtr model, TaskPtr task, ArmPtr arm, double* q, RoutePtr route
) noexcept nogil
cdef bint is_circling(ModelPtr model, ProgressPtr progress, RoutePtr route) noexcept nogil
cdef bint make_steering(TaskPtr task, int rank, TaskPtr steering) noexcept nogil
cdef bint is_short(ModelPtr model, double* way) noexcept nogil
cdef void bend_way(
    ModelPtr model, ArmPtr arm, SvdPtr svd, double* missed, double* q, RoutePtr route
) noexcept nogil
cdef double way_with_room(ModelPtr model, int joint, double value, double way) noexcept nogil
cdef void what_the_way_misses(
    ModelPtr model, TaskPtr task, ArmPtr arm, double* q, double* way, double* missed
) noexcept nogil
cdef double weighed(ModelPtr model, double* a, double* b) noexcept nogil
