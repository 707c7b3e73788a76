"""The limits of independent joints: the URDF's, their followers', and the user's narrowing."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from ik_solver_ros.errors import InputError, ModelError, unknown_name
from ik_solver_ros.kernel.constants import MAX_JOINT_VALUE
from ik_solver_ros.model import slips
from ik_solver_ros.model.bounds import Limits, as_number
from ik_solver_ros.model.limits_file import LimitsSource, read_limits
from ik_solver_ros.model.robot import Robot
from ik_solver_ros.model.urdf import Joint, Mimic

DEFAULT_TURN_SPEED = 1.0  # rad/s
DEFAULT_SLIDE_SPEED = 0.1  # m/s
HOW_TO_UNLOCK = (
    "if they were only left out, free it with --unlock-zero-limits or unlock_zero_limits"
)

# Limits that differ by less, in radians, metres or their rates, were only rounded differently.
_ROUNDING = 1e-3


@dataclass(frozen=True)
class Narrowing:
    """What a user asked for beyond `<limit>`, and what of that could not be done."""

    soft_limits: bool = False
    overrides: Mapping[str, Limits] = field(default_factory=dict)
    locked: Mapping[str, float] = field(default_factory=dict)
    unlock_zero_limits: bool = False
    warnings: tuple[str, ...] = ()


def read_narrowing(
    robot: Robot,
    soft_limits: bool,
    joint_limits: LimitsSource | None,
    locked: Mapping[str, float] | None,
    unlock_zero_limits: bool = False,
) -> Narrowing:
    """Check the options of `Chain.from_urdf` against the robot."""
    overrides, warnings = (
        ({}, []) if joint_limits is None else read_limits(joint_limits, robot.couplings)
    )
    if not isinstance(locked, Mapping | None):
        raise InputError(f"locked must map joint names to positions, not {locked!r}")
    positions = {
        name: as_number(value, f"locked joint {name!r}") for name, value in (locked or {}).items()
    }
    for name in positions:
        if name not in robot.couplings:
            raise unknown_name("joint", name, robot.couplings)
    return Narrowing(
        bool(soft_limits), overrides, positions, bool(unlock_zero_limits), tuple(warnings)
    )


def is_locked_by_zeros(robot: Robot, joint: str, narrowing: Narrowing) -> bool:
    """Whether only limits that are both zero hold a joint, as an exporter may have left them."""
    asked = narrowing.unlock_zero_limits or joint in narrowing.locked
    return robot.joints[joint].limits == (0.0, 0.0) and not asked


class JointLimits:
    """The `limits` that keep an independent joint and its followers legal.

    Wherever they are not those written on the joint, `warnings` says why; or `notes` does, if the
    user asked for it.
    """

    def __init__(self, robot: Robot, leader: str, narrowing: Narrowing) -> None:
        self._joint, self._narrowing = robot.joints[leader], narrowing
        self.warnings: list[str] = []
        self.notes: list[str] = []
        if self._joint.limits is None:
            raise robot.error(self._joint.defect or _no_limit(self._joint))
        self.limits = self._own(self._joint)
        group = {name: mimic for name, mimic in robot.couplings.items() if mimic.leader == leader}
        self._check_travel()
        for name, mimic in group.items():
            if name != leader:
                self._keep_legal(robot.joints[name], mimic)
        for name, mimic in group.items():
            if name in narrowing.overrides:
                self._override(robot.joints[name], mimic)
        if self.limits.lower == self.limits.upper:
            how = f"; {HOW_TO_UNLOCK}" if is_locked_by_zeros(robot, leader, narrowing) else ""
            self.warnings.append(
                f"joint {leader!r} is locked: both its limits are {self.limits.lower:g}{how}"
            )
        for name in group.keys() & narrowing.locked.keys():
            self._lock(name, narrowing.locked[name])
        if self.limits.velocity == math.inf:
            self._assume_velocity()

    def _own(self, joint: Joint) -> Limits:
        limits = Limits(
            velocity=joint.velocity if joint.velocity > 0.0 else math.inf,
            acceleration=min(joint.acceleration, joint.deceleration),
            jerk=joint.jerk,
        )
        if joint.deceleration not in (joint.acceleration, math.inf):
            self.notes.append(
                f"joint {joint.name!r} speeds up and brakes within {limits.acceleration:g}, the "
                "lower of its acceleration and its deceleration"
            )
        # Exporters leave a follower's limits out, or at zero, when they mean "as the leader goes".
        if joint.limits is None or (joint.mimic and joint.limits == (0.0, 0.0)):
            return limits
        if joint.limits == (0.0, 0.0) and self._narrowing.unlock_zero_limits:
            self.notes.append(f"joint {joint.name!r} has no limits, as its zeros were unlocked")
        else:
            limits.lower, limits.upper = joint.limits
        if self._narrowing.soft_limits and joint.soft_limits[0] < joint.soft_limits[1]:
            hard = replace(limits)
            limits.narrow(Limits(*joint.soft_limits))
            if change := _change(hard, limits):
                self.notes.append(f"the soft limits of joint {joint.name!r} narrow {change}")
        return limits

    def _keep_legal(self, follower: Joint, mimic: Mimic) -> None:
        before, leader = replace(self.limits), self._joint.name
        own = self._own(follower)
        self.limits.narrow(own, mimic.multiplier, mimic.offset)
        travel = self.limits.upper - self.limits.lower
        if not travel > 1e-9 and travel != before.upper - before.lower:
            self.limits.lower, self.limits.upper = before.lower, before.upper
            self.warnings.append(
                f"the limits of {follower.name!r}, {own.lower:g} to {own.upper:g}, were ignored: "
                f"it is a mimic of {leader!r}, and they would leave that joint no travel"
            )
        self._check_travel()
        if change := _change(before, self.limits):
            self.warnings.append(
                f"the limits of {follower.name!r}, a mimic of joint {leader!r}, narrow {change}"
            )

    def _override(self, joint: Joint, mimic: Mimic) -> None:
        before, asked = replace(self.limits), self._narrowing.overrides[joint.name]
        self.limits.narrow(asked, mimic.multiplier, mimic.offset)
        self._check_travel(slips.in_limits(joint, asked.lower, asked.upper))
        own = joint is self._joint
        if change := _change(before, self.limits):
            whose = "" if own else f"{joint.name!r}, a mimic of "
            self.notes.append(
                f"the joint limits given for {whose}joint {self._joint.name!r} narrow {change}"
            )
        if own and (wider := _wider(asked, before)):
            self.notes.append(
                f"joint {joint.name!r} keeps the URDF's {wider}: the joint limits given are wider, "
                "and they only ever narrow"
            )

    def _check_travel(self, hint: str = "") -> None:
        lower, upper = self.limits.lower, self.limits.upper
        if not lower <= upper or max(lower, -upper) > MAX_JOINT_VALUE:
            raise ModelError(
                f"the limits of joint {self._joint.name!r} leave it no position: "
                f"lower is {lower:g} and upper is {upper:g}{slips.appended(hint)}"
            )

    def _lock(self, name: str, position: float) -> None:
        limits = self.limits
        if name != self._joint.name:
            raise InputError(f"joint {name!r} mimics {self._joint.name!r}; lock that one")
        if not limits.lower <= position <= limits.upper:
            hint = slips.appended(slips.in_joints([(self._joint, position)]))
            raise InputError(
                f"joint {name!r} cannot be locked at {position:g}, outside its "
                f"limits of {limits.lower:g} to {limits.upper:g}{hint}"
            )
        limits.lower = limits.upper = position
        self.notes.append(f"joint {name!r} is held at {position:g}, as asked")

    def _assume_velocity(self) -> None:
        slides = self._joint.kind == "prismatic"
        self.limits.velocity = DEFAULT_SLIDE_SPEED if slides else DEFAULT_TURN_SPEED
        speed = f"{self.limits.velocity:g} {'m/s' if slides else 'rad/s'}"
        self.warnings.append(
            f"joint {self._joint.name!r} has no usable velocity limit; using {speed}"
        )


def _no_limit(joint: Joint) -> str:
    slides = joint.kind == "prismatic"
    end, speed, unit = ("0.5", "0.1", "metres") if slides else ("3.14", "1", "radians")
    return (
        f"joint {joint.name!r} is {joint.kind}, but has no <limit>; add one such as "
        f'<limit lower="-{end}" upper="{end}" velocity="{speed}" effort="10"/>, in {unit}'
        + ("" if slides else ', or make it type="continuous" if it turns without end')
    )


def _change(before: Limits, after: Limits) -> str:
    """What was narrowed, in words; empty if nothing was."""
    return ", and ".join(
        f"its {name} limit from {old:g} to {new:g}"
        for (name, old), new in zip(vars(before).items(), vars(after).values(), strict=True)
        if not math.isclose(old, new, abs_tol=_ROUNDING)
    )


def _wider(asked: Limits, kept: Limits) -> str:
    """The kept limits that a wider one was given for, in words."""
    return ", and ".join(
        f"{name} limit of {old:g}"
        for (name, old), new in zip(vars(kept).items(), vars(asked).values(), strict=True)
        if math.isfinite(new) and (old - new if name == "lower" else new - old) > _ROUNDING
    )
