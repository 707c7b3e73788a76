"""A teleoperator's hand, the streams that carry it, and how calmly an arm follows them."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.spatial.transform import Rotation

from ik_solver_ros import Chain, Tracker
from ik_solver_ros.kernel.constants import Array

SECONDS = 14.0
# The arm starts at rest and the hand does not, so the first seconds are not judged.
_WARM_UP = 2.0
_SHAKE_WINDOW = 0.2
# The hand's top speeds, in m/s and rad/s.
_SPEEDS = np.repeat([0.2, 0.3], 3) / np.sqrt(3)


@dataclass(frozen=True)
class Stream:
    """Rates are in Hz; with two, each interval is drawn between them. Noise is on each axis.

    Each message is delayed by the size of a normal `jitter`, in seconds.
    """

    rates: tuple[float, ...]
    jitter: float = 0.0
    dropped: float = 0.0
    metres: float = 0.0
    degrees: float = 0.0


@dataclass(frozen=True)
class Case:
    """A stream, the `target_smoothing` for it, and the shake and lag to stay within."""

    name: str
    stream: Stream
    smoothing: float
    shake: float
    lag: float


CASES = [
    Case("60 Hz, clean", Stream((60,)), 0.0, 0.6, 0.05),
    Case("25 to 30 Hz, 5% dropped", Stream((25, 30), 0.003, 0.05), 0.0, 0.6, 0.1),
    Case("10 Hz", Stream((10,), 0.003), 0.0, 0.6, 0.17),
    Case("60 to 72 Hz, 0.5 mm and 0.2°", Stream((60, 72), 0.003, 0, 5e-4, 0.2), 0.08, 1.0, 0.11),
    Case("90 Hz, 2 mm and 1°", Stream((90,), 0.003, 0, 2e-3, 1.0), 0.18, 1.0, 0.22),
]


class Hand:
    """Slow sines on every axis about a (4, 4) pose, starting there; `speed` scales them."""

    def __init__(self, home: Array, seed: int, speed: float = 1.0) -> None:
        rng = np.random.default_rng(seed)
        self._home, self._frequencies = home, rng.uniform(0.9, 2.0, 6)
        self._sizes = speed * _SPEEDS / self._frequencies * rng.choice([-1, 1], 6)

    def poses(self, times: Array, noise: Array | float = 0.0) -> Array:
        """(N, 4, 4), with `noise` (N, 6) in metres and radians."""
        offsets = self._sizes * np.sin(np.outer(times, self._frequencies)) + noise
        poses = np.tile(self._home, (len(times), 1, 1))
        poses[:, :3, 3] += offsets[:, :3]
        poses[:, :3, :3] = Rotation.from_rotvec(offsets[:, 3:]).as_matrix() @ self._home[:3, :3]
        return poses


def receive(hand: Hand, stream: Stream, seed: int, period: float = 0.01) -> Array:
    """The latest target (ticks, 4, 4) at each tick."""
    rng = np.random.default_rng(seed + 1000)
    count = int(SECONDS * max(stream.rates))
    intervals = 1.0 / rng.uniform(min(stream.rates), max(stream.rates), count)
    sent = (np.cumsum(intervals) + rng.uniform(0, period))[rng.random(count) >= stream.dropped]
    arrived = np.maximum.accumulate(sent + np.abs(rng.normal(0, stream.jitter, len(sent))))
    noise = rng.normal(size=(len(sent), 6)) * np.repeat(
        [stream.metres, np.radians(stream.degrees)], 3
    )
    latest = np.searchsorted(arrived, np.arange(round(SECONDS / period)) * period, "right") - 1
    targets: Array = hand.poses(sent, noise)[np.maximum(latest, 0)]
    return targets


def follow(tracker: Tracker, targets: Array) -> Array:
    """The commands (ticks, dof)."""
    return np.array([tracker.step(target).q for target in targets])


def accelerations(commands: Array, period: float) -> Array:
    """Those after the warm-up (ticks, dof)."""
    return np.diff(commands, 2, axis=0)[round(_WARM_UP / period) :] / period**2


def shake(commands: Array, period: float = 0.01) -> float:
    """The RMS departure of the worst joint's acceleration from its 0.2 s mean, in rad/s^2."""
    values = accelerations(commands, period)
    mean = uniform_filter1d(values, round(_SHAKE_WINDOW / period), axis=0)
    return float(np.sqrt(np.square(values - mean).mean(axis=0)).max())


def share_at_limit(commands: Array, limit: float = 5.0, period: float = 0.01) -> float:
    """Of the ticks, those in which some joint is at its acceleration limit."""
    return float((np.abs(accelerations(commands, period)).max(axis=1) > 0.98 * limit).mean())


def lag(chain: Chain, commands: Array, hand: Hand, period: float = 0.01) -> float:
    """The shift that best fits the tip's path to the hand's, in seconds."""
    judged = np.arange(round(_WARM_UP / period), len(commands), 5)
    tips, shifts = chain.forward(commands[judged])[:, :3, 3], np.arange(-0.02, 0.4, 0.002)
    misses = [np.square(hand.poses(judged * period - s)[:, :3, 3] - tips).sum() for s in shifts]
    return float(shifts[np.argmin(misses)])
