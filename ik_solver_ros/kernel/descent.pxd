from ik_solver_ros.kernel.structs cimport ArmPtr, ModelPtr, OutcomePtr, TaskPtr

cdef int descend(
    ModelPtr model, TaskPtr task, ArmPtr arm, int rounds, double largest_turn
) noexcept nogil
cdef int descend_position_first(
    ModelPtr model, TaskPtr task, ArmPtr arm, int rounds, double largest_turn
) noexcept nogil
cdef int descend_last_stage(
    ModelPtr model, TaskPtr task, ArmPtr arm, int rounds, double largest_turn
) noexcept nogil
cdef bint is_closer(TaskPtr task, OutcomePtr a, OutcomePtr b, double margin) noexcept nogil
