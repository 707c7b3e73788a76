"""Robots with several tips, and Pinocchio as the judge of their answers."""

from pathlib import Path

import numpy as np

from ik_solver_ros import Tree
from ik_solver_ros.kernel.constants import Array
from support.coal_judge import ROBOT_DATA
from support.oracle import Oracle, errors

HANDS = ("left_hand", "right_hand")
TWO_ARMS = Tree.from_urdf("two_arms", None, HANDS)

_G1_HANDS = ["left_rubber_hand", "right_rubber_hand"]
# Of example-robot-data: the file's name, the base and the tips.
FOUR_TREES = {
    "g1": ("g1_29dof_rev_1_0", "pelvis", _G1_HANDS),
    "talos": ("talos_reduced", "base_link", ["arm_left_7_link", "arm_right_7_link"]),
    "baxter": ("baxter", "base", ["left_gripper", "right_gripper"]),
    "g1_on_one_foot": (
        "g1_29dof_rev_1_0",
        "left_ankle_roll_link",
        [*_G1_HANDS, "right_ankle_roll_link"],
    ),
}


def real_tree(file: str, base: str | None, tips: list[str], folder: str = ROBOT_DATA) -> Tree:
    return Tree.from_urdf(next(Path(folder).rglob(f"{file}.urdf")), base, tips)


class TreeOracle:
    def __init__(self, tree: Tree) -> None:
        self._tree = tree
        self._limbs = [
            (Oracle(tree.robot.xml, chain), [tree.joint_names.index(n) for n in chain.joint_names])
            for chain in tree.chains.values()
        ]

    def poses(self, q: Array) -> Array:
        """(tips, 4, 4)."""
        return np.array([oracle.pose(q[columns]) for oracle, columns in self._limbs])

    def accepts(
        self, q: Array, poses: Array, tolerance: float = 1e-5, position_only: bool = False
    ) -> bool:
        """Whether `q` is inside the limits, and puts every tip on its pose."""
        distances, angles = errors(self.poses(q), poses)
        inside = (self._tree.lower <= q).all() and (q <= self._tree.upper).all()
        worst = max(distances.max(), 0.0 if position_only else angles.max())
        return bool(inside and worst <= tolerance * (1.0 + 1e-9))
