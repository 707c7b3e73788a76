"""Where any link of the robot is, relative to a base link."""

from collections.abc import Container, Mapping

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
        route, mechanism = self._prepared(link, positions)
        if mechanism is None:
            return route.end.copy()
        q = np.array([[positions[name] for name in route.leaders]], dtype=float)
        pose: Array = mechanism.forward(q)[0]
        return pose

    def poses(self, link: str, positions: Mapping[str, Array]) -> Array:
        """The same (N, 4, 4), for N positions of each joint."""
        route, mechanism = self._prepared(link, positions)
        if mechanism is None:
            return np.tile(route.end, (len(next(iter(positions.values()))), 1, 1))
        poses: Array = mechanism.forward(np.column_stack([positions[n] for n in route.leaders]))
        return poses

    def _prepared(self, link: str, known: Container[str]) -> tuple[Route, Mechanism | None]:
        if link not in self._routes:
            route = trace_route(self._robot, self._base, link)
            free = [Limits()] * len(route.leaders)
            mechanism = Mechanism(lay_out(self._robot, route, free)) if free else None
            self._routes[link] = route, mechanism
        if missing := [name for name in self._routes[link][0].leaders if name not in known]:
            raise InputError(f"frame {link!r} needs the position of {listed(missing)}")
        return self._routes[link]
