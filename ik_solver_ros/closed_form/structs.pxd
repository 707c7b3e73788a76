# The data that the geometric solvers share. Lengths are in arm lengths.

from ik_solver_ros.kernel.algebra cimport Vec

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
