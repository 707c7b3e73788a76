"""Solving and moving among obstacles, on seven arms of example-robot-data with their own meshes."""

import argparse
import gc
import time
from collections.abc import Callable, Iterable, Sequence

import numpy as np
import pinocchio

from benchmarks import common
from benchmarks.peers import OURS, Contender
from benchmarks.solve import load_contenders
from ik_solver_ros import Box, Scene, Solver, TrackingStatus, make_pose
from ik_solver_ros.kernel.constants import Array
from support.coal_judge import SEVEN_ARMS, CoalJudge, free_poses, furnished, real_arm
from support.obstacle_course import trips
from support.samples import draw

_PEERS = ("TRAC-IK", "Toolbox", "cartan")
# A peer gives up after so many seeds. The libraries take turns at so many targets.
_SEEDS, _TURN = 300, 100

_Solve = Callable[[Array], Array | None]


def _with_coal(peer: Contender, seed: Array, seeds: Array, judge: CoalJudge) -> _Solve:
    """As MoveIt does: solve, check, and on contact take another seed. The peer reads `seed`."""
    touches = judge.quick_check()

    def solve(pose: Array) -> Array | None:
        for each in seeds:
            seed[:] = each
            q = peer.read(peer.solve(*peer.prepare(pose)))
            if q is not None and not touches(q):
                return q
        return None

    return solve


def _solving(name: str, count: int) -> dict[str, tuple[float, float]]:
    """For each library: mean microseconds a target, and percent solved without contact."""
    chain = real_arm(name, common.ROBOT_FOLDER)
    scene = furnished(Scene(chain, margin=0.0), SEVEN_ARMS[name].has_floor)
    judge, urdf = CoalJudge(scene, own_pairs=True), common.chain_urdf(chain) or ""
    seed, seeds = (
        chain.layout.middle.copy(),
        np.vstack([chain.layout.middle, draw(chain, _SEEDS, 1)]),
    )
    peers, ours = load_contenders(chain, urdf, seed), Solver(chain, scene=scene).solve
    solvers = {n: _with_coal(peers[n], seed, seeds, judge) for n in _PEERS if n in peers}
    solvers[OURS] = lambda pose: result.q if (result := ours(pose)).success else None
    targets, meets = free_poses(chain, judge, count), common.Judge(chain, urdf).accepts
    seconds, solved = dict.fromkeys(solvers, 0.0), dict.fromkeys(solvers, 0)
    for first in range(0, count, _TURN):
        poses = list(targets[first : first + _TURN])
        for library, solve in solvers.items():
            began = time.perf_counter()
            answers = list(map(solve, poses))
            seconds[library] += time.perf_counter() - began
            for q, pose in zip(answers, poses, strict=True):
                solved[library] += (
                    q is not None and meets(q, pose, 2e-5, 1e-6) and not judge.touches(q)
                )
    return {n: (1e6 * seconds[n] / count, 100 * solved[n] / count) for n in solvers}


def _moving(name: str, count: int) -> list[str]:
    chain, began = real_arm(name, common.ROBOT_FOLDER), time.perf_counter()
    scene = furnished(Scene(chain), SEVEN_ARMS[name].has_floor)
    scene.collides(chain.layout.middle)
    built, made = time.perf_counter() - began, list(trips(scene, count))
    moves = [move for trip in made for move in (trip.out, trip.back) if move]
    steps = 1e6 * np.concatenate([move.seconds for move in moves])

    def reached(statuses: list[TrackingStatus]) -> str:
        return f"{statuses.count(TrackingStatus.REACHED)} of {len(statuses)}"

    return [
        f"{built:.2f}",
        *(f"{value:.0f}" for value in np.percentile(steps, (50, 99, 100))),
        str(sum(int(np.sum(scene.collides(move.path))) for move in moves)),
        reached([trip.out.status for trip in made if trip.straight_way_is_clear]),
        reached([trip.back.status for trip in made if trip.back]),
    ]


def _crowded(count: int) -> list[str]:
    """Boxes of 3 cm, strewn over a Panda's cell but for the space round its base."""
    chain, random = real_arm("panda", common.ROBOT_FOLDER), np.random.default_rng(0)
    scene, began = Scene(chain).with_floor(0.0), time.perf_counter()
    places = random.uniform((-1.5, -1.5, 0.0), (1.5, 1.5, 1.5), (2 * count, 3))
    for number, place in enumerate(places[np.hypot(*places.T[:2]) > 0.3][:count]):
        pose = make_pose(place, random.normal(size=4))
        scene = scene.with_object(str(number), Box(0.03, 0.03, 0.03), pose)
    q = draw(chain, 20_000)
    scene.collides(q[0])
    added = time.perf_counter() - began
    free, solve = q[np.logical_not(scene.collides(q))][:2000], Solver(chain, scene=scene).solve
    poses = list(chain.forward(free))
    steps = np.concatenate([trip.out.seconds for trip in trips(scene, 30)])
    costs = (_seconds(lambda: scene.collides(free)), _seconds(lambda: list(map(solve, poses))))
    each = [f"{1e6 * cost / len(free):.1f}" for cost in costs]
    return [f"{1e3 * added:.0f}", *each, f"{1e6 * np.median(steps):.0f}"]


def _seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def _table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n{title}\n\n| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for row in rows:
        print(f"| {' | '.join(row)} |", flush=True)


def main() -> None:
    """Print Markdown tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("robots", nargs="*", help=f"of {', '.join(SEVEN_ARMS)}")
    parser.add_argument("--targets", type=int, default=2000)
    parser.add_argument("--moves", type=int, default=150, help="for each arm; 0 solves only")
    arguments = parser.parse_args()
    names = arguments.robots or list(SEVEN_ARMS)
    common.print_machine()
    print(f"Pinocchio {pinocchio.__version__}")
    rows, ratios = [], []
    for name in names:
        found = _solving(name, arguments.targets)
        ratios.append(min(found[peer][0] for peer in _PEERS if peer in found) / found[OURS][0])
        cells = (
            "{:.1f} ({:.2f})".format(*found[n]) if n in found else "-" for n in (*_PEERS, OURS)
        )
        rows.append([name, *cells, f"{ratios[-1]:.1f}"])
    _table("Mean µs (percent solved)", ["Arm", *_PEERS, OURS, "Fastest peer ÷ ours"], rows)
    print(f"\nGeometric mean {np.exp(np.mean(np.log(ratios))):.1f}, least {min(ratios):.1f}")
    if arguments.moves:
        gc.freeze()
        header = [
            "Arm",
            "Build, s",
            "Step, µs",
            "99%",
            "Worst",
            "Ticks too near",
            "Arrived",
            "Back",
        ]
        _table("Moves", header, ([name, *_moving(name, arguments.moves)] for name in names))
        header = ["Objects", "Adding all, ms", "Check, µs", "Solve, µs", "Step, µs"]
        _table("A Panda among boxes", header, ([str(n), *_crowded(n)] for n in (10, 100, 1000)))
        gc.unfreeze()


if __name__ == "__main__":
    main()
