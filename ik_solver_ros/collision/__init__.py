"""Shapes, and the scene that says whether a robot touches anything."""
