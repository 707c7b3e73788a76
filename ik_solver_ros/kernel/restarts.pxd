from ik_solver_ros.kernel.algebra cimport FramePtr, Lanes, clamp, greater, lesser, rounded
from ik_solver_ros.kernel.structs cimport ArmPtr, ModelPtr, TaskPtr
from libc.math cimport M_PI

cdef void scatter(ModelPtr model, ArmPtr arm, int index, long number) noexcept nogil
cdef void jiggle(ModelPtr model, ArmPtr arm, int index, long number) noexcept nogil
cdef void fill_samples(ModelPtr model, TaskPtr task, ArmPtr arm) noexcept nogil
cdef long nearest_sample(ModelPtr model, TaskPtr task, FramePtr target, int restart) noexcept nogil
cdef long nearest_among(
    ModelPtr model, TaskPtr task, FramePtr target, int first, int count
) noexcept nogil

# These are here so that both searches inline them.

# The middle of the one turn inside a joint's bounds that is nearest its seed.
cdef inline double middle_of_turn(double seed, double lower, double upper) noexcept nogil:
    if upper - lower > 2.0 * M_PI:
        return clamp(seed, lower + M_PI, upper - M_PI)
    return 0.5 * (lower + upper)

# A joint's value inside its bounds; if it is periodic, wrapped to within half a turn of `centre`.
cdef inline Lanes kept_in_bounds(
    ModelPtr model, ArmPtr arm, int joint, Lanes value, Lanes centre
) noexcept nogil:
    if model.periodic[joint]:
        value = value - rounded((value - centre) * (0.5 / M_PI)) * (2.0 * M_PI)
    return lesser(greater(value, arm.lower[joint]), arm.upper[joint])
