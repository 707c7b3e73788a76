from ik_solver_ros.kernel.mechanism cimport Mechanism
from ik_solver_ros.tracking.guard cimport Guard
from ik_solver_ros.tracking.pilot cimport Pilot
from ik_solver_ros.tracking.structs cimport Limits, Motion, RoutePtr, WindowPtr

cdef class Governor:
    cdef Mechanism mechanism
    cdef Motion motion
    cdef Limits limits
    cdef tuple constraints
    cdef public Guard guard
    cdef bint was_held

    cdef void _tick(self, Pilot pilot) noexcept
    cdef void _move(self, Pilot pilot) noexcept
    cdef void _plan(self, RoutePtr route, WindowPtr window, double* wanted) noexcept
    cdef void _obey_constraints(self, double* wanted) noexcept
