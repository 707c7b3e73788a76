"""Poses as 4x4 matrices. Quaternions are x, y, z, w; roll, pitch and yaw are as in URDF.

The quaternion conversions are written out because they run for every ROS message, and SciPy's
take longer than a solve.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial.transform import Rotation

from ik_solver_ros.checks import as_array, as_vector
from ik_solver_ros.errors import InputError
from ik_solver_ros.kernel.arrays import clean_pose
from ik_solver_ros.kernel.constants import MAX_COORDINATE, Array

# A vector times this is its cross-product matrix, flattened.
_LEVI_CIVITA = np.array([np.cross(axis, np.eye(3)).T.ravel() for axis in np.eye(3)])


def make_pose(
    position: ArrayLike, quaternion: ArrayLike | None = None, *, rpy: ArrayLike | None = None
) -> Array:
    """A (4, 4) pose from a position in metres and a quaternion or roll, pitch and yaw.

    The quaternion is x, y, z, w, and is normalised. With neither, the rotation is the identity.
    """
    point = as_vector(position, 3, "the position")
    if rpy is None:
        turn = (0, 0, 0, 1) if quaternion is None else quaternion
        return from_quaternion(point.tolist(), as_vector(turn, 4, "the quaternion").tolist())
    if quaternion is not None:
        raise InputError("give a quaternion or roll, pitch and yaw, not both")
    pose = np.eye(4)
    pose[:3, :3] = Rotation.from_euler("xyz", as_vector(rpy, 3, "roll, pitch, yaw")).as_matrix()
    pose[:3, 3] = point
    return pose


def from_quaternion(position: Sequence[float], quaternion: Sequence[float]) -> Array:
    """`make_pose` for plain floats."""
    if not math.hypot(*position) <= MAX_COORDINATE:
        raise _bad_position(position)
    norm = math.hypot(*quaternion)
    if not math.isfinite(norm):
        raise InputError(f"the quaternion must be finite, not {list(quaternion)}")
    if norm < 1e-6:
        raise InputError("the quaternion is zero, which is no rotation; the identity has w = 1")
    x, y, z, w = (part / norm for part in quaternion)
    return np.array(
        (
            (1 - 2 * (y * y + z * z), 2 * (x * y - z * w), 2 * (x * z + y * w), position[0]),
            (2 * (x * y + z * w), 1 - 2 * (x * x + z * z), 2 * (y * z - x * w), position[1]),
            (2 * (x * z - y * w), 2 * (y * z + x * w), 1 - 2 * (x * x + y * y), position[2]),
            (0.0, 0.0, 0.0, 1.0),
        )
    )


def quaternion_of(pose: Array) -> tuple[float, float, float, float]:
    """The unit quaternion of a pose's rotation, with w not negative."""
    (xx, xy, xz), (yx, yy, yz), (zx, zy, zz) = pose[:3, :3].tolist()
    # Each row is the quaternion times one of its own parts; the largest part is the most accurate.
    rows = (
        (1 + xx - yy - zz, xy + yx, xz + zx, zy - yz),
        (xy + yx, 1 - xx + yy - zz, yz + zy, xz - zx),
        (xz + zx, yz + zy, 1 - xx - yy + zz, yx - xy),
        (zy - yz, xz - zx, yx - xy, 1 + xx + yy + zz),
    )
    x, y, z, w = rows[max(range(4), key=lambda i: rows[i][i])]
    norm = math.copysign(math.hypot(x, y, z, w), w)
    return x / norm, y / norm, z / norm, w / norm


def inverse(pose: Array) -> Array:
    """The inverse of a (4, 4) rigid transform, or of each in a stack (..., 4, 4)."""
    result = pose.copy()
    result[..., :3, :3] = pose[..., :3, :3].swapaxes(-1, -2)
    result[..., :3, 3:] = -result[..., :3, :3] @ pose[..., :3, 3:]
    return result


def cross(a: Array, b: Array) -> Array:
    """`np.cross` over the last axis, without the overhead that dwarfs it for a few vectors."""
    product: Array = ((a @ _LEVI_CIVITA).reshape(*a.shape, 3) @ b[..., None])[..., 0]
    return product


def moved_along_z(value: float, slides: bool) -> Array:
    """The (4, 4) motion of a joint whose axis is z."""
    cosine, sine = (1.0, 0.0) if slides else (math.cos(value), math.sin(value))
    shift = value if slides else 0.0
    return np.array(((cosine, -sine, 0, 0), (sine, cosine, 0, 0), (0, 0, 1, shift), (0, 0, 0, 1.0)))


def unit_vector(value: ArrayLike, name: str) -> Array:
    """The direction (3,) of a vector of any length but zero."""
    vector = as_vector(value, 3, name)
    if not vector.any():
        raise InputError(f"{name} is zero, which points nowhere")
    vector /= np.abs(vector).max()
    return vector / float(np.linalg.norm(vector))


def frame_along(axis: Array) -> Array:
    """A (4, 4) rotation whose z is the given unit vector."""
    x = np.cross(np.eye(3)[np.argmin(np.abs(axis))], axis)
    x /= np.linalg.norm(x)
    frame = np.eye(4)
    frame[:3, :3] = np.column_stack([x, np.cross(axis, x), axis])
    return frame


def as_pose(value: object, name: str) -> Array:
    """A new, exact (4, 4) pose from one that may be rounded, or from a position of three."""
    array = as_array(value, name)
    if array.shape not in ((4, 4), (3,)):
        raise InputError(
            f"{name} must be a 4x4 pose or a position of 3, but its shape is {array.shape}"
        )
    if array.ndim == 1:
        pose = np.eye(4)
        pose[:3, 3] = array
    else:
        pose = array.copy()
    if clean_pose(pose):
        return pose
    if not np.isfinite(array).all():
        raise InputError(f"{name} must be finite, not {array.tolist()}")
    if not math.hypot(*pose[:3, 3]) <= MAX_COORDINATE:
        raise _bad_position(pose[:3, 3].tolist())
    if not np.allclose(pose[3], (0, 0, 0, 1), rtol=0, atol=2e-7):
        raise InputError(f"the last row of {name} must be 0, 0, 0, 1, not {pose[3].tolist()}")
    raise InputError(f"the upper 3x3 of {name} is not a rotation: {pose[:3, :3].tolist()}")


def _bad_position(position: Sequence[float]) -> InputError:
    return InputError(
        f"the position must be finite and within {MAX_COORDINATE:g} m, not {list(position)}"
    )
