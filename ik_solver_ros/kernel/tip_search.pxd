from ik_solver_ros.kernel.limbs cimport Parts, StackPtr
from ik_solver_ros.kernel.structs cimport OptionsPtr

cdef bint search_group(
    StackPtr stack, OptionsPtr options, Parts group, double* q, long variant, long* spent,
    double deadline,
) noexcept nogil
