from ik_solver_ros.kernel.algebra cimport FramePtr, LanesPtr
from ik_solver_ros.kernel.limbs cimport LimbsPtr, Parts, StackPtr
from ik_solver_ros.kernel.structs cimport OutcomePtr, SvdPtr

cdef StackPtr new_stack(LimbsPtr limbs) except NULL
cdef void aim_stack(StackPtr stack, FramePtr targets) noexcept nogil
cdef void place_stack(StackPtr stack, double* q) noexcept nogil
cdef void read_lane(StackPtr stack, int index, double* q) noexcept nogil
cdef void evaluate_stack(StackPtr stack, Parts parts) noexcept nogil
cdef void add_up_cost(StackPtr stack, Parts parts, LanesPtr cost) noexcept nogil
cdef bint meets(StackPtr stack, Parts parts, int index) noexcept nogil
cdef void report_worst(StackPtr stack, double* q, OutcomePtr outcome) noexcept nogil
cdef void ready_step(StackPtr stack, Parts parts, LanesPtr damping_squared) noexcept nogil
cdef void hold_pushed_joints(StackPtr stack, Parts parts) noexcept nogil
cdef void stacked_step(StackPtr stack, Parts parts) noexcept nogil
cdef void stacked_step_within_limits(StackPtr stack, Parts parts, int tries) noexcept nogil
cdef void apply_step(StackPtr stack) noexcept nogil
cdef void decompose_stack(StackPtr stack, double* scales, SvdPtr svd) noexcept nogil
