"""What RViz and the browser view both draw. No ROS here."""

import numpy as np

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.model.singularity import SingularityLevel
from ik_solver_ros.tracking.state import TrackingStatus

Colour = tuple[float, float, float]

_GREEN, _AMBER, _RED = (0.15, 0.7, 0.3), (1.0, 0.65, 0.0), (0.9, 0.15, 0.15)


def level_colour(level: int) -> Colour:
    """Green, amber or red, for OK, NEAR or SINGULAR."""
    return (_GREEN, _AMBER, _RED)[SingularityLevel(level)]


def target_colour(status: int) -> Colour:
    """Green when reached, amber on the way, red otherwise."""
    if status == TrackingStatus.REACHED:
        return _GREEN
    return _AMBER if status == TrackingStatus.TRACKING else _RED


def ellipsoid(chain: Chain, q: Array) -> tuple[Array, Array]:
    """The tip velocities that unit joint speeds make: a (4, 4) pose, and radii (3,) in metres."""
    linear = chain.jacobian(q)[:3] * chain.layout.unit
    squares, axes = np.linalg.eigh(linear @ linear.T)
    pose = chain.forward(q)
    pose[:3, :3] = axes * np.linalg.det(axes)
    return pose, np.maximum(0.2 * np.sqrt(np.abs(squares)), 2e-3 * chain.length)
