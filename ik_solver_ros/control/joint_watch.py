"""Judge from one joint's readings whether it follows its command.

A servo may lag, sag, stick and be slow, so a gap alone says little. What tells is whether the
joint answers: whether it moves when its command does. Distances are radians, and times seconds.
"""

import math
from collections import deque
from dataclasses import dataclass

# A slide's metre counts as this many radians.
RADIANS_PER_METRE = 4.0
# How long a joint may take to answer: a hobby servo's dead time, its bus and a slow publisher.
PATIENCE = 0.4
# A joint has moved when its reading has changed by this: a few counts of a 12-bit encoder.
_MOVED = 0.004
# And by this share of what was asked: a weak servo makes more, and a yielding obstacle less.
_LEAST_SHARE = 0.15
# A change of this much is no noise, even from a potentiometer. So much command needs an answer.
_NOTICEABLE = 0.01
# How far a joint that was pressed against something may spring back as its command eases.
_SPRING = 0.03
# A reading that has not moved for this long is at rest.
_STILL = 0.1


class _RecentRange:
    """The least and the most of a value over the last `PATIENCE` seconds, and a quarter more."""

    _PARTS = 4

    def __init__(self, value: float) -> None:
        self._parts = deque([[value, value]], maxlen=self._PARTS + 1)
        self._age = 0.0

    def add(self, value: float, period: float) -> None:
        self._age += period
        if self._age >= PATIENCE / self._PARTS:
            self._parts.append([value, value])
            self._age = 0.0
        latest = self._parts[-1]
        latest[:] = min(latest[0], value), max(latest[1], value)

    def ends(self) -> tuple[float, float]:
        return min(low for low, _ in self._parts), max(high for _, high in self._parts)

    def distance(self, value: float) -> float:
        low, high = self.ends()
        return max(low - value, value - high, 0.0)


@dataclass
class WayBack:
    """A command's return to its joint, in the joint's units. Call `follow` with each position."""

    target: float
    furthest: float

    def follow(self, reading: float) -> float:
        """The target, which gives way as a pressed joint springs back, and never turns round."""
        low, high = sorted((self.target, self.furthest))
        self.target = min(max(reading, low), high)
        return self.target


