"""Where to start when nobody has said where the arm is."""

import math

import numpy as np

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.solver.goals import Goal
from ik_solver_ros.solver.solver import Solver

_TURNS = math.pi / 4 * np.array([1, -1, 2, -2, 3, -3, 4, -4])


def first_seed(chain: Chain, solver: Solver, goal: Goal) -> Array:
    """The chain's home (dof,), with its first joint turned if the elbow would end up down.

    For a target behind it, the arm would otherwise lean over backward.
    """
    found = solver.solve(goal, chain.home)
    if not found.success or chain.layout.linear[0] or not chain.elbow.is_down(found.q):
        return chain.home
    for turn in _TURNS:
        seed = chain.home.copy()
        seed[0] = np.clip(seed[0] + turn, chain.lower[0], chain.upper[0])
        found = solver.solve(goal, seed)
        if found.success and not chain.elbow.is_down(found.q):
            return seed
    return chain.home
