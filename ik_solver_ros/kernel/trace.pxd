from ik_solver_ros.kernel.progress cimport RunPtr

cdef void record(RunPtr run, int index) noexcept nogil
cdef void record_step(RunPtr run) noexcept nogil
