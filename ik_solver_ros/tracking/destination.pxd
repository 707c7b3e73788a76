from ik_solver_ros.kernel.algebra cimport FramePtr
from ik_solver_ros.kernel.structs cimport ArmPtr
from ik_solver_ros.tracking.structs cimport MotionPtr

cdef void retarget(MotionPtr motion, ArmPtr arm, FramePtr target, bint anticipate) noexcept nogil
cdef void improve(MotionPtr motion, ArmPtr arm) noexcept nogil
