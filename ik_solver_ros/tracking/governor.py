"""Turn a way into one tick's motion, within every limit.

A pace is the share of the way that would be covered in one second.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import Frame, Vec, clamp, identity, lane, vec
from cython.cimports.ik_solver_ros.kernel.residual import aim, evaluate_at
from cython.cimports.ik_solver_ros.kernel.structs import POSE, ArmPtr, ModelPtr, PerJoint, Task
from cython.cimports.ik_solver_ros.tracking.outrun import hold_course
from cython.cimports.ik_solver_ros.tracking.structs import MotionPtr
from cython.cimports.libc.math import INFINITY, floor, isfinite, sqrt

# Braking is planned with this share of the acceleration; the rest follows the path's curve.
BRAKING_SHARE = cython.declare(cython.double, 0.75)
# The share of its speed at which the arm moves while a joint is outside its limits.
RECOVERY_SPEED = cython.declare(cython.double, 0.1)


def travel(
    motion: MotionPtr,
    arm: ArmPtr,
    way: cython.p_double,
    bend: cython.p_double,
    fastest_pace: cython.double,
) -> cython.void:
    """Move with the destination's drift, and along `way` as fast as still allows stopping.

    `bend` is how far the way's first direction departs from its chord.
    """
    dof: cython.int = motion.model.dof
    least = cython.declare(PerJoint)
    most = cython.declare(PerJoint)
    drift = cython.declare(PerJoint)
    wanted = cython.declare(PerJoint)
    speed_share: cython.double = _window(motion, least, most)
    pace: cython.double = fastest_pace
    for i in range(dof):
        top_speed: cython.double = speed_share * motion.max_velocity[i]
        drift[i] = clamp(motion.drift[i], -top_speed, top_speed)
        # Following a bend takes as much acceleration as braking over four times that distance.
        distance: cython.double = abs(way[i]) + 4.0 * abs(bend[i])
        if distance > 0.0:
            braking: cython.double = BRAKING_SHARE * motion.max_acceleration[i]
            pace = min(pace, _stopping_speed(distance, braking, motion.period) / distance)
            pace = min(pace, top_speed / abs(way[i]))
    if pace == INFINITY:
        pace = 0.0

    capped: cython.bint = min(motion.max_linear_speed, motion.max_angular_speed) < INFINITY
    if capped:
        for i in range(dof):
            wanted[i] = drift[i] + pace * way[i]
        # The same joint speeds may carry the tool faster further on, too soon to brake for it.
        _evaluate_speeds(motion, arm, True)
        share: cython.double = 1.05 * _share_within_tool_speeds(motion, arm, wanted)
        _evaluate_speeds(motion, arm, False)
        share = min(share, _share_within_tool_speeds(motion, arm, wanted))
        pace *= share
        for i in range(dof):
            drift[i] *= share

    _nearest_in_window(motion, drift, way, pace, least, most, wanted)
    if motion.on_course and speed_share == 1.0:
        for i in range(dof):
            wanted[i] = clamp(wanted[i], least[i], most[i])
        hold_course(motion, arm, least, most, wanted)
    if capped:
        _evaluate_speeds(motion, arm, False)
        share = _share_within_tool_speeds(motion, arm, wanted)
        for i in range(dof):
            wanted[i] *= share
        _approach(motion, wanted)
    _apply(motion, wanted, least, most)


def brake(motion: MotionPtr) -> cython.void:
    """Slow down as hard as allowed, all joints in proportion."""
    least = cython.declare(PerJoint)
    most = cython.declare(PerJoint)
    wanted = cython.declare(PerJoint)
    _window(motion, least, most)
    for i in range(motion.model.dof):
        wanted[i] = 0.0
    _approach(motion, wanted)
    _apply(motion, wanted, least, most)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _stopping_speed(
    distance: cython.double, acceleration: cython.double, period: cython.double
) -> cython.double:
    """The fastest that a joint may move in this tick and still stop within the distance."""
    if distance == INFINITY:
        return distance
    change: cython.double = acceleration * period
    later_ticks: cython.double = floor(sqrt(0.25 + 2.0 * distance / (change * period)) - 0.5)
    return distance / ((later_ticks + 1.0) * period) + 0.5 * later_ticks * change


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _change_acceleration(motion: MotionPtr) -> cython.void:
    """A lower limit waits while the arm needs the old one to stop in time."""
    model: ModelPtr = motion.model
    for i in range(model.dof):
        velocity: cython.double = motion.velocity[i]
        asked: cython.double = motion.asked_acceleration[i]
        if asked < motion.max_acceleration[i] and abs(velocity) > asked * motion.period:
            room: cython.double = (model.upper[i] if velocity > 0.0 else model.lower[i]) - motion.q[
                i
            ]
            ahead: cython.double = motion.destination[i] - motion.q[i]
            ahead = max(ahead if velocity > 0.0 else -ahead, 0.0) if motion.has_target else 0.0
            if abs(velocity) > _stopping_speed(
                min(abs(room), ahead + 0.01), BRAKING_SHARE * asked, motion.period
            ):
                return
    for i in range(model.dof):
        motion.max_acceleration[i] = motion.asked_acceleration[i]


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _window(motion: MotionPtr, least: cython.p_double, most: cython.p_double) -> cython.double:
    """Write the velocities that each joint may have next; return the share of speed allowed."""
    model: ModelPtr = motion.model
    share: cython.double = 1.0
    _change_acceleration(motion)
    for i in range(model.dof):
        acceleration: cython.double = motion.max_acceleration[i]
        below: cython.double = motion.q[i] - model.lower[i]
        above: cython.double = model.upper[i] - motion.q[i]
        if min(below, above) < 0.0:
            share = RECOVERY_SPEED
        down: cython.double = _stopping_speed(max(below, 0.0), acceleration, motion.period)
        up: cython.double = _stopping_speed(max(above, 0.0), acceleration, motion.period)
        # If a limit was lowered in flight, acceleration gives way last.
        slowest: cython.double = motion.velocity[i] - acceleration * motion.period
        fastest: cython.double = motion.velocity[i] + acceleration * motion.period
        least[i] = clamp(-min(down, motion.max_velocity[i]), slowest, fastest)
        most[i] = clamp(min(up, motion.max_velocity[i]), slowest, fastest)
    return share


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _nearest_in_window(
    motion: MotionPtr,
    drift: cython.p_double,
    way: cython.p_double,
    pace: cython.double,
    least: cython.p_double,
    most: cython.p_double,
    velocity: cython.p_double,
) -> cython.void:
    """Keep to the way at another pace if that is possible; otherwise turn toward it first."""
    dof: cython.int = motion.model.dof
    slowest: cython.double = 0.0
    fastest: cython.double = INFINITY
    along: cython.double = 0.0
    squared: cython.double = 1e-300
    for i in range(dof):
        if way[i] != 0.0:
            low: cython.double = (least[i] - drift[i]) / way[i]
            high: cython.double = (most[i] - drift[i]) / way[i]
            slowest = max(slowest, min(low, high))
            fastest = min(fastest, max(low, high))
        elif not least[i] <= drift[i] <= most[i]:
            fastest = -1.0
        along += (motion.velocity[i] - drift[i]) * way[i]
        squared += way[i] * way[i]
    possible: cython.bint = slowest <= fastest
    pace = clamp(pace, slowest, fastest) if possible else clamp(along / squared, 0.0, pace)
    for i in range(dof):
        velocity[i] = drift[i] + pace * way[i]
    if not possible:
        _approach(motion, velocity)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _approach(motion: MotionPtr, velocity: cython.p_double) -> cython.void:
    """Replace a velocity by the furthest point toward it that one tick's acceleration reaches."""
    overshoot: cython.double = 1.0
    for i in range(motion.model.dof):
        change: cython.double = abs(velocity[i] - motion.velocity[i])
        overshoot = max(overshoot, change / (motion.max_acceleration[i] * motion.period))
    if overshoot > 1.0:
        for i in range(motion.model.dof):
            velocity[i] = motion.velocity[i] + (velocity[i] - motion.velocity[i]) / overshoot


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _evaluate_speeds(motion: MotionPtr, arm: ArmPtr, ahead: cython.bint) -> cython.void:
    """Leave in `arm` the tool's unweighted Jacobian: here, or a quarter of a braking time ahead."""
    q = cython.declare(PerJoint)
    seconds: cython.double = 0.0
    for i in range(motion.model.dof if ahead else 0):
        seconds = max(seconds, 0.25 * abs(motion.velocity[i]) / motion.max_acceleration[i])
    for i in range(motion.model.dof):
        q[i] = motion.q[i] + seconds * motion.velocity[i]
    task = cython.declare(Task)
    task = motion.task[0]
    task.kind = POSE
    task.position_weight = task.orientation_weight = 1.0
    base: Frame = identity()
    aim(motion.model, cython.address(base), arm)
    evaluate_at(motion.model, cython.address(task), arm, q)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _share_within_tool_speeds(
    motion: MotionPtr, arm: ArmPtr, velocity: cython.p_double
) -> cython.double:
    linear: Vec = vec(0.0, 0.0, 0.0)
    angular: Vec = linear
    for i in range(motion.model.dof):
        column = arm.jacobian + 6 * i
        linear = (
            linear + vec(lane(column[0], 0), lane(column[1], 0), lane(column[2], 0)) * velocity[i]
        )
        angular = (
            angular + vec(lane(column[3], 0), lane(column[4], 0), lane(column[5], 0)) * velocity[i]
        )
    excess: cython.double = max(
        1.0,
        sqrt(linear.squared()) / motion.max_linear_speed,
        sqrt(angular.squared()) / motion.max_angular_speed,
    )
    return 1.0 / excess


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _apply(
    motion: MotionPtr, wanted: cython.p_double, least: cython.p_double, most: cython.p_double
) -> cython.void:
    """The only place where the arm moves. Whatever was wanted, the limits hold here."""
    model: ModelPtr = motion.model
    for i in range(model.dof):
        velocity: cython.double = clamp(
            wanted[i] if isfinite(wanted[i]) else 0.0, least[i], most[i]
        )
        here: cython.double = motion.q[i]
        free: cython.double = here + velocity * motion.period
        motion.q[i] = clamp(free, min(here, model.lower[i]), max(here, model.upper[i]))
        motion.velocity[i] = (
            velocity if motion.q[i] == free else (motion.q[i] - here) / motion.period
        )
