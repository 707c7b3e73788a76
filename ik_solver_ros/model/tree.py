"""The joints between a base link and several tips."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike

from ik_solver_ros.checks import as_joint_values
from ik_solver_ros.errors import InputError, ModelError, unknown_name
from ik_solver_ros.kernel.constants import MAX_CHAIN_JOINTS, MAX_TIPS, Array, GoalKind
from ik_solver_ros.kernel.mechanism import Objective
from ik_solver_ros.model.chain import KEPT_GAUGES, Chain
from ik_solver_ros.model.home import nearest_regular
from ik_solver_ros.model.layout import lay_out_joints
from ik_solver_ros.model.limits import Narrowing, read_narrowing
from ik_solver_ros.model.limits_file import LimitsSource
from ik_solver_ros.model.linkage import Linkage, constant
from ik_solver_ros.model.packages import PackagePaths
from ik_solver_ros.model.robot import Robot
from ik_solver_ros.model.singularity import Gauge, Singularity
from ik_solver_ros.model.source import Source, bundled_tips, load


class Tree(Linkage):
    """Chains from one base to several tips, which may share joints. See `Linkage` for the rest.

    `length` is that of its longest chain.
    """

    def __init__(
        self, robot: Robot, base: str | None, tips: Sequence[str], narrowing: Narrowing
    ) -> None:
        self.robot, self.narrowing = robot, narrowing
        self.base, self.tips = base or robot.root, _as_tips(robot, tips)
        self._chains = {tip: Chain(robot, self.base, tip, narrowing) for tip in self.tips}
        chains = self._chains.values()
        limits = {name: limit for chain in chains for name, limit in chain.limits.items()}
        if len(limits) > MAX_CHAIN_JOINTS:
            raise ModelError(f"the tree has {len(limits)} joints; the limit is {MAX_CHAIN_JOINTS}")
        geared = {
            name
            for chain in chains
            for name, periodic in zip(chain.joint_names, chain.layout.periodic, strict=True)
            if not periodic
        }
        periodic = [name not in geared for name in limits]
        length = max(chain.length for chain in chains)
        super().__init__(limits, lay_out_joints(robot, limits, periodic, length))
        self.warnings = _once(chain.warnings for chain in chains)
        self.hints = _once(chain.hints for chain in chains)
        self.notes = _once(chain.notes for chain in chains)
        self._gauges: dict[tuple[Gauge, ...], Gauge] = {}

    @classmethod
    def from_urdf(
        cls,
        source: Source,
        base: str | None,
        tips: Sequence[str],
        *,
        soft_limits: bool = False,
        joint_limits: LimitsSource | None = None,
        locked: Mapping[str, float] | None = None,
        xacro_args: Mapping[str, str] | None = None,
        package_paths: PackagePaths = (),
        unlock_zero_limits: bool = False,
    ) -> "Tree":
        """Read a tree as `Chain.from_urdf` reads a chain. The base is any link, or None."""
        robot = Robot(load(source, xacro_args, package_paths))
        narrowing = read_narrowing(robot, soft_limits, joint_limits, locked, unlock_zero_limits)
        return cls(robot, base, tips, narrowing)

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.robot, self.base, self.tips, self.narrowing)

    def __repr__(self) -> str:
        return f"<Tree {self.base} -> {', '.join(self.tips)}, {self.dof} joints>"

    @property
    def chains(self) -> Mapping[str, Chain]:
        """From the base to each tip, by the tip's name."""
        return MappingProxyType(self._chains)

    @cached_property
    def home(self) -> Array:
        """A configuration (dof,): shared joints at mid-range, and each limb regular by itself."""
        q = self.layout.middle.copy()
        uses = Counter(i for columns in self.columns.values() for i in columns)
        for tip, columns in self.columns.items():
            shared = {self._names[i]: float(q[i]) for i in columns if uses[i] > 1}
            if not shared:
                q[columns] = self._chains[tip].home
                continue
            narrowing = replace(self.narrowing, locked={**self.narrowing.locked, **shared})
            limb = Chain(self.robot, self.base, tip, narrowing)
            q[columns] = nearest_regular(limb.mechanism, limb.layout, limb.gauge(limb.natural_kind))
        return constant(q)

    def forward(self, q: ArrayLike) -> Array:
        """The tips' poses in the base frame: (tips, 4, 4), or (N, tips, 4, 4) for `q` (N, dof)."""
        values = as_joint_values(q, self._names, "q", many=True)
        rows = values.reshape(-1, self.dof)
        poses = np.empty((len(rows), len(self.tips), 4, 4))
        for i, (tip, columns) in enumerate(self.columns.items()):
            poses[:, i] = self._chains[tip].mechanism.forward(rows.take(columns, axis=1))
        return poses if values.ndim == 2 else poses[0]

    def jacobian(self, q: ArrayLike) -> Array:
        """Each tip's Jacobian (tips, 6, dof): linear rows, then angular, in the base frame."""
        values = as_joint_values(q, self._names, "q")
        matrices = np.zeros((len(self.tips), 6, self.dof))
        for matrix, (tip, columns) in zip(matrices, self.columns.items(), strict=True):
            matrix[:, columns] = self._chains[tip].jacobian(values[columns])
        return matrices

    def singularity(
        self, q: ArrayLike, goal: str | None = None, *, tip: str | None = None
    ) -> Singularity:
        """As `Chain.singularity`: of all the tips together, or of one as if it were alone.

        Together, `lost_direction` has six numbers for each tip.
        """
        values = as_joint_values(q, self._names, "q")
        if tip is not None:
            return self._chains[self.check_tip(tip)].singularity(values[self.columns[tip]], goal)
        gauges = {tip: chain.gauge(chain.kind_of(goal)) for tip, chain in self._chains.items()}
        return self.gauge(gauges).measure(values)

    def check_tip(self, name: object) -> str:
        """Internal: the name, if it is a tip's."""
        if not isinstance(name, str) or name not in self._chains:
            raise unknown_name("tip", name, self.tips)
        return name

    def gauge(self, by_tip: Mapping[str, Gauge]) -> Gauge:
        """Internal: the gauge for some tips together, given each one's own."""
        key = tuple(by_tip.values())
        gauge = self._gauges.get(key)
        if gauge is None:
            if len(self._gauges) >= KEPT_GAUGES:
                self._gauges.clear()
            objective = self.stacked(
                list(by_tip), [cast(Objective, each.objective) for each in key]
            )
            gauge = Gauge(
                self.mechanism, self.layout, self._names, GoalKind.POSE, None, None, objective
            )
            self._gauges[key] = gauge
        return gauge


def chain_or_tree(
    robot: Robot, base: str | None, tip: str | None, tips: Sequence[str], narrowing: Narrowing
) -> Chain | Tree:
    """For options that name one tip, several, or none, which for a bundled tree means all."""
    if tip and tips:
        raise InputError("name one tip link or several, not both")
    tips = tips or (() if tip else bundled_tips(robot.path))
    return Tree(robot, base, tips, narrowing) if tips else Chain(robot, base, tip, narrowing)


def _as_tips(robot: Robot, tips: object) -> tuple[str, ...]:
    if isinstance(tips, str | bytes | set) or not isinstance(tips, Iterable):
        raise InputError(f"tips must be a list of link names, not {tips!r}")
    names = tuple(tips)
    if not 0 < len(names) <= MAX_TIPS:
        raise InputError(f"a tree takes 1 to {MAX_TIPS} tips, not {len(names)}")
    for i, name in enumerate(names):
        robot.check_link(name)
        if name in names[:i]:
            raise InputError(f"the tip {name!r} is named twice")
    return tuple(map(str, names))


def _once(groups: Iterable[Iterable[str]]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(line for lines in groups for line in lines))
