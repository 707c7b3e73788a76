"""The limits of independent joints: the URDF's, their followers', and the user's narrowing."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from ik_solver_ros.errors import InputError, ModelError, unknown_name
from ik_solver_ros.kernel.constants import MAX_JOINT_VALUE
from ik_solver_ros.model import document
from ik_solver_ros.model.robot import Robot
from ik_solver_ros.model.source import read_file
from ik_solver_ros.model.urdf import Joint

DEFAULT_TURN_SPEED = 1.0  # rad/s
DEFAULT_SLIDE_SPEED = 0.1  # m/s

LimitsSource = str | os.PathLike[str] | Mapping[str, Any]


@dataclass
class Limits:
    """Bounds on one joint's position and its three rates; infinite where there is none."""

    lower: float = -math.inf
    upper: float = math.inf
    velocity: float = math.inf
    acceleration: float = math.inf
    jerk: float = math.inf

    def narrow(self, other: "Limits", multiplier: float = 1.0, offset: float = 0.0) -> None:
        """Also keep `multiplier * value + offset` within the other limits."""
        if multiplier == 0.0:
            return
        ends = [(other.lower - offset) / multiplier, (other.upper - offset) / multiplier]
        lower, upper = ends if multiplier > 0.0 else ends[::-1]
        self.lower, self.upper = max(self.lower, lower), min(self.upper, upper)
        self.velocity = min(self.velocity, other.velocity / abs(multiplier))
        self.acceleration = min(self.acceleration, other.acceleration / abs(multiplier))
        self.jerk = min(self.jerk, other.jerk / abs(multiplier))


@dataclass(frozen=True)
class Narrowing:
    """What a user asked for beyond `<limit>`."""

    soft_limits: bool = False
    overrides: Mapping[str, Limits] = field(default_factory=dict)
    locked: Mapping[str, float] = field(default_factory=dict)


def read_narrowing(
    robot: Robot,
    soft_limits: bool,
    joint_limits: LimitsSource | None,
    locked: Mapping[str, float] | None,
) -> Narrowing:
    """Check the options of `Chain.from_urdf` against the robot."""
    overrides = {} if joint_limits is None else _read_moveit_limits(joint_limits)
    if not isinstance(locked, Mapping | None):
        raise InputError(f"locked must map joint names to positions, not {locked!r}")
    positions = {
        name: _number(value, f"locked joint {name!r}") for name, value in (locked or {}).items()
    }
    for name in (*overrides, *positions):
        if name not in robot.couplings:
            raise unknown_name("joint", name, robot.couplings)
    return Narrowing(bool(soft_limits), overrides, positions)


def limits_of(robot: Robot, leader: str, narrowing: Narrowing) -> tuple[Limits, list[str]]:
    """The limits that keep a joint and all its followers legal, and warnings about them."""
    limits, warnings = Limits(), []
    group = {name: mimic for name, mimic in robot.couplings.items() if mimic.leader == leader}
    for name, mimic in group.items():
        own = _stated_limits(robot.joints[name], narrowing.soft_limits)
        own.narrow(narrowing.overrides.get(name, Limits()))
        limits.narrow(own, mimic.multiplier, mimic.offset)
    if not limits.lower <= limits.upper or max(limits.lower, -limits.upper) > MAX_JOINT_VALUE:
        raise ModelError(
            f"the limits of joint {leader!r} leave it no position: "
            f"lower is {limits.lower:g} and upper is {limits.upper:g}"
        )
    if limits.lower == limits.upper:
        warnings.append(f"joint {leader!r} is locked: both its limits are {limits.lower:g}")

    for name in group.keys() & narrowing.locked.keys():
        if name != leader:
            raise InputError(f"joint {name!r} mimics {leader!r}; lock that one")
        if not limits.lower <= narrowing.locked[name] <= limits.upper:
            raise InputError(
                f"joint {name!r} cannot be locked at {narrowing.locked[name]:g}, outside its "
                f"limits of {limits.lower:g} to {limits.upper:g}"
            )
        limits.lower = limits.upper = narrowing.locked[name]

    if limits.velocity == math.inf:
        slides = robot.joints[leader].kind == "prismatic"
        limits.velocity = DEFAULT_SLIDE_SPEED if slides else DEFAULT_TURN_SPEED
        speed = f"{limits.velocity:g} {'m/s' if slides else 'rad/s'}"
        warnings.append(f"joint {leader!r} has no usable velocity limit; using {speed}")
    return limits, warnings


def _stated_limits(joint: Joint, soft_limits: bool) -> Limits:
    velocity = joint.velocity if joint.velocity > 0.0 else math.inf
    limits = Limits(velocity=velocity, acceleration=joint.acceleration, jerk=joint.jerk)
    # Exporters leave a follower's limits out, or at zero, when they mean "as the leader goes".
    if joint.mimic is not None and joint.limits in (None, (0.0, 0.0)):
        return limits
    if joint.limits is None:
        raise ModelError(f"joint {joint.name!r} is {joint.kind}, but has no <limit>")
    limits.lower, limits.upper = joint.limits
    if soft_limits and joint.soft_limits[0] < joint.soft_limits[1]:
        limits.narrow(Limits(*joint.soft_limits))
    return limits


def _read_moveit_limits(source: LimitsSource) -> dict[str, Limits]:
    content = source if isinstance(source, Mapping) else _read_yaml(source)
    joints = content.get("joint_limits") if isinstance(content, Mapping) else None
    if not isinstance(joints, Mapping):
        raise ModelError("the joint limits need a top-level `joint_limits:` with joints under it")
    return {str(name): _moveit_entry(name, entry) for name, entry in joints.items()}


def _read_yaml(path: object) -> Any:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"joint_limits must be a file or a mapping, not {path!r}")
    text, _ = document.decode(read_file(Path(path).expanduser()))
    try:
        return yaml.safe_load(text)
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        raise ModelError(f"{path} is not valid YAML: {' '.join(str(error).split())}") from None


def _moveit_entry(name: str, entry: object) -> Limits:
    if not isinstance(entry, Mapping):
        raise ModelError(f"the joint limits of {name!r} must be a mapping of keys to values")
    limits = Limits()
    for key, attribute, kind in (
        ("min_position", "lower", "position"),
        ("max_position", "upper", "position"),
        ("max_velocity", "velocity", "velocity"),
        ("max_acceleration", "acceleration", "acceleration"),
        ("max_jerk", "jerk", "jerk"),
    ):
        enabled = entry.get(f"has_{kind}_limits", True)
        if not isinstance(enabled, bool):
            raise ModelError(f"has_{kind}_limits of joint {name!r} must be true or false")
        if enabled and key in entry:
            value = _number(entry[key], f"{key} of joint {name!r}")
            # MoveIt's Setup Assistant writes zero for a rate that the URDF left at zero.
            if kind == "position" or value > 0.0:
                setattr(limits, attribute, value)
    return limits


def _number(value: Any, name: str) -> float:
    try:
        # YAML reads 1e-3 as text.
        number = float(value)
    except (TypeError, ValueError):
        number = math.nan
    if math.isnan(number) or isinstance(value, bool):
        shown = (
            repr(value) if isinstance(value, str | float | bool | None) else type(value).__name__
        )
        raise InputError(f"{name} must be a number with a decimal point, not {shown}")
    return number
