"""What a chain and a tree have in common: some of a robot's joints, seen from a base link."""

import os
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ik_solver_ros.checks import as_positive
from ik_solver_ros.errors import InputError, unknown_name
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.kernel.mechanism import Mechanism, Objective
from ik_solver_ros.kernel.tip_objective import TipObjective
from ik_solver_ros.kernel.values import Layout
from ik_solver_ros.model.bounds import Limits
from ik_solver_ros.model.limits import Narrowing
from ik_solver_ros.model.robot import Robot
from ik_solver_ros.model.singularity import Singularity

if TYPE_CHECKING:
    from ik_solver_ros.model.chain import Chain

# Of the heaviest joint to the usual one, and of that to the lightest. More is lost in rounding.
_WIDEST_RATIO = 1e3


class Linkage(ABC):
    """Constant, so it can be shared between threads, and it can be pickled.

    Attributes:
        base, tips: Link names. Poses are in the base frame.
        joint_names: Independent joints, as first met from the base, tip after tip; a mimic stands
            for its leader. Every configuration `q` is in this order, in radians and metres.
        lower, upper: Position limits (dof,); infinite for a continuous joint.
        velocity_limits: (dof,), always positive.
        acceleration_limits, jerk_limits: (dof,); infinite unless a URDF 1.2 or `joint_limits` gave
            them.
        length: The arm's size in metres, by which distances are weighed against angles.
        warnings: What was odd in the description and how it was read.
        hints: Those of the warnings that only suspect wrong units.
        notes: Which tip was taken, and what the options did to the limits.
    """

    robot: Robot
    narrowing: Narrowing
    base: str
    tips: tuple[str, ...]
    warnings: tuple[str, ...]
    hints: tuple[str, ...]
    notes: tuple[str, ...]

    def __init__(self, limits: Mapping[str, Limits], layout: Layout) -> None:
        self._names, self.dof, self.limits = tuple(limits), len(limits), dict(limits)
        self.layout, self.mechanism, self.length = layout, Mechanism(layout), layout.length
        self.lower, self.upper = constant(layout.lower), constant(layout.upper)
        self.velocity_limits = constant([limit.velocity for limit in limits.values()])
        self.acceleration_limits = constant([limit.acceleration for limit in limits.values()])
        self.jerk_limits = constant([limit.jerk for limit in limits.values()])

    @property
    def joint_names(self) -> list[str]:
        """See the class."""
        return list(self._names)

    @property
    @abstractmethod
    def chains(self) -> Mapping[str, "Chain"]:
        """From the base to each tip, by the tip's name."""

    @property
    @abstractmethod
    def home(self) -> Array:
        """A configuration (dof,) far from singularities and limits."""

    @abstractmethod
    def forward(self, q: ArrayLike) -> Array:
        """Poses in the base frame."""

    @abstractmethod
    def singularity(self, q: ArrayLike, goal: str | None = None) -> Singularity:
        """How near `q` (dof,) is to a singularity."""

    def tip_poses(self, q: Array) -> dict[str, Array]:
        """Internal: `forward` at `q` (dof,), as each tip's (4, 4) pose by its name."""
        return dict(zip(self.tips, self.forward(q).reshape(-1, 4, 4), strict=True))

    def to_urdf(self, path: str | os.PathLike[str] | None = None) -> str:
        """The whole robot as URDF text, which is also saved if a file is named.

        xacro is expanded. Options that narrow the limits are not part of it.
        """
        if path is not None:
            try:
                Path(path).expanduser().write_text(self.robot.xml, encoding="utf-8")
            except (OSError, TypeError, ValueError) as error:
                raise InputError(f"cannot write {path}: {error}") from None
        return self.robot.xml

    @cached_property
    def columns(self) -> dict[str, list[int]]:
        """Internal: by tip, where its chain's joints are in a configuration."""
        place = {name: i for i, name in enumerate(self._names)}
        return {tip: [place[n] for n in chain.joint_names] for tip, chain in self.chains.items()}

    @cached_property
    def hand_joints(self) -> frozenset[str]:
        """Internal: the moving joints that hang beyond the last before a tip, such as fingers."""
        robot = self.robot
        routes = (robot.route(self.base, tip) for tip in self.tips)
        last = {[joint.name for joint, _ in route if joint.moves][-1] for route in routes}
        return frozenset(
            name
            for name in robot.couplings
            if name not in self._names
            and any(joint.name in last for joint in robot.above(robot.joints[name].parent))
        )

    @cached_property
    def other_joints(self) -> tuple[str, ...]:
        """Internal: the robot's independent joints that are not among `joint_names`."""
        leaders = dict.fromkeys(mimic.leader for mimic in self.robot.couplings.values())
        return tuple(name for name in leaders if name not in self._names)

    def resting(self, joint: str) -> float:
        """Internal: where a joint is taken to be while nothing says: locked, or nearest zero."""
        lower, upper = self.robot.joints[joint].limits or (0.0, 0.0)
        return self.narrowing.locked.get(joint, min(max(0.0, lower), upper))

    def read_weights(self, joint_weights: object) -> Array | None:
        """Internal: the weights (dof,) that a user gave by name; None if they are all alike."""
        if not isinstance(joint_weights, Mapping | None):
            raise InputError(
                f"joint_weights must map joint names to numbers, not {joint_weights!r}"
            )
        weights = np.ones(self.dof)
        for name, weight in (joint_weights or {}).items():
            mimic = self.robot.couplings.get(name)
            if mimic and mimic.leader != name:
                raise InputError(f"joint {name!r} mimics {mimic.leader!r}; weigh that one")
            if name not in self._names:
                raise unknown_name("joint", name, self._names)
            weights[self._names.index(name)] = as_positive(weight, f"the weight of joint {name!r}")
        usual = np.sort(weights)[(self.dof - 1) // 2]
        weights = np.clip(weights, usual / _WIDEST_RATIO, usual * _WIDEST_RATIO) / usual
        return weights if np.ptp(weights) else None

    def weighted(self, weights: Array | None) -> Mechanism:
        """Internal: the mechanism with what `read_weights` returned."""
        if weights is None:
            return self.mechanism
        return Mechanism(replace(self.layout, weights=weights))

    def stacked(
        self, tips: Sequence[str], objectives: Sequence[Objective], weights: Array | None = None
    ) -> TipObjective:
        """Internal: objectives on some tips' chains, as one."""
        return TipObjective(self.weighted(weights), objectives, [self.columns[t] for t in tips])


def constant(values: ArrayLike) -> Array:
    """A copy that cannot be changed."""
    array = np.array(values, dtype=float)
    array.flags.writeable = False
    return array
