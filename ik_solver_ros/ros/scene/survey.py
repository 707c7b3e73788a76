"""Measure the arm's clearance, and publish ~/scene."""

import time
from functools import lru_cache, partial

from rclpy.node import Node
from visualization_msgs.msg import MarkerArray

from ik_solver_ros.collision.scene import Scene
from ik_solver_ros.control.status_report import Clearance
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.ros.scene import drawing
from ik_solver_ros.ros.scene.apart import Apart
from ik_solver_ros.ros.services.background import Background
from ik_solver_ros.ros.transport.qos import LATCHED

# A distance may be too large by this share, which saves most of the search.
_PRECISION = 0.98
# The pause after a survey, over the time that it took.
_REST = 4.0
# Seconds between surveys while nobody subscribes: the diagnostics need no more.
_UNWATCHED = 0.5
# More markers, or more points, are converted in the other process.
_MANY_MARKERS, _MANY_POINTS = 50, 1000


class Survey:
    """Works beside the control loop, and only when something has changed.

    Attributes:
        clearance: The latest; None until the arm's joints are known.
    """

    def __init__(self, node: Node) -> None:
        self._node, self._background, self._apart = node, Background(node), Apart()
        self._publisher = node.create_publisher(MarkerArray, "~/scene", LATCHED)
        self._objects = lru_cache(1)(drawing.object_figures)
        self.clearance: Clearance | None = None
        self._scene: Scene | None = None
        self._q: bytes | None = None
        self._busy, self._ended, self._took = False, 0.0, 0.0

    def update(self, scene: Scene, q: Array | None) -> None:
        """Call at the status rate, with the measured configuration (dof,) if that is known."""
        pause, joints = _REST * self._took, None if q is None else q.tobytes()
        if scene is self._scene and not self._publisher.get_subscription_count():
            pause = max(pause, _UNWATCHED)
        changed = scene is not self._scene or joints != self._q
        if changed and not self._busy and time.monotonic() >= self._ended + pause:
            self._scene, self._q, self._busy = scene, joints, True
            self._node.executor.create_task(self._publish, scene, q)

    def close(self) -> None:
        """Give up the work in hand."""
        self._apart.close()
        self._background.close()

    async def _publish(self, scene: Scene, q: Array | None) -> None:
        started = time.monotonic()
        try:
            self.clearance, data = await self._background.run(partial(self._survey, scene, q))
            self._publisher.publish(data)
        except Exception as error:  # Some releases of rclpy would lose it.
            self._node.survive(error)
        finally:
            self._busy, self._ended = False, time.monotonic()
            # Starting the other process says nothing about the next survey.
            self._took = min(self._ended - started, _UNWATCHED)

    def _survey(self, scene: Scene, q: Array | None) -> tuple[Clearance | None, bytes]:
        figures, clearance = self._objects(scene), None
        if q is not None:
            clearance = Clearance(*scene.clearance(q, _PRECISION), bool(scene.collides(q)))
            figures = figures + drawing.gap_figures(scene, clearance.overall, clearance.outward)
        points = sum(len(figure.points) for figure in figures)
        if len(figures) > _MANY_MARKERS or points > _MANY_POINTS:
            return clearance, self._apart.call(drawing.serialised, figures)
        return clearance, drawing.serialised(figures)
