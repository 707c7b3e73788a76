"""The scene as markers. Each array is whole: it begins by deleting all."""

from typing import NamedTuple

import numpy as np
from geometry_msgs.msg import Point, Vector3
from rclpy.serialization import serialize_message
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import Marker, MarkerArray

from ik_solver_ros.collision.scene import FLOOR, Closest, Scene
from ik_solver_ros.collision.shapes import Box, Cylinder, Mesh, Shape, Sphere
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.poses import make_pose
from ik_solver_ros.ros.transport.messages import write_pose

CLOSEST = "closest"
# A mesh that would take the message past this many triangles is drawn as a box round it.
MOST_TRIANGLES = 20_000

_Colour = tuple[float, float, float, float]
_STANDING, _CARRIED, _GROUND = (0.85, 0.55, 0.2, 0.85), (0.55, 0.35, 0.8, 0.9), (0.7, 0.7, 0.7, 0.3)
_CLEAR, _NEAR = (0.1, 0.8, 0.3, 1.0), (0.95, 0.15, 0.15, 1.0)
_SLAB = 0.002


class Figure(NamedTuple):
    """What one marker holds. An object has the id 0, and its name as the namespace."""

    name: str
    id: int
    kind: int
    frame: str
    pose: Array
    scale: tuple[float, ...]
    colour: _Colour
    points: Array = np.empty((0, 3))
    resource: str = ""
    text: str = ""


def object_figures(scene: Scene) -> list[Figure]:
    """The objects and the floor."""
    base, figures, left = scene.chain.base, [], MOST_TRIANGLES
    for name, part in scene.objects.items():
        colour = _CARRIED if part.link else _STANDING
        blank = Figure(name, 0, Marker.CUBE, part.link or base, part.pose, (), colour)
        figures.append(_shaped(blank, part.shape, left))
        left -= len(figures[-1].points) // 3
    if scene.floor is not None:
        pose, side = make_pose((0.0, 0.0, scene.floor - _SLAB / 2)), 3.0 * scene.chain.length
        figures.append(Figure(FLOOR, 1, Marker.CUBE, base, pose, (side, side, _SLAB), _GROUND))
    return figures


def gap_figures(scene: Scene, overall: Closest, outward: Closest) -> list[Figure]:
    """A line across the closest pair, and one to the nearest obstacle if that is another pair."""
    gaps = [overall] if outward.names == overall.names else [overall, outward]
    width = (0.006 * scene.chain.length, 0.0, 0.0)
    line = Figure(CLOSEST, 1, Marker.LINE_LIST, scene.chain.base, np.eye(4), width, _CLEAR)
    return [
        line._replace(
            id=number,
            colour=_NEAR if gap.distance < 2.0 * scene.margin else _CLEAR,
            points=gap.points,
            text=gap.describe(),
        )
        for number, gap in enumerate(gaps, 1)
        if gap.names
    ]


def serialised(figures: list[Figure]) -> bytes:
    """A MarkerArray, ready to publish."""
    markers = [Marker(action=Marker.DELETEALL), *map(_marker, figures)]
    return bytes(serialize_message(MarkerArray(markers=markers)))


def _shaped(figure: Figure, shape: Shape, triangles_left: int) -> Figure:
    if isinstance(shape, Box):
        return figure._replace(scale=(shape.x, shape.y, shape.z))
    if isinstance(shape, Sphere):
        return figure._replace(kind=Marker.SPHERE, scale=(2.0 * shape.radius,) * 3)
    if isinstance(shape, Cylinder):
        width = 2.0 * shape.radius
        return figure._replace(kind=Marker.CYLINDER, scale=(width, width, shape.length))
    if not isinstance(shape, Mesh):
        raise TypeError(f"no message describes a {type(shape).__name__}")
    if shape.file is not None:
        scale, resource = tuple(shape.scale.tolist()), shape.file.as_uri()
        return figure._replace(kind=Marker.MESH_RESOURCE, scale=scale, resource=resource)
    corners = shape.triangles.reshape(-1, 3)
    if len(shape.triangles) <= triangles_left:
        return figure._replace(kind=Marker.TRIANGLE_LIST, scale=(1.0, 1.0, 1.0), points=corners)
    low, high = corners.min(axis=0), corners.max(axis=0)
    middle = figure.pose @ make_pose((low + high) / 2)
    return figure._replace(pose=middle, scale=tuple((high - low).tolist()))


def _marker(figure: Figure) -> Marker:
    marker = Marker(
        ns=figure.name,
        id=figure.id,
        type=figure.kind,
        frame_locked=True,
        scale=Vector3(**dict(zip("xyz", figure.scale, strict=True))),
        color=ColorRGBA(**dict(zip("rgba", figure.colour, strict=True))),
        points=[Point(x=x, y=y, z=z) for x, y, z in figure.points.tolist()],
        mesh_resource=figure.resource,
        text=figure.text,
    )
    marker.header.frame_id = figure.frame
    write_pose(marker.pose, figure.pose)
    return marker
