"""Keep the command near an arm that is not following it."""

import math
from collections.abc import Mapping

from ik_solver_ros.control.joint_memory import JointMemory
from ik_solver_ros.control.joint_watch import PATIENCE, JointWatch, WayBack
from ik_solver_ros.control.settings import ControlSettings
from ik_solver_ros.model.chain import Chain

# Radians a second at which the command goes on while an answer is overdue. It still gets a
# sticking joint going, and adds little to the gap before the fault.
_CREEP = 0.12
# The same once it is far enough ahead to tell. A limit cannot be zero.
_HALT = 0.001
# An answer is overdue after this many times the longest that the arm has taken, but it always is
# by this share of the patience.
_LAG_MARGIN = 1.5
_LATEST_ANSWER = 0.75
# A gap that grows by this many times `max_sag` between two readings is no motion of the arm.
_LEAP = 1.5
# The same just after a simulation's clock went back, when it is likely.
_LEAP_AFTER_RESET = 0.25


class Following:
    """A `JointWatch` on every joint that has been commanded.

    A gripper is watched too, but is never at fault: it is meant to be stopped by what it holds.
    """

    def __init__(self, chain: Chain, memory: JointMemory, period: float) -> None:
        self._robot, self._memory, self._period = chain.robot, memory, period
        self._grippers = chain.hand_joints
        self._watches: dict[str, JointWatch] = {}
        self._commands: dict[str, float] = {}
        self._guarded: dict[str, JointWatch] = {}
        self._ways_back: dict[str, WayBack] = {}
        self._longest_answer = 0.0
        self._wary_for = 0.0

    def take_over(self, names: list[str], settings: ControlSettings) -> dict[str, float]:
        """Where these joints' commands start: at the last, if that still holds a joint there.

        Starting from the reading each time would add up its sag.
        """
        held = self.held(settings)
        self._commands = {name: held.get(name, self._memory.positions[name]) for name in names}
        self._watches = {n: self._watches[n] if n in held else self._watch(n) for n in names}
        self._guarded = {n: w for n, w in self._watches.items() if n not in self._grippers}
        return dict(self._commands)

    def held(self, settings: ControlSettings) -> dict[str, float]:
        """The last commands that still hold: the arm's, unless any of it has been moved since."""
        arm_holds = all(watch.is_as_left(settings.max_sag) for watch in self._guarded.values())
        return {
            name: self._commands[name]
            for name, watch in self._watches.items()
            if (arm_holds if name in self._guarded else watch.is_as_left(math.inf))
        }

    def observe(self, commands: Mapping[str, float] | None) -> None:
        """One tick, with the commands that went out last, or None if the node is silent."""
        self._commands.update(commands or {})
        self._wary_for -= self._period
        for name, watch in self._watches.items():
            age = self._memory.age(name) * self._period
            watch.observe(self._commands[name], self._memory.positions[name], age)
            if commands is not None:
                watch.accept_rest()
            if name in self._guarded:
                self._longest_answer = max(self._longest_answer, watch.answered_after)

    def expect_a_leap(self) -> None:
        """A simulation may just have been reset."""
        self._wary_for = PATIENCE

    def leapt(self, settings: ControlSettings, speed: float) -> str:
        """A joint that is suddenly elsewhere, if any. `speed` is the command's top one."""
        share = _LEAP_AFTER_RESET if self._wary_for > 0.0 else _LEAP
        most = min(share * settings.max_sag, settings.max_following_error) + speed * self._period
        return next((name for name, watch in self._guarded.items() if watch.leap > most), "")

    def fault(self, settings: ControlSettings) -> str:
        """Why the arm cannot be trusted to follow, if it cannot."""
        for name, watch in self._guarded.items():
            if abs(watch.gap) > settings.max_following_error:
                return f"{name} fell further behind its command than max_following_error allows"
            if watch.is_left_behind(settings.max_sag):
                return (
                    f"{name} is not following, and stayed behind its command. Is the controller "
                    "active, and the arm free to move?"
                )
            if watch.is_astray(settings.max_sag):
                return (
                    f"{name} is not following: it is further from its command than max_sag "
                    "allows. Is something else moving or holding the arm?"
                )
        return ""

    @property
    def is_overdue(self) -> bool:
        """Whether some joint should have answered by now, going by how this arm has so far."""
        allowed = min(_LAG_MARGIN * self._longest_answer, _LATEST_ANSWER * PATIENCE)
        return any(watch.waited > allowed for watch in self._guarded.values())

    def creep(self, settings: ControlSettings) -> float:
        """The radians a second to hold the command to; infinite for an arm that follows."""
        if not self.is_overdue:
            return math.inf
        far = any(watch.is_far_ahead(settings.max_sag) for watch in self._guarded.values())
        return _HALT if far else _CREEP

    def has_arrived(self, settings: ControlSettings) -> bool:
        """Whether the node may go silent without leaving a joint far from its command."""
        return not any(watch.is_on_its_way(settings.max_sag) for watch in self._guarded.values())

    def turn_back(self, settings: ControlSettings) -> None:
        """Plan the return of each command that has left its joint."""
        ways = {name: watch.way_back(settings.max_sag) for name, watch in self._guarded.items()}
        self._ways_back = {name: way for name, way in ways.items() if way is not None}

    def ways_back(self) -> dict[str, float]:
        """Where those commands should return to, as of this tick."""
        return {
            name: way.follow(self._watches[name].position) for name, way in self._ways_back.items()
        }

    def trailing(self) -> tuple[str, float]:
        """The joint furthest from its command, and how far. A gripper that rests has arrived."""
        gaps = {
            name: abs(watch.gap)
            for name, watch in self._watches.items()
            if name in self._guarded or not watch.is_still
        }
        return max(gaps.items(), key=lambda entry: entry[1], default=("", 0.0))

    def sags(self, settings: ControlSettings) -> dict[str, float]:
        """By how much each held joint's reading differs from its command at rest."""
        return {
            name: self._watches[name].sag for name in self.held(settings) if name in self._guarded
        }

    def _watch(self, name: str) -> JointWatch:
        joint = self._robot.joints[name]
        slides, wraps = joint.kind == "prismatic", joint.limits == (-math.inf, math.inf)
        return JointWatch(self._commands[name], slides, wraps and not slides, self._period)
