"""Solver.solve_all beside EAIK on six-revolute arms, and beside ssik on those that it ships."""

import gc
import tempfile
import time
from collections.abc import Callable
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
from eaik.IK_URDF import UrdfRobot

from benchmarks import common
from ik_solver_ros import Chain, Solver
from ik_solver_ros.closed_form.structure import recognise
from ik_solver_ros.kernel.constants import Array
from support.oracle import turn_gap
from support.samples import draw

_TURN = 100
# By our name for a robot, ssik's.
_SSIK = {
    **{name: name for name in ("xarm6", "fanuc_crx10ial", "piper", "gen3_lite")},
    "jaco_j2n6": "jaco2",
    "panda": "franka_panda",
}


def row(name: str, chain: Chain, urdf: str, count: int) -> str:
    """Mean microseconds, and how often the configuration behind the pose was returned."""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "chain.urdf").write_text(urdf)
        peer = UrdfRobot(str(Path(folder, "chain.urdf")))
    truths, solver = draw(chain, count), Solver(chain)
    solver.solve_all(chain.forward(truths[0]))
    # EAIK's tip is its last joint, so it gets that frame's poses.
    runs: dict[str, tuple[Callable[[Array], Any], list[Array], str]] = {
        "ours": (solver.solve_all, list(chain.forward(truths)), "q")
    }
    if peer.hasKnownDecomposition():
        runs["EAIK"] = (peer.IK, [peer.fwdKin(q) for q in truths], "Q")
    gc.freeze()
    seconds, found = dict.fromkeys(runs, 0.0), dict.fromkeys(runs, 0)
    for first in range(0, count, _TURN):
        for who, (solve, poses, field) in runs.items():
            began = time.perf_counter()
            answers = [solve(pose) for pose in poses[first : first + _TURN]]
            seconds[who] += time.perf_counter() - began
            for answer, q in zip(answers, truths[first:], strict=False):
                found[who] += turn_gap(getattr(answer, field), q) < 1e-4
    cells = {
        who: f"{1e6 * seconds[who] / count:.1f} ({100 * found[who] / count:.2f})" for who in runs
    }
    ratio = f"{seconds['ours'] / seconds['EAIK']:.2f}" if "EAIK" in runs else ""
    structure = recognise(chain)
    family = structure.family.name.lower().replace("_", " ") if structure else "none"
    return f"| {name} | {family} | {cells.get('EAIK', 'no method')} | {cells['ours']} | {ratio} |"


def row_beside_ssik(name: str, chain: Chain, count: int) -> str:
    """The same; on a continuum, how far that configuration was from the nearest answer."""
    peer = import_module(f"ssik.prebuilt.{_SSIK[name]}_ik")
    truths, solver = draw(chain, count), Solver(chain)
    # ssik has models of its own, so it gets their poses; and no limits, as theirs may differ.
    runs: list[tuple[Callable[[Array], Any], list[Array]]] = [
        (partial(peer.solve, respect_limits=False), list(map(peer.fk, truths))),
        (solver.solve_all, list(chain.forward(truths))),
    ]
    for solve, poses in runs:
        solve(poses[0])
    gc.freeze()
    seconds, gaps = np.zeros(2), []
    for first in range(0, count, _TURN):
        for who, (solve, poses) in enumerate(runs):
            began = time.perf_counter()
            answers = list(map(solve, poses[first : first + _TURN]))
            seconds[who] += time.perf_counter() - began
        gaps += [turn_gap(found.q, q) for found, q in zip(answers, truths[first:], strict=False)]
    recall = f"{100 * np.mean(np.less(gaps, 1e-4)):.2f}%"
    if chain.dof > 6:
        recall = f"{np.mean(gaps):.2f} rad away"
    peers, ours = 1e6 * seconds / count
    return f"| {name} | {peers:.0f} | {ours:.0f} | {recall} | {peers / ours:.2f} |"


def main() -> None:
    """Print a Markdown table."""
    parser = common.make_parser(__doc__, ["ur5e", "irb120", "panda"])
    parser.add_argument("--targets", type=int, default=3000)
    arguments = parser.parse_args()
    common.print_machine()
    print("Mean µs (percent holding the true configuration)\n")
    print("| Arm | Structure | EAIK | ik_solver_ros | Ours ÷ EAIK |\n" + "|---" * 5 + "|")
    chains = dict(common.chains(arguments))
    for name, chain in chains.items():
        urdf = common.chain_urdf(chain)
        if urdf and chain.dof == 6 and not any(chain.layout.linear):
            print(row(name, chain, urdf, arguments.targets))
    print(
        "\n| Arm | ssik | ik_solver_ros | True configuration | ssik ÷ ours |\n" + "|---" * 5 + "|"
    )
    for name in filter(_SSIK.get, chains):
        print(row_beside_ssik(name, chains[name], arguments.targets))


if __name__ == "__main__":
    main()
