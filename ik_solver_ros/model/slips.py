"""Notice degrees given for radians, and millimetres for metres.

Each function returns a hint for a person, or nothing for ordinary values. None changes a value.
"""

import math
import re
from collections.abc import Iterable, Mapping, Sequence

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.bounds import Limits
from ik_solver_ros.model.urdf import Joint

# Leads a hint within a longer message, where it runs to the next semicolon.
HINT = "hint: "
DEGREES = "this looks like degrees, but radians are expected"
RADIANS = "this looks like radians, but degrees were asked for"
MILLIMETRES = "this looks like millimetres, but metres are expected"

# Past two turns either way, which is as far as makers' limits go.
_FEWEST_DEGREES, _MOST_DEGREES = 15.0, 720.0
_LONGEST_ARM = 50.0  # m
_LONGEST_SLIDE = 100.0  # m
# In reaches. A target that is merely too far is not this far.
_FAR_BEYOND = 30.0


def appended(hint: str) -> str:
    """A hint as it follows a message; nothing if there is none."""
    return hint and f"; {HINT}{hint}"


def split_off(message: str) -> tuple[str, list[str]]:
    """A message without its hints, and those."""
    pattern = f"; {HINT}([^;]*)"
    return re.sub(pattern, "", message), re.findall(pattern, message)


def are_degrees(angles: Iterable[float]) -> bool:
    """Whether angles that should be radians are of a size that only degrees have."""
    return any(
        _FEWEST_DEGREES <= abs(angle) <= _MOST_DEGREES
        or (math.tau < abs(angle) < _FEWEST_DEGREES and _are_round([angle]))
        for angle in angles
    )


def are_radians(angles: Sequence[float]) -> bool:
    """Whether angles that should be degrees are all small, and one is a multiple of pi / 2."""
    quarters = [abs(angle) / (math.pi / 2) for angle in angles]
    return max(quarters, default=0.0) < 4.01 and any(
        turn > 0.5 and abs(turn - round(turn)) < 2e-3 for turn in quarters
    )


def in_position(position: Iterable[float], reach: float) -> str:
    """For a target's position (3,), given a distance in metres that the arm cannot exceed."""
    distance = math.hypot(*position)
    if not _FAR_BEYOND * reach < distance <= 1e3 * reach:
        return ""
    return f"the target is {distance:.4g} m from the base: {MILLIMETRES}"


def in_tool(offset: Array | None, length: float) -> str:
    """For a (4, 4) tool offset on an arm of this length in metres."""
    size = 0.0 if offset is None else math.hypot(*offset[:3, 3])
    return f"the tool is {size:.4g} m long: {MILLIMETRES}" if size >= 5 * max(length, 1.0) else ""


def in_joints(named: Iterable[tuple[Joint, float]]) -> str:
    """For positions of joints. Whatever a joint's own limits allow is ordinary."""
    for joint, value in named:
        lower, upper = joint.limits or (0.0, 0.0)
        if lower <= value <= upper and upper - lower < 1e4:
            continue
        where = f"joint {joint.name!r} is given {value:g}"
        if joint.kind == "prismatic":
            if abs(value) >= 2.0 and not lower <= value <= upper and lower <= value / 1e3 <= upper:
                return f"{where}: {MILLIMETRES}"
        elif _FEWEST_DEGREES <= abs(value) <= _MOST_DEGREES and (
            upper - lower < 1e4 or _are_round([value])
        ):
            return f"{where}: {DEGREES}"
    return ""


def in_limits(joint: Joint, lower: float, upper: float) -> str:
    """For position limits, the URDF's or others that were given for the joint."""
    ends = [end for end in (lower, upper) if math.isfinite(end)]
    where = f"joint {joint.name!r} is given the limits {lower:g} to {upper:g}"
    # -100 to 100, and the like, is how people write "no limit".
    if not ends or (lower == -upper and upper > 0.0 and math.log10(upper).is_integer()):
        return ""
    if joint.kind == "prismatic":
        long = _LONGEST_SLIDE <= max(map(abs, ends)) < 1e4 and lower != -upper
        return f"{where}: {MILLIMETRES}" if long else ""
    return f"{where}: {DEGREES}" if _are_written_degrees(ends) else ""


def _in_origin(joint: Joint) -> str:
    """For the angles in a joint's `<origin>`."""
    if not _are_written_degrees(joint.rpy):
        return ""
    angles = " ".join(f"{angle:g}" for angle in joint.rpy)
    return f'the origin of joint {joint.name!r} has rpy="{angles}": {DEGREES}'


def in_chain(
    joints: Sequence[Joint], overrides: Mapping[str, Limits], length: float
) -> tuple[str, ...]:
    """Every hint for a chain's joints, the limits given for them, and its length in metres."""
    hints = [f"the arm is {length:.4g} m long: {MILLIMETRES}"] if length > _LONGEST_ARM else []
    for joint in joints:
        given = overrides.get(joint.name, Limits())
        hints += [_in_origin(joint), in_limits(joint, given.lower, given.upper)]
        if joint.kind != "prismatic" and 0.0 < 10 * joint.velocity < given.velocity:
            speed = f"joint {joint.name!r} is given the speed {given.velocity:g}: {DEGREES}"
            hints += [speed] if _are_written_degrees([given.velocity]) else []
        hints += [in_limits(joint, *joint.limits)] if joint.limits else []
    return tuple(filter(None, hints))


def _are_written_degrees(angles: Sequence[float]) -> bool:
    """Stricter than for a target, as a file is read again and again."""
    largest = max(map(abs, angles), default=0.0)
    return _FEWEST_DEGREES <= largest <= _MOST_DEGREES and _are_round(angles)


def _are_round(angles: Iterable[float]) -> bool:
    """Many turns in radians, such as 31.4, are not."""
    return all(angle % 0.5 == 0.0 for angle in angles)
