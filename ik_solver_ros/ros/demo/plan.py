"""Load the robot as the node will, so that the transforms and RViz show the same one."""

import math
import shlex
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ik_solver_ros.checks import as_names
from ik_solver_ros.collision.showcase import demo_settings
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.linkage import Linkage
from ik_solver_ros.ros.demo.stored import stored_parameters
from ik_solver_ros.ros.parameters.builders import build_chain, initial_positions
from ik_solver_ros.ros.parameters.table import SPECS, Parameters, checked

DEFAULT_ROBOT = "ur5e"
_TEXTS = ("urdf", "robot_description", "base_link", "tip_link")


@dataclass(frozen=True)
class Plan:
    """For one run of the demo.

    Attributes:
        q: Where the arm starts (dof,).
        floor: The height of the floor in the base frame, if there is one.
        arguments: For ik_solver.launch.py, in addition to the user's.
        remark: Why collisions are not checked, if that was not asked for.
    """

    chain: Linkage
    q: Array
    floor: float | None
    arguments: dict[str, str]
    remark: str

    @property
    def description(self) -> str:
        """The URDF for RViz, which finds neither a relative path nor an unbuilt package."""
        return self.chain.robot.packages.with_files_found(self.chain.robot.xml)


def plan_demo(given: Mapping[str, str], node: str) -> Plan:
    """From launch arguments, which override the file's values for the node of this full name."""
    given = {name: text for name, text in given.items() if text}
    stored = stored_parameters(given["params_file"], node) if "params_file" in given else {}
    chosen = {name: checked(name, value) for name, value in stored.items() if name in SPECS}
    chosen |= _robot_arguments(given)
    added: dict[str, Any] = {"output": "simulated"}
    if not chosen.get("urdf") and not chosen.get("robot_description"):
        added["urdf"] = DEFAULT_ROBOT
    values = Parameters(**(chosen | added))
    chain, remark, floor = build_chain(values), "", None

    avoids = given.get("avoid_collisions", str(chosen.get("avoid_collisions", True)))
    if avoids.lower() not in ("false", "0"):
        settings, remark = demo_settings(chain)
        added |= {name: settings[name] for name in settings.keys() - chosen.keys() - given.keys()}
        floor = _finite(given.get("floor_height", (chosen | added).get("floor_height")))
    arguments = {name: str(value) for name, value in added.items()}
    return Plan(chain, initial_positions(chain, values), floor, arguments, remark)


def _robot_arguments(given: Mapping[str, str]) -> dict[str, Any]:
    found = {
        **{name: given.get(name) for name in _TEXTS},
        "tip_links": as_names(given.get("tip_links", "")),
        "xacro_args": shlex.split(given.get("xacro_args", "")),
        "package_paths": list(filter(None, given.get("package_paths", "").split(":"))),
    }
    return {name: value for name, value in found.items() if value}


def _finite(height: Any) -> float | None:
    """What is no number is for ik_solver.launch.py to refuse."""
    try:
        return float(height) if math.isfinite(float(height)) else None
    except (TypeError, ValueError):
        return None
