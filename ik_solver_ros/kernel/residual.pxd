from ik_solver_ros.kernel.algebra cimport FramePtr
from ik_solver_ros.kernel.structs cimport ArmPtr, ModelPtr, OutcomePtr, TaskPtr

cdef void aim_lane(ModelPtr model, FramePtr target, ArmPtr arm, int index) noexcept nogil
cdef void aim(ModelPtr model, FramePtr target, ArmPtr arm) noexcept nogil
cdef void evaluate(ModelPtr model, TaskPtr task, ArmPtr arm) noexcept nogil
cdef void evaluate_at(ModelPtr model, TaskPtr task, ArmPtr arm, double* q) noexcept nogil
cdef bint reached(TaskPtr task, ArmPtr arm, int index) noexcept nogil
cdef void report(TaskPtr task, ArmPtr arm, int index, OutcomePtr outcome) noexcept nogil
