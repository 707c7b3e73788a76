cdef double eliminate(double* matrix, int rows, int width, int unknowns) noexcept nogil
cdef void back_substitute(double* matrix, int width, int unknowns) noexcept nogil
