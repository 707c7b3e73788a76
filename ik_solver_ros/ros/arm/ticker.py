"""Drive the control loop: by the steady clock, which nothing can set, or by a simulation's."""

import time
from collections.abc import Callable
from typing import Any

from rclpy.clock import Clock, ClockType
from rclpy.node import Node

from ik_solver_ros.control.schedule import Due, Schedule

# Nanoseconds. The wall clock has been set if it moves against the steady one by more.
_CLOCK_STEP = 2_000_000
# A simulation's clock stands still if no tick has come for this many seconds and ten periods.
_STANDSTILL = 1.0


class Ticker:
    """Calls `run` with the ticks that are due, at their ROS times. Times are nanoseconds.

    Args:
        buffer: See `Schedule`.
        jumped: Called when the wall clock has been set, or changed for a simulation's.
    """

    def __init__(
        self,
        node: Node,
        period: int,
        buffer: int,
        run: Callable[[Due], None],
        jumped: Callable[[], None],
    ) -> None:
        self._node, self._period, self._buffer = node, period, buffer
        self._run, self._jumped = run, jumped
        self._timer: Any = None
        self._start()

    @property
    def clock_step(self) -> int:
        """By how much a simulation's clock moves at a time; zero on the wall clock."""
        return self._schedule.clock_step

    @property
    def stands_still(self) -> bool:
        """Whether the loop is waiting for a simulation's clock."""
        silence = time.monotonic() - self._fired_at
        return self._simulated and silence > _STANDSTILL + 10e-9 * self._period

    def follow_use_sim_time(self) -> None:
        """Change clocks if that parameter has been set."""
        if self._simulated != self._node.get_clock().ros_time_is_active:
            self._node.destroy_timer(self._timer)
            self._start()
            self._jumped()

    def run_without_executor(self) -> None:
        """Wait for the next tick and run it. A simulation's clock is no longer heard then."""
        if self._simulated:
            time.sleep(1e-9 * self._period)
            self._run(self._schedule.next_alone())
        else:
            time.sleep(1e-9 * max(self._schedule.next_time - time.monotonic_ns(), 0))
            self._fire()

    def _start(self) -> None:
        clock = self._node.get_clock()
        self._simulated = bool(clock.ros_time_is_active)
        start = None if self._simulated else time.monotonic_ns() + self._period
        self._schedule = Schedule(self._period, start, self._buffer)
        self._fired_at, self._offset = time.monotonic(), _wall_offset()
        if not self._simulated:
            clock = Clock(clock_type=ClockType.STEADY_TIME)
        # The half keeps rounding from taking a nanosecond off the period.
        self._timer = self._node.create_timer(1e-9 * (self._period + 0.5), self._fire, clock=clock)

    def _fire(self) -> None:
        steady = time.monotonic_ns()
        self._fired_at = 1e-9 * steady
        if self._simulated:
            self._run(self._schedule.due(self._node.get_clock().now().nanoseconds, steady))
            return
        if abs((offset := _wall_offset()) - self._offset) > _CLOCK_STEP:
            self._offset = offset
            self._jumped()
        times, stall = self._schedule.due(steady, steady)
        self._run(
            Due(range(times.start + self._offset, times.stop + self._offset, times.step), stall)
        )


def _wall_offset() -> int:
    """From the steady clock to the wall's. Of a few tries, the one that was not interrupted."""
    return max(time.time_ns() - time.monotonic_ns() for _ in range(2))
