"""The colours by which RViz and the browser both show the arm's state."""

from ik_solver_ros.control.blockage import REACHED_IN_POSITION
from ik_solver_ros.model.singularity import SingularityLevel
from ik_solver_ros.tracking.state import TrackingStatus

Colour = tuple[float, float, float]

_GREEN, _AMBER, _RED = (0.15, 0.7, 0.3), (1.0, 0.65, 0.0), (0.9, 0.15, 0.15)


def level_colour(level: int) -> Colour:
    """Green, amber or red, for OK, NEAR or SINGULAR."""
    return (_GREEN, _AMBER, _RED)[SingularityLevel(level)]


def target_colour(status: int, message: str) -> Colour:
    """Green when reached, as far as the arm is built to; amber on the way; red otherwise."""
    if status == TrackingStatus.REACHED or message.startswith(REACHED_IN_POSITION):
        return _GREEN
    return _AMBER if status == TrackingStatus.TRACKING else _RED
