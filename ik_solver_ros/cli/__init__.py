"""The ik-solver command."""
