# The data of a solve for several tips. Each tip has a chain of its own, and the chains share joints.

from ik_solver_ros.kernel.algebra cimport Frame, Lanes
from ik_solver_ros.kernel.structs cimport (
    MAX_JOINTS, MAX_STACKED, MAX_TIPS, PADDED_JOINTS, Arm, ModelPtr, OptionsPtr, TaskPtr,
)

# A set of parts, of three rows each: bit 2 t is the position of tip t, and the next its orientation.
ctypedef long long Parts

cdef enum:
    MAX_PARTS = 32         # 2 * MAX_TIPS

cdef struct Limb:
    ModelPtr model
    TaskPtr task
    Parts parts            # those that its goal has
    Parts group            # with those of all the limbs that shared joints tie to it
    int joint[MAX_JOINTS]  # where each of its joints is among the tree's
    int column[MAX_JOINTS] # the other way round; -1 for a joint that is not its own

cdef struct Limbs:
    ModelPtr model         # the tree's joints
    int count
    Parts parts
    Parts users[MAX_JOINTS]   # the parts that each joint moves; none, if it is locked
    Limb each[MAX_TIPS]

ctypedef Limb* LimbPtr
ctypedef Limbs* LimbsPtr

# One configuration of the tree in each lane, and what follows from it.
cdef struct Stack:
    Arm whole              # only the joints' values, bounds, freedoms and step
    Lanes wish[PADDED_JOINTS]     # the step that is taken as far as the rows allow
    Lanes damping[MAX_PARTS]      # squared; a part with next to none is held exactly
    LimbsPtr limbs
    Frame* targets
    Arm* arms              # one for each limb
    Lanes* normal          # room for a square matrix of all the rows

ctypedef Stack* StackPtr

# What a descent lowers, and what it keeps.
cdef struct Errand:
    Parts soft
    Parts firm             # met at the start, and after every step
    double pull[MAX_PARTS]        # the weight of each soft part's squared error
    double* anchor         # NULL, or a configuration that draws each joint
    double stiffness[MAX_JOINTS]  # the weight of its squared distance from there
    OptionsPtr options     # NULL, or with a world to keep clear of
    bint hasty             # it is only of use if the soft parts are met

ctypedef Errand* ErrandPtr

# The attempt that one lane is making.
cdef struct Attempt:
    bint running
    bint local             # from the seed, or from beside it
    int stalls
    int age
    double least           # cost

# The working state of one search for tips that share joints.
cdef struct Hunt:
    StackPtr stack
    OptionsPtr options
    Parts parts
    double seed[MAX_JOINTS]
    double* best
    bint solved
    double least           # the best's cost; or, once solved, its distance from the seed
    bint near_seed
    long begun             # attempts
    long first_number      # of the sequence that restarts take their configurations from
    Attempt attempts[4]    # the first LANES are used
    Lanes centre[PADDED_JOINTS]

ctypedef Hunt* HuntPtr
ctypedef Attempt* AttemptPtr
ctypedef Frame TipFrames[MAX_TIPS]
ctypedef double PerTip[MAX_TIPS]
ctypedef long TipCounts[MAX_TIPS]
ctypedef int PartIndices[MAX_PARTS]
ctypedef double PerStackedRow[MAX_STACKED]
ctypedef Lanes LanesPerRow[MAX_STACKED]

cdef inline Parts position_of(int tip) noexcept nogil:
    return (<Parts> 1) << (2 * tip)

cdef inline bint has_part(Parts parts, int part) noexcept nogil:
    return (parts >> part) & 1
