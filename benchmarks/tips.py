"""Solver.solve for several tips beside RoboPlan, on four trees of example-robot-data."""

import argparse
import gc
import re
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from roboplan import core, simple_ik

from benchmarks import common
from ik_solver_ros import Solver, Tree
from ik_solver_ros.kernel.constants import Array
from support.samples import draw
from support.trees import FOUR_TREES, TreeOracle, real_tree

_TURN = 100
# Below this percentage RoboPlan's time is that of giving up, and is left out of the mean.
_SOLVES_AT_ALL = 50.0


def roboplan(tree: Tree) -> tuple[Callable[[Any], Array], Callable[[Array], Any]]:
    """Its solve from mid-range, and what prepares poses (tips, 4, 4) for that."""
    bare = re.sub(r"<(collision|visual)\b.*?</\1>", "", tree.robot.xml, flags=re.S)
    scene = core.Scene("tree", core.loadUrdfSceneDescriptionFromXml(bare))
    scene.addGroup("tips", tree.joint_names)
    options = simple_ik.SimpleIkOptions(
        group_name="tips",
        max_iters=30,
        max_time=0.02,
        max_restarts=10**6,
        step_size=1.0,
        max_linear_error_norm=1e-5,
        max_angular_error_norm=1e-5,
        check_collisions=False,
    )
    peer = simple_ik.SimpleIk(scene, options)
    peer.setRngSeed(0)
    names = list(scene.getJointGroupInfo("tips").joint_names)
    order = [tree.joint_names.index(name) for name in names]
    back = np.argsort(order)
    start = core.JointConfiguration(names, tree.layout.middle[order])

    def solve(goals: Any) -> Array:
        found = core.JointConfiguration()
        q: Array = found.positions[back] if peer.solveIk(goals, start, found) else tree.home
        return q

    def prepare(poses: Array) -> Any:
        return [
            core.CartesianConfiguration(tree.base, tip, np.asfortranarray(pose))
            for tip, pose in zip(tree.tips, poses, strict=True)
        ]

    return solve, prepare


def measure(tree: Tree, count: int, peer_count: int) -> list[tuple[float, float]]:
    """For RoboPlan and then for us: mean microseconds a call, and percent solved."""
    oracle, ours = TreeOracle(tree), Solver(tree)
    targets = [oracle.poses(q) for q in draw(tree, count)]
    runs = [
        (*roboplan(tree), peer_count, 2e-5),
        (
            lambda goals: ours.solve(goals).q,
            lambda p: dict(zip(tree.tips, p, strict=True)),
            count,
            1e-5,
        ),
    ]
    gc.freeze()
    seconds, solved, tried = np.zeros(2), np.zeros(2), np.zeros(2)
    for first in range(0, count, _TURN):
        for who, (solve, prepare, share, tolerance) in enumerate(runs):
            poses = targets[first : first + _TURN][: max(_TURN * share // count, 1)]
            calls = list(map(prepare, poses))
            began = time.perf_counter()
            answers = list(map(solve, calls))
            seconds[who] += time.perf_counter() - began
            solved[who] += sum(map(oracle.accepts, answers, poses, [tolerance] * len(poses)))
            tried[who] += len(poses)
    return list(zip(1e6 * seconds / tried, 100 * solved / tried, strict=True))


def main() -> None:
    """Print a Markdown table."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("trees", nargs="*", default=list(FOUR_TREES))
    parser.add_argument("--targets", type=int, default=5000)
    parser.add_argument("--peer-targets", type=int, default=1000, help="a share of the same")
    arguments = parser.parse_args()
    common.print_machine()
    print("Mean µs (percent solved)\n")
    print(
        "| Tree | Tips | Joints | RoboPlan | ik_solver_ros | RoboPlan ÷ ours |\n" + "|---" * 6 + "|"
    )
    ratios = []
    for name in arguments.trees:
        tree = real_tree(*FOUR_TREES[name], folder=common.ROBOT_FOLDER)
        peer, ours = measure(tree, arguments.targets, arguments.peer_targets)
        if peer[1] >= _SOLVES_AT_ALL:
            ratios.append(peer[0] / ours[0])
        cells = " | ".join("{:.1f} ({:.2f})".format(*each) for each in (peer, ours))
        print(f"| {name} | {len(tree.tips)} | {tree.dof} | {cells} | {peer[0] / ours[0]:.0f} |")
    mean = np.exp(np.mean(np.log(ratios))) if ratios else np.nan
    print(f"\nGeometric mean {mean:.1f}, over the {len(ratios)} of which RoboPlan solves half")


if __name__ == "__main__":
    main()
