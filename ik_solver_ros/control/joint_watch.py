"""Judge from one joint's readings whether it follows its command.

A servo may lag, sag, stick and be slow, so a gap alone says little. What tells is whether the
joint answers: whether it moves when its command does. Distances are radians, and times seconds.
"""

import math
from collections import deque
from dataclasses import dataclass

from ik_solver_ros.control.rest import Rest

# A slide's metre counts as this many radians.
RADIANS_PER_METRE = 4.0
# A joint has moved when its reading has changed by this: a few counts of a 12-bit encoder.
_MOVED = 0.004
# And by this share of what was asked: a weak servo makes more, and a yielding obstacle less.
_LEAST_SHARE = 0.15
# A change of this much is no noise, even from a potentiometer. So much command needs an answer.
_NOTICEABLE = 0.01
# The share of `max_sag` by which a command may go on alone, as when a joint sticks.
_STICKING = 0.5
# The share that must get a first answer out of an arm, if only in the end.
_WAKING = 0.3
# The share of the patience for which a command that is far ahead waits there before the fault.
_FAR_SHARE = 0.3
# How far a joint that was pressed against something may spring back as its command eases.
_SPRING = 0.03
# A joint that has answered this lately is on its way.
_LATELY = 0.1
# The recent commands are kept as the ranges of this many spans, and of the one under way.
_SPANS = 4


@dataclass
class Leeway:
    """What the joints of one arm share.

    Attributes:
        max_sag: How far from its command one may stand.
        patience: How long it may take to answer.
        silence: The time since any of them did.
    """

    max_sag: float
    patience: float
    silence: float = math.inf


@dataclass
class WayBack:
    """A command's return to its joint, in the joint's units."""

    target: float
    furthest: float

    def follow(self, position: float) -> float:
        """The target, which gives way as a pressed joint springs back, and never turns round."""
        low, high = sorted((self.target, self.furthest))
        self.target = min(max(position, low), high)
        return self.target


class _RecentRange:
    """The least and the most that a value has lately been."""

    def __init__(self, value: float) -> None:
        self._spans = deque([(value, value)], maxlen=_SPANS + 1)
        self._age = 0.0

    def add(self, value: float, period: float, memory: float) -> None:
        self._age += period
        if self._age >= memory / _SPANS:
            self._spans.append((value, value))
            self._age = 0.0
        self._spans[-1] = _widened(self._spans[-1], value)

    def ends(self) -> tuple[float, float]:
        return min(low for low, _ in self._spans), max(high for _, high in self._spans)

    def distance(self, value: float) -> float:
        low, high = self.ends()
        return max(low - value, value - high, 0.0)


