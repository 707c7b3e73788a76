from ik_solver_ros.kernel.algebra cimport FramePtr
from ik_solver_ros.kernel.structs cimport SvdPtr
from ik_solver_ros.tracking.structs cimport (
    Destination, LimitsPtr, MotionPtr, Posture, Progress, Route, WindowPtr,
)

cdef class Pilot:
    cdef double period
    cdef Destination destination
    cdef Posture posture
    cdef Route route
    cdef Progress progress
    cdef double wait
    cdef FramePtr targets
    cdef int tip_count

    cdef bint lay_way(self, double* here) noexcept
    cdef void set_drift(self, double* before, double trust) noexcept
    cdef void take_drift(self, double* before, double* drift) noexcept
    cdef void hold_tips_in_window(
        self, MotionPtr motion, LimitsPtr limits, WindowPtr window, double* velocity
    ) noexcept
    cdef double linearise(self, double* q, SvdPtr svd, double* errors) noexcept
    cdef double error_at(self, double* q) noexcept
    cdef bint adopt_if_solved(self, double* q) noexcept
    cdef void put_back_held_tips(self, double* q) noexcept
    cdef bint finish_near_tips(self, double* q) noexcept
    cdef void hold_tips_on_way(self, double* here) noexcept
    cdef bint may_go_direct(self, double* here) noexcept
