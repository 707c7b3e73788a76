from ik_solver_ros.kernel.algebra cimport FramePtr
from ik_solver_ros.kernel.geometry cimport AllowancesPtr, WorldPtr

cdef void grant(WorldPtr world, double* q, AllowancesPtr allowances) noexcept nogil
cdef void take_back(WorldPtr world, double* q, AllowancesPtr allowances) noexcept nogil
