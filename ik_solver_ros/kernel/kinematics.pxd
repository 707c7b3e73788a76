from ik_solver_ros.kernel.structs cimport ArmPtr, ModelPtr, TaskPtr

cdef void move_links(ModelPtr model, TaskPtr task, ArmPtr arm) noexcept nogil
