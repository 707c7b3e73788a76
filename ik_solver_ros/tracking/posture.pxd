from ik_solver_ros.kernel.limbs cimport Parts, StackPtr
from ik_solver_ros.kernel.structs cimport ArmPtr, ModelPtr
from ik_solver_ros.tracking.structs cimport DestinationPtr, PosturePtr

cdef void slide(
    DestinationPtr destination, PosturePtr posture, ArmPtr arm, double distance
) noexcept nogil
cdef int count_slides(PosturePtr posture, double distance) noexcept nogil
cdef double wish_of(
    ModelPtr model, PosturePtr posture, int joint, double value, double size
) noexcept nogil
cdef void spare_heavy_joints(
    StackPtr stack, Parts parts, PosturePtr posture, double* before, double* q
) noexcept nogil
