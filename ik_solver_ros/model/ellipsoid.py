"""The manipulability ellipsoid, as RViz and the browser draw it."""

import numpy as np

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.poses import cross


def ellipsoid(chain: Chain, q: Array, tool: Array | None = None) -> tuple[Array, Array]:
    """The velocities that unit joint speeds give the tip, or a (4, 4) tool on it.

    Returns a (4, 4) pose, and radii (3,) in metres.
    """
    pose, jacobian = chain.forward(q), chain.jacobian(q)
    lever = np.zeros(3) if tool is None else pose[:3, :3] @ tool[:3, 3]
    linear = (jacobian[:3] + cross(jacobian[3:].T, lever).T) * chain.layout.unit
    squares, axes = np.linalg.eigh(linear @ linear.T)
    pose[:3, 3] += lever
    pose[:3, :3] = axes * np.linalg.det(axes)
    return pose, np.maximum(0.2 * np.sqrt(np.abs(squares)), 2e-3 * chain.length)
