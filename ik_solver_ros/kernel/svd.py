"""Singular value decomposition of a Jacobian, by one-sided Jacobi rotations.

LAPACK would tie the build to SciPy's headers, and at this size it is no faster.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import inner, lane
from cython.cimports.ik_solver_ros.kernel.structs import ArmPtr, SvdPtr
from cython.cimports.libc.math import copysign, sqrt

MAX_SWEEPS = cython.declare(cython.int, 30)


def decompose(arm: ArmPtr, dof: cython.int, index: cython.int, svd: SvdPtr) -> cython.void:
    """Decompose one lane's Jacobian, with each column scaled by the root of its freedom."""
    for i in range(dof):
        scale: cython.double = sqrt(lane(arm.freedom[i], index))
        for row in range(6):
            svd.right[row * dof + i] = lane(arm.jacobian[6 * i + row], index) * scale
    decompose_rows(svd, 6, dof)


def decompose_rows(svd: SvdPtr, rows: cython.int, dof: cython.int) -> cython.void:
    """Decompose the matrix whose rows are in `svd.right`."""
    total: cython.double = 0.0
    svd.rows = rows
    for row in range(rows):
        for k in range(rows):
            svd.left[rows * row + k] = 1.0 if k == row else 0.0
        svd.values[row] = inner(svd.right + row * dof, svd.right + row * dof, dof)
        total += svd.values[row]

    # Rotate pairs of rows until all are orthogonal; their lengths are then the singular values.
    for _ in range(MAX_SWEEPS):
        rotated: cython.bint = False
        for first in range(rows - 1):
            for second in range(first + 1, rows):
                rotated |= _make_orthogonal(svd, dof, first, second, 1e-30 * total)
        if not rotated:
            break

    for row in range(rows):
        vector: cython.p_double = svd.right + row * dof
        svd.values[row] = sqrt(inner(vector, vector, dof))
        inverse: cython.double = 1.0 / svd.values[row] if svd.values[row] > 1e-150 else 0.0
        for i in range(dof):
            vector[i] *= inverse
    _sort(svd, dof)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _rotate(
    a: cython.p_double,
    b: cython.p_double,
    size: cython.int,
    cosine: cython.double,
    sine: cython.double,
) -> cython.void:
    for i in range(size):
        a[i], b[i] = cosine * a[i] - sine * b[i], sine * a[i] + cosine * b[i]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _make_orthogonal(
    svd: SvdPtr, dof: cython.int, first: cython.int, second: cython.int, noise: cython.double
) -> cython.bint:
    """Rotate two rows, whose squared lengths are in `svd.values`. False if there was no need."""
    a: cython.p_double = svd.right + first * dof
    b: cython.p_double = svd.right + second * dof
    a_squared: cython.double = svd.values[first]
    b_squared: cython.double = svd.values[second]
    if a_squared <= noise or b_squared <= noise:
        return False
    overlap: cython.double = inner(a, b, dof)
    if not overlap * overlap > 1e-24 * a_squared * b_squared:
        return False
    gap: cython.double = 0.5 * (b_squared - a_squared)
    tangent: cython.double = overlap / (gap + copysign(sqrt(gap * gap + overlap * overlap), gap))
    cosine: cython.double = 1.0 / sqrt(1.0 + tangent * tangent)
    _rotate(a, b, dof, cosine, cosine * tangent)
    rows: cython.int = svd.rows
    _rotate(svd.left + rows * first, svd.left + rows * second, rows, cosine, cosine * tangent)
    svd.values[first] = inner(a, a, dof)
    svd.values[second] = inner(b, b, dof)
    return True


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _sort(svd: SvdPtr, dof: cython.int) -> cython.void:
    rows: cython.int = svd.rows
    for first in range(rows - 1):
        largest: cython.int = first
        for k in range(first + 1, rows):
            if svd.values[k] > svd.values[largest]:
                largest = k
        if largest != first:
            svd.values[first], svd.values[largest] = svd.values[largest], svd.values[first]
            # A quarter turn swaps two vectors; the sign that it flips cancels between the sides.
            _rotate(svd.right + first * dof, svd.right + largest * dof, dof, 0.0, 1.0)
            _rotate(svd.left + rows * first, svd.left + rows * largest, rows, 0.0, 1.0)
