"""Joints that the controller holds beside the chain's, such as a gripper's."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ik_solver_ros.model.chain import Chain
from ik_solver_ros.model.linkage import Linkage
from ik_solver_ros.tracking.state import TrackerState, TrackingStatus
from ik_solver_ros.tracking.tracker import Tracker

# Those of the arm's options that mean something for a joint with no tool.
_OPTIONS = ("max_acceleration", "max_jerk", "speed_scale", "anticipate", "target_smoothing")


class SideJoints:
    """Each stays where it is until it has a target, and then moves within its own limits.

    Attributes:
        targets: By joint name.
        states: The last tick's, by joint name.
    """

    def __init__(self, chain: Linkage, period: float) -> None:
        self._chain, self._period = chain, period
        self._options: dict[str, Any] = {}
        self._trackers: dict[str, Tracker] = {}
        self.targets: dict[str, float] = {}
        self.states: dict[str, TrackerState] = {}

    @property
    def names(self) -> list[str]:
        """In no particular order."""
        return list(self._trackers)

    @property
    def commands(self) -> dict[str, float]:
        """The last tick's positions."""
        return {name: float(state.q[0]) for name, state in self.states.items()}

    @property
    def moving(self) -> bool:
        """Whether any moved in the last tick."""
        return any(state.velocity[0] for state in self.states.values())

    def hold(self, names: Sequence[str]) -> None:
        """Choose the joints, while none is being commanded. Raises if one has no usable limits."""
        self._trackers = {name: self._trackers.get(name) or self._tracker(name) for name in names}
        self.targets = {name: self.targets[name] for name in names if name in self.targets}
        self.states = {}

    def configure(self, options: Mapping[str, Any]) -> None:
        """Take on the arm's `Tracker` options."""
        self._options = {name: options[name] for name in _OPTIONS}
        for tracker in self._trackers.values():
            tracker.configure(**self._options)

    def reset(self, positions: Mapping[str, float]) -> None:
        """Put each at rest at its position."""
        for name, tracker in self._trackers.items():
            q = np.array([positions[name]])
            tracker.reset(q)
            self.states[name] = TrackerState(q, np.zeros(1), TrackingStatus.TRACKING)

    def aim(self, targets: Mapping[str, float]) -> None:
        """Give some of them new targets."""
        for name, target in targets.items():
            if name in self.states and target != self.targets.get(name):
                self.states[name] = self.states[name]._replace(status=TrackingStatus.TRACKING)
            self.targets[name] = target

    def step(self, otherwise: Mapping[str, float]) -> None:
        """One tick. A joint with no target goes where `otherwise` says, or else brakes."""
        for name, tracker in self._trackers.items():
            target = self.targets.get(name, otherwise.get(name))
            self.states[name] = (
                tracker.step(None) if target is None else tracker.step_joints(np.array([target]))
            )

    def _tracker(self, name: str) -> Tracker:
        joint = self._chain.robot.joints[name]
        alone = Chain(self._chain.robot, joint.parent, joint.child, self._chain.narrowing)
        return Tracker(alone, alone.layout.middle, self._period, **self._options)
