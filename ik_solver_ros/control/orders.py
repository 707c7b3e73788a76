"""What the arm can be told to do."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ik_solver_ros.control.joint_memory import usable_position
from ik_solver_ros.errors import InputError, listed, unknown_name
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.linkage import Linkage
from ik_solver_ros.solver.goals import Goal


@dataclass
class Jog:
    """A twist (6,) on the "base" or "tip" axes, with when it came and the ticks that it has run."""

    twist: Array
    frame: str
    received: float
    ticks: int = 0


@dataclass
class JointMove:
    """Positions for some of the chain's joints. `q` (dof,) adds the rest, once they are known."""

    named: dict[str, float]
    q: Array | None = field(default=None, init=False)

    def complete(self, chain: Linkage, others: Array) -> None:
        """Set `q`, with the joints that were not named as in `others` (dof,)."""
        inside = np.clip(others, chain.lower, chain.upper).tolist()
        self.q = np.array(list(map(self.named.get, chain.joint_names, inside)))


# A goal for the tip of a chain, or goals by tip for a tree.
Order = Goal | dict[str, Goal] | Jog | JointMove


def check_joint_target(
    chain: Linkage, others: Sequence[str], named: dict[str, float]
) -> dict[str, float]:
    """The joints to move, of the chain or among `others`. Raises for any that cannot be moved."""
    couplings, movable = chain.robot.couplings, [*chain.joint_names, *others]
    for name in named:
        if name not in couplings:
            raise unknown_name("joint", name, movable)
        leader = couplings[name].leader
        if leader != name and leader not in named:
            raise InputError(f"joint {name!r} mimics {leader!r}; move that one")
    wanted = {
        name: usable_position(name, value, "the joint target")
        for name, value in named.items()
        if couplings[name].leader == name
    }
    if strangers := [name for name in wanted if name not in movable]:
        raise InputError(f"{listed(strangers)}: not on the chain, nor among command_joints")
    if not wanted:
        raise InputError("the joint target names no joint")
    return wanted
