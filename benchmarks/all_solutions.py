"""Solver.solve_all beside EAIK, on six-revolute arms."""

import gc
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from eaik.IK_URDF import UrdfRobot

from benchmarks import common
from ik_solver_ros import Chain, Solver
from ik_solver_ros.closed_form.structure import recognise
from ik_solver_ros.kernel.constants import Array
from support.oracle import turn_gap
from support.samples import draw

_TURN = 100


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


def main() -> None:
    """Print a Markdown table."""
    parser = common.make_parser(__doc__, ["ur5e", "irb120"])
    parser.add_argument("--targets", type=int, default=3000)
    arguments = parser.parse_args()
    common.print_machine()
    print("Mean µs (percent holding the true configuration)\n")
    print("| Arm | Structure | EAIK | ik_solver_ros | Ours ÷ EAIK |\n" + "|---" * 5 + "|")
    for name, chain in common.chains(arguments):
        urdf = common.chain_urdf(chain)
        if urdf and chain.dof == 6 and not any(chain.layout.linear):
            print(row(name, chain, urdf, arguments.targets))


if __name__ == "__main__":
    main()
