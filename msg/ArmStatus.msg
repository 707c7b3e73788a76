# What the arm is doing, and why.

# frame_id is the base link.
std_msgs/Header header

uint8 WAITING=0   # for joint states
uint8 IDLE=1      # no target
uint8 TRACKING=2
uint8 REACHED=3
uint8 BLOCKED=4   # at rest, as close as it can get
uint8 STOPPED=5   # disabled, or braked after a fault
uint8 state
string message

# The target in force, in the base link; for a point, the orientation means nothing.
bool has_target
geometry_msgs/Pose target

# From the commanded tip to the target, in metres and radians. Zero with no target.
float64 position_error
float64 orientation_error

string[] joints_at_limit
Singularity singularity

# The node's parameters of the same names, for clients that attach to it. The status of a whole tree
# has its tips here, as [left, right].
string tip_link
string output
