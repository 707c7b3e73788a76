"""The tracker on teleoperation streams, beside Ruckig in joint space, and beside Pink on paths."""

import argparse
import time
from pathlib import Path

import numpy as np
import ruckig

from benchmarks import common
from benchmarks.tracking_paths import ACCELERATION, PERIOD, print_paths
from ik_solver_ros import Chain, Tracker, TrackingStatus
from ik_solver_ros.kernel.constants import Array
from support import streams
from support.samples import IRB120, PANDA, PANDA_HOME, UR5E, UR5E_HOME, draw
from support.streams import CASES, Case, Hand

_SEEDS = range(10)
_ARMS = {"ur5e": (UR5E, UR5E_HOME), "panda": (PANDA, PANDA_HOME)}
_STOP_SPEED = 0.2


def stream_cells(chain: Chain, home: Array, case: Case) -> str:
    """The worst shake, share at the limit and lag over the hands, and the median step."""
    runs = []
    for seed in _SEEDS:
        hand = Hand(chain.forward(home), seed)
        targets = list(streams.receive(hand, case.stream, seed))
        step = Tracker(chain, home, target_smoothing=case.smoothing).step
        began = time.perf_counter()
        joints = [step(target).q for target in targets]
        micros = 1e6 * (time.perf_counter() - began) / len(targets)
        q = np.array(joints)
        runs.append(
            (streams.shake(q), streams.share_at_limit(q), streams.lag(chain, q, hand), micros)
        )
    shake, at_limit, lag, _ = np.max(runs, axis=0)
    return (
        f"{shake:.2f} ({case.shake:g}) | {100 * at_limit:.1f} | "
        f"{1e3 * lag:.0f} ({1e3 * case.lag:g}) | {np.median(runs, axis=0)[3]:.1f}"
    )


def still_hand(chain: Chain, q: list[float], smoothing: float) -> float:
    """The furthest that any joint strays, in radians, under a noisy hand that holds still."""
    moves = []
    for seed in _SEEDS:
        targets = streams.receive(Hand(chain.forward(q), seed, speed=0.0), CASES[3].stream, seed)
        commands = streams.follow(Tracker(chain, q, target_smoothing=smoothing), targets)
        moves.append(np.abs(commands - q).max())
    return float(max(moves))


def overshoot(rate: float, smoothing: float, anticipate: bool) -> float:
    """Millimetres past the end of a straight 0.4 m stream that stops dead, at worst."""
    worst = 0.0
    for phase in np.linspace(0, 1, 5, endpoint=False):
        sent = np.floor(np.arange(500) * PERIOD * rate + phase + 1e-9) / rate
        targets = np.tile(UR5E.forward(UR5E_HOME), (len(sent), 1, 1))
        targets[:, 1, 3] -= _STOP_SPEED * np.minimum(sent, 2.0)
        tracker = Tracker(UR5E, UR5E_HOME, target_smoothing=smoothing, anticipate=anticipate)
        tips = UR5E.forward(streams.follow(tracker, targets))
        worst = max(worst, targets[-1, 1, 3] - tips[:, 1, 3].min())
    return 1e3 * worst


def beside_ruckig(chain: Chain, jerk: float, period: float) -> str:
    """Our time over the least possible, for 40 moves of 0.5 rad and more; and the step's cost."""
    ratios, ticks, seconds = [], 0, 0.0
    for number, (start, end) in enumerate(zip(draw(chain, 40), draw(chain, 40, 1), strict=True)):
        if number % 2:
            end = start + (end - start) * min(0.5 / np.abs(end - start).max(), 1.0)
        asked, best = ruckig.InputParameter(chain.dof), ruckig.Trajectory(chain.dof)
        asked.current_position, asked.target_position = start, end
        asked.max_velocity = chain.velocity_limits
        asked.max_acceleration, asked.max_jerk = [ACCELERATION] * chain.dof, [jerk] * chain.dof
        ruckig.Ruckig(chain.dof).calculate(asked, best)
        step, count = Tracker(chain, start, period, ACCELERATION, max_jerk=jerk).step_joints, 1
        began = time.perf_counter()
        while step(end).status is TrackingStatus.TRACKING:
            count += 1
        seconds, ticks = seconds + time.perf_counter() - began, ticks + count
        ratios.append(count * period / best.duration)
    return f"{np.mean(ratios):.3f} | {max(ratios):.3f} | {1e6 * seconds / ticks:.1f}"


