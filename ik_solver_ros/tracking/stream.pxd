from ik_solver_ros.tracking.structs cimport StreamPtr

cdef void forget(StreamPtr stream) noexcept nogil
cdef void update(StreamPtr stream, double* move) noexcept nogil
