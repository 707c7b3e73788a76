"""Choose the link at which a chain ends, as the robot's owner would."""

from dataclasses import dataclass

from ik_solver_ros.errors import listed
from ik_solver_ros.model.grippers import gripper_joints, tool_rank
from ik_solver_ros.model.loops import marks_a_cut
from ik_solver_ros.model.robot import Robot
from ik_solver_ros.model.urdf import Joint

# A limb with this many joints of its own is an arm, however long the other one is.
_WHOLE_ARM = 5
_TCP = 1  # Its rank among tool frames.


@dataclass(frozen=True)
class Choice:
    """A tip, and a sentence on why it was taken, which is empty if there was no other."""

    link: str
    reason: str = ""
    spares_a_gripper: bool = False


class Tips:
    """The links of a robot that can end a chain from one base."""

    def __init__(self, robot: Robot, base: str) -> None:
        robot.check_link(base)
        self._robot, self._base = robot, base
        self._gripper = gripper_joints(robot)
        # A frame beside the arm, such as a UR's `base`, has the arm above it.
        carries = any(joint.kind != "fixed" for joint in robot.below(base))
        self._top = base if carries else robot.root
        self._moved, self._in_gripper = {self._top: 0}, set()
        for joint in robot.below(self._top):
            self._moved[joint.child] = self._moved[joint.parent] + (joint.kind != "fixed")
            if joint.name in self._gripper:
                self._in_gripper.add(joint.child)
        self._links = [link for link, count in self._moved.items() if count]
        if not carries:
            self._links = [link for link in self._links if self._moving(link)]
        self._ends = [link for link in self._links if not robot.children(link)]
        self._of_the_arm = set(self._links) - self._in_gripper
        ranks = ((link, tool_rank(link)) for link in self._links if link in self._of_the_arm)
        self._tools = {link: rank for link, rank in ranks if rank is not None}
        self._palms = [
            link
            for link in self._links
            if link in self._of_the_arm
            and any(joint.name in self._gripper for joint in robot.children(link))
        ]

    def candidates(self) -> list[str]:
        """Tool frames, then what carries a gripper, then other ends and forks, then fingers."""

        def order(link: str) -> tuple[int, int, int, str]:
            minor = link in self._in_gripper or marks_a_cut(link)
            group = 0 if link in self._tools else 1 if link in self._palms else 2 + minor
            return group, self._tools.get(link, 0), -self._moved[link], link

        ends_and_forks = [link for link in self._links if len(self._robot.children(link)) != 1]
        return sorted({*self._tools, *self._palms, *ends_and_forks}, key=order)

    def obvious(self) -> Choice | None:
        """The tip that needs no asking, if there is one. Raises if there can be none at all."""
        if self._robot.breaks:
            raise self._robot.error(self._robot.breaks[0])
        if not self._ends:
            raise self._robot.error(f"no link moves relative to {self._base!r}")
        if len(self._ends) == 1:
            return self._only_end(self._ends[0])
        # Only tool0 and tcp are sure enough to outweigh joints beyond them that may be the arm's.
        tools = {
            link: r for link, r in self._tools.items() if r <= _TCP or not self._arm_beyond(link)
        }
        choice = self._tool_frame(tools) if tools else self._palm()
        if choice is None or not self._is_sound(choice.link) or self._has_rival(choice.link):
            return None
        return choice

    def choose(self) -> Choice:
        """The obvious tip. Raises if there is none, and lists the candidates."""
        choice = self.obvious()
        if choice is None:
            listing = listed(self.candidates())
            raise self._robot.error(f"name the tip link, as there are several: {listing}")
        return choice

    def remarks_on(self, tip: str) -> list[str]:
        """What someone who names this tip may not have meant."""
        fingers = self._gripper_on_the_way(tip)
        remark = f"the tip {tip!r} is on a gripper, so {listed(fingers)} moves with the arm"
        return [f"{remark}, unless it is locked"] if fingers else []

    def _gripper_on_the_way(self, tip: str) -> list[str]:
        """The gripper's joints that a chain to this tip moves as if they were the arm's."""
        names = [joint.name for joint in self._moving(tip)]
        fingers = [name for name in names if name in self._gripper]
        # With more, the robot is itself a finger or a hand.
        return fingers if 2 * len(fingers) <= len(names) else []

    def _moving(self, tip: str) -> list[Joint]:
        return [joint for joint, _ in self._robot.route(self._base, tip) if joint.moves]

    def _only_end(self, end: str) -> Choice:
        fingers = self._gripper_on_the_way(end)
        if not fingers or not self._palms:
            return Choice(end)
        reason = (
            f"took {self._palms[0]!r} as the tip, since joint {fingers[0]!r} seems to work a "
            f"gripper; to move it with the arm, name {end!r} as the tip"
        )
        return Choice(self._palms[0], reason, spares_a_gripper=True)

    def _arm_beyond(self, link: str) -> bool:
        return any(self._drives(joint) for joint in self._robot.below(link))

    def _tool_frame(self, tools: dict[str, int]) -> Choice | None:
        best = min(tools.values())
        frames = {link for link, rank in tools.items() if rank == best}
        lines = ({link, *(joint.parent for joint in self._robot.above(link))} for link in frames)
        last = next(
            (link for link, line in zip(frames, lines, strict=True) if frames <= line), None
        )
        return None if last is None else Choice(last, f"took the tool frame {last!r} as the tip")

    def _palm(self) -> Choice | None:
        if not self._palms:
            return None
        # Fingers may each have a mount of their own on the palm.
        palm = self._palms[0]
        for other in self._palms[1:]:
            route = self._robot.route(palm, other)
            if any(joint.kind != "fixed" for joint, _ in route):
                return None
            palm = next((joint.parent for joint, down in reversed(route) if not down), palm)
        return Choice(palm, f"took {palm!r}, which carries the gripper, as the tip")

    def _is_sound(self, tip: str) -> bool:
        return not any(
            joint.defect or not (joint.kind == "fixed" or joint.limits or joint.mimic)
            for joint, _ in self._robot.route(self._base, tip)
        )

    def _has_rival(self, tip: str) -> bool:
        """Whether a limb branches off the way to the tip that is about as much of an arm."""
        way = [joint for joint, down in self._robot.route(self._top, tip) if down]
        ours = 0
        for joint in reversed(way):
            ours += self._drives(joint)
            others = [other for other in self._robot.children(joint.parent) if other is not joint]
            if any(self._longest(other) >= max(2, min(ours, _WHOLE_ARM)) for other in others):
                return True
        return False

    def _longest(self, first: Joint) -> int:
        counts = {first.parent: 0}
        for joint in (first, *self._robot.below(first.child)):
            counts[joint.child] = counts[joint.parent] + self._drives(joint)
        return max(counts.values())

    def _drives(self, joint: Joint) -> bool:
        return joint.moves and joint.mimic is None and joint.name not in self._gripper
