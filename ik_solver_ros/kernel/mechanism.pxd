from ik_solver_ros.kernel.structs cimport ArmPtr, ModelPtr, Task

cdef class Mechanism:
    cdef ModelPtr model
    cdef Task bare

cdef class Objective:
    cdef Mechanism mechanism
    cdef ModelPtr model
    cdef Task task

cdef void set_bounds(int dof, ArmPtr arm, double* lower, double* upper) noexcept nogil
