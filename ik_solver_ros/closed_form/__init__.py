"""Inverse kinematics without iteration: every solution of the arms that allow it."""
