from ik_solver_ros.kernel.algebra cimport FramePtr
from ik_solver_ros.kernel.structs cimport ArmPtr, ModelPtr, TaskPtr

cdef void scatter(ModelPtr model, ArmPtr arm, int index, long number) noexcept nogil
cdef void jiggle(ModelPtr model, ArmPtr arm, int index, long number) noexcept nogil
cdef void fill_samples(ModelPtr model, TaskPtr task, ArmPtr arm) noexcept nogil
cdef long nearest_sample(ModelPtr model, TaskPtr task, FramePtr target, int restart) noexcept nogil
