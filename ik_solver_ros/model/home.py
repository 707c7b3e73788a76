"""A good place for an arm to start."""

import numpy as np

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.kernel.mechanism import Mechanism
from ik_solver_ros.kernel.values import Layout
from ik_solver_ros.model.frames import LinkFrames
from ik_solver_ros.model.robot import Robot
from ik_solver_ros.model.singularity import Gauge


class Elbow:
    """A chain's middle joint, or its third if it is short. Up is the base frame's z."""

    def __init__(self, robot: Robot, base: str, tip: str, names: tuple[str, ...]) -> None:
        links = [joint.child for joint, _ in robot.route(base, tip) if joint.moves]
        index = max((len(links) - 1) // 2, min(2, len(links) - 1))
        self._shoulder, self._elbow = links[min(1, index)], links[index]
        self._wrist = [*links, tip, tip][index + 2]
        self._frames, self._names = LinkFrames(robot, base), names

    def height(self, q: Array) -> float:
        """In metres above the base, at a configuration (dof,)."""
        return float(self._place(self._elbow, q)[2])

    def is_down(self, q: Array) -> bool:
        """Whether it hangs below the line from the shoulder to the wrist."""
        shoulder = self._place(self._shoulder, q)
        upper_arm, line = (self._place(link, q) - shoulder for link in (self._elbow, self._wrist))
        bulge = upper_arm * (line @ line) - line * (upper_arm @ line)
        return bool(bulge[2] < -1e-3 * np.linalg.norm(bulge))

    def _place(self, link: str, q: Array) -> Array:
        return self._frames.pose(link, dict(zip(self._names, q, strict=True)))[:3, 3]


def choose_home(mechanism: Mechanism, layout: Layout, gauge: Gauge, elbow: Elbow) -> Array:
    """A configuration (dof,) far from singularities and limits, elbow up and tool ahead."""
    middle = layout.middle
    candidates = np.vstack([middle, middle + 0.7 * (mechanism.spread(511) - middle)])
    if len(middle) > 2:
        candidates[:, 0] = middle[0]  # Most arms then face forward.
    margins = np.array([min(gauge.margin(q), 0.8) for q in candidates])
    regular = candidates[margins >= 0.9 * margins.max()]

    elbows = np.array([elbow.height(q) for q in regular]) / layout.length
    tips = mechanism.forward(regular)
    ahead, _, height = tips[:, :3, 3].T / layout.length
    score = 2.0 * elbows + np.minimum(ahead, 0.45) + 2.0 * np.minimum(height, 0.4)
    # A tool that points down, and joints that stay near mid-range, look natural.
    score -= 0.1 * tips[:, 2, 2] + 0.1 * np.abs(regular - middle).mean(axis=1)
    best: Array = regular[np.argmax(score)]
    return best


def nearest_regular(mechanism: Mechanism, layout: Layout, gauge: Gauge) -> Array:
    """The configuration (dof,) nearest mid-range among some that are far from singularities."""
    shares = np.linspace(0.0, 0.7, 256)[:, None]
    candidates = layout.middle + shares * (mechanism.spread(len(shares)) - layout.middle)
    margins = np.array([min(gauge.margin(q), 0.6) for q in candidates])
    regular = candidates[margins >= 0.9 * margins.max()]
    nearest: Array = regular[np.argmin(np.square((regular - layout.middle) / layout.unit).sum(1))]
    return nearest
