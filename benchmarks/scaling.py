"""Solve rates, batches, failures, and how time grows with targets and with joints."""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks import common
from ik_solver_ros import Chain, Solver, make_pose
from ik_solver_ros.kernel.constants import Array, GoalKind
from ik_solver_ros.kernel.searcher import Searcher
from support.samples import draw

_TARGETS = 100_000


def best_time(work: Callable[[], object], repeats: int = 3) -> float:
    """Seconds for the quickest of a few runs."""
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        work()
        times.append(time.perf_counter() - began)
    return min(times)


def one_by_one(solver: Solver, poses: list[Array]) -> None:
    """Single calls, whose results are dropped."""
    for pose in poses:
        solver.solve(pose)


def robot_row(name: str, chain: Chain) -> str:
    """Rate, single against batch, and the time that explained failures take."""
    solver, poses = Solver(chain), chain.forward(draw(chain, _TARGETS))
    single = best_time(partial(one_by_one, solver, list(poses[:20_000]))) / 20_000
    batch = best_time(partial(solver.solve_batch, poses)) / _TARGETS
    missed = int((~solver.solve_batch(poses).success).sum())
    # Twice as far out, with another pose's rotation: every kind of failure occurs.
    awkward = poses[:400].copy()
    awkward[:, :3, 3] = poses[400:800, :3, 3] * np.linspace(1.0, 2.0, 400)[:, None]
    failing = awkward[~solver.solve_batch(awkward).success]
    times = [1e3 * best_time(partial(solver.solve, pose)) for pose in failing] or [np.nan]
    return (
        f"| {name} | {missed} | {1e6 * single:.2f} | {1e6 * batch:.2f} | {single / batch:.1f} "
        f"| {np.median(times):.1f} / {max(times):.1f} |"
    )


def snake(joints: int) -> Chain:
    """One metre of equal links that pitch and yaw in turn."""
    parts = ['<link name="l0"/>']
    for i in range(joints):
        parts.append(
            f'<link name="l{i + 1}"/><joint name="j{i}" type="continuous"><parent link="l{i}"/>'
            f'<child link="l{i + 1}"/><origin xyz="{1 / joints} 0 0"/>'
            f'<axis xyz="0 {i % 2} {1 - i % 2}"/></joint>'
        )
    return Chain.from_urdf(f'<robot name="snake">{"".join(parts)}</robot>')


def main() -> None:
    """Print three Markdown tables."""
    arguments = common.make_parser(__doc__, ["ur5e", "panda", "irb120", "scorbot"]).parse_args()
    common.print_machine()
    print(
        f"\n| Arm | Missed of {_TARGETS:,} | Single µs | Batch µs | Gain "
        "| Failure ms, median / max |"
    )
    print("|---" * 6 + "|")
    for name, chain in common.chains(arguments):
        print(robot_row(name, chain))

    print("\n| Targets (panda) | Seconds | Peak MB |\n|---|---|---|")
    chain = Chain.from_urdf("panda")
    for count in (10_000, 100_000, 1_000_000):
        solve = partial(Solver(chain).solve_batch, chain.forward(draw(chain, count)))
        seconds = best_time(solve)
        tracemalloc.start()
        solve()
        print(f"| {count:,} | {seconds:.4f} | {tracemalloc.get_traced_memory()[1] / 1e6:.1f} |")
        tracemalloc.stop()

    print("\n| Joints | ns an iteration | For each joint |\n|---|---|---|")
    for joints in (7, 14, 35, 70):
        # A plain search of an unreachable pose runs its whole budget, with no restarts.
        searcher = Searcher(snake(joints).gauge(GoalKind.POSE).objective, 50_000, plain=True)
        far = partial(searcher.solve, make_pose((3, 1, 1)), np.full(joints, 0.1))
        nanoseconds = 1e9 * best_time(far) / far().iterations
        print(f"| {joints} | {nanoseconds:.0f} | {nanoseconds / joints:.0f} |")


if __name__ == "__main__":
    main()
