"""Make one tree of a file's links and joints, leaving out what does not belong to it."""

import heapq
from collections import Counter
from dataclasses import dataclass, field, replace

from ik_solver_ros.errors import ModelError, listed
from ik_solver_ros.model.urdf import Joint, Mimic


@dataclass
class Connections:
    """The tree's links and joints, in the file's order.

    Attributes:
        breaks: Faults for which ROS refuses the file. They leave the tree in doubt, but not a
            chain that is named and found whole.
        warnings: What else was left out.
    """

    root: str = ""
    links: list[str] = field(default_factory=list)
    joints: dict[str, Joint] = field(default_factory=dict)
    breaks: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def connect(links: list[str], joints: list[Joint]) -> Connections:
    """Raises if there is no one robot in them."""
    tree = Connections()
    for kind, names in (("link", links), ("joint", [joint.name for joint in joints])):
        repeated = [name for name, count in Counter(names).items() if count > 1]
        tree.breaks += [f"more than one {kind} is named {name!r}" for name in repeated]
    below: dict[str, list[tuple[int, Joint]]] = {link: [] for link in links}
    loose = []
    for order, joint in enumerate(joints):
        if missing := [link for link in (joint.parent, joint.child) if link not in below]:
            tree.breaks.append(f"joint {joint.name!r} names the missing link {missing[0]!r}")
            loose.append(joint)
        else:
            below[joint.parent].append((order, joint))

    tree.root, carriers = _main_part(below, tree.breaks)
    # A misspelt link near the base would otherwise cost the arm its first joints.
    for joint in loose:
        if joint.child == tree.root or (joint.parent in below and joint.parent not in carriers):
            raise ModelError(tree.breaks[0])
    tree.links = [link for link in below if link in carriers]
    for joint in joints:
        kept = carriers.get(joint.child)
        if kept and kept.name == joint.name and tree.joints.setdefault(kept.name, kept) is not kept:
            raise ModelError(f"more than one joint is named {joint.name!r}")
    if apart := [link for link in below if link not in carriers]:
        tree.warnings.append(f"the links {listed(apart)} do not hang from {tree.root!r}: ignored")
    tree.joints |= _without_broken_mimics(tree.joints)
    return tree


def resolve_mimics(joints: dict[str, Joint]) -> dict[str, Mimic]:
    """Every moving joint of a tree in terms of an independent one, which may be itself."""
    moving = {name: joint for name, joint in joints.items() if joint.moves}
    resolved = {name: Mimic(name) for name, joint in moving.items() if joint.mimic is None}
    for name in moving:
        followers: dict[str, Mimic] = {}
        while name not in resolved and (mimic := moving[name].mimic):
            followers[name] = mimic
            name = mimic.leader
        for follower, mimic in reversed(followers.items()):
            first = resolved[mimic.leader]
            offset = mimic.multiplier * first.offset + mimic.offset
            resolved[follower] = Mimic(first.leader, mimic.multiplier * first.multiplier, offset)
    return {name: resolved[name] for name in moving}


def _main_part(
    below: dict[str, list[tuple[int, Joint]]], breaks: list[str]
) -> tuple[str, dict[str, Joint | None]]:
    """The root of the one part that moves, and the joint that carries each of its links."""
    children = {joint.child for joints in below.values() for _, joint in joints}
    roots = [link for link in below if link not in children]
    if not roots:
        raise ModelError(f"the joints form a cycle through the links {listed(sorted(below))}")
    if len(roots) > 1:
        breaks.append(f"the URDF must have one root link, but has several: {listed(roots)}")
    moving = []
    for root in roots:
        carriers = _grow(root, below)
        if any(joint and joint.kind != "fixed" for joint in carriers.values()) or len(roots) == 1:
            moving.append((root, carriers))
        if len(moving) > 1:
            break
    if len(moving) != 1:
        raise ModelError(breaks[0])
    return moving[0]


def _grow(root: str, below: dict[str, list[tuple[int, Joint]]]) -> dict[str, Joint | None]:
    """Of two joints to one link, the first in the file that the root leads to is kept."""
    carriers: dict[str, Joint | None] = {root: None}
    pending = sorted(below[root])
    while pending:
        _, joint = heapq.heappop(pending)
        if kept := carriers.get(joint.child):
            defect = (
                f"link {joint.child!r} is the child of both {kept.name!r} and {joint.name!r}; "
                "a URDF cannot hold a loop"
            )
            carriers[joint.child] = replace(kept, defect=kept.defect or defect)
            continue
        carriers[joint.child] = joint
        for entry in below[joint.child]:
            heapq.heappush(pending, entry)
    return carriers


def _without_broken_mimics(joints: dict[str, Joint]) -> dict[str, Joint]:
    """Independent and defective stand-ins for joints that mimic nothing, or each other."""
    leaders = {name: joint.mimic.leader for name, joint in joints.items() if joint.mimic}
    defects = {
        name: f"joint {name!r} mimics {leader!r}, which is no moving joint"
        for name, leader in leaders.items()
        if leader not in joints or not joints[leader].moves
    }
    seen: set[str] = set()
    for name in leaders:
        walk = []
        while name in leaders and name not in seen:
            seen.add(name)
            walk.append(name)
            name = leaders[name]
        cycle = walk[walk.index(name) :] if name in walk else []
        defects |= dict.fromkeys(cycle, f"the mimic joints {listed(cycle)} form a cycle")
    return {
        name: replace(joints[name], mimic=None, defect=joints[name].defect or defect)
        for name, defect in defects.items()
    }
