# How near a configuration is to losing a direction of motion.
# Lengths are measured in arm lengths, so no value depends on the arm's size.

uint8 OK=0
uint8 NEAR=1
uint8 SINGULAR=2
uint8 level

# The smallest singular value, as a share of what is usual for this arm.
float64 margin

# Largest first; as many as this arm normally has for this kind of goal.
float64[] singular_values
float64 condition_number
float64 manipulability

# The motion that is hardest to make: a unit vector, linear then angular, in the base frame.
float64[] lost_direction

# Unless the level is OK: "wrist", "elbow", "shoulder" or "other", and the joints involved.
string kind
string[] joints
