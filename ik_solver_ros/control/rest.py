"""Where a joint came to rest under its command, and whether something has moved it since.

That is what tells a sag, which must not add up, from a move by someone else, which must not be
undone. Distances are radians, and times seconds.
"""

import math

# Readings are averaged over this long, which takes out noise and a servo's hunting.
_AVERAGING = 0.04
# An average that stays within this for so long is at rest.
_WAVER = 0.004
_STILL = 0.1
# A joint that never comes to rest is taken to have done so after this long.
_LONGEST_SETTLING = 1.5
# It has been moved if the average has gone this far, or a single reading half as far again.
_MOVED = 0.01


class Rest:
    """Call `observe` every tick.

    Attributes:
        command_still: For how long the command has not changed.
        has_settled: Whether the joint has come to rest under the present command.
    """

    def __init__(self, position: float, period: float) -> None:
        self._period, self._weight = period, 1.0 - math.exp(-period / _AVERAGING)
        self.command_still = self._reading_still = 0.0
        self._command = self._reading = self._average = self._still_at = self._rest_at = position
        self.has_settled = self._moved = False

    def observe(self, command: float, reading: float, gap: float, awaited: bool) -> None:
        """`gap` leads from the command to the reading; `awaited` says that a move is still due."""
        self.command_still += self._period
        self._reading_still += self._period
        self._reading = reading
        self._average += self._weight * (reading - self._average)
        if abs(self._average - self._still_at) > _WAVER:
            self._still_at, self._reading_still = self._average, 0.0
        if command != self._command:
            self._command, self.command_still = command, 0.0
            self.has_settled = self._moved = False
        elif not self.has_settled:
            self._rest_at = self._average
            overdue = self.command_still > _LONGEST_SETTLING
            self.has_settled = overdue or (self.is_still and not awaited)
        elif abs(shift := self._average - self._rest_at) > _MOVED:
            # A slow servo that creeps on toward its command has not been moved.
            self._moved |= shift * gap > 0.0 or abs(shift) > 2.0 * _MOVED
            self._rest_at = self._average

    @property
    def is_still(self) -> bool:
        """Whether the command and the joint have both rested for a moment."""
        return min(self.command_still, self._reading_still) >= _STILL

    @property
    def is_displaced(self) -> bool:
        """Whether the joint has left the place where it settled."""
        return self.has_settled and (
            self._moved or abs(self._reading - self._rest_at) > 1.5 * _MOVED
        )
