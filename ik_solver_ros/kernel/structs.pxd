# The data that kernel modules share. Lengths are metres and angles radians.

from ik_solver_ros.kernel.algebra cimport Frame, LaneFrame, Lanes, LaneVec, Vec
from ik_solver_ros.kernel.geometry cimport WorldPtr

cdef enum:
    MAX_JOINTS = 256
    PADDED_JOINTS = 268   # so that neighbouring arrays of lanes do not share cache sets
    JACOBIAN_SIZE = 1536  # 6 * MAX_JOINTS
    SAMPLES_PER_RESTART = 256
    SAMPLED_RESTARTS = 8
    MAX_TIPS = 16
    MAX_STACKED = 96      # rows: 6 * MAX_TIPS

# Both enums are mirrored in constants.py.
cdef enum GoalKind:
    POSE
    POSITION
    AXIS
    BANDS

cdef enum StepRule:
    DAMPED
    PSEUDOINVERSE
    GRADIENT

ctypedef double PerJoint[MAX_JOINTS]
ctypedef Lanes LanesPerJoint[PADDED_JOINTS]

# From one joint's frame to the next: move about or along z, turn by `turn`, shift, twist about x.
cdef struct Link:
    bint prismatic
    int driver             # the independent joint that moves this one
    bint first_of_driver
    double multiplier      # value = multiplier * q[driver] + offset
    double offset
    double turn
    Vec shift
    double cos_twist
    double sin_twist

# Tip frames of precomputed configurations, one in each lane.
cdef struct Sample:
    LaneFrame tip

# That of a whole tree has no links.
cdef struct Model:
    int dof
    int link_count
    double length          # the arm's size, by which distances are judged
    Frame base             # first joint's frame in the base frame
    Frame tip              # tip in the last link's frame
    Link links[MAX_JOINTS]
    bint linear[MAX_JOINTS]
    bint periodic[MAX_JOINTS]
    double lower[MAX_JOINTS]
    double upper[MAX_JOINTS]
    double middle[MAX_JOINTS]
    double unit[MAX_JOINTS]     # the move that counts as one radian; for a slide, `length`
    double agility[MAX_JOINTS]  # up to 1; a joint much slower than the others is used less
    double readiness[MAX_JOINTS]  # one over the square of the weight that the user gave a joint
    Sample* samples

# What counts as reaching a target, and how the rows of the error are weighted.
cdef struct Task:
    GoalKind kind
    bint has_tool
    Frame tool             # tool in the tip frame
    Frame end              # tool in the last link's frame
    double bands[6]        # allowed error along and about the target's axes
    double position_weight
    double orientation_weight
    double position_tolerance
    double orientation_tolerance

# One configuration in each lane, and what follows from it. Vectors use the target's axes.
cdef struct Arm:
    LaneFrame base
    LaneVec goal_point
    LaneFrame tool
    Lanes error[6]         # weighted: linear, then angular
    Lanes cost             # squared norm of `error`
    Lanes distance_squared
    Lanes sine_squared     # of the angle still to turn
    Lanes cosine
    Lanes q[PADDED_JOINTS]
    Lanes lower[PADDED_JOINTS]
    Lanes upper[PADDED_JOINTS]
    Lanes freedom[PADDED_JOINTS]      # how readily each joint moves in a step; 0 holds it
    Lanes step[PADDED_JOINTS]
    Lanes jacobian[JACOBIAN_SIZE]  # weighted like `error`, column after column

# J = sum over k of values[k] * outer(left[k], right[k]), largest value first.
cdef struct Svd:
    int rows
    double values[MAX_STACKED]
    double left[MAX_STACKED * MAX_STACKED]   # vector k starts at k * rows
    double right[MAX_STACKED * MAX_JOINTS]   # vector k starts at k * dof

cdef struct Options:
    StepRule rule
    double step_length     # 0: the rule chooses
    double damping         # lambda; negative: adaptive
    bint plain
    bint restarts
    bint patient           # an attempt is waited for, as one that is the last must be
    bint own_bounds        # `lower` and `upper` differ from the model's
    long max_iterations
    double timeout
    WorldPtr world         # NULL, or what a solution must keep clear of
    double lower[MAX_JOINTS]
    double upper[MAX_JOINTS]

cdef struct Outcome:
    bint solved
    long iterations
    double position_error
    double orientation_error

# Targets to solve, and where the answers go.
cdef struct Jobs:
    long count
    Frame* targets
    double* seeds
    int seed_stride        # 0: one seed for all
    double* q
    Outcome* outcomes
    double* trace          # NULL, or rows of (q, error, six singular values, step size)

ctypedef Link* LinkPtr
ctypedef Sample* SamplePtr
ctypedef Model* ModelPtr
ctypedef Task* TaskPtr
ctypedef Arm* ArmPtr
ctypedef Svd* SvdPtr
ctypedef Options* OptionsPtr
ctypedef Outcome* OutcomePtr
ctypedef Jobs* JobsPtr
