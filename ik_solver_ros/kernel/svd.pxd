from ik_solver_ros.kernel.structs cimport ArmPtr, SvdPtr

cdef void decompose(ArmPtr arm, int dof, int index, SvdPtr svd) noexcept nogil
