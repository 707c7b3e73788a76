"""The arrows and rings of the RViz handle.

RViz's own rings are broad, and would hide the target and the ellipsoid inside them.
"""

import math

from geometry_msgs.msg import Point, Quaternion, Vector3
from std_msgs.msg import ColorRGBA
from visualization_msgs.msg import InteractiveMarkerControl, Marker

_S = math.sqrt(0.5)
# A control acts along its own x; each quaternion turns that onto an axis. Then its usual colour.
_AXES = {
    "x": ((0.0, 0.0, 0.0, 1.0), (0.95, 0.2, 0.2)),
    "y": ((0.0, 0.0, _S, _S), (0.2, 0.85, 0.2)),
    "z": ((0.0, _S, 0.0, _S), (0.25, 0.45, 1.0)),
}
# From and to, in handle sizes.
_RING, _ARROW = (0.64, 0.72), (0.72, 1.05)
_SEGMENTS = 24


def six_axis_controls(size: float) -> list[InteractiveMarkerControl]:
    """To move along and to turn about each axis, for a handle of this size in metres."""
    controls = []
    for axis, ((x, y, z, w), (red, green, blue)) in _AXES.items():
        turn, colour = Quaternion(x=x, y=y, z=z, w=w), ColorRGBA(r=red, g=green, b=blue, a=1.0)
        for verb, mode, markers in (
            ("move", InteractiveMarkerControl.MOVE_AXIS, [_arrow(size), _arrow(-size)]),
            ("rotate", InteractiveMarkerControl.ROTATE_AXIS, [_ring(size, colour)]),
        ):
            for marker in markers:
                marker.pose.orientation, marker.color = turn, colour
            controls.append(
                InteractiveMarkerControl(
                    name=f"{verb}_{axis}", orientation=turn, interaction_mode=mode, markers=markers
                )
            )
    return controls


def _arrow(signed_size: float) -> Marker:
    ends = [Point(x=share * signed_size) for share in _ARROW]
    size = abs(signed_size)
    # The shaft's width, and the head's width and length.
    scale = Vector3(x=0.1 * size, y=0.2 * size, z=0.18 * size)
    return Marker(type=Marker.ARROW, points=ends, scale=scale)


def _ring(size: float, colour: ColorRGBA) -> Marker:
    """Of triangles, since RViz lets no line be grabbed. Their own colours keep them unlit."""

    def corner(step: int, radius: float) -> Point:
        angle = math.tau * step / _SEGMENTS
        return Point(y=radius * size * math.cos(angle), z=radius * size * math.sin(angle))

    strip = [corner(step, radius) for step in range(_SEGMENTS + 1) for radius in _RING]
    points = [point for first in range(2 * _SEGMENTS) for point in strip[first : first + 3]]
    colours, unscaled = [colour] * (2 * _SEGMENTS), Vector3(x=1.0, y=1.0, z=1.0)
    return Marker(type=Marker.TRIANGLE_LIST, points=points, colors=colours, scale=unscaled)
