"""Tell a drag of a handle from a click on it."""

import numpy as np

from ik_solver_ros.kernel.constants import Array

# A click can shift a handle by a pixel with the mouse at rest. As a share of the handle's size,
# this is four or five pixels at the usual zoom.
CLICK_SLOP = 0.04
# Poses this close, as a share of the size, are the same: far below a pixel, far above the rounding
# of single precision, in which viewers work.
SAME_PLACE = 1e-4
# Zoomed in, a whole drag fits in the slop. It then shows as this many different poses: one may be
# the click's own shift, and the rest are a pixel each.
_DRAG_POSES = 4


def gap(a: Array, b: Array, size: float) -> float:
    """How far a handle's centre or rim moves between two (4, 4) poses, as a share of its size."""
    shift = np.linalg.norm(a[:3, 3] - b[:3, 3]) / size
    turn = np.linalg.norm(a[:3, :3] - b[:3, :3], axis=0).max() / 2.0
    return float(max(shift, turn))


class Press:
    """From the mouse button going down to its release. Once it is a drag, it stays one."""

    def __init__(self, pose: Array, size: float) -> None:
        self._poses, self._size = [pose], size
        self._dragging = False

    def drags(self, pose: Array) -> bool:
        """Take the handle's next (4, 4) pose, and say whether it is meant as a target."""
        if not self._dragging:
            gaps = [gap(pose, seen, self._size) for seen in self._poses]
            if min(gaps) > SAME_PLACE:
                self._poses.append(pose)
            self._dragging = gaps[0] > CLICK_SLOP or len(self._poses) > _DRAG_POSES
        return self._dragging
