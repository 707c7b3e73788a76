from ik_solver_ros.kernel.geometry cimport SweepPtr

cdef double clear_until(SweepPtr sweep, double* path, int count) noexcept nogil
cdef void point_on(double* path, int dof, double place, double* q) noexcept nogil
