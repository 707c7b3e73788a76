"""Tell a robot's tool frames and grippers from its arm, by their names and by their build."""

import re
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ik_solver_ros.model.robot import Robot
from ik_solver_ros.model.urdf import Joint

# Best first. Each is matched against a name's words, joined by underscores.
_TOOL_FRAMES = [
    re.compile(rf"(^|_)({pattern})(_|$)")
    for pattern in (
        r"tool_0",
        r"tcp|tool_cent(er|re)",
        r"tool(tip|frame)?",
        r"ee|eef|end_?effector|grasp(target)?|gripper_(frame|cent(er|re))",
        r"flange",
    )
]
_ACCESSORY = re.compile(r"camera|optical|sensor|(^|_)(cam|imu|ft|holder|rack|stand|changer)(_|$)")
_FINGER = re.compile(r"finger|knuckle|thumb|pincer|(^|_)(jaws?|claws?)(_|$)")
_GRIPPER = re.compile(r"(^|_)(grip|gripper|clamp)(_|$)")
# The wrist's last joint often has the gripper's body, or its fixed jaw, in its name.
_OF_THE_ARM = re.compile(
    r"(^|_)(wrist|roll|pitch|yaw|pan|tilt|twist|turn|spin|swivel|rot\w*|fixed|static|base|body|mount)"
    r"(_|$)"
)
# A mimic pair that fewer joints carry is more likely a linkage of the arm.
_JOINTS_BEFORE_A_PAIR = 3


def tool_rank(link: str) -> int | None:
    """How surely a link's name is that of a tool frame, where 0 is `tool0`; None if it is not."""
    words = _words(link)
    if _ACCESSORY.search(words) or _FINGER.search(words):
        return None
    return next((rank for rank, name in enumerate(_TOOL_FRAMES) if name.search(words)), None)


def gripper_joints(robot: Robot) -> set[str]:
    """The joints that open and close a gripper, and all joints that those carry."""
    found = {joint.name for joint in _paired_fingers(robot)}
    held = set()
    for joint in robot.below(robot.root):
        if joint.parent in held or joint.name in found or _is_named_as_finger(robot, joint):
            found.add(joint.name)
            held.add(joint.child)
    return found


def _words(name: str) -> str:
    return "_".join(re.findall(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+", name)).lower()


def _is_named_as_finger(robot: Robot, joint: Joint) -> bool:
    if not joint.moves:
        return False
    name, child = _words(joint.name), _words(joint.child)
    if not _FINGER.search(f"{name}_{child}") and not _GRIPPER.search(name):
        return False
    if _FINGER.search(name) and not _OF_THE_ARM.search(name):
        return True
    if _OF_THE_ARM.search(f"{name}_{child}") or _rolls(joint):
        return False
    return bool(_FINGER.search(child)) or _ends_there(robot, joint)


def _rolls(joint: Joint) -> bool:
    """Whether it turns about the line of the link before it, as a wrist does and no jaw can."""
    step, axis = joint.origin[:3, 3], joint.origin[:3, :3] @ joint.axis
    return joint.kind != "prismatic" and bool(abs(step @ axis) > 0.999 * np.linalg.norm(step))


def _ends_there(robot: Robot, joint: Joint) -> bool:
    """Whether it carries no tool frame, and no joint that moves by itself."""
    leader = robot.couplings[joint.name].leader
    return tool_rank(joint.child) is None and all(
        tool_rank(other.child) is None
        and (not other.moves or robot.couplings[other.name].leader == leader)
        for other in robot.below(joint.child)
    )


def _paired_fingers(robot: Robot) -> Iterator[Joint]:
    """Joints that end side by side on one rigid body, and either slide or mimic each other."""
    bodies, depths = {robot.root: robot.root}, {robot.root: 0}
    siblings = defaultdict(list)
    for joint in robot.below(robot.root):
        bodies[joint.child] = joint.child if joint.moves else bodies[joint.parent]
        depths[joint.child] = depths[joint.parent] + (joint.moves and joint.mimic is None)
        if joint.moves and joint.kind == "prismatic" and depths[joint.parent]:
            siblings[bodies[joint.parent], ""].append(joint)
        elif joint.moves and depths[joint.parent] >= _JOINTS_BEFORE_A_PAIR:
            siblings[bodies[joint.parent], robot.couplings[joint.name].leader].append(joint)
    for group in siblings.values():
        if len(group) > 1 and all(_ends_there(robot, joint) for joint in group):
            yield from group
