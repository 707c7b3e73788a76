"""Forward kinematics and the Jacobian, in one pass from base to tip."""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import (
    LaneFrame,
    Lanes,
    LanesPtr,
    LaneVec,
    inverse_factorial,
    lane_vec,
    lane_vec_at,
    magnitude,
    rounded,
    spread_frame,
    spread_vec,
)
from cython.cimports.ik_solver_ros.kernel.structs import (
    ArmPtr,
    LanesPerJoint,
    LinkPtr,
    ModelPtr,
    TaskPtr,
)
from cython.cimports.libc.math import M_1_PI


def move_links(model: ModelPtr, task: TaskPtr, arm: ArmPtr) -> cython.void:
    """From `arm.q`, set `arm.tool` and the weighted `arm.jacobian`, on the axes of `arm.base`."""
    sines = cython.declare(LanesPerJoint)
    cosines = cython.declare(LanesPerJoint)
    link: LinkPtr
    # A loop of their own lets the processor overlap the joints' polynomials.
    for i in range(model.link_count):
        link = cython.address(model.links[i])
        angle: Lanes = link.turn
        if not link.prismatic:
            angle = arm.q[link.driver] * link.multiplier + (link.offset + link.turn)
        _sine_and_cosine(angle, sines + i, cosines + i)

    frame: LaneFrame = arm.base
    for i in range(model.link_count):
        link = cython.address(model.links[i])
        _add_to_column(link, frame, arm.jacobian + 6 * link.driver)
        if link.prismatic:
            travel: Lanes = arm.q[link.driver] * link.multiplier + link.offset
            frame.origin = frame.origin + frame.z * travel
        frame = _next_frame(frame, link, sines[i], cosines[i])
    arm.tool = frame * spread_frame(task.end)

    for i in range(model.dof):
        column: LanesPtr = arm.jacobian + 6 * i
        spin: LaneVec = lane_vec_at(column + 3)
        at_tool: LaneVec = lane_vec_at(column) + spin.cross(arm.tool.origin)
        (at_tool * task.position_weight).store(column)
        (spin * task.orientation_weight).store(column + 3)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _next_frame(frame: LaneFrame, link: LinkPtr, sine: Lanes, cosine: Lanes) -> LaneFrame:
    turned = cython.declare(LaneFrame)
    turned.x = frame.x * cosine + frame.y * sine
    turned.y = frame.y * cosine - frame.x * sine
    turned.z = frame.z
    frame.origin = frame.origin + turned.rotate(spread_vec(link.shift))
    frame.x = turned.x
    frame.y = turned.y * link.cos_twist + turned.z * link.sin_twist
    frame.z = turned.z * link.cos_twist - turned.y * link.sin_twist
    return frame


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _add_to_column(link: LinkPtr, frame: LaneFrame, column: LanesPtr) -> cython.void:
    """Add a joint's motion, measured at the base's origin, to the column of its driver."""
    linear: LaneVec = frame.z * link.multiplier
    angular: LaneVec = lane_vec(0.0, 0.0, 0.0)
    if not link.prismatic:
        angular = linear
        linear = frame.origin.cross(angular)
    if not link.first_of_driver:
        linear = linear + lane_vec_at(column)
        angular = angular + lane_vec_at(column + 3)
    linear.store(column)
    angular.store(column + 3)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _sine_and_cosine(angle: Lanes, sine: LanesPtr, cosine: LanesPtr) -> cython.void:
    """Taylor series on [-pi/2, pi/2], good to a few units in the last place; libm has no lanes."""
    half_turns: Lanes = rounded(angle * M_1_PI)
    # Pi in two parts: the first is short enough for its product to be exact.
    rest: Lanes = (angle - half_turns * 3.1415926534682512) - half_turns * 1.2154201013012384e-10
    sign: Lanes = 1.0 - 2.0 * magnitude(half_turns - 2.0 * rounded(half_turns * 0.5))
    square: Lanes = rest * rest
    # Two terms at a time, so that each step waits for half as many before it.
    odd: Lanes = inverse_factorial(21)
    even: Lanes = inverse_factorial(20)
    power: cython.int
    for power in range(16, -1, -4):
        odd = odd * (square * square) + (
            inverse_factorial(power + 1) - inverse_factorial(power + 3) * square
        )
        even = even * (square * square) + (
            inverse_factorial(power) - inverse_factorial(power + 2) * square
        )
    sine[0] = odd * (rest * sign)
    cosine[0] = even * sign
