"""Equations in one or two angles, to which arms with parallel or meeting axes reduce.

Angles and waves are `Vec`s; structs.pxd says how. Wherever two roots nearly meet both are kept a
little apart, so that polishing on the exact chain can find one on either side.
"""

import cython
from cython.cimports.ik_solver_ros.closed_form.structs import (
    AnglePtr,
    Angles,
    LinePtr,
    PrecisionPtr,
)
from cython.cimports.ik_solver_ros.kernel.algebra import Frame, Six, Vec, vec
from cython.cimports.libc.math import M_PI, cos, sin, sqrt

# A pair of waves is treated as one when its matrix is this near to losing rank.
NEARLY_DEPENDENT = cython.declare(cython.double, 1e-4)


def turn_about(line: LinePtr, angle: Vec) -> Frame:
    """The rigid motion of turning about a line."""
    axis: Vec = line.direction
    along: Vec = axis * (1.0 - angle.x)
    across: Vec = axis * angle.y
    motion = cython.declare(Frame)
    motion.x = along * axis.x + vec(angle.x, across.z, -across.y)
    motion.y = along * axis.y + vec(-across.z, angle.x, across.x)
    motion.z = along * axis.z + vec(across.y, -across.x, angle.x)
    motion.origin = line.point - motion.rotate(line.point)
    return motion


def wave_of(fixed: Vec, axis: Vec, turned: Vec, constant: cython.double) -> Vec:
    """`constant` plus the dot product of `fixed` with `turned`, as that turns about the axis."""
    along: cython.double = fixed.dot(axis) * turned.dot(axis)
    return vec(fixed.dot(turned) - along, fixed.dot(axis.cross(turned)), along + constant)


def angle_between(axis: Vec, start: Vec, end: Vec, precision: PrecisionPtr) -> Vec:
    """The turn about the axis that takes `start` nearest to `end`."""
    start = axis.cross(start)
    end = axis.cross(end)
    cosine: cython.double = start.dot(end)
    sine: cython.double = axis.dot(start.cross(end))
    size: cython.double = sqrt(cosine * cosine + sine * sine)
    if sqrt(size) < 1e-5 + 16.0 * precision.slack + precision.blur:
        precision.doubtful = True
    _blur(precision, sqrt(size))
    if size == 0.0:
        return vec(1.0, 0.0, 1.0)
    return vec(cosine / size, sine / size, 1.0)


def wave_roots(wave: Vec, roots: AnglePtr, precision: PrecisionPtr) -> cython.int:
    """Write the angles at which a wave is zero and return their count: none, or two."""
    amplitude: cython.double = sqrt(wave.x * wave.x + wave.y * wave.y)
    clearance: cython.double = amplitude - abs(wave.z)
    if abs(clearance) <= 1e-10 + 2.0 * precision.slack + amplitude * precision.blur:
        precision.doubtful = True
    elif not clearance > 0.0:
        return 0
    if amplitude <= precision.slack:
        roots[0] = vec(1.0, 0.0, 1.0)
        roots[1] = vec(-1.0, 0.0, 1.0)
        return 2
    # The roots lie to either side of the wave's crest.
    along: cython.double = min(abs(wave.z), amplitude - precision.slack) / amplitude
    across: cython.double = sqrt(1.0 - along * along) / amplitude
    _blur(precision, across * amplitude * amplitude)
    along = (-along if wave.z > 0.0 else along) / amplitude
    roots[0] = vec(wave.x * along - wave.y * across, wave.y * along + wave.x * across, 1.0)
    roots[1] = vec(wave.x * along + wave.y * across, wave.y * along - wave.x * across, 1.0)
    return 2


