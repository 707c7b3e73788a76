# The data that the geometric solvers share. Lengths are in arm lengths.

from ik_solver_ros.kernel.algebra cimport Frame, Vec

# An angle is held as (cos, sin, 1), and the wave c cos + s sin + k as (c, s, k), so that a dot
# product evaluates one at the other.
ctypedef Vec Angle
ctypedef Vec Wave
ctypedef Vec* AnglePtr
ctypedef Vec Angles[12]

cdef struct Line:
    Vec point
    Vec direction

cdef struct Precision:
    double slack      # how far the real arm may depart from the ideal structure
    double blur       # how far that may have moved an angle found so far
    bint doubtful     # an angle was free, or two roots nearly met

cdef enum:
    MAX_CANDIDATES = 16

# Joint angles in the order of the lines.
cdef struct Candidates:
    Precision precision
    int count
    Vec angles[96]    # 6 * MAX_CANDIDATES

ctypedef Line* LinePtr
ctypedef Line SixLines[6]
ctypedef int SixIndices[6]
ctypedef Precision* PrecisionPtr
ctypedef Candidates* CandidatesPtr

# The elimination for a general arm

cdef enum:
    FUNCTIONS = 14
    RIGHT_TERMS = 8   # products of the (1, cos, sin) of joints 1 and 2, less the constant
    LEFT_TERMS = 27   # the same of joints 3 to 5
    WIDTH = 35        # both

cdef struct Loop:
    Frame links[6]
    Frame sampled[15]         # each of the first five joints' Z A, at three angles
    double equations[FUNCTIONS * WIDTH]
    double pencil[3 * 144]    # the 12x12 factor of each power

ctypedef Loop* LoopPtr
ctypedef double Scratch[432]
ctypedef double SixAngleRows[144]   # for 24 roots
