"""Lay commands out in time, so that a trajectory controller plays them smoothly.

The controller replaces its trajectory with every message. If the first point lies ahead, it draws
a new line there from wherever it thinks the arm is, and its speed saw-tooths. So each message
holds the recent commands, at fixed times and played a little late: the controller is always
between two points that it had before. Times are nanoseconds.
"""

import time
from collections import deque
from dataclasses import dataclass

import numpy as np

from ik_solver_ros.kernel.constants import Array

# The window reaches this far into the past, for a controller whose clock is behind ours.
LOOK_BACK = 30_000_000
# Points are at least this far apart, or a fast loop's messages would be long.
_SPACING = 4_000_000
# Seconds over which the clocks are compared. The quickest message in them shows the offset.
_COMPARING = 0.5
_LEAST_COMPARISONS = 3
# All who hear a simulation's clock agree, but for its steps. A stamp this far off is on another.
_OTHER_CLOCK = 2_000_000_000


def playback_delay(period: int, buffer: int, clock_step: int) -> int:
    """How late commands are played, if a simulation's clock moves by `clock_step` at a time."""
    # The last segment changes with the next message, so the controller must not be in it yet.
    return max(period + buffer, 2 * period + buffer // 2) + max(clock_step - period, 0)


@dataclass
class Point:
    """Where the joints are at a time, and how fast they move there, per second."""

    time: int
    positions: Array
    velocities: Array


class CommandWindow:
    """The points of the next message. The last has no velocity, which controllers insist on."""

    def __init__(self, period: int) -> None:
        self._period = period
        self._spacing = -(-_SPACING // period) * period
        self.points: deque[Point] = deque()
        self._last_tick = self._delay = 0

    def add(self, tick: int, positions: Array, delay: int) -> None:
        """Add the command of a tick. `delay` is taken only at the start of a motion."""
        points = self.points
        continues = bool(points) and tick - self._last_tick == self._period
        if not continues:
            # Where the arm has been left as it was, the controller need not look where it is.
            if points and not (
                tick > self._last_tick and np.array_equal(points[-1].positions, positions)
            ):
                points.clear()
            self._delay = max(delay, points[-1].time + self._period - tick) if points else delay
        elif len(points) > 1 and points[-1].time - points[-2].time < self._spacing:
            points.pop()
        self._last_tick = tick
        points.append(Point(tick + self._delay, positions, np.zeros_like(positions)))
        if len(points) > 2:
            before, middle, after = points[-3], points[-2], points[-1]
            # Beside a rest, any velocity would bend the spline past it, and perhaps past a limit.
            moving = (middle.positions != before.positions) & (middle.positions != positions)
            middle.velocities = (
                moving * (positions - before.positions) * 1e9 / (after.time - before.time)
            )
        while len(points) > 1 and points[1].time <= tick - LOOK_BACK:
            points.popleft()
        # After a long silence the rest before it still has to lie just behind the present.
        points[0].time = max(points[0].time, tick - LOOK_BACK - self._spacing)


class ClockComparison:
    """How far the clock that stamps the joint states is ahead of ours."""

    def __init__(self) -> None:
        self._leads: deque[tuple[float, int]] = deque()
        self._disagreed = False

    def add(self, stamp: int, now: int) -> None:
        """Take a message's stamp, and our time as it came. Zero is no time."""
        wall = time.monotonic()
        if stamp and now:
            self._leads.append((wall, stamp - now))
        while (
            self._leads
            and self._leads[0][0] < wall - _COMPARING
            and len(self._leads) > _LEAST_COMPARISONS
        ):
            self._leads.popleft()

    def clear(self) -> None:
        """Start afresh, after our own clock has jumped."""
        self._leads.clear()

    def disagreement(self, most_ahead: int, simulated: bool = False) -> float:
        """Seconds by which that clock is ahead, or else behind. Zero if a window can play."""
        if len(self._leads) < _LEAST_COMPARISONS:
            return 0.0
        lead = max(lead for _, lead in self._leads)
        behind, ahead = (_OTHER_CLOCK, _OTHER_CLOCK) if simulated else (LOOK_BACK, most_ahead)
        # Once they disagree they have to agree well, or the message would change back and forth.
        share = 0.5 if self._disagreed else 1.0
        self._disagreed = not -share * behind <= lead <= share * ahead
        return 1e-9 * lead if self._disagreed else 0.0
