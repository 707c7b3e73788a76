from ik_solver_ros.kernel.structs cimport Outcome, OutcomePtr

cdef class Result:
    cdef object _problem
    cdef Outcome _outcome
    cdef object _q
    cdef bytes _q_as_returned
    cdef object _remarks

cdef Result solved_result(object problem, OutcomePtr outcome, int dof, double* q)
