from ik_solver_ros.kernel.limbs cimport Parts
from ik_solver_ros.tracking.team cimport TeamPtr

cdef void take_targets(TeamPtr team) noexcept nogil
cdef bint expect_drift(
    TeamPtr team, double* here, double* before, Parts upset, double* drift
) noexcept nogil
