from ik_solver_ros.kernel.algebra cimport FramePtr
from ik_solver_ros.kernel.limbs cimport Limbs
from ik_solver_ros.kernel.mechanism cimport Mechanism

cdef class TipObjective:
    cdef Mechanism mechanism
    cdef readonly tuple objectives
    cdef Limbs limbs

    cdef void read_frames(self, object frames, FramePtr targets) except *
