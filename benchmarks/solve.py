"""Solver.solve beside four peers, on random reachable poses seeded at mid-range."""

import gc
import tempfile
import time
from pathlib import Path

import numpy as np

from benchmarks import common
from benchmarks.peers import MAKERS, OURS, Contender
from ik_solver_ros import Chain
from ik_solver_ros.kernel.constants import Array
from support.samples import draw

# The libraries take turns at this many targets, so that a busy moment hits them all alike.
_TURN = 100


def measure(chain: Chain, urdf: str, count: int) -> dict[str, tuple[float, float]]:
    """For each library that loads the robot: mean microseconds a call, and percent solved."""
    judge = common.Judge(chain, urdf)
    contenders = load_contenders(chain, urdf, chain.layout.middle.copy())
    targets = [judge.pose(q) for q in draw(chain, count)]
    seconds, solved = dict.fromkeys(contenders, 0.0), dict.fromkeys(contenders, 0)
    for first in range(0, count, _TURN):
        poses = targets[first : first + _TURN]
        for name, contender in contenders.items():
            solve, calls = contender.solve, list(map(contender.prepare, poses))
            began = time.perf_counter()
            answers = [solve(*arguments) for arguments in calls]
            seconds[name] += time.perf_counter() - began
            # Some peers stop axis by axis, and TRAC-IK keeps its limits in single precision.
            margins = (1e-5, 0.0) if name == OURS else (2e-5, 1e-6)
            for answer, pose in zip(answers, poses, strict=True):
                solved[name] += judge.accepts(contender.read(answer), pose, *margins)
    return {name: (1e6 * seconds[name] / count, 100 * solved[name] / count) for name in contenders}


def load_contenders(chain: Chain, urdf: str, seed: Array) -> dict[str, Contender]:
    """Those that can take the text from `chain_urdf`. They all start from `seed` (dof,)."""
    contenders = {}
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "chain.urdf")
        path.write_text(urdf)
        for name, make in MAKERS.items():
            try:
                contenders[name] = make(chain, path, seed)
            except (ImportError, ValueError, RuntimeError) as error:
                print(f"<!-- {name} did not load: {error} -->")
    # A full collection of what the imports left would be charged to whoever set it off.
    gc.freeze()
    return contenders


def main() -> None:
    """Print a Markdown table."""
    parser = common.make_parser(__doc__, ["ur5e", "panda", "irb120", "scorbot"])
    parser.add_argument("--targets", type=int, default=3000)
    arguments = parser.parse_args()
    common.print_machine()
    rows, ratios = [], []
    for robot, chain in common.chains(arguments):
        if (urdf := common.chain_urdf(chain)) is None:
            print(f"<!-- {robot} is skipped: the peers cannot take its chain -->")
            continue
        found = measure(chain, urdf, arguments.targets)
        peers = [micros for name, (micros, _) in found.items() if name != OURS]
        ratios.append(min(peers, default=np.nan) / found[OURS][0])
        cells = [
            "{:.1f} ({:.2f})".format(*found[n]) if n in found else "did not load" for n in MAKERS
        ]
        rows.append(f"| {robot} | {' | '.join(cells)} | {ratios[-1]:.1f} |")
    gc.unfreeze()
    print("Mean µs (percent solved)\n")
    print(f"| Arm | {' | '.join(MAKERS)} | Fastest peer ÷ ours |\n{'|---' * (len(MAKERS) + 2)}|")
    print(*rows, sep="\n")
    print(f"\nGeometric mean {np.exp(np.mean(np.log(ratios))):.1f}, least {min(ratios):.1f}")


if __name__ == "__main__":
    main()
