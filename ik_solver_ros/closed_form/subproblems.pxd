from ik_solver_ros.closed_form.structs cimport AnglePtr, LinePtr, PrecisionPtr
from ik_solver_ros.kernel.algebra cimport Frame, Vec

cdef Frame turn_about(LinePtr line, Vec angle) noexcept nogil
cdef Vec wave_of(Vec fixed, Vec axis, Vec turned, double constant) noexcept nogil
cdef Vec angle_between(Vec axis, Vec start, Vec end, PrecisionPtr precision) noexcept nogil
cdef int wave_roots(Vec wave, AnglePtr roots, PrecisionPtr precision) noexcept nogil
cdef int match_waves(
    AnglePtr first, AnglePtr second, AnglePtr pairs, PrecisionPtr precision
) noexcept nogil
