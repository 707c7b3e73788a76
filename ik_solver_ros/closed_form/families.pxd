from ik_solver_ros.closed_form.structs cimport CandidatesPtr, LinePtr
from ik_solver_ros.kernel.algebra cimport Frame, Vec

cdef void place_point(
    LinePtr lines, int count, Vec start, Vec goal, CandidatesPtr found
) noexcept nogil
cdef void move_in_plane(LinePtr lines, int count, Frame motion, CandidatesPtr found) noexcept nogil
cdef void spherical_wrist(LinePtr lines, Frame motion, CandidatesPtr found) noexcept nogil
cdef void three_parallel(LinePtr lines, Frame motion, CandidatesPtr found) noexcept nogil
