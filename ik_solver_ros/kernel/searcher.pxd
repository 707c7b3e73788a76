from ik_solver_ros.kernel.mechanism cimport Objective
from ik_solver_ros.kernel.structs cimport ModelPtr, Options, OptionsPtr, OutcomePtr, TaskPtr
from ik_solver_ros.kernel.world cimport Surroundings

cdef class Searcher:
    cdef Surroundings surroundings
    cdef Objective objective
    cdef ModelPtr model
    cdef TaskPtr task
    cdef Options options

    cdef bint run(
        self, object target, object seed, double* trace, OutcomePtr outcome, double* q
    ) noexcept

cdef void fill_options(
    OptionsPtr options, ModelPtr model, object bounds, object surroundings
) except *
cdef object answer_of(OutcomePtr outcome, int dof, double* q)
