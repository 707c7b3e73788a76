"""Which control ticks are due, when the timer is late or the clock is a simulation's."""

from typing import NamedTuple

# Nanoseconds beyond its period after which an arm that got no command has come to a stop.
STALL = 75_000_000
# A simulated clock that moves on by more than this, in nanoseconds, has jumped.
_LONGEST_CLOCK_STEP = 500_000_000
# It has left the node behind if a step is this many times the usual one, on the wall too.
_UNUSUAL = 2.5
# The share of the usual step that is remembered at each new one.
_MEMORY = 0.9


class Due(NamedTuple):
    """The times of the ticks to run now, and the seconds of a stall before them, or zero."""

    times: range
    stall: float = 0.0


class Schedule:
    """Ticks lie on a fixed grid, `period` apart. Times are nanoseconds.

    Args:
        start: On the steady clock, or None on a simulation's, where the first call sets it.
        buffer: How late a tick may be and still be played on time. Those are made up for; where
            there is no buffer a late tick is left out, since a burst would be a leap.
    """

    def __init__(self, period: int, start: int | None, buffer: int) -> None:
        self._period, self._next, self._buffer = period, start, buffer
        self._simulated = start is None
        self._last = self._last_wall = self._usual_wall = 0
        self.clock_step = 0

    def due(self, now: int, wall: int) -> Due:
        """Call when the timer fires, with the time on this clock and on the steady one."""
        step, wall_step = now - self._last, wall - self._last_wall
        self._last, self._last_wall = now, wall
        if self._next is None or step < 0:
            self._next = now
            return self._take(1, 1)
        # A simulation's clock may be rounded to just short of the grid.
        late = now - self._next + self._period // 100
        count = late // self._period + 1
        if not self._simulated:
            stalled = late > (self._buffer or STALL)
            return self._take(count, count if self._buffer and not stalled else 1, stalled * step)

        known = self.clock_step > 0
        usual, usual_wall = max(self.clock_step, self._period), self._usual_wall
        if step <= _LONGEST_CLOCK_STEP:
            self.clock_step = max(step, int(_MEMORY * self.clock_step))
            self._usual_wall = max(wall_step, int(_MEMORY * usual_wall))
        if (
            known
            and step > max(_UNUSUAL * usual, usual + STALL)
            and wall_step > _UNUSUAL * usual_wall
        ):
            return self._take(count, 1, step)
        return self._take(count, count if step <= _LONGEST_CLOCK_STEP else 1)

    @property
    def next_time(self) -> int:
        """That of the first tick that has not been run."""
        return self._next or 0

    def next_alone(self) -> Due:
        """That tick, whatever the time: for running on when the clock no longer does."""
        return self._take(1, 1)

    def _take(self, count: int, run: int, stall: int = 0) -> Due:
        """Move the grid on by `count` ticks, of which the last `run` are run."""
        count = max(count, 0)
        self._next = end = self.next_time + count * self._period
        return Due(range(end - min(run, count) * self._period, end, self._period), 1e-9 * stall)
