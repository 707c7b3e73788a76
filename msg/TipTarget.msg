# Where one of several tips is to go. Every field after `target` may be left at its zero value, and
# means what it does in SolveIK.

string tip                          # its link name, as in tip_links
geometry_msgs/PoseStamped target

bool position_only
bool free_spin
float64[] axis_tolerances

geometry_msgs/Vector3 tool_axis
geometry_msgs/Pose tool_offset
