from ik_solver_ros.kernel.limbs cimport StackPtr
from ik_solver_ros.kernel.structs cimport OptionsPtr, OutcomePtr

cdef void solve_tips(
    StackPtr stack, OptionsPtr options, double* seed, double* q, OutcomePtr outcome
) noexcept nogil
