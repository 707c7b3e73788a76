"""The page's target: the handle to drag, and the button that returns it to the tip."""

import threading
from typing import Any

import viser

from ik_solver_ros.errors import IKError
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.poses import from_quaternion, quaternion_of
from ik_solver_ros.ros.display.press import Press


class Target:
    """Takes input only while it is offered, and only from a drag that began during that offer.

    `name` is its node in the scene, and `label` what its button calls the tip. viser calls back
    on a thread of its own.
    """

    def __init__(self, server: Any, name: str, label: str, size: float) -> None:
        if "phase" not in getattr(viser.TransformControlsEvent, "__annotations__", ()):
            raise IKError(
                f"viser {viser.__version__} does not say when a drag starts: pip install -U viser"
            )
        self._size = size
        self._lock = threading.Lock()
        self._tip: Array | None = None
        self._wanted: Array | None = None
        self._press: Press | None = None
        self._holder: int | None = None
        self._handle = server.scene.add_transform_controls(
            name, scale=size, depth_test=False, visible=False
        )
        self._handle.on_update(self._on_drag)
        self._button = server.gui.add_button(f"Target to {label}", visible=False)
        self._button.on_click(self._on_return)

    def offer(self, tip: Array, follow_tip: bool) -> Array | None:
        """Allow input, given the (4, 4) tip. Returns the pose asked for since the last call."""
        with self._lock:
            wanted, self._wanted = self._wanted, None
            if self._press is None:
                if wanted is not None:
                    place(self._handle, wanted)
                elif follow_tip or self._tip is None:
                    place(self._handle, tip)
            self._tip = tip
            self._handle.visible = self._button.visible = True
            return wanted

    def withdraw(self) -> None:
        """Hide, and forget any drag or click."""
        with self._lock:
            self._tip = self._wanted = self._press = None
            self._handle.visible = self._button.visible = False

    async def _on_drag(self, event: Any) -> None:
        with self._lock:
            try:
                pose = pose_of(self._handle)
            except IKError:
                return
            if event.phase == "start" and self._tip is not None:
                self._press, self._holder = Press(pose, self._size), event.client_id
            elif self._press is None or event.client_id != self._holder:
                # As from a browser that reconnected in mid-drag. Put the handle back.
                if self._press is None and self._tip is not None:
                    place(self._handle, self._tip)
            elif event.phase == "end":  # viser also sends this when a browser disconnects.
                self._press = None
            elif self._press.drags(pose):
                self._wanted = pose

    async def _on_return(self, _: object) -> None:
        with self._lock:
            self._wanted = self._tip


def pose_of(node: Any) -> Array:
    """The (4, 4) pose of a node of viser's scene. Raises if a browser sent nonsense."""
    w, x, y, z = map(float, node.wxyz)
    return from_quaternion(list(map(float, node.position)), (x, y, z, w))


def place(node: Any, pose: Array) -> None:
    """Put a node of viser's scene at a (4, 4) pose."""
    x, y, z, w = quaternion_of(pose)
    node.position, node.wxyz = pose[:3, 3], (w, x, y, z)
