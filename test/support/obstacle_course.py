"""Seeded moves among obstacles, and what became of them."""

import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from ik_solver_ros import Scene, Tracker, TrackingStatus
from ik_solver_ros.kernel.constants import Array
from support.samples import draw

MOST_TICKS = 4000


@dataclass(frozen=True, eq=False)
class Move:
    """`path` (N, dof) starts where the arm stood; `seconds` (N - 1,) is what each step took."""

    path: Array
    seconds: Array
    status: TrackingStatus
    contact: tuple[str, ...]


@dataclass(frozen=True, eq=False)
class Trip:
    """A move, whether the same one with no scene is clear and arrives, and any way back."""

    out: Move
    straight_way_is_clear: bool
    back: Move | None


def drive(tracker: Tracker, q: Array, target: Any, joints: bool = False) -> Move:
    """Until the arm, now at `q`, rests."""
    step = tracker.step_joints if joints else tracker.step
    path, seconds = [q], []
    for _ in range(MOST_TICKS):
        began = time.perf_counter()
        state = step(target)
        seconds.append(time.perf_counter() - began)
        path.append(state.q)
        if state.status is not TrackingStatus.TRACKING:
            break
    return Move(np.array(path), np.array(seconds), state.status, tracker.contact)


def trips(scene: Scene, count: int, seed: int = 0, **options: Any) -> Iterator[Trip]:
    """From free starts to ends up to 1.5 rad away. Every other end collides; every fourth is a
    joint target. An arm that is blocked by something is sent back."""
    chain, random = scene.chain, np.random.default_rng(seed)
    starts = draw(chain, 40 * count + 200, seed)
    for number, start in enumerate(starts[np.logical_not(scene.collides(starts))][:count]):
        ends = start + chain.layout.unit * random.uniform(-1.5, 1.5, (200, chain.dof))
        ends = np.clip(ends, chain.lower, chain.upper)
        end, joints = ends[np.argmax(scene.collides(ends) == number % 2)], number % 8 >= 6
        target, origin = (end, start) if joints else (chain.forward(end), chain.forward(start))
        bare = drive(Tracker(chain, start, **options), start, target, joints)
        clear = bare.status is TrackingStatus.REACHED and not np.any(scene.collides(bare.path))
        tracker = Tracker(chain, start, scene=scene, **options)
        out = drive(tracker, start, target, joints)
        blocked = out.status is TrackingStatus.BLOCKED and out.contact
        yield Trip(out, clear, drive(tracker, out.path[-1], origin, joints) if blocked else None)