class JointWatch:
    """Begins with the joint at its command. Call `observe` every tick, also while silent.

    Attributes:
        gap: From the command to the reading.
        leap: By how much the gap's size grew in the last tick.
        waited: For how long the joint has been seen not to answer; zero while none is due.
        answered_after: What `waited` had reached, in the tick in which the joint answers.
        sag: The gap when both were last at rest, in the joint's own units.
    """

    def __init__(self, position: float, slides: bool, wraps: bool, period: float) -> None:
        self._scale, self._wraps, self._period = RADIANS_PER_METRE if slides else 1.0, wraps, period
        position *= self._scale
        self.gap = self.leap = self.waited = self.answered_after = self.sag = 0.0
        self._command = self._rest_reading = self._still_reading = position
        self._recent = _RecentRange(position)
        # Where the joint and its command were at its last answer, and what has been asked since.
        self._anchor = self._asked = position
        self._path = position, position
        self._due_for = self._command_still = self._reading_still = 0.0
        self._since_answer = math.inf
        self._settled = self._displaced = False

    def observe(self, command: float, reading: float, age: float) -> None:
        """Take this tick's command and the latest reading, in the joint's units, `age` old."""
        command, reading = command * self._scale, reading * self._scale
        gap = reading - command
        if self._wraps:  # Drivers wrap the reading of a joint that can turn for ever.
            gap = math.remainder(gap, math.tau)
        self.leap, self.gap = abs(gap) - abs(self.gap), gap
        self._command_still = self._command_still + self._period if command == self._command else 0
        self._command = command
        self._recent.add(command, self._period)
        self._path = min(self._path[0], command), max(self._path[1], command)
        self._note_answer(age)
        self._note_rest(reading)

    @property
    def unanswered(self) -> float:
        """How far the command has left the joint behind since its last answer."""
        return min(abs(self._command - self._asked), abs(self.gap))

    @property
    def is_still(self) -> bool:
        """Whether the command and the joint have both rested for a moment."""
        return min(self._command_still, self._reading_still) >= _STILL

    @property
    def position(self) -> float:
        """The latest reading in the joint's units, on the command's turn if it wraps."""
        return (self._command + self.gap) / self._scale

    def is_left_behind(self, max_sag: float) -> bool:
        """Whether the command has gone on without the joint, for longer than any lag."""
        return self.waited > PATIENCE and self.is_far_ahead(max_sag)

    def is_far_ahead(self, max_sag: float) -> bool:
        """Whether the command has gone further alone than a sticking joint would let it."""
        return self.unanswered > 0.5 * max_sag

    def is_astray(self, max_sag: float) -> bool:
        """Whether the joint is where no recent command was, and is not coming back."""
        return (
            abs(self.gap) > max_sag
            and self._since_answer > PATIENCE
            and self._recent.distance(self._command + self.gap) > max_sag
        )

    def is_on_its_way(self, max_sag: float) -> bool:
        """Whether the joint is still so far from its command that it has to be watched there."""
        return abs(self.gap) > 0.5 * max_sag and not self._settled

    def is_as_left(self, max_sag: float) -> bool:
        """Whether nothing else has moved the joint, so that its last command still holds it."""
        if self._settled:
            return not self._displaced and abs(self.gap) <= max_sag
        near = self._recent.distance(self._command + self.gap) <= max_sag
        return near or self._since_answer <= _STILL

    def way_back(self, max_sag: float) -> WayBack | None:
        """Where the command should return to, if it has left the joint.

        It only retraces its own path: chasing a joint that sags would lower it without end.
        """
        if self._since_answer <= _STILL or (self.unanswered < _MOVED and abs(self.gap) <= max_sag):
            return None
        position, spring = self._command + self.gap, math.copysign(_SPRING, self.gap)
        low, high = self._path
        ends = (min(max(value, low), high) / self._scale for value in (position, position + spring))
        return WayBack(*ends)

    def _note_answer(self, age: float) -> None:
        position, asked = self._command + self.gap, self._command - self._asked
        moved = position - self._anchor
        self._since_answer += self._period
        self.answered_after = 0.0
        if abs(moved) > max(_MOVED, _LEAST_SHARE * abs(asked)) and (
            moved * self.gap < 0.0
            or moved * asked > _MOVED * _MOVED / 2
            or self._recent.distance(position) == 0.0
        ):
            self.answered_after, self._since_answer, self._due_for = self.waited, 0.0, 0.0
            self._anchor, self._asked, self._path = position, self._command, self._recent.ends()
        elif abs(moved) > _NOTICEABLE and moved * self.gap > 0.0:
            # Pushed away, so it is not coming back; but from there, any return is an answer.
            self._anchor, self._since_answer = position, math.inf
            if self._command_still >= PATIENCE:  # It has left the command, not the command it.
                self._path = self._command, self._command
        self._due_for = self._due_for + self._period if self.unanswered > _NOTICEABLE else 0.0
        self.waited = max(self._due_for - age, 0.0)

    def _note_rest(self, reading: float) -> None:
        self._reading_still += self._period
        if abs(reading - self._still_reading) > _MOVED:
            self._still_reading, self._reading_still = reading, 0.0
        if self._command_still < PATIENCE:
            self._settled = self._displaced = False
        elif self._settled:
            self._displaced |= abs(reading - self._rest_reading) > _NOTICEABLE
        elif self.is_still:
            self._settled, self._rest_reading = True, reading
        if self.is_still and not self._displaced:
            self.sag = self.gap / self._scale

    def accept_rest(self) -> None:
        """While the command is being sent, wherever the joint rests is where it was left."""
        if self._displaced:
            self._settled = self._displaced = False
