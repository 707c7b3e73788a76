"""The browser page: the robot, a target and an ellipsoid for each tip, the scene and the status."""

from typing import Any

import numpy as np
import trimesh

from ik_solver_ros.control.status_colours import level_colour, target_colour
from ik_solver_ros.errors import IKError
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.ellipsoid import ellipsoid
from ik_solver_ros.model.frames import LinkFrames
from ik_solver_ros.model.linkage import Linkage
from ik_solver_ros.model.singularity import SingularityLevel
from ik_solver_ros.tracking.state import TrackingStatus
from ik_solver_ros.viewer.loose_box import LooseBox
from ik_solver_ros.viewer.scenery import Scenery
from ik_solver_ros.viewer.server import HOST, PrivateServer
from ik_solver_ros.viewer.shapes import Shape, colour_bytes
from ik_solver_ros.viewer.target import Target, place
from ik_solver_ros.viewer.witness import Sight


class Page:
    """Draws in the chain's base frame.

    Text from the URDF goes only into text fields, which a browser never reads as markup.
    """

    def __init__(self, chain: Linkage, shapes: dict[str, list[Shape]], port: int) -> None:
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
        self._ellipsoids = {
            tip: server.scene.add_mesh_simple(
                f"/ellipsoid{i}",
                self._ball.vertices * 0.0,
                self._ball.faces,
                opacity=0.3,
                cast_shadow=False,
                visible=False,
            )
            for i, tip in enumerate(chain.tips)
        }
        self._drawn: object = None

        server.gui.add_text("Chain", f"{chain.base} → {', '.join(chain.tips)}", disabled=True)
        self._mode = server.gui.add_text("Mode", "", disabled=True, visible=False)
        self._status = server.gui.add_text("Status", "", disabled=True, multiline=True)
        self._pose = server.gui.add_text("Pose", "", disabled=True, multiline=True)
        self._error = server.gui.add_text("Error", "", disabled=True)
        self._singularity = server.gui.add_text("Singularity", "", disabled=True, multiline=True)
        self.targets, self._dots = {}, {}
        for i, (tip, limb) in enumerate(chain.chains.items()):
            label = "tip" if len(chain.tips) == 1 else tip
            self.targets[tip] = Target(server, f"/target{i}", label, 0.25 * limb.length)
            self._dots[tip] = server.scene.add_icosphere(
                f"/target{i}/dot", 0.015 * limb.length, color=(0.5, 0.5, 0.5)
            )
        self.scenery, self.box = Scenery(server, chain), LooseBox(server, size)

    def look_at(self, point: Array) -> None:
        """Where a browser's camera points at first."""
        camera = self._server.initial_camera
        camera.look_at = tuple(point)
        camera.position = tuple(point + self._chain.length * np.array([0.75, -1.25, 0.5]))
        camera.fov = 0.8

    def show_arm(self, sight: Sight) -> None:
        """Draw the links whose poses are known, and hide the rest."""
        self._pose.value = sight.remark
        scene = sight.positions, None if sight.offset is None else sight.offset.tobytes()
        if scene == self._drawn:
            return
        self._drawn = scene
        with self._server.atomic():
            for link, frame in self._links.items():
                try:
                    place(frame, self._frames.pose(link, sight.positions))
                    frame.visible = True
                except IKError:  # A joint on the way to it is unknown, or floating.
                    frame.visible = False
            for tip, shape in self._ellipsoids.items():
                shape.visible = sight.q is not None
                if sight.q is not None:
                    q = sight.q[self._chain.columns[tip]]
                    pose, radii = ellipsoid(self._chain.chains[tip], q, sight.offset)
                    shape.vertices = (self._ball.vertices * radii).astype(np.float32)
                    place(shape, pose)

    def show_status(self, status: Any, may_command: bool) -> None:
        """Show an ArmStatus message, or None if the node is silent."""
        self._mode.value = "" if may_command else "watching only; see --allow-hardware"
        self._mode.visible = not may_command
        self._status.value = "the node has gone silent" if status is None else status.message
        if status is None or status.state == TrackingStatus.WAITING:
            self._error.value = self._singularity.value = ""
            return
        report = status.singularity
        where = f"; {report.kind}: {', '.join(report.joints)}" if report.kind else ""
        self._error.value = (
            f"{1e3 * status.position_error:.2f} mm, {np.degrees(status.orientation_error):.2f}°"
        )
        self._singularity.value = (
            f"{SingularityLevel(report.level).name}, margin {report.margin:.2f}{where}"
        )

    def colour_tip(self, tip: str, status: Any) -> None:
        """By a tip's own ArmStatus message."""
        self._ellipsoids[tip].color = colour_bytes(level_colour(status.singularity.level))
        self._dots[tip].color = colour_bytes(target_colour(status.state, status.message))

    def close(self) -> None:
        """Stop serving."""
        self._server.close()

    def _add_link(self, index: int, shapes: list[Shape]) -> Any:
        scene = self._server.scene
        frame = scene.add_frame(f"/link{index}", show_axes=False, visible=False)
        for part, (mesh, colour) in enumerate(shapes):
            name = f"/link{index}/part{part}"
            scene.add_mesh_simple(
                name, mesh.vertices, mesh.faces, color=colour_bytes(colour), flat_shading=True
            )
        return frame