def match_waves(
    first: AnglePtr, second: AnglePtr, pairs: AnglePtr, precision: PrecisionPtr
) -> cython.int:
    """Solve first[k](a) = second[k](b) for k = 0, 1. Writes a, b, a, b...; at most four pairs."""
    first_rank: cython.double = _independence(first)
    second_rank: cython.double = _independence(second)
    count: cython.int
    if first_rank > second_rank:
        count = match_waves(second, first, pairs, precision)
        for k in range(count):
            swapped: Vec = pairs[2 * k]
            pairs[2 * k] = pairs[2 * k + 1]
            pairs[2 * k + 1] = swapped
    elif first_rank < NEARLY_DEPENDENT:
        precision.slack = max(precision.slack, 4.0 * first_rank)
        count = _match_one_at_a_time(first, second, pairs, precision)
    else:
        count = _match_by_quartic(first, second, pairs, precision)
    return count


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _blur(precision: PrecisionPtr, slope: cython.double) -> cython.void:
    """Note an angle that was read off an equation with this slope."""
    precision.blur = max(precision.blur, precision.slack / (slope + 1e-300))


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _swing(a: Vec, b: Vec) -> cython.double:
    product: cython.double = a.x * b.x + a.y * b.y
    return product


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _independence(waves: AnglePtr) -> cython.double:
    """About the smaller singular value of the two waves' 2x2 matrix."""
    size: cython.double = sqrt(_swing(waves[0], waves[0]) + _swing(waves[1], waves[1]))
    ratio: cython.double = abs(waves[0].cross(waves[1]).z) / (size + 1e-300)
    return ratio


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _match_one_at_a_time(
    first: AnglePtr, second: AnglePtr, pairs: AnglePtr, precision: PrecisionPtr
) -> cython.int:
    """The first waves are in phase, so one mix of the two equations holds only b."""
    a_roots = cython.declare(Angles)
    b_roots = cython.declare(Angles)
    main: cython.int = 0 if _swing(first[0], first[0]) >= _swing(first[1], first[1]) else 1
    other: cython.int = 1 - main
    strength: cython.double = _swing(first[main], first[main])
    if strength < NEARLY_DEPENDENT * NEARLY_DEPENDENT:
        precision.doubtful = True
    share: cython.double = _swing(first[other], first[main]) / (strength + 1e-300)
    only_b: Vec = second[other] - second[main] * share
    only_b.z -= first[other].z - first[main].z * share
    count: cython.int = 0
    for j in range(wave_roots(only_b, b_roots, precision)):
        only_a: Vec = first[main] - vec(0.0, 0.0, second[main].dot(b_roots[j]))
        for k in range(wave_roots(only_a, a_roots, precision)):
            pairs[2 * count] = a_roots[k]
            pairs[2 * count + 1] = b_roots[j]
            count += 1
    return count


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _match_by_quartic(
    first: AnglePtr, second: AnglePtr, pairs: AnglePtr, precision: PrecisionPtr
) -> cython.int:
    """Write cos b and sin b as waves in a; their squares sum to one, a quartic in tan(a / 2)."""
    top: Vec = first[0] - vec(0.0, 0.0, second[0].z)
    bottom: Vec = first[1] - vec(0.0, 0.0, second[1].z)
    inverse: cython.double = 1.0 / second[0].cross(second[1]).z
    cos_b: Vec = (top * second[1].y - bottom * second[0].y) * inverse
    sin_b: Vec = (bottom * second[0].x - top * second[1].x) * inverse

    # The substitution misses one angle, so put that where the equation is furthest from a root.
    missed: Vec = vec(1.0, 0.0, 1.0)
    largest: cython.double = -1.0
    for k in range(5):
        trial: Vec = vec(cos(0.4 * M_PI * k), sin(0.4 * M_PI * k), 1.0)
        value: cython.double = abs(vec(cos_b.dot(trial), sin_b.dot(trial), 0.0).squared() - 1.0)
        if value > largest:
            largest = value
            missed = trial
    if largest < 1e-6:
        precision.doubtful = True
        return 0
    quartic = cython.declare(Six)
    for k in range(5):
        quartic[k] = 0.0
    _add_square(quartic, cos_b, missed, 1.0 / largest)
    _add_square(quartic, sin_b, missed, 1.0 / largest)
    _add_square(quartic, vec(0.0, 0.0, 1.0), missed, -1.0 / largest)

    roots = cython.declare(Six)
    count: cython.int = _real_roots(quartic, 4, roots, precision)
    for k in range(count):
        spread: cython.double = 1.0 + roots[k] * roots[k]
        c: cython.double = (roots[k] * roots[k] - 1.0) / spread
        s: cython.double = -2.0 * roots[k] / spread
        a: Vec = vec(missed.x * c - missed.y * s, missed.y * c + missed.x * s, 1.0)
        b: Vec = vec(cos_b.dot(a), sin_b.dot(a), 0.0)
        # How fast the unit-circle equation changes with a, and how much b magnifies that.
        onward: Vec = vec(-a.y, a.x, 0.0)
        rates: Vec = vec(cos_b.dot(onward), sin_b.dot(onward), 0.0)
        _blur(precision, abs(b.dot(rates)) * _independence(second) / (1.0 + sqrt(rates.squared())))
        pairs[2 * k] = a
        pairs[2 * k + 1] = b * (1.0 / sqrt(b.squared())) + vec(0.0, 0.0, 1.0)
    return count


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _add_square(
    quartic: cython.p_double, wave: Vec, missed: Vec, weight: cython.double
) -> cython.void:
    """Add weight * (wave * (1 + u^2))^2, where u is infinite at the missed angle."""
    c: cython.double = -_swing(wave, missed)
    s: cython.double = wave.cross(missed).z
    quadratic = cython.declare(Six)
    vec(wave.z + c, 2.0 * s, wave.z - c).store(quadratic)
    for i in range(3):
        for j in range(3):
            quartic[i + j] += weight * quadratic[i] * quadratic[j]


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _value(polynomial: cython.p_double, degree: cython.int, x: cython.double) -> cython.double:
    value: cython.double = polynomial[degree]
    for k in range(degree - 1, -1, -1):
        value = value * x + polynomial[k]
    return value


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _real_roots(
    polynomial: cython.p_double, degree: cython.int, roots: cython.p_double, precision: PrecisionPtr
) -> cython.int:
    """Ascending roots, lowest coefficient first. Each lies between two roots of the derivative."""
    if degree == 1:
        roots[0] = -polynomial[0] / polynomial[1]
        return 1
    slope = cython.declare(Six)
    ends = cython.declare(Six)
    bound: cython.double = 0.0
    for k in range(degree):
        slope[k] = (k + 1) * polynomial[k + 1]
        bound = max(bound, 1.0 + abs(polynomial[k] / polynomial[degree]))
    turns: cython.int = _real_roots(slope, degree - 1, ends + 1, precision)
    ends[0] = -bound
    ends[turns + 1] = bound
    count: cython.int = 0
    for k in range(turns + 1):
        start: cython.double = _value(polynomial, degree, ends[k])
        spread: cython.double = 1.0 + ends[k] * ends[k]
        if degree == 4 and abs(start) < (1e-9 + 16.0 * precision.slack) * spread * spread:
            precision.doubtful = True
        if (start < 0.0) != (_value(polynomial, degree, ends[k + 1]) < 0.0):
            below: cython.double = ends[k] if start < 0.0 else ends[k + 1]
            above: cython.double = ends[k + 1] if start < 0.0 else ends[k]
            roots[count] = _root_between(polynomial, slope, degree, below, above)
            count += 1
    return count


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _root_between(
    polynomial: cython.p_double,
    slope: cython.p_double,
    degree: cython.int,
    below: cython.double,
    above: cython.double,
) -> cython.double:
    """Newton's method, bisecting whenever it leaves the bracket."""
    x: cython.double = 0.5 * (below + above)
    for _ in range(100):
        value: cython.double = _value(polynomial, degree, x)
        if value < 0.0:
            below = x
        else:
            above = x
        following: cython.double = x - value / _value(slope, degree - 1, x)
        if abs(following - x) <= 1e-13 * (1.0 + abs(x)):
            return following
        x = following if (following - below) * (following - above) < 0.0 else 0.5 * (below + above)
    return x
