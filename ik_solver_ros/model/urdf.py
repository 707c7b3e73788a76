"""Read links and joints through urdf_parser_py.

That parser stops at oddities that have nothing to do with kinematics, and lets nonsense such as
NaN through. So it is given a copy that holds only the kinematics, with every number checked.
"""

import contextlib
import math
import re
from collections.abc import Iterator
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

    `acceleration`, `deceleration` and `jerk` are infinite where it gives none. `defect` says why no
    chain can pass through it, and `oddities` what was not read as it was written.
    """

    name: str
    kind: str
    parent: str
    child: str
    origin: Array
    rpy: tuple[float, ...]
    axis: Array
    limits: tuple[float, float] | None
    soft_limits: tuple[float, float]
    velocity: float
    acceleration: float
    deceleration: float
    jerk: float
    mimic: Mimic | None
    defect: str = ""
    oddities: tuple[str, ...] = ()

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
    version = _version(root)
    readers = [_JointReader(joint, version) for joint in joints]
    reduced.extend([reader.reduced for reader in readers])
    parsed = ParsedRobot.from_xml_string(tostring(reduced))
    pairs = zip(readers, parsed.joints, strict=True)
    return [link.name for link in parsed.links], [reader.joint(each) for reader, each in pairs]


def ignored_rates(root: Element) -> list[str]:
    """The joints that state a limit which this file's version does not have."""
    if _version(root) >= (1, 2):
        return []
    return [
        joint.attrib["name"]
        for joint in root.findall("joint")
        if any(joint.find(f"limit[@{rate}]") is not None for rate in _HIGHER_RATES)
    ]


def _version(root: Element) -> tuple[int, int]:
    version = re.fullmatch(r"\s*(\d{1,9})\.(\d{1,9})\s*", root.get("version", ""))
    return (int(version[1]), int(version[2])) if version else (1, 0)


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


class _JointReader:
    """Reads one `<joint>`. What cannot be read becomes a defect, and a default stands in for it."""

    def __init__(self, element: Element, version: tuple[int, int]) -> None:
        self._element, self._version, self._name = element, version, _name(element)
        self._defects: list[str] = []
        self._oddities: list[str] = []
        self._kind = element.get("type", "").strip()
        if self._kind not in _KINDS:
            self._defects.append(
                f"joint {self._name!r} has the type {self._kind!r}; known: {listed(_KINDS)}"
            )
        known = self._kind if self._kind in _KINDS else "fixed"
        self.reduced = Element("joint", name=self._name, type=known)
        for end in ("parent", "child"):
            SubElement(self.reduced, end, link=self._required(end, "link"))
        self._copy("origin", xyz=[0.0] * 3, rpy=[0.0] * 3)
        if self._kind in MOVING_KINDS:
            self._copy_motion()

    def joint(self, parsed: Any) -> Joint:
        """The joint, given what the parser made of `reduced`."""
        limit, soft, mimic = parsed.limit, parsed.safety_controller, parsed.mimic
        origin, axis, limits = self._origin(parsed), self._axis(parsed), self._limits(limit)
        acceleration, deceleration, jerk = (self._rate(rate, limit) for rate in _HIGHER_RATES)
        return Joint(
            name=self._name,
            kind=self._kind,
            parent=parsed.parent,
            child=parsed.child,
            origin=origin,
            rpy=tuple(parsed.origin.rpy) if parsed.origin else (),
            axis=axis,
            limits=limits,
            soft_limits=(soft.soft_lower_limit, soft.soft_upper_limit) if soft else (0.0, 0.0),
            velocity=limit.velocity if limit else 0.0,
            acceleration=acceleration,
            deceleration=deceleration,
            jerk=jerk,
            mimic=Mimic(mimic.joint, mimic.multiplier, mimic.offset) if mimic else None,
            defect=self._defects[0] if self._defects else "",
            oddities=tuple(self._oddities),
        )

    @contextlib.contextmanager
    def _tolerating(self) -> Iterator[None]:
        try:
            yield
        except ModelError as error:
            self._defects.append(str(error))

    def _required(self, tag: str, attribute: str) -> str:
        child = self._element.find(tag)
        if child is None or not child.get(attribute):
            raise ModelError(f'joint {self._name!r} needs <{tag} {attribute}="...">')
        return child.attrib[attribute]

    def _copy(self, tag: str, text: dict[str, str] | None = None, **defaults: list[float]) -> None:
        with self._tolerating():
            numbers = {k: _numbers(self._element, tag, k, value) for k, value in defaults.items()}
            words = {key: " ".join(map(repr, values)) for key, values in numbers.items()}
            SubElement(self.reduced, tag, words | (text or {}))

    def _copy_motion(self) -> None:
        self._copy("axis", xyz=[1.0, 0.0, 0.0])
        if self._element.find("limit") is not None:
            self._copy("limit", {"effort": "0"}, lower=[0.0], upper=[0.0], velocity=[0.0])
        unbounded = {"soft_lower_limit": [-math.inf], "soft_upper_limit": [math.inf]}
        self._copy("safety_controller", {"k_velocity": "0"}, **unbounded)
        if self._element.find("mimic") is not None:
            with self._tolerating():
                leader = {"joint": self._required("mimic", "joint")}
                self._copy("mimic", leader, multiplier=[1.0], offset=[0.0])

    def _axis(self, parsed: Any) -> Array:
        axis: Array = np.array(parsed.axis or (1.0, 0.0, 0.0))
        size = float(np.linalg.norm(axis))
        if size < 1e-9:
            self._defects.append(f"joint {self._name!r} is {self._kind}, but its axis is zero")
            return np.array([1.0, 0.0, 0.0])
        return axis / size

    def _limits(self, limit: Any) -> tuple[float, float] | None:
        written = (limit.lower, limit.upper) if limit else None
        if self._kind != "continuous":
            return written
        if written and 0.0 < written[1] - written[0] < 1e4:
            self._oddities.append(
                f"joint {self._name!r} is continuous, so its limits of {written[0]:g} to "
                f"{written[1]:g} were ignored, as ROS ignores them; make it revolute to keep them"
            )
        return -math.inf, math.inf

    def _rate(self, attribute: str, limit: Any) -> float:
        """As with a velocity, zero is what exporters write for no limit."""
        value = 0.0
        if limit and self._version >= (1, 2):
            with self._tolerating():
                (value,) = _numbers(self._element, "limit", attribute, [0.0])
        return abs(value) or math.inf

    def _origin(self, parsed: Any) -> Array:
        """URDF 1.1 allows a quaternion, which the parser does not know."""
        if parsed.origin is None:
            return np.eye(4)
        plain = make_pose(parsed.origin.xyz, rpy=parsed.origin.rpy)
        if self._element.find("origin[@quat_xyzw]") is None:
            return plain
        both = f"the origin of joint {self._name!r} has both rpy and quat_xyzw"
        if self._element.find("origin[@rpy]") is None:
            with self._tolerating():
                return self._turned_origin(parsed.origin.xyz)
        elif self._version < (1, 1):
            self._oddities.append(f"{both}; as in any URDF 1.0, the quaternion was ignored")
        else:
            self._defects.append(both)
        return plain

    def _turned_origin(self, position: list[float]) -> Array:
        try:
            return make_pose(position, _numbers(self._element, "origin", "quat_xyzw", [0.0] * 4))
        except InputError as error:
            raise ModelError(f"in the origin of joint {self._name!r}, {error}") from None
