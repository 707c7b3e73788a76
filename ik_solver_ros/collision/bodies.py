"""Fold a robot's links into the bodies that a chain moves, seen from the chain's base."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.kernel.values import BodyJoint
from ik_solver_ros.model.linkage import Linkage
from ik_solver_ros.model.urdf import Joint
from ik_solver_ros.poses import frame_along, inverse, moved_along_z


@dataclass(frozen=True, eq=False)
class _Step:
    """From a link that is placed to the next: `before`, a move along z, then `after`; (4, 4)."""

    joint: Joint
    start: str
    end: str
    before: Array
    after: Array


class Skeleton:
    """The way from the base to each link that can be placed.

    Attributes:
        body_of: By link. Body 0 is all that the chain does not move.
    """

    def __init__(self, chain: Linkage) -> None:
        self._chain = chain
        self._drivers = {name: i for i, name in enumerate(chain.joint_names)}
        self._steps = list(_walk(chain))
        self.body_of = {chain.base: 0}
        bodies = 0
        for step in self._steps:
            bodies += (driven := self._driver(step.joint) is not None)
            self.body_of[step.end] = bodies if driven else self.body_of[step.start]

    def fold(self, positions: Mapping[str, float]) -> tuple[list[BodyJoint], dict[str, Array]]:
        """The bodies' joints, and each link's (4, 4) pose in its body.

        `positions` are those of the independent joints that are off the chain.
        """
        joints, poses = [], {self._chain.base: np.eye(4)}
        for step in self._steps:
            pose, slides = poses[step.start] @ step.before, step.joint.kind == "prismatic"
            mimic, driver = (
                self._chain.robot.couplings.get(step.joint.name),
                self._driver(step.joint),
            )
            if mimic and driver is not None:
                parent = self.body_of[step.start]
                joints.append(
                    BodyJoint(parent, pose, slides, driver, mimic.multiplier, mimic.offset)
                )
                pose = np.eye(4)
            elif mimic:
                value = mimic.multiplier * positions[mimic.leader] + mimic.offset
                pose = pose @ moved_along_z(value, slides)
            poses[step.end] = pose @ step.after
        return joints, poses

    def _driver(self, joint: Joint) -> int | None:
        mimic = self._chain.robot.couplings.get(joint.name)
        return self._drivers.get(mimic.leader) if mimic else None


def _walk(chain: Linkage) -> Iterator[_Step]:
    robot, reached = chain.robot, [chain.base]
    seen = {chain.base}
    for link in reached:
        above = next(robot.above(link), None)
        for joint in [*robot.children(link), *([above] if above else [])]:
            end = joint.parent if joint is above else joint.child
            if end in seen or joint.defect or not (joint.moves or joint.kind == "fixed"):
                continue
            axes = frame_along(-joint.axis if joint is above else joint.axis)
            if joint is above:
                yield _Step(joint, link, end, axes, axes.T @ inverse(joint.origin))
            else:
                yield _Step(joint, link, end, joint.origin @ axes, axes.T)
            seen.add(end)
            reached.append(end)
