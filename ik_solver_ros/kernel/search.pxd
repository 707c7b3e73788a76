from ik_solver_ros.kernel.progress cimport RunPtr
from ik_solver_ros.kernel.structs cimport JobsPtr, ModelPtr, OptionsPtr, TaskPtr

cdef void search(ModelPtr model, TaskPtr task, OptionsPtr options, JobsPtr jobs) noexcept nogil
cdef void begin(
    RunPtr run, ModelPtr model, TaskPtr task, OptionsPtr options, JobsPtr jobs
) noexcept nogil
cdef bint carry_on(RunPtr run, long most_passes, double timeout) noexcept nogil
