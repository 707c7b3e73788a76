"""A tracker's options, checked."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ik_solver_ros import checks
from ik_solver_ros.collision.scene import Scene, as_scene
from ik_solver_ros.errors import InputError, unknown_name
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.linkage import Linkage
from ik_solver_ros.solver.settings import Settings

NULL_SPACE_AIMS = ("limits", "rest", "none")
# Seconds. More would be a mistake of units: nobody steers an arm that late.
LONGEST_SMOOTHING = 5.0


@dataclass(frozen=True, eq=False)
class Options:
    """`Tracker` describes them. Limits are (dof,), and infinite where there is none.

    `rest` is None unless it is the null-space aim.
    """

    velocity: Array
    acceleration: Array
    jerk: Array
    linear_speed: float
    angular_speed: float
    tolerances: Settings
    reconfigure: bool
    anticipate: bool
    smoothing: float
    uses_null_space: bool
    rest: Array | None
    scene: Scene | None
    weights: Array | None

    @property
    def navigation(self) -> object:
        """Equal for options under which a navigator can go on as it is."""
        arrays = [None if each is None else each.tobytes() for each in (self.rest, self.weights)]
        allowed = self.tolerances.position_tolerance, self.tolerances.orientation_tolerance
        return allowed, self.uses_null_space, arrays


def check_options(chain: Linkage, given: dict[str, Any]) -> Options:
    """From the arguments of `Tracker`, by name."""
    scale = checks.as_positive(given["speed_scale"], "speed_scale")
    if scale > 1.0:
        raise InputError(f"speed_scale must be at most 1, not {scale}")
    smoothing = checks.as_positive(given["target_smoothing"], "target_smoothing", or_zero=True)
    if smoothing > LONGEST_SMOOTHING:
        raise InputError(
            f"target_smoothing is in seconds, and at most {LONGEST_SMOOTHING:g}, not {smoothing:g}"
        )
    aim, rest = given["null_space"], given["rest_posture"]
    if aim is None:
        aim = "limits" if rest is None else "rest"
    if not isinstance(aim, str) or aim not in NULL_SPACE_AIMS:
        raise unknown_name("null_space", aim, NULL_SPACE_AIMS)
    rest = chain.layout.middle if rest is None else rest
    rest = checks.as_joint_values(rest, chain.joint_names, "rest_posture").copy()
    acceleration = _per_joint(given["max_acceleration"], chain, "max_acceleration", False)
    jerk = math.inf if given["max_jerk"] is None else given["max_jerk"]
    return Options(
        velocity=scale * chain.velocity_limits,
        acceleration=np.minimum(acceleration, chain.acceleration_limits),
        jerk=np.minimum(_per_joint(jerk, chain, "max_jerk", True), chain.jerk_limits),
        linear_speed=checks.as_limit(given["max_linear_speed"], "max_linear_speed"),
        angular_speed=checks.as_limit(given["max_angular_speed"], "max_angular_speed"),
        tolerances=Settings(
            checks.as_positive(given["position_tolerance"], "position_tolerance"),
            checks.as_positive(given["orientation_tolerance"], "orientation_tolerance"),
        ),
        reconfigure=bool(given["reconfigure"]),
        anticipate=bool(given["anticipate"]),
        smoothing=smoothing,
        uses_null_space=aim != "none",
        rest=rest if aim == "rest" else None,
        scene=as_scene(given["scene"], chain),
        weights=chain.read_weights(given["joint_weights"]),
    )


def _per_joint(value: ArrayLike, chain: Linkage, name: str, may_be_infinite: bool) -> Array:
    limits = checks.as_array(value, name)
    usable = (limits > 0.0) & (np.isfinite(limits) | may_be_infinite)
    if limits.shape not in ((), (chain.dof,)) or not usable.all():
        kind = "number" if may_be_infinite else "finite number"
        raise InputError(f"{name} must be one {kind} above zero, or {chain.dof}, not {value!r}")
    return np.broadcast_to(limits, chain.dof)
