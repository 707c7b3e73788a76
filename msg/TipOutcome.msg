# How near a solution brings one of several tips.

string tip
bool reached
float64 position_error              # m
float64 orientation_error           # rad
Singularity singularity             # of its own chain, from the base
