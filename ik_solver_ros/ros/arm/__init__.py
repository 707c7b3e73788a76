"""Targets and feedback in, commands out, and the simulated arm."""
