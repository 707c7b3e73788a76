"""The robot's joint positions, merged by name from any number of publishers."""

from collections.abc import Sequence

import numpy as np

from ik_solver_ros.control.joint_history import JointHistory
from ik_solver_ros.errors import InputError, unknown_name
from ik_solver_ros.kernel.constants import MAX_JOINT_VALUE, Array
from ik_solver_ros.model.linkage import Linkage


class JointMemory:
    """The latest position of each joint. Age is counted in control ticks, which no clock upsets."""

    def __init__(self, chain: Linkage) -> None:
        self._chain, self._names = chain, chain.joint_names
        self._couplings = chain.robot.couplings
        self._home = chain.home.tolist()
        self.positions: dict[str, float] = {}
        self._seen_at: dict[str, int] = {}
        self._ticks = 0
        self.history = JointHistory()

    def tick(self) -> None:
        """Let one control period pass."""
        self._ticks += 1

    def merge(
        self, names: Sequence[str], positions: Sequence[float], stamp: float | None = None
    ) -> None:
        """Take what is usable from one message, and pass over the rest. `stamp` is in seconds."""
        if len(names) != len(positions):
            if len(positions):
                raise InputError(_mismatch("joint_states", names, positions))
            return
        usable = {
            name: position
            for name, position in zip(names, positions, strict=True)
            if name in self._couplings and abs(position) <= MAX_JOINT_VALUE
        }
        self.positions.update(usable)
        self._seen_at.update(dict.fromkeys(usable, self._ticks))
        if usable and stamp is not None:
            self.history.record(stamp, usable)

    def age(self, name: str) -> int:
        """The ticks since a joint was last seen."""
        return self._ticks - self._seen_at.get(name, self._ticks)

    def missing(self, others: Sequence[str] = ()) -> list[str]:
        """The joints, of the chain and these others, that have never been seen."""
        return [name for name in (*self._names, *others) if name not in self.positions]

    def older_than(self, ticks: float, others: Sequence[str] = ()) -> list[str]:
        """Those that were last seen more than this many ticks ago."""
        return [name for name in (*self._names, *others) if self.age(name) > ticks]

    def configuration(self, positions: dict[str, float] | None = None) -> Array:
        """The chain's joints (dof,), from these positions or its own; at home where unknown."""
        known = self.positions if positions is None else positions
        return np.array(list(map(known.get, self._names, self._home)))

    def named(self, names: Sequence[str], values: Sequence[float], what: str) -> dict[str, float]:
        """A message's positions by name. Values without names are the chain's, base to tip."""
        if not names and len(values) == len(self._names):
            names = self._names
        if len(names) != len(values):
            raise InputError(_mismatch(what, names, values))
        given = dict(zip(names, values, strict=True))
        if len(given) != len(names):
            raise InputError(f"{what} names a joint more than once")
        return given

    def overlaid(
        self, names: Sequence[str], values: Sequence[float], what: str
    ) -> dict[str, float]:
        """The present positions with a request's on top.

        It may be a raw joint_states message, so what plays no part in the chain may be unusable.
        """
        given, positions = self.named(names, values, what), dict(self.positions)
        for name, value in given.items():
            if name not in self._couplings:
                # Beside a whole chain it is another device's joint; else perhaps a misspelling.
                if not all(each in given for each in self._names):
                    raise unknown_name("joint", name, self._couplings)
            elif name in self._names or abs(value) <= MAX_JOINT_VALUE:
                positions[name] = usable_position(name, value, what)
        return positions

    def whole_robot(self, positions: dict[str, float]) -> dict[str, float]:
        """Every moving joint: mimics follow their leaders, and unknown joints rest nearest zero."""
        result = {}
        for name, mimic in self._couplings.items():
            resting = self._chain.resting(mimic.leader)
            result[name] = mimic.multiplier * positions.get(mimic.leader, resting) + mimic.offset
        return result


def usable_position(name: str, value: float, what: str) -> float:
    """The value, unless it is not finite or absurdly large."""
    if not abs(value) <= MAX_JOINT_VALUE:
        raise InputError(f"{what} gives joint {name!r} the value {value}, which is unusable")
    return value


def _mismatch(what: str, names: Sequence[str], values: Sequence[float]) -> str:
    return f"{what} has {len(names)} names but {len(values)} positions"
