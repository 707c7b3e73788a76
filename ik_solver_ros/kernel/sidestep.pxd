from ik_solver_ros.kernel.algebra cimport FramePtr
from ik_solver_ros.kernel.structs cimport ModelPtr, OptionsPtr, OutcomePtr, TaskPtr

cdef bint sidestep(
    ModelPtr model, TaskPtr task, OptionsPtr options, FramePtr target, double* q, OutcomePtr outcome
) noexcept nogil
