"""Draw a node's ~/scene: its objects, its floor and the closest pair."""

from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any

import numpy as np
import trimesh
from visualization_msgs.msg import Marker

from ik_solver_ros.collision.shapes import Mesh
from ik_solver_ros.errors import IKError
from ik_solver_ros.model.frames import LinkFrames
from ik_solver_ros.model.linkage import Linkage
from ik_solver_ros.ros.transport.messages import read_points, read_pose
from ik_solver_ros.viewer.shapes import colour_bytes
from ik_solver_ros.viewer.target import place


class Scenery:
    """A shape is sent to the browser once, and after that only moved."""

    def __init__(self, server: Any, chain: Linkage) -> None:
        self._server, self._frames = server, LinkFrames(chain.robot, chain.base)
        self._clearance = server.gui.add_text(
            "Clearance", "", disabled=True, multiline=True, visible=False
        )
        self._drawn: dict[tuple[str, int], tuple[object, Any]] = {}
        self._numbers = count()
        self._shown: Sequence[Any] = ()

    def show(self, markers: Sequence[Any], positions: Mapping[str, float]) -> None:
        """Call once a frame. The node sends new markers whenever the arm has moved."""
        if markers is self._shown or not (markers or self._shown):
            return
        self._shown = markers
        with self._server.atomic():
            for key in self._drawn.keys() - {(marker.ns, marker.id) for marker in markers}:
                self._drawn.pop(key)[1].remove()
            for marker in markers:
                self._draw(marker, positions)
        gaps = [marker.text for marker in markers if marker.type == Marker.LINE_LIST]
        self._clearance.value, self._clearance.visible = "\n".join(gaps), bool(gaps)

    def _draw(self, marker: Any, positions: Mapping[str, float]) -> None:
        key = marker.ns, marker.id
        looks = marker.type, marker.scale, marker.color, marker.points, marker.mesh_resource
        before, node = self._drawn.get(key, (None, None))
        if looks != before:
            name = f"/scenery{next(self._numbers)}" if node is None else node.name
            self._drawn[key] = looks, (node := self._add(name, marker))
        try:
            frame = self._frames.pose(marker.header.frame_id, positions)
        except IKError:  # A joint on the way to the link that carries it is unknown.
            node.visible = False
        else:
            place(node, frame @ read_pose(marker.pose))
            node.visible = True

    def _add(self, name: str, marker: Any) -> Any:
        colour, mesh = marker.color, _mesh(marker)
        return self._server.scene.add_mesh_simple(
            name,
            mesh.vertices,
            mesh.faces,
            color=colour_bytes((colour.r, colour.g, colour.b)),
            opacity=colour.a,
            flat_shading=True,
            side="double",
            cast_shadow=False,
        )


def _mesh(marker: Any) -> Any:
    scale = marker.scale.x, marker.scale.y, marker.scale.z
    if marker.type == Marker.LINE_LIST:
        return _dumbbell(read_points(marker.points), scale[0])
    if marker.type == Marker.SPHERE:
        return trimesh.creation.icosphere(3, scale[0] / 2)
    if marker.type == Marker.CYLINDER:
        return trimesh.creation.cylinder(scale[0] / 2, scale[2])
    if marker.type == Marker.CUBE:
        return trimesh.creation.box(scale)
    corners = read_points(marker.points)
    if marker.type == Marker.MESH_RESOURCE:
        try:
            corners = Mesh(marker.mesh_resource, scale).triangles.reshape(-1, 3)
        except IKError as error:  # The node may be on another machine.
            print(f"The obstacle {marker.ns} is not drawn: {error}.", flush=True)
    return trimesh.Trimesh(corners, np.arange(len(corners)).reshape(-1, 3), process=False)


def _dumbbell(ends: Any, width: float) -> Any:
    """A line with a knob at each end, which shows even where the gap is nothing."""
    parts = [trimesh.creation.icosphere(1, 1.5 * width).apply_translation(end) for end in ends]
    if np.linalg.norm(ends[1] - ends[0]) > width:
        parts.append(trimesh.creation.cylinder(width / 2, segment=ends, sections=8))
    return trimesh.util.concatenate(parts)
