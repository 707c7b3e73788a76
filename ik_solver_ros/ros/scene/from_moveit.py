"""Read MoveIt's collision objects as edits of the scene."""

from typing import Any

import numpy as np
from moveit_msgs.msg import AttachedCollisionObject, CollisionObject
from rclpy.serialization import deserialize_message

from ik_solver_ros.collision.shapes import Box, Cylinder, Mesh, Shape, Sphere
from ik_solver_ros.control.scene_edits import (
    Attach,
    Detach,
    Edit,
    Item,
    Move,
    Piece,
    Put,
    RemoveStanding,
)
from ik_solver_ros.errors import IKError, InputError
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.poses import frame_along, make_pose, unit_vector
from ik_solver_ros.ros.transport.messages import read_points, read_pose

# In metres: the side of the sheet that stands for a plane.
_ENDLESS = 200.0


def read_object(data: bytes) -> list[Edit]:
    """From a serialised CollisionObject."""
    thing = deserialize_message(data, CollisionObject)
    if thing.operation == CollisionObject.REMOVE:
        return [RemoveStanding(thing.id)]
    return [_edit(thing, None, ())]


def read_attached(data: bytes) -> list[Edit]:
    """From a serialised AttachedCollisionObject."""
    attached = deserialize_message(data, AttachedCollisionObject)
    thing, link, touching = attached.object, attached.link_name, tuple(attached.touch_links)
    if thing.operation == CollisionObject.REMOVE:
        return [Detach(thing.id, link)]
    if not link:
        raise InputError(f"object {thing.id!r} has no link_name to be attached to")
    has_shapes = thing.primitives or thing.meshes or thing.planes
    if thing.operation == CollisionObject.ADD and not has_shapes:
        return [Attach(thing.id, link, touching)]
    return [_edit(thing, link, touching)]


TOPICS = {
    "collision_object": (CollisionObject, read_object),
    "attached_collision_object": (AttachedCollisionObject, read_attached),
}


def _edit(thing: Any, link: str | None, touching: tuple[str, ...]) -> Edit:
    frame = thing.header.frame_id or link or ""
    try:
        pose = read_pose(thing.pose)
        if thing.operation == CollisionObject.MOVE:
            return Move(thing.id, frame, pose)
        if thing.operation not in (CollisionObject.ADD, CollisionObject.APPEND):
            raise InputError("the operation is none of ADD, REMOVE, APPEND and MOVE")
        item = Item(_pieces(thing), pose, link, touching)
    except IKError as error:
        raise InputError(f"object {thing.id!r}: {error}") from None
    return Put(thing.id, frame, item, thing.operation == CollisionObject.APPEND)


def _pieces(thing: Any) -> tuple[Piece, ...]:
    pieces: list[Piece] = [
        *((_primitive(each), at) for each, at in _placed(thing.primitives, thing.primitive_poses)),
        *((_mesh(each), at) for each, at in _placed(thing.meshes, thing.mesh_poses)),
        *(_plane(each, at) for each, at in _placed(thing.planes, thing.plane_poses)),
    ]
    if not pieces:
        raise InputError("it has no shapes")
    return tuple(pieces)


def _placed(shapes: list[Any], poses: list[Any]) -> list[tuple[Any, Array]]:
    """As in MoveIt, a shape with no pose of its own is at the object's."""
    if len(poses) > len(shapes):
        raise InputError(f"it has {len(poses)} poses for {len(shapes)} shapes")
    frames = [*map(read_pose, poses), *[np.eye(4)] * (len(shapes) - len(poses))]
    return list(zip(shapes, frames, strict=True))


def _primitive(solid: Any) -> Shape:
    """A cone is taken as the cylinder that encloses it."""
    needed = {solid.BOX: 3, solid.SPHERE: 1, solid.CYLINDER: 2, solid.CONE: 2}.get(solid.type)
    if needed is None:
        raise InputError(f"the type {solid.type} is none of BOX, SPHERE, CYLINDER and CONE")
    sizes = list(solid.dimensions)
    if len(sizes) < needed or not any(sizes):
        raise InputError(f"a primitive of type {solid.type} needs {needed} dimensions, not {sizes}")
    if solid.type == solid.BOX:
        return Box(*sizes)
    return Sphere(sizes[0]) if solid.type == solid.SPHERE else Cylinder(sizes[1], sizes[0])


def _mesh(mesh: Any) -> Mesh:
    corners = read_points(mesh.vertices)
    indices = np.array([face.vertex_indices for face in mesh.triangles], dtype=int).reshape(-1, 3)
    if indices.size and indices.max() >= len(corners):
        raise InputError(f"a triangle has the vertex {indices.max()}, of only {len(corners)}")
    return Mesh(corners[indices])


def _plane(plane: Any, pose: Array) -> Piece:
    normal = unit_vector(plane.coef[:3], "a plane's normal")
    sheet = make_pose(-normal * plane.coef[3] / np.linalg.norm(plane.coef[:3]))
    return Box(_ENDLESS, _ENDLESS, 0.0), pose @ sheet @ frame_along(normal)
