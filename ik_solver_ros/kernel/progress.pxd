# The working state of one call to search.

from ik_solver_ros.kernel.structs cimport (
    Arm, JobsPtr, LanesPerJoint, ModelPtr, OptionsPtr, TaskPtr,
)

cdef enum Verdict:
    CONTINUE
    RESTART
    FINISH
    IDLE

# The progress of the job that one lane is working on.
cdef struct Slot:
    Verdict verdict
    long job
    long iterations
    int attempt
    int stalls
    int touches            # solutions that were found, but collide
    bint near_seed
    int local_tries        # made so far from beside a near seed
    long attempt_began     # at this iteration
    double attempt_cost    # the least in this attempt
    double job_cost        # the least at the end of any attempt

cdef struct Run:
    ModelPtr model
    TaskPtr task
    OptionsPtr options
    JobsPtr jobs
    long next_job
    int busy               # lanes that still have a job
    bint out_of_time
    Slot slots[4]          # the first LANES are used
    Arm arm
    LanesPerJoint centre   # a periodic joint stays within half a turn of this

ctypedef Slot* SlotPtr
ctypedef Run* RunPtr
