"""The shapes of a scene. Sizes are metres, and each is centred on its frame, with its axis as z."""

import os
from dataclasses import dataclass, fields
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import ConvexHull, QhullError

from ik_solver_ros.checks import as_array, as_positive
from ik_solver_ros.collision import mesh_files
from ik_solver_ros.errors import InputError, ModelError
from ik_solver_ros.kernel.constants import Array, Form
from ik_solver_ros.kernel.world import Solid
from ik_solver_ros.model.packages import Packages, package_of

# Metres. Beyond this, rounding would show in a distance.
LARGEST = 1e5


class Shape:
    """The base of the shapes. They are constant, and may be used in any number of places."""

    @cached_property
    def solid(self) -> Solid:
        """Internal: the kernel's form, with a mesh's tree."""
        return self._build()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "solid"}

    def _build(self) -> Solid:
        raise NotImplementedError


@dataclass(frozen=True)
class _Primitive(Shape):
    def __post_init__(self) -> None:
        for field in fields(self):
            name = f"the {field.name} of a {type(self).__name__}"
            size = as_positive(getattr(self, field.name), name, or_zero=True)
            if size > LARGEST:
                raise InputError(f"{name} must be at most {LARGEST:g} m, not {size:g}")
            object.__setattr__(self, field.name, size)


@dataclass(frozen=True)
class Box(_Primitive):
    """A solid box, by its whole sides."""

    x: float
    y: float
    z: float

    def _build(self) -> Solid:
        return Solid(Form.BOX, np.array([self.x / 2, self.y / 2, self.z / 2]))


@dataclass(frozen=True)
class Sphere(_Primitive):
    """A solid ball."""

    radius: float

    def _build(self) -> Solid:
        return Solid(Form.CAPSULE, np.array([self.radius, self.radius, 0.0]))


@dataclass(frozen=True)
class Cylinder(_Primitive):
    """A solid cylinder, by its whole length."""

    radius: float
    length: float

    def _build(self) -> Solid:
        return Solid(Form.CYLINDER, np.array([self.radius, self.radius, self.length / 2]))


@dataclass(frozen=True)
class Capsule(_Primitive):
    """A solid cylinder of this length, with half a ball added at each end."""

    radius: float
    length: float

    def _build(self) -> Solid:
        return Solid(Form.CAPSULE, np.array([self.radius, self.radius, self.length / 2]))


@dataclass(frozen=True)
class Floor(_Primitive):
    """Internal: all that is below its frame."""

    def _build(self) -> Solid:
        return Solid(Form.FLOOR, np.array([0.0, 0.0, 0.0]))


class Mesh(Shape):
    """A surface of triangles: an STL, COLLADA or OBJ file, or their corners (N, 3, 3).

    It has no inside, so what is wholly within it does not touch it.

    Attributes:
        triangles: (N, 3, 3), scaled.
        file, scale: As given, with the scale as (3,); the file is None for plain triangles.
    """

    def __init__(self, source: str | os.PathLike[str] | ArrayLike, scale: ArrayLike = 1.0) -> None:
        factors = as_array(scale, "the scale")
        if factors.shape not in ((), (3,)) or not (np.isfinite(factors) & (factors != 0.0)).all():
            raise InputError(f"the scale must be 1 or 3 finite numbers, none zero, not {scale!r}")
        self.scale: Array = np.broadcast_to(factors, 3).copy()
        self.file: Path | None = None
        if isinstance(source, str | os.PathLike):
            self.file = _located(os.fspath(source))
            corners = mesh_files.read_triangles(self.file)
        else:
            corners = as_array(source, "the triangles")
        if corners.size and corners.shape[1:] != (3, 3):
            raise InputError(f"the triangles must have the shape (N, 3, 3), not {corners.shape}")
        self.triangles: Array = np.ascontiguousarray(corners.reshape(-1, 3, 3) * self.scale)
        self.triangles.flags.writeable = False
        if fault := _fault_of(self.triangles):
            kind = InputError if self.file is None else ModelError
            raise kind(f"the mesh {self.file or 'given'} {fault}")
        # Qhull holds the GIL, so this is done by whoever reads the mesh, and not with the tree.
        self._outermost = _outermost(self.triangles.reshape(-1, 3))

    def __repr__(self) -> str:
        return f"<Mesh of {len(self.triangles)} triangles>"

    def _build(self) -> Solid:
        return Solid(Form.MESH, self.triangles, self._outermost)


def _outermost(corners: Array) -> Array:
    """Those (M, 3) of the convex hull."""
    # Each comes about six times. Sorting brings the copies together far faster than np.unique.
    corners = corners[np.argsort(corners @ (1.0, np.e, np.pi))]
    distinct: Array = corners[np.append(True, np.diff(corners, axis=0).any(axis=1))]
    try:
        hull: Array = distinct[ConvexHull(distinct).vertices]
    except QhullError:  # The mesh is flat.
        return distinct
    return hull


def _located(name: str) -> Path:
    if package_of(name) or "://" in name:
        return Packages().locate(name)
    return Path(os.path.abspath(os.path.expanduser(name)))


def _fault_of(triangles: Array) -> str:
    if not len(triangles):
        return "has no triangles"
    if len(triangles) > mesh_files.MAX_TRIANGLES:
        return f"has {len(triangles)} triangles; the limit is {mesh_files.MAX_TRIANGLES}"
    if not np.abs(triangles).max() <= LARGEST:
        return f"has a corner that is not a finite number within {LARGEST:g} m"
    return ""
