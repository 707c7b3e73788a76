"""Decide which of RViz's feedback is a drag of this node's handle.

RViz sends POSE_UPDATE before MOUSE_DOWN, in every frame while the button is held, and before
MOUSE_UP. A camera orbit that ends over the handle sends only the last two.
"""

import math
from collections import deque

from visualization_msgs.msg import InteractiveMarkerFeedback as Feedback

from ik_solver_ros.errors import InputError
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.ros.display.press import CLICK_SLOP, SAME_PLACE, Press, gap

# Seconds for which a client may still show a pose that has been replaced: a slow link, and a few
# slow frames.
_LAG = 1.0
# Seconds without feedback after which the holder may be gone: RViz sends no MOUSE_UP when it
# crashes or loses the mouse. That is 15 of its frames.
_SILENCE = 0.5
_TAKEN = "two clients hold the handle at once"


class Grip:
    """One hand at a time holds the handle, and it must have taken it where the node had put it."""

    def __init__(self, size: float) -> None:
        self._size = size
        self._shown: list[Array] = []
        self._replaced: deque[tuple[float, Array]] = deque()
        self._press: Press | None = None
        self._holder = ("", "")
        self._heard_at = -math.inf

    def held(self, now: float) -> bool:
        """Whether a client has its button down on the handle."""
        return self._press is not None and now - self._heard_at < _SILENCE

    def shown(self, pose: Array, now: float) -> None:
        """Note that clients were told to show this (4, 4) pose."""
        self._replaced.extend((now, old) for old in self._shown)
        self._shown = [pose]
        while self._replaced and now - self._replaced[0][0] > _LAG:
            self._replaced.popleft()

    def drags(self, feedback: Feedback, pose: Array, now: float) -> bool:
        """Whether the feedback, at this (4, 4) pose in the base, is a target. Raises to refuse."""
        hand = (feedback.client_id, feedback.control_name)
        if feedback.event_type == Feedback.MOUSE_DOWN:
            self._take(hand, pose, now)
            return False
        press, held = self._press, self.held(now)
        if press is None or hand != self._holder:
            self._check_start(pose, now)
            return False
        if feedback.event_type == Feedback.MOUSE_UP:
            self._press = None
        # After a lost release, this is the start of the next click, and not more of that drag.
        if not held and self._is_shown(pose, SAME_PLACE, now):
            return False
        self._heard_at = now
        dragging = press.drags(pose)
        if dragging and self._press is None:
            self._shown.append(pose)  # It stays where it was dropped until the next update.
        return dragging

    def _take(self, hand: tuple[str, str], pose: Array, now: float) -> None:
        if self.held(now):
            # Every RViz is named /rviz unless told otherwise, so two may look like one.
            if hand == self._holder:
                self._press = None
            raise InputError(_TAKEN)
        self._press = None
        self._check_start(pose, now)
        self._press, self._holder, self._heard_at = Press(pose, self._size), hand, now

    def _check_start(self, pose: Array, now: float) -> None:
        if self._is_shown(pose, CLICK_SLOP, now):
            return
        if self.held(now):
            raise InputError(_TAKEN)
        raise InputError("the drag did not start at this node's handle; let go, and drag again")

    def _is_shown(self, pose: Array, tolerance: float, now: float) -> bool:
        recent = (old for replaced_at, old in self._replaced if now - replaced_at <= _LAG)
        return any(gap(pose, shown, self._size) <= tolerance for shown in (*self._shown, *recent))
