"""The solution of each family of arms.

`lines` are the joint axes with every joint at zero. Turning about them, last line first, must make
up `motion`, which takes the tool from where it is at zero to the target.
"""

import cython
from cython.cimports.ik_solver_ros.closed_form.structs import (
    MAX_CANDIDATES,
    AnglePtr,
    Angles,
    CandidatesPtr,
    LinePtr,
    PrecisionPtr,
)
from cython.cimports.ik_solver_ros.closed_form.subproblems import (
    angle_between,
    match_waves,
    turn_about,
    wave_of,
    wave_roots,
)
from cython.cimports.ik_solver_ros.kernel.algebra import Frame, Vec, identity, vec


def place_point(
    lines: LinePtr, count: cython.int, start: Vec, goal: Vec, found: CandidatesPtr
) -> cython.void:
    """Take a point from `start` to `goal` with one joint, two parallel ones, or any three."""
    angles = cython.declare(Angles)
    for k in range(_carry(lines, count, start, goal, angles, cython.address(found.precision))):
        _add(found, angles + count * k, count)


def move_in_plane(
    lines: LinePtr, count: cython.int, motion: Frame, found: CandidatesPtr
) -> cython.void:
    """Make a planar motion with one to three parallel joints."""
    angles = cython.declare(Angles)
    for k in range(_planar(lines, count, motion, angles, cython.address(found.precision))):
        _add(found, angles + count * k, count)


def spherical_wrist(lines: LinePtr, motion: Frame, found: CandidatesPtr) -> cython.void:
    """The last three axes meet at their `point`, so the first three alone must carry it."""
    arms = cython.declare(Angles)
    bends = cython.declare(Angles)
    angles = cython.declare(Angles)
    precision: PrecisionPtr = cython.address(found.precision)
    centre: Vec = lines[3].point
    first: Vec = lines[3].direction
    last: Vec = lines[5].direction
    for k in range(_carry(lines, 3, centre, motion.apply(centre), arms, precision)):
        for i in range(3):
            angles[i] = arms[3 * k + i]
        wrist: Frame = _turn_all(lines, angles, 3).inverse() * motion
        pointing: Vec = wrist.rotate(last)
        # Only the middle joint changes the angle between the outer two axes.
        opening: Vec = wave_of(first, lines[4].direction, last, -first.dot(pointing))
        for j in range(wave_roots(opening, bends, precision)):
            bent: Frame = turn_about(lines + 4, bends[j])
            angles[4] = bends[j]
            angles[3] = angle_between(first, bent.rotate(last), pointing, precision)
            done: Frame = turn_about(lines + 3, angles[3]) * bent
            angles[5] = _last_angle(last, done, wrist, precision)
            _add(found, angles, 6)


