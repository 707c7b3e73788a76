# The state of one tracker. Speeds are per second; `period` is one tick.

from ik_solver_ros.kernel.algebra cimport Frame
from ik_solver_ros.kernel.structs cimport MAX_JOINTS, ModelPtr, Outcome, TaskPtr

cdef struct Motion:
    ModelPtr model
    TaskPtr task
    bint short_of_joints   # for this task, so position and orientation compete
    double period
    double max_linear_speed
    double max_angular_speed
    double max_velocity[MAX_JOINTS]
    double max_acceleration[MAX_JOINTS]
    double asked_acceleration[MAX_JOINTS]  # takes over as soon as that is safe
    double q[MAX_JOINTS]
    double velocity[MAX_JOINTS]

    # Where the arm is going: the configuration on this branch that is closest to the target.
    bint has_target
    Frame target
    double destination[MAX_JOINTS]
    Outcome at_destination
    int improvements_left
    bint jumped            # the target did not get here by small moves
    bint swinging          # to another branch, straight through joint space

    # How a redundant arm uses its null space.
    bint avoids_limits
    bint has_rest
    double rest[MAX_JOINTS]

    # How fast the destination is moving; drift.py keeps these.
    long ticks_since_move
    double longest_gap     # between recent targets, in ticks
    double recent_time
    double recent_move[MAX_JOINTS]
    double drift[MAX_JOINTS]
    double twist[6]        # the target's own velocity, weighted like an error
    bint on_course         # the target moves steadily, and the joints are outrun

ctypedef Motion* MotionPtr
