from ik_solver_ros.kernel.limbs cimport Parts, StackPtr

cdef bint try_to_meet(StackPtr stack, Parts parts, double* q, int pattern) noexcept nogil
cdef Parts compromise(
    StackPtr stack, double* ranks, double* anchor, double pull, double* q, int pattern, bint afresh
) noexcept nogil
