from ik_solver_ros.kernel.algebra cimport FramePtr
from ik_solver_ros.kernel.structs cimport ModelPtr, TaskPtr

cdef int refine(
    ModelPtr model, TaskPtr task, FramePtr target, double* seed, double* q, int count
) noexcept nogil
cdef double placed(ModelPtr model, int joint, double value, double seed) noexcept nogil
