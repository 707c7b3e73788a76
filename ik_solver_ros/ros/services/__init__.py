"""solve_ik, solve_fk and MoveIt's services, with the thread that finishes slow requests."""
