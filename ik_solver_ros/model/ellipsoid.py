"""The manipulability ellipsoid, as RViz and the browser draw it."""

import numpy as np

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.chain import Chain


def ellipsoid(chain: Chain, q: Array) -> tuple[Array, Array]:
    """The tip velocities that unit joint speeds make: a (4, 4) pose, and radii (3,) in metres."""
    linear = chain.jacobian(q)[:3] * chain.layout.unit
    squares, axes = np.linalg.eigh(linear @ linear.T)
    pose = chain.forward(q)
    pose[:3, :3] = axes * np.linalg.det(axes)
    return pose, np.maximum(0.2 * np.sqrt(np.abs(squares)), 2e-3 * chain.length)
