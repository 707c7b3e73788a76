"""All solutions of any six-revolute arm, by Raghavan and Roth's elimination as an eigenproblem.

Arm and target close a loop Z1 A1 Z2 A2 ... Z6 A6 = I, where each Z turns about z and each A is
constant. Z6 moves neither the z axis nor the origin, so the line (p, l) that they span obeys

    Z3 A3 Z4 A4 Z5 A5 (p, l) = (Z1 A1 Z2 A2)^-1 A6^-1 (p, l).

Fourteen functions of that line are linear in each joint's (1, cos, sin). Eliminating the eight
products of joints 1 and 2 leaves six equations, and the half-angle substitution makes them a
12x12 matrix, quadratic in tan(angle 3 / 2), that is singular at every solution.
"""

from dataclasses import dataclass

import numpy as np

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.poses import cross, inverse


def turns_about_z(angles: Array) -> Array:
    """(..., 4, 4) rotations for angles (...)."""
    turns = np.zeros((*angles.shape, 4, 4))
    turns[..., 0, 0] = turns[..., 1, 1] = np.cos(angles)
    turns[..., 1, 0] = np.sin(angles)
    turns[..., 0, 1] = -turns[..., 1, 0]
    turns[..., 2, 2] = turns[..., 3, 3] = 1.0
    return turns


def _basis(angles: Array) -> Array:
    return np.stack([np.ones_like(angles), np.cos(angles), np.sin(angles)], axis=-1)


# Three samples of an angle fix a function that is linear in (1, cos, sin).
_SAMPLED = np.array([0.0, 2.0, 4.0]) * np.pi / 3.0
_SAMPLED_TURNS = turns_about_z(_SAMPLED)
_FIT = np.linalg.inv(_basis(_SAMPLED))
_FIT_TWO = np.kron(_FIT, _FIT)
_FIT_THREE = np.kron(_FIT, _FIT_TWO)
# (1, cos, sin) * (1 + u^2) in powers of u = tan(angle / 2).
_HALF_ANGLE = np.array([[1.0, 1.0, 0.0], [0.0, 0.0, 2.0], [1.0, -1.0, 0.0]])
_HALF_ANGLE_THREE = np.kron(_HALF_ANGLE, np.kron(_HALF_ANGLE, _HALF_ANGLE))

_WORST_CONDITION = 1e9
# A root this near the real line may be part of a multiple root that rounding has split.
_NEARLY_REAL = 0.03


@dataclass(frozen=True, eq=False)
class Roots:
    """Angles (k, 6) that close the loop, and the largest gap that a real root leaves in it."""

    angles: Array
    gap: float

    def are_sound(self) -> bool:
        """Whether each root stands for a solution of its own.

        Solutions that share the eliminated angle mix their eigenvectors, which shows as a gap that
        is not small beside the distance between the roots.
        """
        if self.gap < 1e-9:
            return True
        apart = np.abs(np.sin(0.5 * (self.angles[:, None] - self.angles))).max(axis=2)
        return self.gap < min(1e-2, 0.1 * (apart + np.eye(len(apart))).min())


def close_loop(links: Array) -> Roots | None:
    """Solve the loop with constant transforms `links` (6, 4, 4); None if it is degenerate."""
    left, right = _coefficients(links)
    left[0] -= right[0]
    spanned, values, mixes = np.linalg.svd(right[1:].T)
    if not values[-1] * _WORST_CONDITION > values[0]:
        return None
    found = _middle_angles((_HALF_ANGLE_THREE @ left @ spanned[:, 8:]).reshape(3, 3, 3, 6))
    if found is None:
        return None
    middle, imaginary = found

    third, fourth, fifth = _basis(middle.T)
    terms = third[:, :, None, None] * fourth[:, None, :, None] * fifth[:, None, None, :]
    products = (terms.reshape(-1, 27) @ left @ spanned[:, :8] / values) @ mixes
    angles = np.empty((len(middle), 6))
    angles[:, 0] = np.arctan2(products[:, 5], products[:, 2])
    angles[:, 1] = np.arctan2(products[:, 1], products[:, 0])
    angles[:, 2:5] = middle
    steps = turns_about_z(angles[:, :5]) @ links[:5]
    # What remains of the loop is the inverse of the last turn.
    rest = links[5] @ steps[:, 0] @ steps[:, 1] @ steps[:, 2] @ steps[:, 3] @ steps[:, 4]
    angles[:, 5] = np.arctan2(rest[:, 0, 1], rest[:, 0, 0])
    gaps = np.abs(rest[imaginary < 1e-5, :, 2:] - np.eye(4)[:, 2:])
    return Roots(angles, float(gaps.max(initial=0.0)))


def _coefficients(links: Array) -> tuple[Array, Array]:
    """The fourteen functions over the products of joints 3 to 5 (27, 14) and 1 to 2 (9, 14)."""
    steps = _SAMPLED_TURNS @ links[:5, None]
    left = steps[2, :, None, None] @ (steps[3, :, None] @ steps[4])
    right = inverse(links[5] @ steps[0, :, None] @ steps[1])
    frames = np.concatenate([left.reshape(27, 4, 4), right.reshape(9, 4, 4)])
    axis, point = frames[:, :3, 2], frames[:, :3, 3]
    square = (point * point).sum(axis=1, keepdims=True)
    along = (point * axis).sum(axis=1, keepdims=True)
    moment = cross(point, axis)
    mirrored = square * axis - 2.0 * along * point
    functions = np.concatenate([point, axis, square, along, moment, mirrored], axis=1)
    return _FIT_THREE @ functions[:27], _FIT_TWO @ functions[27:]


def _middle_angles(equations: Array) -> tuple[Array, Array] | None:
    """Angles 3 to 5 (k, 3) and the imaginary part of the first (k,).

    The six polynomials are indexed by their three powers first.
    """
    # The six equations, and the same times u4, are linear in the twelve products u4^i u5^j.
    pencil = np.zeros((3, 12, 4, 3))
    pencil[:, :6, :3] = pencil[:, 6:, 1:] = equations.transpose(0, 3, 1, 2)
    constant, linear, quadratic = pencil.reshape(3, 12, 12)
    try:
        inverted = np.linalg.inv(quadratic)
        if not np.abs(inverted).max() * np.abs(quadratic).max() < _WORST_CONDITION:
            return None
        companion = np.eye(24, k=12)
        companion[12:] = -inverted @ np.concatenate([constant, linear], axis=1)
        roots, vectors = np.linalg.eig(companion)
    except np.linalg.LinAlgError:
        return None
    imaginary = 2.0 * np.abs(roots.imag) / (1.0 + np.abs(roots) ** 2)
    real = imaginary < _NEARLY_REAL
    powers = vectors.T[real].reshape(-1, 2, 4, 3)
    angles = np.column_stack(
        [
            # A complex pair starts polishing to either side of where its two roots would meet.
            2.0 * np.arctan(roots.real[real] + roots.imag[real]),
            _angle_from_powers(powers[:, :, :-1], powers[:, :, 1:]),
            _angle_from_powers(powers[..., :-1], powers[..., 1:]),
        ]
    )
    return angles, imaginary[real]


def _angle_from_powers(lower: Array, higher: Array) -> Array:
    """The angle whose half-angle tangent is higher / lower; this form also holds at pi."""
    sine = 2.0 * (lower * higher.conj()).real.sum(axis=(1, 2, 3))
    cosine = (lower * lower.conj() - higher * higher.conj()).real.sum(axis=(1, 2, 3))
    angles: Array = np.arctan2(sine, cosine)
    return angles
