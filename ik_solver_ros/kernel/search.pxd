from ik_solver_ros.kernel.structs cimport JobsPtr, ModelPtr, OptionsPtr, TaskPtr

cdef void search(ModelPtr model, TaskPtr task, OptionsPtr options, JobsPtr jobs) noexcept nogil
