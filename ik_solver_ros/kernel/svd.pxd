from ik_solver_ros.kernel.structs cimport ArmPtr, SvdPtr

cdef void decompose(ArmPtr arm, int dof, int index, SvdPtr svd) noexcept nogil
cdef void decompose_rows(SvdPtr svd, int rows, int dof) noexcept nogil
