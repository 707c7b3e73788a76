"""Where the joints were a moment ago, for targets that were seen from a moving link."""

import math
from bisect import bisect_left
from collections import deque
from collections.abc import Mapping
from operator import itemgetter

# Seconds that are kept, as tf2 keeps them.
SPAN = 10.0
# Readings kept of each publisher, which bounds the memory however fast or stuck its clock is.
_MOST_READINGS = 20_000
_MOST_PUBLISHERS = 32

_Readings = deque[tuple[float, tuple[float, ...]]]


class JointHistory:
    """Readings by their stamps, in seconds. Those with the same joints are one publisher's."""

    def __init__(self) -> None:
        self._publishers: dict[tuple[str, ...], _Readings] = {}

    def record(self, stamp: float, positions: Mapping[str, float]) -> None:
        """Add one message's joints."""
        names = tuple(positions)
        # Put last, so that of two publishers of a joint the more recent one counts.
        readings = self._publishers.pop(names, None) or deque(maxlen=_MOST_READINGS)
        self._publishers[names] = readings
        if len(self._publishers) > _MOST_PUBLISHERS:
            del self._publishers[next(iter(self._publishers))]
        if readings and stamp < readings[-1][0]:
            readings.clear()  # Its clock went back.
        readings.append((stamp, tuple(positions.values())))
        while readings[0][0] < stamp - SPAN:
            readings.popleft()

    def clear(self) -> None:
        """Forget everything."""
        self._publishers.clear()

    def at(self, stamp: float) -> dict[str, float]:
        """The joints that were being published then, between their readings.

        A stamp from long before or after those is on another clock, and gets none.
        """
        positions: dict[str, float] = {}
        for names, readings in self._publishers.items():
            if not readings[-1][0] - 2.0 * SPAN <= stamp < readings[-1][0]:
                continue
            index = bisect_left(readings, stamp, key=itemgetter(0))
            (early, first), (late, last) = readings[max(index - 1, 0)], readings[index]
            share = (stamp - early) / (late - early) if late > early else 1.0
            for name, a, b in zip(names, first, last, strict=True):
                # A reading that wraps has not gone all the way round in between.
                positions[name] = a + share * math.remainder(b - a, math.tau)
        return positions
