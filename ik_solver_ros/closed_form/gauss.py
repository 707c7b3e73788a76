"""Gaussian elimination on small row-major matrices. Calling LAPACK would cost more than this."""

import cython
from cython.cimports.libc.math import INFINITY, copysign


def eliminate(
    matrix: cython.p_double, rows: cython.int, width: cython.int, unknowns: cython.int
) -> cython.double:
    """Make the first `unknowns` columns upper triangular, with row exchanges.

    Returns the least pivot over their largest entry. A pivot that is zero to rounding is replaced,
    so that a singular system yields its null vector.
    """
    largest: cython.double = 1e-100
    for row in range(rows):
        for k in range(unknowns):
            largest = max(largest, abs(matrix[row * width + k]))
    least: cython.double = INFINITY
    for column in range(unknowns):
        top: cython.p_double = matrix + column * width
        best: cython.p_double = top
        for row in range(column + 1, rows):
            if abs(matrix[row * width + column]) > abs(best[column]):
                best = matrix + row * width
        for k in range(column, width):
            top[k], best[k] = best[k], top[k]
        least = min(least, abs(top[column]))
        top[column] = copysign(max(abs(top[column]), 1e-17 * largest), top[column])
        for row in range(column + 1, rows):
            entries: cython.p_double = matrix + row * width
            factor: cython.double = entries[column] / top[column]
            for k in range(column + 1, width):
                entries[k] -= factor * top[k]
    return least / largest


def back_substitute(
    matrix: cython.p_double, width: cython.int, unknowns: cython.int
) -> cython.void:
    """After `eliminate`: turn each further column into the solution for it, in the first rows."""
    for row in range(unknowns - 1, -1, -1):
        entries: cython.p_double = matrix + row * width
        for later in range(row + 1, unknowns):
            for k in range(unknowns, width):
                entries[k] -= entries[later] * matrix[later * width + k]
        for k in range(unknowns, width):
            entries[k] /= entries[row]
