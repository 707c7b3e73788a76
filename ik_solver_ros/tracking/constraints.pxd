from ik_solver_ros.kernel.mechanism cimport Objective
from ik_solver_ros.kernel.structs cimport MAX_JOINTS, Task
from ik_solver_ros.tracking.structs cimport LimitsPtr, MotionPtr

cdef class Constraint:
    cdef double share_to_plan(self, MotionPtr motion, LimitsPtr limits, double* velocity) noexcept
    cdef double share_allowed(self, MotionPtr motion, double* velocity) noexcept

cdef class ToolSpeed(Constraint):
    cdef Objective objective
    cdef int columns[MAX_JOINTS]
    cdef Task task
    cdef double linear
    cdef double angular

    cdef double _share_at(self, MotionPtr motion, double* q, double* velocity) noexcept
