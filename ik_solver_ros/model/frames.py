"""Where any link of the robot is, relative to a base link."""

from collections.abc import Mapping

import numpy as np

from ik_solver_ros.errors import InputError, listed
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.kernel.mechanism import Mechanism
from ik_solver_ros.model.bounds import Limits
from ik_solver_ros.model.layout import Route, lay_out, trace_route
from ik_solver_ros.model.robot import Robot


class LinkFrames:
    """Poses of links in one base link. Each route is prepared the first time that it is used."""

    def __init__(self, robot: Robot, base: str) -> None:
        self._robot, self._base = robot, base
        self._routes: dict[str, tuple[Route, Mechanism | None]] = {}

    def pose(self, link: str, positions: Mapping[str, float]) -> Array:
        """The (4, 4) pose of a link, given positions of the independent joints by name."""
        if link not in self._routes:
            route = trace_route(self._robot, self._base, link)
            free = [Limits()] * len(route.leaders)
            mechanism = Mechanism(lay_out(self._robot, route, free)) if free else None
            self._routes[link] = route, mechanism
        route, mechanism = self._routes[link]
        if mechanism is None:
            return route.end.copy()
        if missing := [name for name in route.leaders if name not in positions]:
            raise InputError(f"frame {link!r} needs the position of {listed(missing)}")
        q = np.array([[positions[name] for name in route.leaders]], dtype=float)
        pose: Array = mechanism.forward(q)[0]
        return pose
