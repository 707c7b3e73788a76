from ik_solver_ros.kernel.algebra cimport FramePtr

cdef double* data_if_shaped(object value, int rows, int columns) noexcept
cdef double* data_of(object value, Py_ssize_t size) except NULL
cdef double* joint_values(object value, int dof) noexcept
cdef object new_vector(int size, double* values)
cdef object new_matrix(int rows, int columns, double* values)
cdef bint read_target(double* values, bint is_point, FramePtr target) noexcept nogil
