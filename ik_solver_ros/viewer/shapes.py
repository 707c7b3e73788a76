"""A robot's visuals as meshes, for the browser view."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
import trimesh

from ik_solver_ros.control.status_colours import Colour
from ik_solver_ros.model import document
from ik_solver_ros.model.packages import Packages
from ik_solver_ros.model.robot import Robot
from ik_solver_ros.poses import make_pose

Shape = tuple[Any, Colour]

_GREY = (0.75, 0.76, 0.8)


def link_shapes(robot: Robot, folders: Sequence[Path]) -> tuple[dict[str, list[Shape]], int]:
    """Meshes in each link's frame, and how many links had to be drawn as a skeleton."""
    root, _ = document.parse(robot.xml)
    colours = {m.get("name"): c for m in root.iter("material") if (c := _colour(m)) is not None}
    # A folder that does not exist was never an error here.
    search = Packages([*filter(os.path.isdir, folders), *robot.packages.paths], robot.path)
    bones: dict[str, list[Any]] = {link: [] for link in robot.links}
    for joint in robot.joints.values():
        bones[joint.parent].append(joint.origin[:3, 3])
    size = max((np.linalg.norm(bone) for ends in bones.values() for bone in ends), default=0.0)
    nothing_drawn = root.find("link/visual") is None

    shapes, skeletons = {}, 0
    for link in root.findall("link"):
        name = link.attrib["name"]
        if name not in bones:
            continue
        drawn = [_shape(visual, colours, search) for visual in link.findall("visual")]
        shapes[name] = [shape for shape in drawn if shape is not None]
        if nothing_drawn or len(shapes[name]) < len(drawn):
            shapes[name] += _skeleton(bones[name], 0.05 * float(size) or 0.01)
            skeletons += 1
    return shapes, skeletons


def colour_bytes(colour: Colour) -> tuple[int, ...]:
    """From 0 to 255, as viser takes them."""
    return tuple(np.clip(np.nan_to_num(colour) * 255, 0, 255).astype(int).tolist())


def _numbers(element: Element | None, attribute: str, default: str) -> list[float]:
    text = default if element is None else element.get(attribute, default)
    return [float(word) for word in text.split()]


def _colour(material: Element | None) -> Colour | None:
    try:
        red, green, blue, *_ = _numbers(
            None if material is None else material.find("color"), "rgba", ""
        )
    except ValueError:
        return None
    return red, green, blue


def _shape(visual: Element, colours: dict[str | None, Colour], search: Packages) -> Shape | None:
    origin, material = visual.find("origin"), visual.find("material")
    try:
        mesh = _geometry(visual.findall("geometry/*")[0], search)
        pose = make_pose(_numbers(origin, "xyz", "0 0 0"), rpy=_numbers(origin, "rpy", "0 0 0"))
        mesh.apply_transform(pose)
    except Exception:  # Whatever is wrong with a visual, the skeleton can stand in for it.
        return None
    named = None if material is None else colours.get(material.get("name"))
    return mesh, _colour(material) or named or _GREY


def _geometry(element: Element, search: Packages) -> Any:
    (radius,), (length,) = _numbers(element, "radius", "0"), _numbers(element, "length", "0")
    if element.tag == "box":
        return trimesh.creation.box(_numbers(element, "size", ""))
    if element.tag == "sphere":
        return trimesh.creation.icosphere(2, radius)
    if element.tag in ("cylinder", "capsule"):
        return trimesh.creation.cylinder(radius, length)
    path = search.resolve(element.attrib["filename"])
    if path is None:
        raise FileNotFoundError(element.attrib["filename"])
    mesh = trimesh.load(str(path), force="mesh")
    return mesh.apply_scale(_numbers(element, "scale", "1 1 1"))


def _skeleton(ends: list[Any], radius: float) -> list[Shape]:
    knuckle = (trimesh.creation.icosphere(2, 1.4 * radius), (0.16, 0.42, 0.7))
    rods = [
        (trimesh.creation.cylinder(radius, segment=[np.zeros(3), end]), _GREY)
        for end in ends
        if np.linalg.norm(end) > radius
    ]
    return [knuckle, *rods]
