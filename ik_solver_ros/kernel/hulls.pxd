from ik_solver_ros.kernel.geometry cimport HullPtr, VecPtr

cdef void fit_hull(VecPtr points, int count, double* distances, HullPtr hull) noexcept nogil
