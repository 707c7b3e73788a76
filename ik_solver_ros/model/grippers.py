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
_FINGER = re.compile(r"finger|thumb|pincer|jaw|claw|(inner|outer|left|right)_knuckle")
_GRIPPER = re.compile(r"gripper|(^|_)(grip|clamp)(_|$)")
# The wrist's last joint often has the gripper's body, or its fixed jaw, in its name.
_OF_THE_WRIST = re.compile(r"(^|_)(wrist|roll|pitch|yaw|pan|tilt|twist|swivel|fixed|static)(_|$)")
_OF_THE_BODY = re.compile(r"(^|_)(turn|spin|rot\w*|base|body|mount)(_|$)")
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
    # Of a name such as wrist_to_jaw, only the second half is about this joint.
    parent, _, name = _words(joint.name).rpartition("_to_")
    child = _words(joint.child)
    if _OF_THE_WRIST.search(name):
        return False
    if _FINGER.search(name):
        return not (_OF_THE_BODY.search(name) and _rolls(joint))
    if _rolls(joint) or _OF_THE_WRIST.search(child):
        return False
    if _GRIPPER.search(name) and _FINGER.search(child):
        return True
    if _GRIPPER.search(name) and not parent and not _OF_THE_BODY.search(name):
        return _ends_there(robot, joint) and 0 not in _tool_ranks(robot, joint)
    plain = bool(_FINGER.search(child)) and not _OF_THE_BODY.search(child)
    # If the link before is a finger too, and not a gripper's, then the robot is one.
    plain &= "finger" not in _words(joint.parent)
    return plain and _ends_there(robot, joint) and not _tool_ranks(robot, joint)


def _rolls(joint: Joint) -> bool:
    """Whether it turns about the line of the link before it, as a wrist does and no jaw can."""
    step, axis = joint.origin[:3, 3], joint.origin[:3, :3] @ joint.axis
    return joint.kind != "prismatic" and bool(abs(step @ axis) > 0.999 * np.linalg.norm(step))


def _ends_there(robot: Robot, joint: Joint) -> bool:
    """Whether it carries no joint that moves by itself."""
    leader = robot.couplings[joint.name].leader
    moving = (other for other in robot.below(joint.child) if other.moves)
    return all(robot.couplings[other.name].leader == leader for other in moving)


def _tool_ranks(robot: Robot, joint: Joint) -> set[int]:
    ranks = (tool_rank(each.child) for each in (joint, *robot.below(joint.child)))
    return {rank for rank in ranks if rank is not None}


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
        if len(group) < 2 or not all(_ends_there(robot, joint) for joint in group):
            continue
        # A tool frame beyond a linkage shows it to be the arm's; slides that mimic are never that.
        jaws = group[0].kind == "prismatic" and any(joint.mimic for joint in group)
        if jaws or not any(_tool_ranks(robot, joint) for joint in group):
            yield from group
