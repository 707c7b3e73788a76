"""The browser page: the robot, a target to drag, the ellipsoid and the status."""

import contextlib
from collections.abc import Mapping
from typing import Any

import numpy as np
import trimesh

from ik_solver_ros.control.status_colours import level_colour, target_colour
from ik_solver_ros.errors import IKError
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.model.ellipsoid import ellipsoid
from ik_solver_ros.model.frames import LinkFrames
from ik_solver_ros.model.singularity import SingularityLevel
from ik_solver_ros.poses import from_quaternion, quaternion_of
from ik_solver_ros.viewer.server import HOST, PrivateServer
from ik_solver_ros.viewer.shapes import Shape


class Page:
    """Draws in the chain's base frame.

    Text from the URDF goes only into text fields, which a browser never reads as markup.
    """

    def __init__(
        self, chain: Chain, shapes: dict[str, list[Shape]], port: int, drags: bool
    ) -> None:
        self._chain, self._frames = chain, LinkFrames(chain.robot, chain.base)
        self._server = server = PrivateServer(port)
        self.url = f"http://{HOST}:{server.get_port()}"
        server.gui.configure_theme(show_share_button=False, show_logo=False, control_width="large")
        size = chain.length
        server.scene.add_grid(
            "/floor", 4 * size, 4 * size, cell_size=size / 10, section_size=size / 2
        )
        self._links = {
            link: self._add_link(i, parts)
            for i, (link, parts) in enumerate(shapes.items())
            if parts
        }

        self._ball = trimesh.creation.icosphere(3)
        self._ellipsoid = server.scene.add_mesh_simple(
            "/ellipsoid",
            self._ball.vertices * 0.0,
            self._ball.faces,
            opacity=0.3,
            cast_shadow=False,
        )
        self._handle = server.scene.add_transform_controls(
            "/target", scale=0.25 * size, depth_test=False, visible=drags
        )
        self._dot = server.scene.add_icosphere("/target/dot", 0.015 * size, color=(0.5, 0.5, 0.5))
        self._dragged: Array | None = None
        self._drawn: dict[str, float] = {}
        self._handle.on_update(self._on_drag)

        server.gui.add_text("Chain", f"{chain.base} → {chain.tip}", disabled=True)
        if not drags:
            server.gui.add_text("Mode", "watching only; see --allow-hardware", disabled=True)
        self._status = server.gui.add_text("Status", "", disabled=True, multiline=True)
        self._error = server.gui.add_text("Error", "", disabled=True)
        self._singularity = server.gui.add_text("Singularity", "", disabled=True, multiline=True)
        self._wants_return = False
        server.gui.add_button("Target to tip", visible=drags).on_click(self._on_return)

    def look_at(self, point: Array) -> None:
        """Where a browser's camera points at first."""
        camera = self._server.initial_camera
        camera.look_at = tuple(point)
        camera.position = tuple(point + self._chain.length * np.array([0.75, -1.25, 0.5]))
        camera.fov = 0.8

    def take_drag(self) -> Array | None:
        """The (4, 4) pose that the target was dragged to since the last call, if it was."""
        dragged, self._dragged = self._dragged, None
        return dragged

    def show_arm(self, positions: Mapping[str, float], q: Array, follow_tip: bool) -> None:
        """Draw every link, given all joints by name and the chain's own (dof,)."""
        tip = self._chain.forward(q)
        if self._wants_return:
            self._dragged = tip
        if follow_tip or self._wants_return:
            _place(self._handle, tip)
            self._wants_return = False
        if positions == self._drawn:
            return
        self._drawn = dict(positions)
        with self._server.atomic():
            for link, frame in self._links.items():
                with contextlib.suppress(IKError):  # A link behind a floating joint has no pose.
                    _place(frame, self._frames.pose(link, positions))
            pose, radii = ellipsoid(self._chain, q)
            self._ellipsoid.vertices = (self._ball.vertices * radii).astype(np.float32)
            _place(self._ellipsoid, pose)

    def show_status(self, status: Any, connected: bool) -> None:
        """Show an ArmStatus message."""
        report = status.singularity
        where = f"; {report.kind}: {', '.join(report.joints)}" if report.kind else ""
        self._status.value = status.message if connected else "the node has gone silent"
        self._error.value = (
            f"{1e3 * status.position_error:.2f} mm, {np.degrees(status.orientation_error):.2f}°"
        )
        self._singularity.value = (
            f"{SingularityLevel(report.level).name}, margin {report.margin:.2f}{where}"
        )
        self._ellipsoid.color = _bytes(level_colour(report.level))
        self._dot.color = _bytes(target_colour(status.state))

    def close(self) -> None:
        """Stop serving."""
        self._server.close()

    def _add_link(self, index: int, shapes: list[Shape]) -> Any:
        scene = self._server.scene
        frame = scene.add_frame(f"/link{index}", show_axes=False)
        for part, (mesh, colour) in enumerate(shapes):
            name = f"/link{index}/part{part}"
            scene.add_mesh_simple(
                name, mesh.vertices, mesh.faces, color=_bytes(colour), flat_shading=True
            )
        return frame

    async def _on_drag(self, _: object) -> None:
        w, x, y, z = map(float, self._handle.wxyz)
        with contextlib.suppress(IKError):
            self._dragged = from_quaternion(list(map(float, self._handle.position)), (x, y, z, w))

    def _on_return(self, _: object) -> None:
        self._wants_return = True


def _place(handle: Any, pose: Array) -> None:
    x, y, z, w = quaternion_of(pose)
    handle.position, handle.wxyz = pose[:3, 3], (w, x, y, z)


def _bytes(colour: tuple[float, float, float]) -> tuple[int, ...]:
    return tuple(np.clip(np.nan_to_num(colour) * 255, 0, 255).astype(int).tolist())
