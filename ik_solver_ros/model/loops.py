"""Notice a closed loop, which a URDF cannot hold and so each tool marks in its own way."""

import re
from collections import defaultdict
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from ik_solver_ros.errors import listed

# Exporters put two frames where they cut the loop: closing_NAME_1 and closing_NAME_2.
_CUT = re.compile(r"(?i)(closing_.+?)[_-]?([12ab])")
_LOOP_TAGS = ("loop_joint", "loop", "constraint", "drake:ball_constraint")


def marks_a_cut(link: str) -> bool:
    """Whether a link's name is that of a frame where a loop was cut."""
    return link.lower().startswith("closing_")


def loop_warnings(root: Element) -> list[str]:
    """One warning for all the loops that a `<robot>` marks, or none."""
    marks = list(_marks(root))
    if not marks:
        return []
    return [
        f"the closed loop marked by {listed(marks)} is ignored: each of its branches is solved as "
        "an open chain, so an answer that moves one may not close it"
    ]


def _marks(root: Element) -> Iterator[str]:
    cuts = defaultdict(list)
    for link in root.findall("link"):
        if found := _CUT.fullmatch(link.get("name", "")):
            cuts[found[1]].append(found[0])
    yield from (" and ".join(ends) for ends in cuts.values() if len(ends) > 1)

    links = {link.get("name") for link in root.findall("link")}
    joints = {joint.get("name") for joint in root.findall("joint")}
    elements = [element for element in root if element.tag in _LOOP_TAGS]
    elements += root.findall("mujoco/equality/connect")
    for joint in root.findall("gazebo/joint"):
        # Its ends may be given as text, which is not kept.
        ends = [joint.find("parent"), joint.find("child")]
        within = all(end is not None and end.get("link") in {*links, None} for end in ends)
        if within and joint.get("name") not in joints and joint.get("type") != "fixed":
            elements.append(joint)
    for element in elements:
        name = element.get("name")
        yield f'<{element.tag} name="{name}">' if name else f"<{element.tag}>"
