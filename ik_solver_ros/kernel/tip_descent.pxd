from ik_solver_ros.kernel.limbs cimport ErrandPtr, Parts, StackPtr
from ik_solver_ros.kernel.structs cimport OptionsPtr

cdef void open_errand(ErrandPtr errand, Parts soft, Parts firm) noexcept nogil
cdef void descend_stack(StackPtr stack, ErrandPtr errand, int rounds) noexcept nogil
cdef void return_to_targets(StackPtr stack, Parts parts) noexcept nogil
cdef void economise(
    StackPtr stack, Parts parts, double* anchor, OptionsPtr options, double* q
) noexcept nogil
