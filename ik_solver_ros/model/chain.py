"""The joints between a base link and a tip link."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ik_solver_ros.checks import as_joint_values
from ik_solver_ros.errors import unknown_name
from ik_solver_ros.kernel.constants import Array, GoalKind
from ik_solver_ros.model import dh, slips
from ik_solver_ros.model.axes import Axes
from ik_solver_ros.model.home import Elbow, choose_home
from ik_solver_ros.model.layout import lay_out, trace_route
from ik_solver_ros.model.limits import JointLimits, Narrowing, read_narrowing
from ik_solver_ros.model.limits_file import LimitsSource
from ik_solver_ros.model.linkage import Linkage, constant
from ik_solver_ros.model.packages import PackagePaths
from ik_solver_ros.model.robot import Robot
from ik_solver_ros.model.singularity import Gauge, Singularity
from ik_solver_ros.model.source import Source, load
from ik_solver_ros.model.tips import Choice, Tips

_GOAL_KINDS = {"pose": GoalKind.POSE, "position": GoalKind.POSITION, "axis": GoalKind.AXIS}
KEPT_GAUGES = 32


class Chain(Linkage):
    """A kinematic chain from `base` to `tip`. See `Linkage` for its other attributes."""

    def __init__(
        self, robot: Robot, base: str | None, tip: str | None, narrowing: Narrowing
    ) -> None:
        self.robot, self.narrowing = robot, narrowing
        self.base = base or robot.root
        tips = Tips(robot, self.base)
        self.choice = Choice(tip) if tip else tips.choose()
        self.tip, self.tips = self.choice.link, (self.choice.link,)
        route = trace_route(robot, self.base, self.tip)
        if not route.joints:
            raise robot.error(f"no joint moves between {self.base!r} and {self.tip!r}")
        readings = [JointLimits(robot, leader, narrowing) for leader in route.leaders]
        limits = {name: each.limits for name, each in zip(route.leaders, readings, strict=True)}
        super().__init__(limits, lay_out(robot, route, list(limits.values())))
        self._coupled = any(joint.mimic for joint in route.joints)
        self._gauges: dict[tuple[GoalKind, bytes | None], Gauge] = {}

        crossed = [joint for joint, _ in robot.route(self.base, self.tip)]
        reason = [self.choice.reason] if self.choice.reason else []
        spared = self.choice.spares_a_gripper
        self.hints = slips.in_chain(crossed, narrowing.overrides, self.length)
        self.warnings = (
            *robot.warnings,
            *narrowing.warnings,
            *(reason if spared else ()),
            *(oddity for joint in crossed for oddity in joint.oddities),
            *(warning for reading in readings for warning in reading.warnings),
            *self.hints,
        )
        self.notes = (
            *(() if spared else reason),
            *tips.remarks_on(self.tip),
            *(note for reading in readings for note in reading.notes),
        )

    @classmethod
    def from_urdf(
        cls,
        source: Source,
        base: str | None = None,
        tip: str | None = None,
        *,
        soft_limits: bool = False,
        joint_limits: LimitsSource | None = None,
        locked: Mapping[str, float] | None = None,
        xacro_args: Mapping[str, str] | None = None,
        package_paths: PackagePaths = (),
        unlock_zero_limits: bool = False,
    ) -> "Chain":
        """Read a chain from a URDF or xacro file, XML as str or bytes, or a bundled name.

        Args:
            source: Only a file is run through xacro, which can execute code.
            base: Any link; by default the root.
            tip: Any link; by default the only end that moves, or the obvious tool frame.
            soft_limits: Also keep within each joint's `<safety_controller>` limits.
            joint_limits: A joint_limits.yaml, as a file or its content. It only narrows.
            locked: Joints to hold at the given positions. They stay in `joint_names`.
            xacro_args: Values for the file's `<xacro:arg>`s.
            package_paths: Folders in which to look first for `$(find ...)` and `package://`.
            unlock_zero_limits: Take limits that are both zero to mean that there are none.
        """
        robot = Robot(load(source, xacro_args, package_paths))
        narrowing = read_narrowing(robot, soft_limits, joint_limits, locked, unlock_zero_limits)
        return cls(robot, base, tip, narrowing)

    @classmethod
    def from_dh(
        cls,
        a: ArrayLike,
        alpha: ArrayLike,
        d: ArrayLike,
        theta: ArrayLike | None = None,
        *,
        prismatic: ArrayLike | None = None,
        lower: ArrayLike | None = None,
        upper: ArrayLike | None = None,
        modified: bool = False,
    ) -> "Chain":
        """Build a chain from a Denavit-Hartenberg table, with one value a joint in each argument.

        It runs from `base_link` to `tool0`, through `joint1`, `joint2` and so on.

        Args:
            a, alpha, d, theta: In metres and radians. A joint's value is added to its `theta`, or
                to its `d` if it slides.
            prismatic: True for each joint that slides.
            lower, upper: Position limits; none by default.
            modified: Craig's order, in which a row's `a` and `alpha` come before its joint.
        """
        return cls.from_urdf(dh.to_urdf(a, alpha, d, theta, prismatic, lower, upper, modified))

    def __reduce__(self) -> tuple[Any, ...]:
        named = None if self.choice.reason else self.tip
        return type(self), (self.robot, self.base, named, self.narrowing)

    def __repr__(self) -> str:
        return f"<Chain {self.base} -> {self.tip}, {self.dof} joints>"

    @property
    def chains(self) -> Mapping[str, "Chain"]:
        """Itself, by the name of its tip."""
        return {self.tip: self}

    @cached_property
    def home(self) -> Array:
        """A configuration (dof,) far from singularities and limits, elbow up and tool ahead."""
        gauge = self.gauge(self.natural_kind)
        return constant(choose_home(self.mechanism, self.layout, gauge, self.elbow))

    def forward(self, q: ArrayLike) -> Array:
        """The tip's pose in the base frame: (dof,) gives (4, 4), and (N, dof) gives (N, 4, 4)."""
        values = as_joint_values(q, self._names, "q", many=True)
        poses = self.mechanism.forward(values.reshape(-1, self.dof))
        return poses if values.ndim == 2 else poses[0]

    def jacobian(self, q: ArrayLike) -> Array:
        """The tip's (6, dof) Jacobian: linear rows, then angular, in the base frame."""
        return self.mechanism.jacobian(as_joint_values(q, self._names, "q"))

    def singularity(self, q: ArrayLike, goal: str | None = None) -> Singularity:
        """How near `q` is to a singularity for a "pose", "position" or (tip z) "axis" goal.

        The default is "pose", or "position" for an arm with no joints to spare for orientation.
        """
        return self.gauge(self.kind_of(goal)).measure(as_joint_values(q, self._names, "q"))

    def kind_of(self, goal: str | None) -> GoalKind:
        """Internal: the kind that `singularity` is asked for."""
        if goal is not None and goal not in _GOAL_KINDS:
            raise unknown_name("goal", goal, _GOAL_KINDS)
        return self.natural_kind if goal is None else _GOAL_KINDS[goal]

    @cached_property
    def natural_kind(self) -> GoalKind:
        """Internal: the kind of goal that this arm is built for."""
        orients = self.gauge(GoalKind.POSE).rank > self.gauge(GoalKind.POSITION).rank
        return GoalKind.POSE if orients else GoalKind.POSITION

    @cached_property
    def elbow(self) -> Elbow:
        """Internal: where the elbow is."""
        return Elbow(self.robot, self.base, self.tip, self._names)

    @cached_property
    def reach(self) -> float:
        """Internal: a distance from the base, in metres, that the tip cannot exceed."""
        layout, ends = self.layout, np.maximum(np.abs(self.lower), np.abs(self.upper))
        steps = [layout.base[:3, 3], *(link.shift for link in layout.links)]
        return float(np.linalg.norm(steps, axis=1).sum() + ends[layout.linear].sum())

    def gauge(self, kind: GoalKind, tool: Array | None = None) -> Gauge:
        """Internal: the singularity gauge for a kind of goal and a (4, 4) tool."""
        kind = GoalKind.POSE if kind is GoalKind.BANDS else kind
        key = kind, None if tool is None else tool.tobytes()
        gauge = self._gauges.get(key)
        if gauge is None:
            if len(self._gauges) >= KEPT_GAUGES:
                self._gauges.clear()
            gauge = Gauge(self.mechanism, self.layout, self._names, kind, tool, self.axes)
            self._gauges[key] = gauge
        return gauge

    def axes(self, q: Array) -> Axes | None:
        """Internal: the joints' lines at `q`, or None if a mimic blurs them."""
        if self._coupled:
            return None
        tip = self.mechanism.forward(q[None])[0, :3, 3]
        return Axes.from_jacobian(self.mechanism.jacobian(q), tip, self.length)
