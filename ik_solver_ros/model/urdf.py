"""Read links and joints through urdf_parser_py.

That parser stops at oddities that have nothing to do with kinematics, and lets nonsense such as
NaN through. So it is given a copy that holds only the kinematics, with every number checked.
"""

import math
import re
from dataclasses import dataclass
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
from urdf_parser_py.urdf import Robot as ParsedRobot

from ik_solver_ros.errors import InputError, ModelError, listed
from ik_solver_ros.kernel.constants import MAX_JOINT_VALUE, Array
from ik_solver_ros.poses import make_pose

MAX_JOINTS = 5000

MOVING_KINDS = ("revolute", "continuous", "prismatic")
_KINDS = (*MOVING_KINDS, "fixed", "floating", "planar")
# Attributes of <limit> since URDF 1.2.
_HIGHER_RATES = ("acceleration", "deceleration", "jerk")
_OTHER_FORMATS = {
    "sdf": "an SDF (Gazebo) model",
    "gazebo": "an SDF (Gazebo) model",
    "mujoco": "an MJCF (MuJoCo) model",
    "COLLADA": "a COLLADA mesh",
}


@dataclass(frozen=True)
class Mimic:
    """A joint's value as multiplier * leader + offset."""

    leader: str
    multiplier: float = 1.0
    offset: float = 0.0


@dataclass(frozen=True, eq=False)
class Joint:
    """A joint as the file gives it. `origin` (4, 4) is in the parent link; `axis` is a unit.

    `acceleration` and `jerk` are infinite where it gives none.
    """

    name: str
    kind: str
    parent: str
    child: str
    origin: Array
    axis: Array
    limits: tuple[float, float] | None
    soft_limits: tuple[float, float]
    velocity: float
    acceleration: float
    jerk: float
    mimic: Mimic | None

    @property
    def moves(self) -> bool:
        """Whether the joint has one value."""
        return self.kind in MOVING_KINDS


def read(root: Element) -> tuple[list[str], list[Joint]]:
    """The link names and the joints of a `<robot>` element, in the file's order."""
    if root.tag != "robot":
        what = _OTHER_FORMATS.get(root.tag, f"XML whose root is <{root.tag}>")
        raise ModelError(f"this is {what}, not a URDF, whose root is <robot>")
    links, joints = root.findall("link"), root.findall("joint")
    if max(len(joints), len(links) - 1) > MAX_JOINTS:
        raise ModelError(f"the URDF has more than the limit of {MAX_JOINTS} joints or links")
    if not links:
        srdf = root.find("group") is not None
        raise ModelError("this is an SRDF, not a URDF" if srdf else "the URDF has no links")

    reduced = Element("robot", name="robot")
    for link in links:
        SubElement(reduced, "link", name=_name(link))
    reduced.extend([_reduced_joint(joint) for joint in joints])
    parsed = ParsedRobot.from_xml_string(tostring(reduced))
    pairs = zip(parsed.joints, joints, strict=True)
    rated = _has_higher_rates(root)
    return [link.name for link in parsed.links], [_joint(*pair, rated) for pair in pairs]


def ignored_rates(root: Element) -> list[str]:
    """The joints that state a limit which this file's version does not have."""
    if _has_higher_rates(root):
        return []
    return [
        joint.attrib["name"]
        for joint in root.findall("joint")
        if any(joint.find(f"limit[@{rate}]") is not None for rate in _HIGHER_RATES)
    ]


def _has_higher_rates(root: Element) -> bool:
    version = re.fullmatch(r"\s*(\d{1,9})\.(\d{1,9})\s*", root.get("version", ""))
    return version is not None and (int(version[1]), int(version[2])) >= (1, 2)


def _rate(joint: Element, attribute: str) -> float:
    """As with a velocity, zero is what exporters write for no limit."""
    (value,) = _numbers(joint, "limit", attribute, [0.0])
    return abs(value) or math.inf


def _name(element: Element) -> str:
    if not element.get("name"):
        raise ModelError(f"a <{element.tag}> has no name")
    return element.attrib["name"]


