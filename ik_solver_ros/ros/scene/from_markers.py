"""Read a MarkerArray as edits of the scene."""

import math
from collections.abc import Container, Sequence
from typing import Any

import numpy as np
from rclpy.serialization import deserialize_message
from visualization_msgs.msg import Marker, MarkerArray

from ik_solver_ros.collision.shapes import Box, Cylinder, Mesh, Sphere
from ik_solver_ros.control.scene_edits import Edit, Item, MeshFile, Piece, Put, RemoveMarkers
from ik_solver_ros.errors import IKError, InputError
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.poses import make_pose
from ik_solver_ros.ros.transport.messages import read_points, read_pose

_CENTRED = np.eye(4)


def read_markers(links: Container[str], data: bytes) -> list[Edit]:
    """From a serialised message, given the robot's links."""
    markers = deserialize_message(data, MarkerArray).markers
    return [_edit(marker, links) for marker in markers]


def _edit(marker: Any, links: Container[str]) -> Edit:
    name, frame = f"{marker.ns}/{marker.id}", marker.header.frame_id
    if marker.action == Marker.DELETEALL:
        return RemoveMarkers(namespace=marker.ns)
    if marker.action == Marker.DELETE:
        return RemoveMarkers(name)
    link = frame if frame in links else frame.removeprefix("/")
    carrier = link if marker.frame_locked and link in links else None
    try:
        if marker.action != Marker.ADD:
            raise InputError(f"the action {marker.action} is none of ADD, DELETE and DELETEALL")
        item = Item(_pieces(marker), read_pose(marker.pose), carrier, namespace=marker.ns)
    except IKError as error:
        raise InputError(f"marker {name!r}: {error}") from None
    return Put(name, carrier or frame, item)


def _pieces(marker: Any) -> tuple[Piece, ...]:
    """A shape that is squashed is taken as the round one that encloses it."""
    kind = marker.type
    x, y, z = scale = marker.scale.x, marker.scale.y, marker.scale.z
    if kind == Marker.MESH_RESOURCE:
        return ((MeshFile(marker.mesh_resource, scale), _CENTRED),)
    if kind == Marker.TRIANGLE_LIST:
        return ((Mesh(_triangles(marker.points), scale), _CENTRED),)
    if not all(0.0 <= size < math.inf for size in scale) or not any(scale):
        raise InputError(f"the scale must be its size in metres, not {scale}")
    if kind == Marker.CYLINDER:
        return ((Cylinder(0.5 * max(x, y), z), _CENTRED),)
    if kind in (Marker.CUBE, Marker.SPHERE, Marker.CUBE_LIST, Marker.SPHERE_LIST):
        shape = Box(x, y, z) if kind in (Marker.CUBE, Marker.CUBE_LIST) else Sphere(max(scale) / 2)
        if kind in (Marker.CUBE, Marker.SPHERE):
            return ((shape, _CENTRED),)
        return tuple((shape, make_pose(point)) for point in read_points(marker.points))
    raise InputError(
        f"the type {kind} is no solid; use CUBE, SPHERE, CYLINDER, CUBE_LIST, SPHERE_LIST, "
        "MESH_RESOURCE or TRIANGLE_LIST"
    )


def _triangles(points: Sequence[Any]) -> Array:
    if len(points) % 3:
        raise InputError(f"a triangle list needs three points a triangle, and has {len(points)}")
    return read_points(points).reshape(-1, 3, 3)
