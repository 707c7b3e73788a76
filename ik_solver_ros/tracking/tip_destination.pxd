from ik_solver_ros.kernel.limbs cimport Parts
from ik_solver_ros.tracking.team cimport TeamPtr

cdef void aim_at_estimates(TeamPtr team) noexcept nogil
cdef void follow_tips(TeamPtr team, bint afresh, bint glided) noexcept nogil
cdef void improve_tips(TeamPtr team, bint has_stood) noexcept nogil
cdef Parts met_at(TeamPtr team, double* q) noexcept nogil
cdef void note_met(TeamPtr team) noexcept nogil
cdef void rank_tips(TeamPtr team, double* ranks) noexcept nogil
