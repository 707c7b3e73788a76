"""All solutions of any six-revolute arm, by Raghavan and Roth's elimination as an eigenproblem.

Arm and target close a loop Z1 A1 Z2 A2 ... Z6 A6 = I, where each Z turns about z and each A is
constant. Z6 moves neither the z axis nor the origin, so the line (p, l) that they span obeys

    Z3 A3 Z4 A4 Z5 A5 (p, l) = (Z1 A1 Z2 A2)^-1 A6^-1 (p, l).

Fourteen functions of that line are linear in each joint's (1, cos, sin). Eliminating the eight
products of joints 1 and 2 leaves six equations, and the half-angle substitution makes them a
12x12 matrix, quadratic in tan(angle 3 / 2), that is singular at every solution.
"""

from typing import NamedTuple

import cython
import numpy as np
from cython.cimports.ik_solver_ros.closed_form.gauss import back_substitute, eliminate
from cython.cimports.ik_solver_ros.closed_form.structs import (
    FUNCTIONS,
    LEFT_TERMS,
    RIGHT_TERMS,
    WIDTH,
    Loop,
    LoopPtr,
    Scratch,
    SixAngleRows,
)
from cython.cimports.ik_solver_ros.kernel.algebra import Frame, Vec, frame_at, inner
from cython.cimports.ik_solver_ros.kernel.arrays import data_of, new_matrix
from cython.cimports.libc.math import M_PI, atan, atan2, cos, sin, sqrt

from ik_solver_ros.kernel.constants import Array

# A pivot below this share of its matrix's largest entry makes the loop degenerate.
LEAST_PIVOT = cython.declare(cython.double, 1e-9)
# A root this near the real line may be part of a multiple root that rounding has split.
NEARLY_REAL = cython.declare(cython.double, 0.03)
REAL = cython.declare(cython.double, 1e-5)


class Roots(NamedTuple):
    """Angles (k, 6) that close the loop, and the largest gap that a real root leaves in it."""

    angles: Array
    gap: float

    def are_sound(self) -> bool:
        """Whether each root stands for a solution of its own.

        Solutions that share the eliminated angle mix their null vectors, which shows as a gap that
        is not small beside the distance between the roots.
        """
        if self.gap < 1e-9:
            return True
        apart = np.abs(np.sin(0.5 * (self.angles[:, None] - self.angles))).max(axis=2)
        return bool(self.gap < min(1e-2, 0.1 * (apart + np.eye(len(apart))).min()))


