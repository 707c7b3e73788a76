from ik_solver_ros.kernel.limbs cimport Parts
from ik_solver_ros.kernel.structs cimport SvdPtr
from ik_solver_ros.tracking.team cimport TeamPtr

cdef double linearise_tips(TeamPtr team, double* q, SvdPtr svd, double* errors) noexcept nogil
cdef double sliding_error(TeamPtr team, double* q) noexcept nogil
cdef void put_back(TeamPtr team, Parts parts, double* q) noexcept nogil
cdef bint finish_near_tips(TeamPtr team, double* q) noexcept nogil
cdef bint stay_midway(TeamPtr team, double* here) noexcept nogil
