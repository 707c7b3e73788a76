"""Every parameter of the node, declared once."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import Any

from ik_solver_ros.collision.scene import MAX_MARGIN
from ik_solver_ros.control.settings import DEFAULTS as CONTROL
from ik_solver_ros.errors import InputError, unknown_name
from ik_solver_ros.solver.settings import Method, NullSpace

OUTPUTS = ("joint_state", "joint_trajectory", "position_array", "simulated", "none")
NO_FLOOR = -math.inf


@dataclass(frozen=True)
class Spec:
    """What a parameter means and may hold. `items` is the element type of a list."""

    description: str
    live: bool = False
    limits: tuple[float, float] | None = None
    choices: Sequence[str] = ()
    items: type | None = None


def _fixed(default: Any, description: str, **rules: Any) -> Any:
    return field(default=default, metadata={"spec": Spec(description, **rules)})


def _live(default: Any, description: str, **rules: Any) -> Any:
    return _fixed(default, description, live=True, **rules)


@dataclass(frozen=True)
class Parameters:
    """The values. Those marked live can be changed while the node runs."""

    robot_description: str = _fixed("", "The URDF as XML text. It is never run through xacro.")
    urdf: str = _fixed("", "A URDF or xacro file, or the name of a bundled robot.")
    xacro_args: Sequence[str] = _fixed((), "Arguments for a xacro file, as name:=value.", items=str)
    package_paths: Sequence[str] = _fixed(
        (), "Folders in which to look first for $(find ...) and package://.", items=str
    )
    base_link: str = _fixed("", "Where the chain starts. Empty: the root.")
    tip_link: str = _fixed(
        "", "Where it ends. Empty: the only moving end, or the obvious tool frame."
    )
    tip_links: Sequence[str] = _fixed((), "Several tips, in place of tip_link.", items=str)
    soft_limits: bool = _fixed(False, "Also keep within the safety_controller limits.")
    joint_limits_file: str = _fixed("", "A joint_limits.yaml, to narrow the limits.")
    unlock_zero_limits: bool = _fixed(False, "Take limits that are both zero to mean none.")
    locked_joints: Sequence[str] = _fixed((), "Joints to hold at locked_positions.", items=str)
    locked_positions: Sequence[float] = _fixed((), "One for each locked joint.", items=float)

    output: str = _fixed("joint_state", "How the arm is commanded.", choices=OUTPUTS)
    rate: float = _fixed(100.0, "Control rate, in Hz.", limits=(1.0, 2000.0))
    command_joints: Sequence[str] = _fixed(
        (),
        "The joints of a command, in order; a gripper may be among them. "
        "Empty: the controller's, or else the chain's.",
        items=str,
    )
    trajectory_format: str = _fixed(
        "window",
        "What joint_trajectory sends: the recent commands, stamped, or one unstamped point.",
        choices=("window", "point"),
    )
    trajectory_buffer: float = _fixed(
        0.04,
        "Seconds by which a window's tick may be late. It adds as much lag.",
        limits=(0.005, 0.2),
    )
    trajectory_horizon: float = _fixed(
        0.02, "Seconds that joint_trajectory allows for a single point.", limits=(0.001, 1.0)
    )
    initial_positions: Sequence[float] = _fixed(
        (), "Where the simulated arm starts, base to tip. Empty: its home pose.", items=float
    )
    publish_other_joints: str = _fixed(
        "auto",
        "Whether the simulated arm also publishes the joints that are not its own. "
        "auto: while nothing else publishes joint_states.",
        choices=("auto", "always", "never"),
    )
    status_rate: float = _fixed(20.0, "Of status, pose and markers, in Hz.", limits=(1.0, 200.0))
    interactive_marker: bool = _fixed(
        False, "Serve a marker for RViz that sets the target. On by default when simulated."
    )
    moveit_group: str = _fixed("", "Serve compute_ik and compute_fk for this group. Empty: do not.")
    moveit_answers_unchecked: bool = _fixed(
        False, "With no scene, compute_ik answers a request that sets avoid_collisions."
    )
    avoid_collisions: bool = _fixed(
        False, "Keep answers and motions clear of the robot itself, the floor and obstacles."
    )
    collision_margin: float = _fixed(
        0.005, "Things nearer than this collide, in metres.", limits=(0.0, MAX_MARGIN)
    )
    srdf: str = _fixed("", "An SRDF file or its XML, whose disabled pairs are not checked.")

    floor_height: float = _live(
        NO_FLOOR, "All is solid below this height in the base frame. -.inf: no floor."
    )
    position_tolerance: float = _live(1e-5, "In metres.", limits=(1e-12, 1.0))
    orientation_tolerance: float = _live(1e-5, "In radians.", limits=(1e-12, 3.2))
    method: str = _live("dls", "How services solve.", choices=[m.value for m in Method])
    damping: float = _live(0.0, "A constant lambda for dls. 0: adaptive.", limits=(0.0, 100.0))
    step_length: float = _live(0.0, "Scales each step. 0: the method's own.", limits=(0.0, 2.0))
    plain: bool = _live(False, "Run the method as in the textbook, with no safeguards.")
    max_iterations: int = _live(0, "For one request. 0: the method's own.", limits=(0, 1_000_000))
    timeout: float = _live(0.05, "Seconds that one request may search.", limits=(1e-4, 1.0))
    max_joint_step: float = _live(
        0.0, "Services refuse to move a joint further from the seed. 0: off.", limits=(0.0, 1e3)
    )
    null_space: str = _live(
        "none", "A redundant arm's second aim, in services.", choices=[n.value for n in NullSpace]
    )
    rest_posture: Sequence[float] = _live(
        (), "For the aim 'rest', base to tip. Empty: mid-range.", items=float
    )
    weighted_joints: Sequence[str] = _live(
        (), "The joints that joint_weights are for. Empty: all, in their order.", items=str
    )
    joint_weights: Sequence[float] = _live(
        (), "A heavier joint moves less, in answers and in motion. Empty: all 1.", items=float
    )

    tool_offset: Sequence[float] = _live(
        (),
        "The tool that targets are for, in the tip frame: x, y, z, alone or with roll, pitch, yaw "
        "or a quaternion x, y, z, w.",
        items=float,
    )
    tool_axis: Sequence[float] = _live(
        (), "For free_spin: x, y, z in the tool frame. Empty: z.", items=float
    )
    free_spin: bool = _live(False, "A target pose leaves the turn about tool_axis free.")
    max_acceleration: float = _live(5.0, "Of each joint, in rad/s^2 or m/s^2.", limits=(0.01, 1e3))
    max_jerk: float = _live(
        0.0, "Of each joint, in rad/s^3 or m/s^3. 0: no limit.", limits=(0.0, 1e6)
    )
    speed_scale: float = _live(1.0, "The share of the velocity limits to use.", limits=(0.001, 1.0))
    max_linear_speed: float = _live(0.0, "Of the tip, in m/s. 0: no limit.", limits=(0.0, 100.0))
    max_angular_speed: float = _live(0.0, "Of the tip, in rad/s. 0: no limit.", limits=(0.0, 100.0))
    reconfigure: bool = _live(
        False, "Swing to another solution when blocked; only avoid_collisions checks the way."
    )
    anticipate: bool = _live(True, "Move with a moving target; overshoots one that stops dead.")
    target_smoothing: float = _live(
        0.0, "Seconds, about the lag that it adds, for noisy targets. 0: off.", limits=(0.0, 5.0)
    )
    tracking_null_space: str = _live(
        "limits", "A redundant arm's second aim, while moving.", choices=("limits", "rest", "none")
    )
    jog_timeout: float = _live(
        CONTROL.jog_timeout, "Seconds after a twist that jogging ends.", limits=(0.01, 5.0)
    )
    feedback_timeout: float = _live(
        CONTROL.feedback_timeout,
        "Seconds without a joint's state before braking.",
        limits=(0.01, 60.0),
    )
    max_following_error: float = _live(
        CONTROL.max_following_error,
        "How far a joint may trail its command, in rad; a quarter of it in m for a slide.",
        limits=(0.001, 100.0),
    )
    max_sag: float = _live(
        CONTROL.max_sag,
        "How far from its command a joint that does not move may stand, in the same units.",
        limits=(0.01, 100.0),
    )
    arrival_tolerance: float = _live(
        CONTROL.arrival_tolerance,
        "How near its command a joint must be measured to have arrived, in the same units.",
        limits=(1e-6, 100.0),
    )
    disable_on_fault: bool = _live(
        CONTROL.disable_on_fault, "After a feedback fault, take no target until ~/enable."
    )

    @property
    def floor(self) -> float | None:
        """`floor_height`, or None for no floor."""
        return None if self.floor_height == NO_FLOOR else self.floor_height

    @property
    def period(self) -> int:
        """Of a control tick, in nanoseconds."""
        return round(1e9 / self.rate)

    @property
    def buffer(self) -> int:
        """`trajectory_buffer` in nanoseconds, or zero where no window is sent."""
        windowed = self.output == "joint_trajectory" and self.trajectory_format == "window"
        return round(1e9 * self.trajectory_buffer) if windowed else 0


SPECS: dict[str, Spec] = {entry.name: entry.metadata["spec"] for entry in fields(Parameters)}
DEFAULTS = Parameters()


def checked(name: str, value: Any) -> Any:
    """The value in its parameter's type. A whole number will do for a float."""
    spec = SPECS[name]
    if spec.items is not None:
        if isinstance(value, str) or not isinstance(value, Sequence | None):
            raise InputError(f"parameter {name} must be a list, not {value!r}")
        return tuple(_scalar(name, item, spec.items) for item in value or ())
    if name == "floor_height" and value == NO_FLOOR:
        return value
    value = _scalar(name, value, type(getattr(DEFAULTS, name)))
    if spec.choices and value not in spec.choices:
        raise unknown_name(name, value, spec.choices)
    if spec.limits and not spec.limits[0] <= value <= spec.limits[1]:
        low, high = spec.limits
        raise InputError(f"parameter {name} must be from {low:g} to {high:g}, not {value}")
    return value


def _scalar(name: str, value: Any, kind: type) -> Any:
    if type(value) is int and kind in (float, str):
        value = kind(value)
    if type(value) is not kind or (isinstance(value, float) and not math.isfinite(value)):
        wanted = {float: "a finite number", int: "a whole number", bool: "true or false"}
        raise InputError(f"parameter {name} must be {wanted.get(kind, 'text')}, not {value!r}")
    return value
