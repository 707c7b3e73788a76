"""Between NumPy arrays and C, with the checks that keep bad numbers out of the kernel.

NumPy's C interface is used because a typed memoryview costs as much as an iteration.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import (
    Frame,
    FramePtr,
    Vec,
    frame_at,
    identity,
    store_frame,
    vec_at,
)
from cython.cimports.ik_solver_ros.kernel.numpy_api import (
    NPY_DOUBLE,
    ArrayPtr,
    PyArray_Check,
    PyArray_DATA,
    PyArray_DIM,
    PyArray_ISCARRAY_RO,
    PyArray_NDIM,
    PyArray_SimpleNew,
    PyArray_SIZE,
    PyArray_TYPE,
    Shape,
    _import_array,
    npy_intp,
)
from cython.cimports.libc.string import memcpy

from ik_solver_ros.kernel import constants
from ik_solver_ros.kernel.constants import Array

_import_array()

LARGEST_JOINT_VALUE = cython.declare(cython.double, constants.MAX_JOINT_VALUE)
LARGEST_COORDINATE = cython.declare(cython.double, constants.MAX_COORDINATE)
# Squared departure from orthonormal that still passes, as for a matrix typed with two decimals.
ROUGH_ROTATION = cython.declare(cython.double, 1e-3)


def data_if_shaped(value: object, rows: cython.int, columns: cython.int) -> cython.p_double:
    """The data of a contiguous float64 array of this shape (no columns: a vector), or NULL."""
    if not _is_plain(value):
        return cython.NULL
    array: ArrayPtr = cython.cast(ArrayPtr, value)
    if PyArray_NDIM(array) != (2 if columns else 1) or PyArray_DIM(array, 0) != rows:
        return cython.NULL
    if columns and PyArray_DIM(array, 1) != columns:
        return cython.NULL
    return cython.cast(cython.p_double, PyArray_DATA(array))


def data_of(value: object, size: cython.Py_ssize_t) -> cython.p_double:
    """The data of a contiguous float64 array with this many elements."""
    if not _is_plain(value) or PyArray_SIZE(cython.cast(ArrayPtr, value)) != size:
        raise ValueError(f"the kernel needs a contiguous float64 array of {size} elements")
    return cython.cast(cython.p_double, PyArray_DATA(cython.cast(ArrayPtr, value)))


def joint_values(value: object, dof: cython.int) -> cython.p_double:
    """The data of a usable configuration, or NULL."""
    q: cython.p_double = data_if_shaped(value, dof, 0)
    if q != cython.NULL:
        for i in range(dof):
            if not abs(q[i]) <= LARGEST_JOINT_VALUE:
                return cython.NULL
    return q


def new_vector(size: cython.int, values: cython.p_double) -> Array:
    """A new array that holds a copy of the values."""
    length: npy_intp = size
    array: Array = PyArray_SimpleNew(1, cython.address(length), NPY_DOUBLE)
    memcpy(PyArray_DATA(cython.cast(ArrayPtr, array)), values, size * cython.sizeof(cython.double))
    return array


def new_matrix(rows: cython.int, columns: cython.int, values: cython.p_double) -> Array:
    """A new two-dimensional array that holds a copy of the values."""
    shape = cython.declare(Shape)
    shape[0], shape[1] = rows, columns
    array: Array = PyArray_SimpleNew(2, shape, NPY_DOUBLE)
    size: cython.Py_ssize_t = rows * columns * cython.sizeof(cython.double)
    memcpy(PyArray_DATA(cython.cast(ArrayPtr, array)), values, size)
    return array


def read_target(values: cython.p_double, is_point: cython.bint, target: FramePtr) -> cython.bint:
    """Read a position or a 4x4 pose, and make its rotation exact. False if it is not one."""
    if is_point:
        target[0] = identity()
        target.origin = vec_at(values)
    else:
        target[0] = frame_at(values)
        last_row: cython.double = abs(values[12]) + abs(values[13]) + abs(values[14])
        if not (last_row + abs(values[15] - 1.0) < 1e-6 and _make_orthonormal(target)):
            return False
    near: cython.bint = target.origin.squared() <= LARGEST_COORDINATE * LARGEST_COORDINATE
    return near


def clean_pose(pose: object) -> bool:
    """Make the rotation of a 4x4 array exact, in place. False if it is not a rigid transform."""
    frame = cython.declare(Frame)
    values: cython.p_double = data_of(pose, 16)
    if not read_target(values, False, cython.address(frame)):
        return False
    store_frame(frame, values)
    return True


@cython.cfunc
@cython.inline
def _is_plain(value: object) -> cython.bint:
    plain: cython.bint = (
        PyArray_Check(value)
        and PyArray_TYPE(cython.cast(ArrayPtr, value)) == NPY_DOUBLE
        and PyArray_ISCARRAY_RO(cython.cast(ArrayPtr, value))
    )
    return plain


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _make_orthonormal(frame: FramePtr) -> cython.bint:
    """Newton-Schulz iterations toward the nearest rotation."""
    for _ in range(8):
        old: Frame = frame[0]
        x_defect: Vec = old.unrotate(old.x) - identity().x
        y_defect: Vec = old.unrotate(old.y) - identity().y
        z_defect: Vec = old.unrotate(old.z) - identity().z
        defect: cython.double = x_defect.squared() + y_defect.squared() + z_defect.squared()
        if not defect < ROUGH_ROTATION:
            return False
        if defect < 1e-26:
            break
        frame.x = old.x - old.rotate(x_defect) * 0.5
        frame.y = old.y - old.rotate(y_defect) * 0.5
        frame.z = old.z - old.rotate(z_defect) * 0.5
    right_handed: cython.bint = frame.x.cross(frame.y).dot(frame.z) > 0.0
    return right_handed
