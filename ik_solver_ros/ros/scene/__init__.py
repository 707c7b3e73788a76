"""Obstacles in, and the scene out."""