class JointWatch:
    """Begins with the joint at its command. Call `observe` every tick, also while silent.

    Attributes:
        gap: From the command to the reading.
        leap: By how much the gap's size grew in the last tick.
        waited: For how long the joint has been seen not to answer; zero while none is due.
        since_answer: The time since it last did.
        answered_after: How long an answer took, in the tick in which it comes; otherwise zero.
        rest: Whether and where it rests.
        sag: The gap when both were last at rest, in the joint's own units.
    """

    def __init__(
        self, position: float, slides: bool, wraps: bool, period: float, leeway: Leeway
    ) -> None:
        self._scale, self._wraps = RADIANS_PER_METRE if slides else 1.0, wraps
        self._period, self._leeway = period, leeway
        position *= self._scale
        self.gap = self.leap = self.waited = self.answered_after = self.sag = 0.0
        self._command = position
        self._recent = _RecentRange(position)
        # Where the joint and its command were at its last answer, and what has been asked since.
        self._anchor = self._asked = position
        self._path = position, position
        self.since_answer = math.inf
        self._due_for = self._far_for = self._excused = 0.0
        self.rest = Rest(position, period)

    def observe(self, command: float, reading: float, age: float) -> None:
        """Take the last command and a reading `age` old, in the joint's units."""
        command, reading = command * self._scale, reading * self._scale
        gap = reading - command
        if self._wraps:  # Drivers wrap the reading of a joint that can turn for ever.
            gap = math.remainder(gap, math.tau)
        self.leap, self.gap = abs(gap) - abs(self.gap), gap
        self._command, self._path = command, _widened(self._path, command)
        self._recent.add(command, self._period, self._leeway.patience)
        self._note_answer()
        self._note_wait(age)
        self.rest.observe(command, reading, gap, self.waited > 0.0)
        if self.rest.is_still:
            self.sag = gap / self._scale

    @property
    def position(self) -> float:
        """The latest reading in the joint's units, on the command's turn if it wraps."""
        return (self._command + self.gap) / self._scale

    @property
    def is_deserted(self) -> bool:
        """Whether an answer is due, and no joint of the arm has given one since."""
        return 0.0 < self.waited < self._leeway.silence

    @property
    def is_far_ahead(self) -> bool:
        """Whether the command has gone further without the joint than sticking explains.

        While other joints move, the controller is evidently at work, and sticking explains more.
        """
        return self._unanswered > self._leeway.max_sag * (_STICKING if self.is_deserted else 1.0)

    @property
    def is_left_behind(self) -> bool:
        """Whether it has waited for longer than any lag, and for a good part of that far ahead."""
        patience = self._leeway.patience
        return self.waited > patience and self._far_for > _FAR_SHARE * patience

    @property
    def is_astray(self) -> bool:
        """Whether the joint is where no recent command was, and is not coming back."""
        return self.since_answer > self._leeway.patience and not self._is_near_recent_commands

    @property
    def has_never_moved(self) -> bool:
        """Whether no joint of the arm has ever answered, though this one was asked long ago."""
        return (
            self._leeway.silence == math.inf
            and self._unanswered > _WAKING * self._leeway.max_sag
            and self.rest.command_still > 2.0 * self._leeway.patience
        )

    @property
    def is_as_left(self) -> bool:
        """Whether nothing else has moved the joint, so that its last command still holds it."""
        return abs(self.gap) <= self._leeway.max_sag and not self.rest.is_displaced

    def way_back(self) -> WayBack | None:
        """Where the command should return to, if it has left the joint.

        It only retraces its own path: chasing a joint that sags would lower it without end.
        """
        with_it = self._unanswered < _MOVED and abs(self.gap) <= self._leeway.max_sag
        if with_it or self.since_answer <= _LATELY:
            return None
        position, spring = self._command + self.gap, math.copysign(_SPRING, self.gap)
        low, high = self._path
        ends = (min(max(value, low), high) for value in (position, position + spring))
        return WayBack(*(end / self._scale for end in ends))

    @property
    def _unanswered(self) -> float:
        """How far the command has left the joint behind since its last answer."""
        return min(abs(self._command - self._asked), abs(self.gap))

    @property
    def _is_near_recent_commands(self) -> bool:
        max_sag = self._leeway.max_sag
        return (
            abs(self.gap) <= max_sag or self._recent.distance(self._command + self.gap) <= max_sag
        )

    def _note_answer(self) -> None:
        position, asked = self._command + self.gap, self._command - self._asked
        moved = position - self._anchor
        self.since_answer += self._period
        self.answered_after = 0.0
        # A joint that lags or sags may be moving away from its command, but not from all of late.
        if abs(moved) > max(_MOVED, _LEAST_SHARE * abs(asked)) and (
            moved * self.gap < 0.0 or self._is_near_recent_commands
        ):
            self.answered_after = self.waited + self._period
            self.since_answer = self._due_for = self._excused = 0.0
            self._anchor, self._asked, self._path = position, self._command, self._recent.ends()
        elif abs(moved) > _NOTICEABLE and moved * self.gap > 0.0:
            # Pushed away, so it is not coming back; but from there, any return is an answer.
            self._anchor, self.since_answer = position, math.inf
            if self.rest.command_still >= self._leeway.patience:  # It has left the command behind.
                self._path = self._command, self._command

    def _note_wait(self, age: float) -> None:
        if self.waited > self._leeway.patience and not self.is_far_ahead:
            self._excused = self._unanswered  # It sticks. Only a further command needs an answer.
        due = self._unanswered > self._excused + _NOTICEABLE
        self._due_for = self._due_for + self._period if due else 0.0
        self.waited = max(self._due_for - age, 0.0)
        self._far_for = self._far_for + self._period if self.is_far_ahead else 0.0


def _widened(ends: tuple[float, float], value: float) -> tuple[float, float]:
    return min(ends[0], value), max(ends[1], value)