def three_parallel(lines: LinePtr, motion: Frame, found: CandidatesPtr) -> cython.void:
    """Axes two to four are parallel, so nothing that they do shows along their direction."""
    first = cython.declare(Angles)
    fifth = cython.declare(Angles)
    pairs = cython.declare(Angles)
    middles = cython.declare(Angles)
    angles = cython.declare(Angles)
    precision: PrecisionPtr = cython.address(found.precision)
    normal: Vec = lines[1].direction
    back: Vec = lines[0].direction * -1.0
    point: Vec = lines[5].point
    last: Vec = lines[5].direction
    # The height of the last axis and its tilt, as the first joint and as the fifth see them.
    first[0] = wave_of(
        normal, back, motion.apply(point) - lines[0].point, normal.dot(lines[0].point)
    )
    fifth[0] = wave_of(
        normal, lines[4].direction, point - lines[4].point, normal.dot(lines[4].point)
    )
    first[1] = wave_of(normal, back, motion.rotate(last), 0.0)
    fifth[1] = wave_of(normal, lines[4].direction, last, 0.0)
    for k in range(match_waves(first, fifth, pairs, precision)):
        angles[0] = pairs[2 * k]
        angles[4] = pairs[2 * k + 1]
        rest: Frame = turn_about(lines, angles[0]).inverse() * motion
        bent: Frame = turn_about(lines + 4, angles[4])
        angles[5] = angle_between(last, rest.unrotate(normal), bent.unrotate(normal), precision)
        planar: Frame = rest * (bent * turn_about(lines + 5, angles[5])).inverse()
        for j in range(_planar(lines + 1, 3, planar, middles, precision)):
            for i in range(3):
                angles[1 + i] = middles[3 * j + i]
            _add(found, angles, 6)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _add(found: CandidatesPtr, angles: AnglePtr, count: cython.int) -> cython.void:
    if found.count < MAX_CANDIDATES:
        for i in range(count):
            found.angles[6 * found.count + i] = angles[i]
        found.count += 1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _turn_all(lines: LinePtr, angles: AnglePtr, count: cython.int) -> Frame:
    if count == 0:
        return identity()
    motion: Frame = turn_about(lines, angles[0])
    for i in range(1, count):
        motion = motion * turn_about(lines + i, angles[i])
    return motion


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _last_angle(axis: Vec, done: Frame, wanted: Frame, precision: PrecisionPtr) -> Vec:
    """The turn about an axis that, after `done`, completes the wanted rotation."""
    across: Vec = axis.cross(vec(1.0, 0.0, 0.0) if abs(axis.x) < 0.7 else vec(0.0, 1.0, 0.0))
    return angle_between(axis, across, done.unrotate(wanted.rotate(across)), precision)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _planar(
    lines: LinePtr, count: cython.int, motion: Frame, out: AnglePtr, precision: PrecisionPtr
) -> cython.int:
    """The earlier joints carry the last one's axis, and it makes up the rotation."""
    carried = cython.declare(Angles)
    others: cython.int = count - 1
    pivot: Vec = lines[others].point
    ways: cython.int = _carry(lines, others, pivot, motion.apply(pivot), carried, precision)
    for k in range(ways):
        for i in range(others):
            out[count * k + i] = carried[others * k + i]
        done: Frame = _turn_all(lines, out + count * k, others)
        out[count * k + others] = _last_angle(lines[others].direction, done, motion, precision)
    return ways


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _carry(
    lines: LinePtr, count: cython.int, start: Vec, goal: Vec, out: AnglePtr, precision: PrecisionPtr
) -> cython.int:
    """Write `count` angles for each way of taking `start` to `goal`, and return how many ways."""
    if count == 3:
        return _carry_in_space(lines, start, goal, out, precision)
    if count == 2:
        return _carry_in_plane(lines, start, goal, out, precision)
    if count == 1:
        out[0] = angle_between(lines.direction, start - lines.point, goal - lines.point, precision)
    return 1


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _carry_in_plane(
    lines: LinePtr, start: Vec, goal: Vec, out: AnglePtr, precision: PrecisionPtr
) -> cython.int:
    """The law of cosines gives the elbow, and the shoulder then swings the arm onto the goal."""
    elbows = cython.declare(Angles)
    normal: Vec = lines[0].direction
    upper: Vec = normal.cross(lines[1].point - lines[0].point)
    fore: Vec = normal.cross(start - lines[1].point)
    reach: Vec = normal.cross(goal - lines[0].point)
    shortfall: cython.double = 0.5 * (upper.squared() + fore.squared() - reach.squared())
    ways: cython.int = wave_roots(
        wave_of(upper, lines[1].direction, fore, shortfall), elbows, precision
    )
    for k in range(ways):
        bent: Vec = turn_about(lines + 1, elbows[k]).apply(start)
        _carry(lines, 1, bent, goal, out + 2 * k, precision)
        out[2 * k + 1] = elbows[k]
    return ways


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _carry_in_space(
    lines: LinePtr, start: Vec, goal: Vec, out: AnglePtr, precision: PrecisionPtr
) -> cython.int:
    """The middle joint changes neither a point's height along its axis nor its distance from it.

    So both must agree between the goal turned back by the first joint and the start turned by the
    third.
    """
    first = cython.declare(Angles)
    third = cython.declare(Angles)
    pairs = cython.declare(Angles)
    middle: Vec = lines[1].direction
    back: Vec = lines[0].direction * -1.0
    to_first: Vec = lines[0].point - lines[1].point
    to_goal: Vec = goal - lines[0].point
    to_third: Vec = lines[2].point - lines[1].point
    to_start: Vec = start - lines[2].point
    first[0] = wave_of(middle, back, to_goal, middle.dot(to_first))
    third[0] = wave_of(middle, lines[2].direction, to_start, middle.dot(to_third))
    first[1] = wave_of(to_first, back, to_goal, 0.5 * (to_first.squared() + to_goal.squared()))
    third[1] = wave_of(
        to_third, lines[2].direction, to_start, 0.5 * (to_third.squared() + to_start.squared())
    )
    ways: cython.int = match_waves(first, third, pairs, precision)
    for k in range(ways):
        out[3 * k] = pairs[2 * k]
        out[3 * k + 2] = pairs[2 * k + 1]
        turned: Vec = turn_about(lines + 2, out[3 * k + 2]).apply(start)
        wanted: Vec = turn_about(lines, out[3 * k]).inverse().apply(goal)
        _carry(lines + 1, 1, turned, wanted, out + 3 * k + 1, precision)
    return ways
