"""Keep the command near an arm that is not following it."""

import math
from collections.abc import Container, Mapping

from ik_solver_ros.control.joint_memory import JointMemory
from ik_solver_ros.control.joint_watch import JointWatch, Leeway, WayBack
from ik_solver_ros.control.settings import ControlSettings
from ik_solver_ros.model.linkage import Linkage

# Seconds that a joint may take to answer: a hobby servo's dead time, its bus and a slow publisher.
_PATIENCE = 0.4
# An answer is overdue after this many times the longest that the arm has lately taken, and at the
# latest after this share of the patience.
_LAG_MARGIN = 2.0
_LATEST_ANSWER = 0.75
# Seconds of motion over which a slow answer is forgotten.
_FORGETTING = 30.0
# Radians a second at which the command goes on while an answer is overdue. It still gets a
# sticking joint going, and adds little to the gap before the fault.
_CREEP = 0.12
# The same once it is far enough ahead to tell. A limit cannot be zero.
_HALT = 0.001
# A gap that grows by this many times `max_sag` between two readings is no motion of the arm.
_LEAP = 1.5
# The same just after a simulation's clock went back, when it is likely.
_LEAP_AFTER_RESET = 0.25


class Following:
    """A `JointWatch` on every joint that has been commanded.

    A gripper is watched too, but is never at fault: it is meant to be stopped by what it holds.

    Attributes:
        delay: Seconds by which the commands are played late on purpose.
    """

    def __init__(
        self, chain: Linkage, memory: JointMemory, period: float, settings: ControlSettings
    ) -> None:
        self._robot, self._grippers = chain.robot, chain.hand_joints
        self._memory, self._period, self._settings = memory, period, settings
        self.delay = 0.0
        self._leeway, self._gripping = (
            Leeway(settings.max_sag, _PATIENCE),
            Leeway(math.inf, _PATIENCE),
        )
        self._commands: dict[str, float] = {}
        self._watches: dict[str, JointWatch] = {}
        self._guarded: dict[str, JointWatch] = {}
        self._ways_back: dict[str, WayBack] = {}
        self._longest_answer = self._wary_for = 0.0

    def take_over(self, names: list[str]) -> dict[str, float]:
        """Where these joints' commands start: at the last, if that still holds a joint there.

        Starting from the reading each time would add up its sag.
        """
        held = self.held()
        self._commands = {name: held.get(name, self._memory.positions[name]) for name in names}
        self._watches = {n: self._watches[n] if n in held else self._watch(n) for n in names}
        self._guarded = {n: w for n, w in self._watches.items() if n not in self._grippers}
        return dict(self._commands)

    def held(self) -> dict[str, float]:
        """The last commands that still hold: the arm's, unless any of it has been moved since."""
        arm_holds = all(watch.is_as_left for watch in self._guarded.values())
        return {
            name: self._commands[name]
            for name, watch in self._watches.items()
            if (arm_holds if name in self._guarded else watch.is_as_left)
        }

    def sags(self) -> dict[str, float]:
        """By how much each of the arm's joints was off its command when it last rested."""
        return {name: watch.sag for name, watch in self._guarded.items()}

    def forget(self) -> None:
        """The arm is somewhere else now, so no command holds it."""
        self._watches, self._guarded, self._ways_back = {}, {}, {}

    def observe(self, commands: Mapping[str, float] | None, settings: ControlSettings) -> None:
        """One tick, with the commands that went out last, or None if the node is silent."""
        self._settings, self._leeway.max_sag = settings, settings.max_sag
        self._leeway.patience = self._gripping.patience = _PATIENCE + self.delay
        answers = (watch.since_answer for watch in self._guarded.values())
        self._leeway.silence = min(answers, default=math.inf) + self._period
        self._wary_for -= self._period
        self._commands.update(commands or {})
        if self._leeway.silence < _PATIENCE:
            self._longest_answer *= 1.0 - self._period / _FORGETTING
        memory = self._memory
        for name, watch in self._watches.items():
            age = memory.age(name) * self._period
            watch.observe(self._commands[name], memory.positions[name], age)
            if name in self._guarded:
                self._longest_answer = max(self._longest_answer, watch.answered_after)

    def expect_a_leap(self) -> None:
        """A simulation may just have been reset."""
        self._wary_for = _PATIENCE

    def leapt(self, speed: float) -> str:
        """A joint that is suddenly elsewhere, if any. `speed` is the command's top one."""
        most = self._settings.max_sag * (_LEAP_AFTER_RESET if self._wary_for > 0.0 else _LEAP)
        most = min(most, self._settings.max_following_error) + speed * self._period
        return next((name for name, watch in self._guarded.items() if watch.leap > most), "")

    def fault(self, speed: float) -> str:
        """Why the arm cannot be trusted to follow, if it cannot. `speed` is as for `leapt`."""
        for name, watch in self._guarded.items():
            if abs(watch.gap) > self._settings.max_following_error + speed * self.delay:
                return f"{name} fell further behind its command than max_following_error allows"
            if watch.is_left_behind or watch.has_never_moved:
                return (
                    f"{name} is not following, and stayed behind its command, as when the "
                    "controller is inactive or the arm is blocked"
                )
            if watch.is_astray:
                return (
                    f"{name} is not following: it is further from its command than max_sag "
                    "allows, as when something else moves the arm"
                )
        return ""

    def creep(self) -> float:
        """The radians a second to hold the command to; infinite for an arm that follows."""
        allowed = min(_LAG_MARGIN * self._longest_answer, _LATEST_ANSWER * self._leeway.patience)
        allowed = max(allowed, self.delay)
        overdue = [watch for watch in self._guarded.values() if watch.waited > allowed]
        if any(watch.is_far_ahead for watch in overdue):
            return _HALT
        return _CREEP if any(watch.is_deserted for watch in overdue) else math.inf

    @property
    def is_halted(self) -> bool:
        """Whether the command stands still to wait for the arm."""
        return self.creep() == _HALT

    @property
    def has_arrived(self) -> bool:
        """Whether the arm has come to rest under its commands, so that the node may go silent."""
        return all(watch.rest.has_settled for watch in self._guarded.values())

    def trailing(self, among: Container[str] | None = None) -> tuple[str, float]:
        """The joint furthest from its command, and how far. A gripper that rests has arrived."""
        gaps = {
            name: abs(watch.gap)
            for name, watch in self._watches.items()
            if (name in self._guarded or not watch.rest.is_still)
            and (among is None or name in among)
        }
        return max(gaps.items(), key=lambda entry: entry[1], default=("", 0.0))

    def turn_back(self) -> None:
        """Plan the return of each command that has left its joint."""
        ways = {name: watch.way_back() for name, watch in self._guarded.items()}
        self._ways_back = {name: way for name, way in ways.items() if way is not None}

    def ways_back(self) -> dict[str, float]:
        """Where those commands should return to, as of this tick."""
        return {n: way.follow(self._watches[n].position) for n, way in self._ways_back.items()}

    def _watch(self, name: str) -> JointWatch:
        joint = self._robot.joints[name]
        slides = joint.kind == "prismatic"
        wraps = joint.limits == (-math.inf, math.inf) and not slides
        leeway = self._gripping if name in self._grippers else self._leeway
        return JointWatch(self._commands[name], slides, wraps, self._period, leeway)
