from ik_solver_ros.kernel.algebra cimport Frame
from ik_solver_ros.kernel.mechanism cimport Objective
from ik_solver_ros.kernel.structs cimport ArmPtr, Task
from ik_solver_ros.tracking.structs cimport Destination, EstimatePtr, Posture, Progress, Route

cdef class Navigator:
    cdef Objective objective
    cdef Task steering
    cdef double period
    cdef Destination destination
    cdef Posture posture
    cdef Route route
    cdef Progress progress
    cdef double wait
    cdef public bint nimble
    cdef bint short_of_joints

    cdef void aim_ahead(self, Frame target, double* here, double seconds) noexcept
    cdef double _glide(self, EstimatePtr estimate, ArmPtr arm, double* q) noexcept
    cdef void _rest(self, EstimatePtr estimate, ArmPtr arm) noexcept
    cdef void _set_drift(self, double* before, double trust) noexcept
