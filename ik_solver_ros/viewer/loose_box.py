"""A box that the user drags into the arm's way."""

import contextlib
import threading
from typing import Any

import numpy as np

from ik_solver_ros.errors import IKError
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.poses import make_pose
from ik_solver_ros.viewer.target import place, pose_of


class LooseBox:
    """The button and the handle. The box itself is drawn only once the node has it.

    viser calls back on a thread of its own.

    Attributes:
        pose: (4, 4) in the base frame, or None while there is no box.
        side: In metres.
    """

    def __init__(self, server: Any, length: float) -> None:
        self.side, self._length = 0.13 * length, length
        self.pose: Array | None = None
        self._lock = threading.Lock()
        self._tip: Array | None = None
        self._changed = False
        self._handle = server.scene.add_transform_controls(
            "/box", scale=0.16 * length, disable_rotations=True, depth_test=False, visible=False
        )
        self._handle.on_update(self._on_drag)
        self._button = server.gui.add_button("Add a box", visible=False)
        self._button.on_click(self._on_click)

    def offer(self, tip: Array) -> bool:
        """Allow input, given the (4, 4) tip. Returns whether `pose` is new since the last call."""
        with self._lock:
            changed, self._changed, self._tip = self._changed, False, tip
            self._button.visible, self._handle.visible = True, self.pose is not None
            self._button.label = "Add a box" if self.pose is None else "Remove the box"
            return changed

    def withdraw(self) -> None:
        """Hide. The box is sent again with the next offer, as the node may be a new one."""
        with self._lock:
            self._tip, self._changed = None, self._changed or self.pose is not None
            self._handle.visible = self._button.visible = False

    async def _on_click(self, _: object) -> None:
        with self._lock:
            if self._tip is None:
                return
            self.pose = self._beside(self._tip[:3, 3]) if self.pose is None else None
            self._changed = True
            if self.pose is not None:
                place(self._handle, self.pose)

    async def _on_drag(self, _: object) -> None:
        with self._lock, contextlib.suppress(IKError):
            if self._tip is not None and self.pose is not None:
                self.pose, self._changed = pose_of(self._handle), True

    def _beside(self, point: Array) -> Array:
        """To one side of the tip, where no link is likely to be."""
        bearing = np.arctan2(point[1], point[0])
        aside = np.array([-np.sin(bearing), np.cos(bearing), 0.0])
        return make_pose(point + 0.3 * self._length * aside)
