from ik_solver_ros.kernel.algebra cimport FramePtr
from ik_solver_ros.kernel.geometry cimport PairPtr, QueryPtr, ShapePtr, WorldPtr

cdef void place_bodies(WorldPtr world, double* q, FramePtr frames) noexcept nogil
cdef void open_query(QueryPtr query, double bound, bint nearest) noexcept nogil
cdef void examine_pair(QueryPtr query, WorldPtr world, PairPtr pair, FramePtr frames) noexcept nogil
cdef void examine_shapes(QueryPtr query, ShapePtr a, ShapePtr b, FramePtr frames) noexcept nogil
cdef bint find_contact(WorldPtr world, double* q, QueryPtr query) noexcept nogil
cdef bint collides(WorldPtr world, double* q) noexcept nogil