def plot(path: Path) -> None:
    """Three seconds of the second stream: the tip, and the joints' rates."""
    from matplotlib.figure import Figure

    case, hand = CASES[1], Hand(UR5E.forward(UR5E_HOME), 0)
    targets = streams.receive(hand, case.stream, 0)
    commands, shown = streams.follow(Tracker(UR5E, UR5E_HOME), targets), slice(300, 600)
    times = np.arange(len(targets)) * PERIOD
    figure = Figure(figsize=(9, 6), dpi=90, layout="constrained")
    tip, velocity, acceleration = figure.subplots(3, sharex=True)
    tip.step(times[shown], 1e3 * targets[shown, 0, 3], where="post", label="targets as received")
    tip.plot(times[shown], 1e3 * UR5E.forward(commands)[shown, 0, 3], label="commanded tip")
    tip.set(ylabel="x, mm", title=f"A UR5e following a hand: {case.name}, 3 ms of jitter")
    tip.legend()
    for axes, order, label in ((velocity, 1, "rad/s"), (acceleration, 2, "rad/s²")):
        axes.plot(times[shown], np.diff(commands, order, axis=0)[shown] / PERIOD**order)
        axes.set_ylabel(f"joints, {label}")
    acceleration.set(xlabel="seconds", ylim=(-ACCELERATION, ACCELERATION))
    figure.savefig(path)


def print_table(header: str, rows: list[str]) -> None:
    """As Markdown."""
    print(f"\n| {header} |\n{'|---' * (header.count('|') + 1)}|")
    print(*(f"| {row} |" for row in rows), sep="\n")


def main() -> None:
    """Print Markdown tables."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--plot", type=Path, help="only draw a stream, into this file")
    if path := parser.parse_args().plot:
        plot(path)
        return
    common.print_machine()
    print_table(
        "Stream | Smoothing s | Arm | Shake rad/s² (wanted) | At the limit % | Lag ms (wanted) "
        "| Step µs",
        [
            f"{case.name} | {case.smoothing:g} | {name} | {stream_cells(*arm, case)}"
            for case in CASES
            for name, arm in _ARMS.items()
        ],
    )
    wrists = {
        "ur5e": (UR5E, [0, -1.4, 1.6, -1.77, 0, 0]),
        "irb120": (IRB120, [0, 0.3, 0.1, 0, 0, 0]),
    }
    print_table(
        "Still hand at a straight wrist | Furthest joint rad, smoothing 0.08 | With none",
        [
            f"{n} | {still_hand(*a, 0.08):.3f} | {still_hand(*a, 0.0):.3f}"
            for n, a in wrists.items()
        ],
    )
    print_table(
        f"Dead stop from {_STOP_SPEED:g} m/s | Smoothing s | Overshoot mm | Without `anticipate`",
        [
            f"{rate} Hz | {smoothing:g} | {overshoot(rate, smoothing, True):.1f} "
            f"| {overshoot(rate, smoothing, False):.1f}"
            for rate, smoothing in ((100, 0), (60, 0), (30, 0), (10, 0), (60, 0.08), (90, 0.18))
        ],
    )
    print_table(
        "Joint moves | Jerk rad/s³ | Rate Hz | Mean time ÷ Ruckig's | Worst | Step µs",
        [
            f"{name} | {jerk} | {rate} | {beside_ruckig(chain, jerk, 1 / rate)}"
            for name, (chain, _) in _ARMS.items()
            for jerk, rate in ((10, 100), (500, 100), (5000, 1000))
        ],
    )
    print_paths()


if __name__ == "__main__":
    main()