def close_loop(links: Array) -> "Roots | None":
    """Solve the loop with constant transforms `links` (6, 4, 4); None if it is degenerate."""
    state = cython.declare(Loop)
    angles = cython.declare(SixAngleRows)
    loop: LoopPtr = cython.address(state)
    for k in range(6):
        loop.links[k] = frame_at(data_of(links, 96) + 16 * k)
    _write_equations(loop)
    if eliminate(loop.equations, FUNCTIONS, WIDTH, RIGHT_TERMS) < LEAST_PIVOT:
        return None
    back_substitute(loop.equations, WIDTH, RIGHT_TERMS)
    _write_pencil(loop)
    companion = np.zeros((24, 24))
    if not _write_companion(loop, data_of(companion, 576)):
        return None
    try:
        roots = np.linalg.eigvals(companion).tolist()
    except np.linalg.LinAlgError:
        return None

    count: cython.int = 0
    gap: cython.double = 0.0
    for root in roots:
        real: cython.double = root.real
        imaginary: cython.double = root.imag
        off_line: cython.double = 2.0 * abs(imaginary) / (1.0 + real * real + imaginary * imaginary)
        if off_line < NEARLY_REAL:
            row: cython.p_double = angles + 6 * count
            # A complex pair starts polishing to either side of where its two roots would meet.
            row[2] = 2.0 * atan(real + imaginary)
            _find_middle_angles(loop, row, 1 if off_line < REAL else 3)
            left_open: cython.double = _find_outer_angles(loop, row)
            if off_line < REAL and not left_open <= gap:
                gap = left_open
            count += 1
    return Roots(new_matrix(count, 6, angles), gap)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _step(loop: LoopPtr, joint: cython.int, angle: cython.double) -> Frame:
    """Z A of one joint."""
    turn = cython.declare(Frame)
    turn.x.x, turn.x.y, turn.x.z = cos(angle), sin(angle), 0.0
    turn.y.x, turn.y.y, turn.y.z = -turn.x.y, turn.x.x, 0.0
    turn.z.x, turn.z.y, turn.z.z = 0.0, 0.0, 1.0
    turn.origin = turn.z * 0.0
    return turn * loop.links[joint]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _write_functions(frame: Frame, values: cython.p_double) -> cython.void:
    """The fourteen functions of a frame's z axis."""
    point: Vec = frame.origin
    along: cython.double = point.dot(frame.z)
    point.store(values)
    frame.z.store(values + 3)
    values[6], values[7] = point.squared(), along
    point.cross(frame.z).store(values + 8)
    (frame.z * point.squared() - point * (2.0 * along)).store(values + 11)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _fit(values: cython.p_double, size: cython.int, stride: cython.int) -> cython.void:
    """Turn one angle's three samples, `stride` apart, into the factors of its (1, cos, sin)."""
    for block in range(size // (3 * stride)):
        first: cython.p_double = values + 3 * stride * block
        for i in range(stride):
            a, b, c = first[i], first[i + stride], first[i + 2 * stride]
            first[i] = (a + b + c) * (1.0 / 3.0)
            first[i + stride], first[i + 2 * stride] = a - first[i], (b - c) * sqrt(1.0 / 3.0)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _write_equations(loop: LoopPtr) -> cython.void:
    """A row for each function: the products of joints 1 and 2, then those of joints 3 to 5."""
    left = cython.declare(Scratch)
    right = cython.declare(Scratch)
    for sample in range(15):
        loop.sampled[sample] = _step(loop, sample // 3, 2.0 * M_PI / 3.0 * (sample % 3))
    for term in range(LEFT_TERMS):
        frame: Frame = loop.sampled[9 + term // 3 % 3] * loop.sampled[12 + term % 3]
        _write_functions(loop.sampled[6 + term // 9] * frame, left + FUNCTIONS * term)
    for term in range(RIGHT_TERMS + 1):
        frame = loop.links[5] * loop.sampled[term // 3] * loop.sampled[3 + term % 3]
        _write_functions(frame.inverse(), right + FUNCTIONS * term)
    _fit(left, FUNCTIONS * LEFT_TERMS, 9 * FUNCTIONS)
    _fit(left, FUNCTIONS * LEFT_TERMS, 3 * FUNCTIONS)
    _fit(left, FUNCTIONS * LEFT_TERMS, FUNCTIONS)
    _fit(right, FUNCTIONS * (RIGHT_TERMS + 1), 3 * FUNCTIONS)
    _fit(right, FUNCTIONS * (RIGHT_TERMS + 1), FUNCTIONS)
    for function in range(FUNCTIONS):
        row: cython.p_double = loop.equations + function * WIDTH
        for term in range(RIGHT_TERMS):
            row[term] = right[FUNCTIONS * (term + 1) + function]
        for term in range(LEFT_TERMS):
            row[RIGHT_TERMS + term] = left[FUNCTIONS * term + function]
        row[RIGHT_TERMS] -= right[function]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _write_pencil(loop: LoopPtr) -> cython.void:
    """The last six equations, and the same times u4, are linear in the products u4^i u5^j."""
    for entry in range(3 * 144):
        loop.pencil[entry] = 0.0
    for equation in range(6):
        terms: cython.p_double = loop.equations + (RIGHT_TERMS + equation) * WIDTH + RIGHT_TERMS
        _use_half_angle(terms, 9)
        _use_half_angle(terms, 3)
        _use_half_angle(terms, 1)
        for term in range(LEFT_TERMS):
            place: cython.p_double = loop.pencil + 144 * (term // 9) + 12 * equation + term % 9
            place[0] = place[12 * 6 + 3] = terms[term]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _use_half_angle(terms: cython.p_double, stride: cython.int) -> cython.void:
    """From factors of one angle's (1, cos, sin) to those of powers of u = tan(angle / 2)."""
    for i in range(LEFT_TERMS):
        if i // stride % 3 == 0:
            one, cosine, sine = terms[i], terms[i + stride], terms[i + 2 * stride]
            terms[i], terms[i + stride], terms[i + 2 * stride] = (
                one + cosine,
                2 * sine,
                one - cosine,
            )


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _write_companion(loop: LoopPtr, companion: cython.p_double) -> cython.bint:
    """Fill zeros (24, 24) so that the eigenvalues are the pencil's roots. False if degenerate."""
    system = cython.declare(Scratch)
    for row in range(12):
        for k in range(12):
            for power in range(3):
                system[36 * row + 12 * ((power + 1) % 3) + k] = loop.pencil[
                    144 * power + 12 * row + k
                ]
    if eliminate(system, 12, 36, 12) < LEAST_PIVOT:
        return False
    back_substitute(system, 36, 12)
    for row in range(12):
        companion[24 * row + 12 + row] = 1.0
        for k in range(24):
            companion[24 * (12 + row) + k] = -system[36 * row + 12 + k]
    return True


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _find_middle_angles(loop: LoopPtr, angles: cython.p_double, rounds: cython.int) -> cython.void:
    """Angles 4 and 5 from angle 3: the pencil's null vector there, by inverse iteration."""
    system = cython.declare(Scratch)
    powers = cython.declare(Scratch)
    s: cython.double = sin(0.5 * angles[2])
    c: cython.double = cos(0.5 * angles[2])
    for row in range(12):
        powers[row] = sin(1.7 * (row + 1) * (row + 1))
    for _ in range(rounds):
        for row in range(12):
            for k in range(12):
                terms: cython.p_double = loop.pencil + 12 * row + k
                system[13 * row + k] = c * c * terms[0] + s * c * terms[144] + s * s * terms[288]
            system[13 * row + 12] = powers[row]
        eliminate(system, 12, 13, 12)
        back_substitute(system, 13, 12)
        for row in range(12):
            powers[row] = system[13 * row + 12]
    angles[3], angles[4] = _angle_from_powers(powers, 3), _angle_from_powers(powers, 1)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _angle_from_powers(powers: cython.p_double, stride: cython.int) -> cython.double:
    """The angle whose half-angle tangent leads from each power to the next, even at pi."""
    sine: cython.double = 0.0
    cosine: cython.double = 0.0
    for i in range(12 - stride):
        if stride == 3 or i % 3 < 2:
            sine += 2.0 * powers[i] * powers[i + stride]
            cosine += powers[i] * powers[i] - powers[i + stride] * powers[i + stride]
    angle: cython.double = atan2(sine, cosine)
    return angle


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _find_outer_angles(loop: LoopPtr, angles: cython.p_double) -> cython.double:
    """Angles 1, 2 and 6 from the others. Returns the gap that they leave in the loop."""
    waves = cython.declare(Scratch)
    terms = cython.declare(Scratch)
    products = cython.declare(Scratch)
    for k in range(3):
        waves[3 * k], waves[3 * k + 1], waves[3 * k + 2] = (
            1.0,
            cos(angles[2 + k]),
            sin(angles[2 + k]),
        )
    for term in range(LEFT_TERMS):
        terms[term] = waves[term // 9] * waves[3 + term // 3 % 3] * waves[6 + term % 3]
    for k in range(RIGHT_TERMS):
        products[k] = inner(loop.equations + k * WIDTH + RIGHT_TERMS, terms, LEFT_TERMS)
    angles[0], angles[1] = atan2(products[5], products[2]), atan2(products[1], products[0])
    # What remains of the loop is the inverse of the last turn.
    rest: Frame = loop.links[5]
    for joint in range(5):
        rest = rest * _step(loop, joint, angles[joint])
    angles[5] = atan2(rest.y.x, rest.x.x)
    rest.z.z -= 1.0
    gap: cython.double = sqrt(max(rest.z.squared(), rest.origin.squared()))
    return gap
