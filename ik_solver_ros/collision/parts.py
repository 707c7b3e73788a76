"""The shapes that a URDF gives its links."""

from collections.abc import Collection
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from ik_solver_ros.collision.shapes import Box, Capsule, Cylinder, Mesh, Shape, Sphere
from ik_solver_ros.errors import IKError, InputError, ModelError, listed
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model import document
from ik_solver_ros.model.packages import Packages
from ik_solver_ros.model.robot import Robot
from ik_solver_ros.poses import make_pose

MAX_TRIANGLES = 4_000_000

_Meshes = dict[tuple[Path, tuple[float, ...]], Mesh]


@dataclass(frozen=True, eq=False)
class Part:
    """A shape at a (4, 4) pose in a link, or with no link in the chain's base frame.

    `touching` names links that it is not checked against.
    """

    shape: Shape
    pose: Array
    link: str | None
    touching: tuple[str, ...] = ()

    def is_like(self, other: "Part") -> bool:
        """Whether the two differ in their pose at most."""
        a, b = self.shape, other.shape
        same = a == b
        if not same and isinstance(a, Mesh) and isinstance(b, Mesh):
            same = np.array_equal(a.triangles, b.triangles)
        return same and (self.link, self.touching) == (other.link, other.touching)


def read_parts(robot: Robot, placed: Collection[str]) -> tuple[list[Part], list[str]]:
    """The `<collision>` shapes of those links that can be placed, and warnings about the rest."""
    parts, bare, adrift = [], [], []
    meshes: _Meshes = {}
    for link in document.parse(robot.xml)[0].findall("link"):
        name, elements = link.attrib["name"], link.findall("collision")
        if name not in placed:
            adrift += [name] if elements else []
            continue
        if not elements and link.find("visual") is not None:
            bare.append(name)
        try:
            parts += [Part(_shape(e, robot.packages, meshes), _pose(e), name) for e in elements]
        except IKError as error:
            raise ModelError(f"in a <collision> of link {name!r}, {error}") from None
        if sum(len(mesh.triangles) for mesh in meshes.values()) > MAX_TRIANGLES:
            raise ModelError(f"the robot's meshes are over the limit of {MAX_TRIANGLES} triangles")
    warnings = []
    if bare:
        warnings.append(f"the links {listed(bare)} are drawn, but have no <collision> to check")
    if adrift:
        warnings.append(
            f"the links {listed(adrift)} are not checked: a floating, planar or broken joint "
            "leaves their place unknown"
        )
    return parts, warnings


def _numbers(element: Element | None, attribute: str, count: int, default: str = "") -> list[float]:
    text = default if element is None else element.get(attribute, "").strip() or default
    try:
        values = [float(word) for word in text.split()]
    except ValueError:
        values = []
    if len(values) != count:
        raise InputError(f'{attribute}="{text[:100]}" should be {count} number(s)')
    return values


def _pose(collision: Element) -> Array:
    origin = collision.find("origin")
    position = _numbers(origin, "xyz", 3, "0 0 0")
    if origin is not None and "quat_xyzw" in origin.attrib and "rpy" not in origin.attrib:
        return make_pose(position, _numbers(origin, "quat_xyzw", 4))
    return make_pose(position, rpy=_numbers(origin, "rpy", 3, "0 0 0"))


def _shape(collision: Element, packages: Packages, meshes: _Meshes) -> Shape:
    geometry = collision.find("geometry/*")
    if geometry is None:
        raise InputError("there is no <geometry> with a shape in it")
    kind = geometry.tag.removeprefix("drake:")
    if kind == "box":
        return Box(*_numbers(geometry, "size", 3))
    if kind == "sphere":
        return Sphere(*_numbers(geometry, "radius", 1))
    if kind in ("cylinder", "capsule"):
        sizes = *_numbers(geometry, "radius", 1), *_numbers(geometry, "length", 1)
        return Cylinder(*sizes) if kind == "cylinder" else Capsule(*sizes)
    if kind != "mesh":
        raise InputError(f"<{kind}> is none of box, sphere, cylinder, capsule and mesh")
    uniform = len(geometry.get("scale", "").split()) == 1
    scale = (
        _numbers(geometry, "scale", 1) * 3 if uniform else _numbers(geometry, "scale", 3, "1 1 1")
    )
    key = packages.locate(geometry.get("filename", "")), tuple(scale)
    if key not in meshes:
        meshes[key] = Mesh(*key)
    return meshes[key]
