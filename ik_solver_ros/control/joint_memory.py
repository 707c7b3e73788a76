"""The robot's joint positions, merged by name from any number of publishers."""

from collections.abc import Sequence

import numpy as np

from ik_solver_ros.errors import InputError, unknown_name
from ik_solver_ros.kernel.constants import MAX_JOINT_VALUE, Array
from ik_solver_ros.model.chain import Chain


class JointMemory:
    """The latest position of each joint. Age is counted in control ticks, which no clock upsets."""

    def __init__(self, chain: Chain) -> None:
        self._chain, self._names = chain, chain.joint_names
        self._couplings = chain.robot.couplings
        self._middle = chain.layout.middle.tolist()
        self.positions: dict[str, float] = {}
        self._seen_at: dict[str, int] = {}
        self._ticks = 0

    def tick(self) -> None:
        """Let one control period pass."""
        self._ticks += 1

    def merge(self, names: Sequence[str], positions: Sequence[float]) -> None:
        """Take what is usable from one message, and pass over the rest."""
        if len(names) != len(positions):
            if len(positions):
                raise InputError(_mismatch("joint_states", names, positions))
            return
        for name, position in zip(names, positions, strict=True):
            if name in self._couplings and abs(position) <= MAX_JOINT_VALUE:
                self.positions[name] = position
                self._seen_at[name] = self._ticks

    def missing(self) -> list[str]:
        """The chain's joints that have never been seen."""
        return [name for name in self._names if name not in self.positions]

    def older_than(self, ticks: float) -> list[str]:
        """The chain's joints that were last seen more than this many ticks ago."""
        return [n for n in self._names if self._ticks - self._seen_at.get(n, self._ticks) > ticks]

    def configuration(self, positions: dict[str, float] | None = None) -> Array:
        """The chain's joints (dof,), from these positions or its own; mid-range where unknown."""
        known = self.positions if positions is None else positions
        return np.array(list(map(known.get, self._names, self._middle)))

    def overlaid(
        self, names: Sequence[str], values: Sequence[float], what: str
    ) -> dict[str, float]:
        """The present positions with a request's on top. Values without names are base to tip."""
        if not names and len(values) == len(self._names):
            names = self._names
        if len(names) != len(values):
            raise InputError(_mismatch(what, names, values))
        given = dict(zip(names, values, strict=True))
        if len(given) != len(names):
            raise InputError(f"{what} names a joint more than once")
        for name, value in given.items():
            if name not in self._couplings:
                raise unknown_name("joint", name, self._couplings)
            if not abs(value) <= MAX_JOINT_VALUE:
                raise InputError(
                    f"{what} gives joint {name!r} the value {value}, which is unusable"
                )
        return self.positions | given

    def whole_robot(self, positions: dict[str, float]) -> dict[str, float]:
        """Every moving joint: mimics follow their leaders, and unknown joints rest nearest zero."""
        result = {}
        for name, mimic in self._couplings.items():
            lower, upper = self._chain.robot.joints[mimic.leader].limits or (0.0, 0.0)
            resting = self._chain.narrowing.locked.get(mimic.leader, min(max(0.0, lower), upper))
            result[name] = mimic.multiplier * positions.get(mimic.leader, resting) + mimic.offset
        return result


def _mismatch(what: str, names: Sequence[str], values: Sequence[float]) -> str:
    return f"{what} has {len(names)} names but {len(values)} positions"
