"""Fit RViz's camera and grid to a robot."""

import contextlib
import math
from typing import Any

import numpy as np
import yaml

from ik_solver_ros.errors import ModelError
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.frames import LinkFrames
from ik_solver_ros.model.linkage import Linkage
from ik_solver_ros.ros.demo.plan import Plan

# Radians: half of RViz's vertical field of view, and how far the camera looks down.
HALF_VIEW = math.pi / 8
_PITCH = 0.45
# The camera stands this far round from where the arm points, so that no link hides the next.
_ASIDE = 0.9
# In arm lengths: room around the links' origins for their bodies and the handle.
_ROOM = 0.27
_CELLS = 16


def fitted_config(template: str, plan: Plan, namespace: str = "") -> str:
    """config/demo.rviz, for this robot, and for a node in this namespace."""
    config, chain = yaml.safe_load(template), plan.chain
    manager, frame = config["Visualization Manager"], _fixed_frame(chain)
    frames, positions = LinkFrames(chain.robot, frame), _positions(plan)
    points = np.array([frames.pose(link, positions)[:3, 3] for link in _links(chain)])
    centre = (points.min(axis=0) + points.max(axis=0)) / 2
    radius = np.linalg.norm(points - centre, axis=1).max() + _ROOM * chain.length
    tips = np.mean([frames.pose(tip, positions)[:3, 3] for tip in chain.tips], axis=0)
    ahead = tips - frames.pose(chain.base, positions)[:3, 3]

    manager["Global Options"]["Fixed Frame"] = frame
    manager["Views"]["Current"] |= {
        "Focal Point": _vector(centre),
        "Distance": float(radius / math.sin(HALF_VIEW)),
        "Near Clip Distance": min(0.01, 0.01 * float(radius)),
        "Pitch": _PITCH,
        "Yaw": (math.atan2(ahead[1], ahead[0]) + _ASIDE) % math.tau,
    }
    grid = next(each for each in manager["Displays"] if each["Name"] == "Grid")
    grid["Cell Size"] = _round_up(2 * chain.length / _CELLS)
    grid["Plane Cell Count"] = _CELLS
    grid["Reference Frame"] = frame if plan.floor is None else chain.base
    grid["Offset"] = _vector(np.array([0.0, 0.0, plan.floor or 0.0]))
    return yaml.safe_dump(_in_namespace(config, namespace), sort_keys=False)


def _fixed_frame(chain: Linkage) -> str:
    """The root; but nothing publishes the transform of a floating joint on the way there."""
    with contextlib.suppress(ModelError):
        resting = dict.fromkeys(chain.robot.couplings, 0.0)
        LinkFrames(chain.robot, chain.robot.root).pose(chain.base, resting)
        return chain.robot.root
    return chain.base


def _positions(plan: Plan) -> dict[str, float]:
    chain = plan.chain
    others = {name: chain.resting(name) for name in chain.other_joints}
    return others | dict(zip(chain.joint_names, plan.q.tolist(), strict=True))


def _links(chain: Linkage) -> set[str]:
    """The tips, and the links on the way from the first joint that moves: a base can be far off."""
    links = set(chain.tips)
    for tip in chain.tips:
        route = [joint for joint, _ in chain.robot.route(chain.base, tip)]
        moving = [i for i, joint in enumerate(route) if joint.name in chain.robot.couplings]
        links.update(link for j in route[min(moving, default=0) :] for link in (j.parent, j.child))
    return links


def _round_up(length: float) -> float:
    """To 1, 2.5 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(length))
    return next(step * power for step in (1, 2.5, 5, 10) if step * power >= length)


def _vector(point: Array) -> dict[str, float]:
    return dict(zip("XYZ", point.tolist(), strict=True))


def _in_namespace(config: dict[str, Any], namespace: str) -> dict[str, Any]:
    for display in config["Visualization Manager"]["Displays"]:
        for topic in display.keys() & {"Topic", "Description Topic"}:
            display[topic]["Value"] = namespace + display[topic]["Value"]
        for name in display.keys() & {"Interactive Markers Namespace"}:
            display[name] = namespace + display[name]
    return config
