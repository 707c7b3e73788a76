from ik_solver_ros.kernel.geometry cimport PiecePtr, VecPtr

cdef double separation(
    PiecePtr a, PiecePtr b, double bound, bint exact, VecPtr on_a, VecPtr on_b
) noexcept nogil
