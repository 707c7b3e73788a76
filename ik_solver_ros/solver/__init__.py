"""Goals, the solver, and its results."""
