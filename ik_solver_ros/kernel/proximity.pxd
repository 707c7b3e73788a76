from ik_solver_ros.kernel.geometry cimport (
    AllowancePtr, AllowancesPtr, PiecePtr, PlacingPtr, QueryPtr, ShapePtr, WorldPtr,
)

cdef void examine(QueryPtr query, ShapePtr a, ShapePtr b, PlacingPtr a_in_body) noexcept nogil
cdef void examine_obstacles(
    QueryPtr query, WorldPtr world, ShapePtr a, PlacingPtr a_in_base
) noexcept nogil
cdef void cut_piece(ShapePtr shape, int index, PlacingPtr placing, PiecePtr piece) noexcept nogil
cdef AllowancePtr allowance_for(AllowancesPtr allowances, ShapePtr a, ShapePtr b) noexcept nogil