def _numbers(joint: Element, tag: str, attribute: str, default: list[float]) -> list[float]:
    """The numbers in one attribute of a joint's child element."""
    child = joint.find(tag)
    text = "" if child is None else child.get(attribute, "")
    if not text.strip():
        return default
    where = f'joint {joint.get("name")!r} has <{tag} {attribute}="{text[:100]}">'
    if "," in text:
        raise ModelError(f"{where}, with a comma; use a decimal point, and spaces between numbers")
    try:
        values = [float(word) for word in text.split()]
    except ValueError:
        raise ModelError(f"{where}, which is not a number") from None
    if len(values) != len(default):
        raise ModelError(f"{where}, with {len(values)} numbers in place of {len(default)}")
    largest = math.inf if tag in ("limit", "safety_controller") else MAX_JOINT_VALUE
    if not all(abs(value) <= largest for value in values):
        raise ModelError(f"{where}, which is not a finite number of a usable size")
    return values


def _reduced_joint(joint: Element) -> Element:
    name, kind = _name(joint), joint.get("type", "").strip()
    if kind not in _KINDS:
        raise ModelError(f"joint {name!r} has the type {kind!r}; known: {listed(_KINDS)}")
    reduced = Element("joint", name=name, type=kind)

    def copy(tag: str, **defaults: list[float]) -> Element:
        numbers = {key: _numbers(joint, tag, key, value) for key, value in defaults.items()}
        return SubElement(reduced, tag, {k: " ".join(map(repr, v)) for k, v in numbers.items()})

    def required(tag: str, attribute: str) -> str:
        child = joint.find(tag)
        if child is None or not child.get(attribute):
            raise ModelError(f'joint {name!r} needs <{tag} {attribute}="...">')
        return child.attrib[attribute]

    for end in ("parent", "child"):
        SubElement(reduced, end, link=required(end, "link"))
    copy("origin", xyz=[0.0] * 3, rpy=[0.0] * 3)
    if kind not in MOVING_KINDS:
        return reduced
    copy("axis", xyz=[1.0, 0.0, 0.0])
    if joint.find("limit") is not None:
        copy("limit", lower=[0.0], upper=[0.0], velocity=[0.0]).set("effort", "0")
    soft = copy("safety_controller", soft_lower_limit=[-math.inf], soft_upper_limit=[math.inf])
    soft.set("k_velocity", "0")
    if joint.find("mimic") is not None:
        copy("mimic", multiplier=[1.0], offset=[0.0]).set("joint", required("mimic", "joint"))
    return reduced


def _joint(parsed: Any, element: Element, rated: bool) -> Joint:
    axis = np.array(parsed.axis or (1.0, 0.0, 0.0))
    if np.linalg.norm(axis) < 1e-9:
        raise ModelError(f"joint {parsed.name!r} is {parsed.type}, but its axis is zero")
    limit, soft, mimic = parsed.limit, parsed.safety_controller, parsed.mimic
    limits = (limit.lower, limit.upper) if limit else None
    acceleration, deceleration, jerk = (
        _rate(element, rate) if rated and limit else math.inf for rate in _HIGHER_RATES
    )
    return Joint(
        name=parsed.name,
        kind=parsed.type,
        parent=parsed.parent,
        child=parsed.child,
        origin=_origin(parsed, element),
        axis=axis / np.linalg.norm(axis),
        limits=(-math.inf, math.inf) if parsed.type == "continuous" else limits,
        soft_limits=(soft.soft_lower_limit, soft.soft_upper_limit) if soft else (0.0, 0.0),
        velocity=limit.velocity if limit else 0.0,
        acceleration=min(acceleration, deceleration),
        jerk=jerk,
        mimic=Mimic(mimic.joint, mimic.multiplier, mimic.offset) if mimic else None,
    )


def _origin(parsed: Any, element: Element) -> Array:
    """URDF 1.1 allows a quaternion, which the parser does not know."""
    origin = element.find("origin")
    if origin is None or "quat_xyzw" not in origin.attrib:
        return make_pose(parsed.origin.xyz, rpy=parsed.origin.rpy)
    if "rpy" in origin.attrib:
        raise ModelError(f"the origin of joint {parsed.name!r} has both rpy and quat_xyzw")
    try:
        return make_pose(parsed.origin.xyz, _numbers(element, "origin", "quat_xyzw", [0.0] * 4))
    except InputError as error:
        raise ModelError(f"in the origin of joint {parsed.name!r}, {error}") from None
