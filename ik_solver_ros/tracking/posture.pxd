from ik_solver_ros.kernel.structs cimport ArmPtr
from ik_solver_ros.tracking.structs cimport DestinationPtr, PosturePtr

cdef void slide(
    DestinationPtr destination, PosturePtr posture, ArmPtr arm, double distance
) noexcept nogil
