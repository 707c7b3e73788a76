# What the navigator of several tips keeps. As in structs.pxd, time is counted in ticks.

from ik_solver_ros.kernel.algebra cimport Frame
from ik_solver_ros.kernel.limbs cimport LimbsPtr, Parts, StackPtr
from ik_solver_ros.kernel.structs cimport MAX_JOINTS, MAX_STACKED, MAX_TIPS, Task
from ik_solver_ros.tracking.structs cimport DestinationPtr, PosturePtr, Stream

cdef struct Tip:
    Stream* stream         # its estimator's
    Frame* estimate
    Task steering
    bint short_of_joints
    double firmness        # how much it counts against an obstacle

cdef struct Team:
    LimbsPtr limbs
    StackPtr stack         # between calls, aimed at `targets`
    DestinationPtr destination
    PosturePtr posture
    double period          # of a tick, in seconds
    bint weighted          # the joints' weights differ
    Tip tips[MAX_TIPS]
    Frame targets[MAX_TIPS]
    Frame within_reach[MAX_TIPS]  # the same, but where the destination has any tip that it misses
    double twists[MAX_STACKED]    # the targets' last moves, weighted like errors, as far as trusted
    Parts held             # their targets are only there so that they stay
    Parts moving           # their targets have moved in this tick
    Parts met              # by the destination
    Parts pinned           # on their targets, and kept there while the joints travel
    double wariness        # 0 to 1: how much of the drift is given up
    double tact            # 0 to 1: how far the tips that are missed have let up
    double anchor[MAX_JOINTS]     # the last destination that met all of a joint's group
    double recent[MAX_JOINTS]     # a slow average of the joints
    double last[MAX_JOINTS]
    double velocity[MAX_JOINTS]
    double acceleration[MAX_JOINTS]  # the limits
    double jerk[MAX_JOINTS]

ctypedef Tip* TipPtr
ctypedef Team* TeamPtr

cdef inline Parts held_still(TeamPtr team) noexcept nogil:
    return team.pinned & ~team.moving

cdef inline Parts parts_that(TeamPtr team, int change) noexcept nogil:
    cdef Parts parts = 0
    cdef int tip
    for tip in range(team.limbs.count):
        if team.tips[tip].stream.estimate.change == change:
            parts |= team.limbs.each[tip].parts
    return parts

# The parts of the groups that have any of these parts; and of those that have no other.
cdef inline Parts groups_with(TeamPtr team, Parts parts) noexcept nogil:
    cdef Parts found = 0
    cdef int tip
    for tip in range(team.limbs.count):
        if team.limbs.each[tip].parts & parts:
            found |= team.limbs.each[tip].group
    return found

cdef inline Parts groups_within(TeamPtr team, Parts parts) noexcept nogil:
    return team.limbs.parts & ~groups_with(team, team.limbs.parts & ~parts)
