from ik_solver_ros.kernel.algebra cimport Frame
from ik_solver_ros.kernel.limbs cimport StackPtr
from ik_solver_ros.kernel.mechanism cimport Objective
from ik_solver_ros.kernel.structs cimport ArmPtr, SvdPtr, Task
from ik_solver_ros.kernel.tip_objective cimport TipObjective
from ik_solver_ros.tracking.pilot cimport Pilot
from ik_solver_ros.tracking.structs cimport EstimatePtr

cdef class Navigator(Pilot):
    cdef Objective objective
    cdef TipObjective weighted
    cdef StackPtr stack
    cdef Task steering
    cdef public bint nimble
    cdef bint short_of_joints

    cdef void aim_ahead(self, Frame target, double* here, double seconds) noexcept
    cdef double linearise(self, double* q, SvdPtr svd, double* errors) noexcept
    cdef double error_at(self, double* q) noexcept
    cdef bint adopt_if_solved(self, double* q) noexcept
    cdef double _error_sliding(self, ArmPtr arm, double* q) noexcept
    cdef double _glide(self, EstimatePtr estimate, ArmPtr arm, double* q) noexcept
    cdef void _rest(self, EstimatePtr estimate, ArmPtr arm) noexcept
    cdef void _spare_heavy_joints(self, ArmPtr arm, double* before) noexcept
