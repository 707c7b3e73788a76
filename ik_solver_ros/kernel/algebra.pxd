# Cython's view of algebra.h.

cdef extern from "algebra.h" namespace "ik" nogil:
    enum: LANES

    # Declared as the widest float, so that arithmetic mixing it with doubles keeps its type.
    ctypedef long double Lanes

    double lane(Lanes a, int i)
    void set_lane(Lanes a, int i, double value)
    Lanes if_less(Lanes a, Lanes b, Lanes then, Lanes otherwise)
    Lanes lesser(Lanes a, Lanes b)
    Lanes greater(Lanes a, Lanes b)
    Lanes magnitude(Lanes a)
    bint any_less(Lanes a, Lanes b)
    Lanes root(Lanes a)
    Lanes rounded(Lanes a)
    double inverse_factorial(int n)

    cppclass Vec:
        double x, y, z
        Vec operator+(Vec)
        Vec operator-(Vec)
        Vec operator*(double)
        double dot(Vec)
        double squared()
        Vec cross(Vec)
        void store(double*)

    cppclass LaneVec:
        Lanes x, y, z
        LaneVec operator+(LaneVec)
        LaneVec operator-(LaneVec)
        LaneVec operator*(Lanes)
        Lanes dot(LaneVec)
        Lanes squared()
        LaneVec cross(LaneVec)
        void store(Lanes*)

    cppclass Frame:
        Vec x, y, z, origin
        Vec rotate(Vec)
        Vec unrotate(Vec)
        Vec apply(Vec)
        Frame operator*(Frame)
        Frame plus(Frame, double)
        Frame inverse()

    cppclass LaneFrame:
        LaneVec x, y, z, origin
        LaneVec rotate(LaneVec)
        LaneVec unrotate(LaneVec)
        LaneVec apply(LaneVec)
        LaneFrame operator*(LaneFrame)

    Vec vec(double x, double y, double z)
    Vec vec_at(double* values)
    LaneVec lane_vec(Lanes x, Lanes y, Lanes z)
    LaneVec lane_vec_at(Lanes* values)
    LaneVec absolute(LaneVec v)
    Frame identity()
    Frame frame_at(double* matrix)
    void store_frame(Frame frame, double* matrix)
    LaneVec spread_vec(Vec v)
    LaneFrame spread_frame(Frame frame)
    Vec vec_in_lane(LaneVec v, int i)
    Frame frame_in_lane(LaneFrame frame, int i)
    void set_vec_lane(LaneVec v, int i, Vec value)
    void set_frame_lane(LaneFrame frame, int i, Frame value)
    double clamp(double value, double lower, double upper)
    double monotonic_seconds()
    bint has_avx2()

cdef extern from "stdlib.h" nogil:
    void* aligned_alloc(size_t alignment, size_t size)

ctypedef Lanes* LanesPtr
ctypedef Frame* FramePtr
ctypedef Lanes SixLanes[6]
ctypedef Lanes SixBySixLanes[36]
ctypedef double Six[6]

# Of two plain arrays. It is here so that every module inlines it.
cdef inline double inner(double* a, double* b, int size) noexcept nogil:
    cdef double total = 0.0
    cdef int i
    for i in range(size):
        total += a[i] * b[i]
    return total
