from ik_solver_ros.kernel.algebra cimport Frame, Vec
from ik_solver_ros.kernel.structs cimport ArmPtr, ModelPtr, TaskPtr

cdef Frame tool_at(ModelPtr model, TaskPtr task, ArmPtr arm, double* q) noexcept nogil
cdef Frame frame_toward(Vec z, Vec toward_x, Vec origin) noexcept nogil
cdef Vec turn_between(Frame a, Frame b) noexcept nogil
cdef Frame turned(Frame frame, Vec turn) noexcept nogil
