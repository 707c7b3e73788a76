# The state of each stage, and what it hands to the next. Time is counted in ticks, so a velocity
# is a move per tick. A size mixes radians and arm lengths.

from ik_solver_ros.kernel.algebra cimport Frame
from ik_solver_ros.kernel.geometry cimport Contact
from ik_solver_ros.kernel.structs cimport MAX_JOINTS, ModelPtr, Outcome, TaskPtr

# Stage 1: estimating the target

# When the samples of a stream were taken, as opposed to when they came.
cdef struct Cadence:
    double period          # of a tick, in seconds
    long samples           # in this stream so far
    long waited            # since the latest came
    long last_gap          # between the latest two
    long until_in_step     # this many more even, smooth samples make the stream one that is in step
    long lapses            # times that it has fallen out of step
    double mean_gap
    double interval        # the sender's own, lost samples aside
    double age             # of the latest sample, without its jitter
    bint lossy

cdef enum Change:
    STILL                  # the estimate is where it was
    GLIDED                 # it moved on with a stream
    STEPPED                # to a new target near the last
    JUMPED                 # to one that has nothing to do with the last

cdef struct Estimate:
    Change change
    bint exact             # it is the latest target itself
    double trust           # 0 to 1: how much of a glide will go on in the next tick
    bint gauged            # enough samples have come to tell how noisy they are
    double noise           # the size of one sample's
    double earnest         # 0 to 1: how much of its motion is more than noise

# The samples of one target, and the filter on them. Vectors have `size` parts.
cdef struct Stream:
    int size
    double smoothing
    bint anticipates
    Cadence cadence
    double usual_move      # the size of those between samples
    double roughness[4]    # of the latest few samples
    double worst_roughness # of all its samples; infinite once a tick has gone without one
    double rough_samples   # a fading count
    double slope[MAX_JOINTS]      # the velocity between the latest two
    double surprise[MAX_JOINTS]   # how far the latest was from where the slope before led
    double slope_trust
    double sustained_speed        # the most that two slopes in a row have lately had
    double delay           # of the filter
    double lead            # the part of it that extrapolation takes back
    double offset[MAX_JOINTS]     # from the latest sample to the estimate
    double velocity[MAX_JOINTS]
    double acceleration[MAX_JOINTS]
    Estimate estimate

# Stage 2: choosing the destination

# The configuration on this branch that is closest to the target. For several tips, the
# navigator keeps the tasks and the targets.
cdef struct Destination:
    ModelPtr model
    TaskPtr task
    int rank               # the freedoms that the arm normally has for this task
    Frame target
    double q[MAX_JOINTS]
    Outcome outcome
    bint meets_target      # exactly, or as nearly as its noise makes sense of
    int improvements_left
    double regular_q[MAX_JOINTS]     # the last one that was found far from any singularity
    double regular_within            # so is any this near it

# What a redundant arm does with its null space.
cdef struct Posture:
    bint active
    bint has_rest          # if not, it keeps from its limits
    double rest[MAX_JOINTS]
    double origin[MAX_JOINTS]        # where the arm was when the target last jumped

cdef enum Path:
    STRAIGHT               # the tool moves in a line, and turns steadily
    UNWINDING              # it moves in a line, and turns as the joints take it
    JOGGING                # the same as STRAIGHT, toward a place that moves on with the tool
    PASSING                # it keeps up with a moving target beside a singularity
    SWINGING               # through joint space, to another branch
    JOINT_SPACE            # through joint space, as asked

# How the arm has fared on its way to a destination that stands still.
cdef struct Progress:
    double distance        # squared, in the last tick
    bint nearing
    int setbacks           # times that it has turned from nearing to leaving

# This tick's motion, before any limit.
cdef struct Route:
    Path path
    double fastest_pace    # the largest share of the way to cover in a tick
    double way[MAX_JOINTS]           # from the arm to the destination, less the drift
    double bend[MAX_JOINTS]          # how far the way's first direction departs from its chord
    double drift[MAX_JOINTS]         # the destination's velocity
    double drift_change[MAX_JOINTS]  # its acceleration
    bint holds             # the bend keeps some tips on their targets, so the joints stay in step
    # For PASSING: the target, and its velocity, weighted like an error.
    TaskPtr task
    Frame target
    double twist[6]

# Stage 3: one step within every limit

cdef struct Motion:
    ModelPtr model
    double period          # of a tick, in seconds
    double q[MAX_JOINTS]
    double velocity[MAX_JOINTS]
    double acceleration[MAX_JOINTS]
    double shared[MAX_JOINTS]        # the part of the acceleration that is the destination's
    double heading[MAX_JOINTS]       # the direction of the last tick's way

# What one joint's rates may reach. The jerk may be infinite.
cdef struct Rates:
    double velocity
    double acceleration
    double jerk

cdef struct Limits:
    bint has_jerk
    Rates now[MAX_JOINTS]
    Rates asked[MAX_JOINTS]          # these take over as soon as that is safe

# The velocities that each joint may have in this tick.
cdef struct Window:
    double least[MAX_JOINTS]
    double most[MAX_JOINTS]

ctypedef Cadence* CadencePtr
ctypedef Estimate* EstimatePtr
ctypedef Stream* StreamPtr
ctypedef Destination* DestinationPtr
ctypedef Posture* PosturePtr
ctypedef Progress* ProgressPtr
ctypedef Route* RoutePtr
ctypedef Motion* MotionPtr
ctypedef Limits* LimitsPtr
ctypedef Window* WindowPtr

# Keeping clear of things

cdef enum:
    MAX_TOUCHES = 12
    MAX_ROWS = 48          # three for each touch, and some for joint limits

# Pieces of two shapes that have stood in the arm's way.
cdef struct Touch:
    Contact contact
    double margin
    double gap             # beyond the margin, as last measured

# Linear constraints on a step, in radians and arm lengths: normal . step >= least.
cdef struct Rows:
    int count
    double* normals        # `count` of them, one after another
    double* responses      # of the step, to a push along each
    double least[MAX_ROWS]

ctypedef double PerRow[MAX_ROWS]
ctypedef Touch* TouchPtr
ctypedef Rows* RowsPtr
