"""Read a mesh file as RViz does: through Assimp, which coal brings."""

import os
import re
from pathlib import Path

import numpy as np

from ik_solver_ros.errors import ModelError
from ik_solver_ros.kernel.constants import Array

MAX_BYTES = 128 * 2**20
MAX_TRIANGLES = 1_000_000
FORMATS = (".stl", ".dae", ".obj")

_STL_HEADER = 84
_STL_RECORD = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("colour", "<u2")])
_UNIT = re.compile(rb"""<unit\s[^>]*?meter\s*=\s*["']([^"']*)["']""")


def read_triangles(path: Path) -> Array:
    """The corners (N, 3, 3). COLLADA's unit and node transforms apply, and its up axis does not."""
    suffix = path.suffix.lower()
    if not os.path.isfile(path):
        raise ModelError(f"the mesh {path} is not a file")
    if suffix not in FORMATS:
        raise ModelError(f"the mesh {path} is none of STL, COLLADA (.dae) and OBJ")
    try:
        if path.stat().st_size > MAX_BYTES:
            raise ModelError(f"the mesh {path} is over the limit of {MAX_BYTES // 2**20} MiB")
        data = path.read_bytes()
    except OSError as error:
        raise ModelError(f"cannot read the mesh {path}: {error.strerror}") from None
    if data.startswith(b"version https://git-lfs"):
        raise ModelError(f"the mesh {path} is only a pointer; run `git lfs pull` in its repository")

    # A binary STL is the array itself, and coal would spend a second on a tree that we do not use.
    count = int.from_bytes(data[_STL_HEADER - 4 : _STL_HEADER], "little")
    if suffix == ".stl" and len(data) == _STL_HEADER + count * _STL_RECORD.itemsize:
        with np.errstate(invalid="ignore"):
            return np.frombuffer(data, _STL_RECORD, count, _STL_HEADER)["corners"].astype(float)
    return _through_assimp(path) * (_metres_per_unit(data, path) if suffix == ".dae" else 1.0)


def _through_assimp(path: Path) -> Array:
    try:
        import coal
    except ImportError as error:
        raise ModelError(f"reading the mesh {path} needs the package coal ({error})") from None
    try:
        model = coal.MeshLoader(coal.NODE_TYPE.BV_AABB).load(str(path))
    except (ValueError, RuntimeError) as error:
        lines = str(error).partition("Hint:")[0].strip().splitlines()
        raise ModelError(f"cannot read the mesh {path}: {lines[-1] if lines else error}") from None
    faces = map(model.tri_indices, range(model.num_tris))
    indices = np.array([(face[0], face[1], face[2]) for face in faces], dtype=int)
    corners: Array = np.reshape(model.vertices(), (-1, 3))[indices.reshape(-1, 3)]
    return corners


def _metres_per_unit(data: bytes, path: Path) -> float:
    """coal leaves out the root's transform, which holds the unit as well as the up axis."""
    found = _UNIT.search(data.partition(b"<library_")[0])
    try:
        return float(found[1].replace(b",", b".")) if found else 1.0
    except ValueError:
        raise ModelError(f"the mesh {path} has a <unit> whose meter is no number") from None
