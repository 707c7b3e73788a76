"""The error between the tool and its target, for each kind of goal.

Kinematics run on the target's axes, so the target's rotation is the identity and each row of the
error belongs to one of its axes.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import (
    LANES,
    Frame,
    FramePtr,
    LaneFrame,
    Lanes,
    LanesPtr,
    LaneVec,
    SixLanes,
    Vec,
    any_less,
    frame_in_lane,
    greater,
    if_less,
    lane,
    lane_vec,
    lane_vec_at,
    lesser,
    root,
    set_frame_lane,
    set_lane,
    set_vec_lane,
    spread_frame,
    spread_vec,
    vec,
)
from cython.cimports.ik_solver_ros.kernel.kinematics import move_links
from cython.cimports.ik_solver_ros.kernel.structs import (
    AXIS,
    BANDS,
    POSITION,
    ArmPtr,
    ModelPtr,
    OutcomePtr,
    TaskPtr,
)
from cython.cimports.libc.math import atan2, sqrt, tan

# Below this 1 + cos(angle), the sine no longer tells the axis of a half turn.
HALF_TURN = cython.declare(cython.double, 1e-10)
# Aiming inside a band, not at its edge, ends the search in fewer steps.
BAND_AIM = cython.declare(cython.double, 0.9)


def aim_lane(model: ModelPtr, target: FramePtr, arm: ArmPtr, index: cython.int) -> cython.void:
    """Give one lane its target, a frame in the base frame."""
    set_frame_lane(arm.base, index, _on_axes_of(target, model.base))
    set_vec_lane(arm.goal_point, index, target.unrotate(target.origin - model.base.origin))


def aim(model: ModelPtr, target: FramePtr, arm: ArmPtr) -> cython.void:
    """Give every lane the same target."""
    aim_lane(model, target, arm, 0)
    arm.base = spread_frame(frame_in_lane(arm.base, 0))
    point: LaneVec = arm.goal_point
    arm.goal_point = spread_vec(vec(lane(point.x, 0), lane(point.y, 0), lane(point.z, 0)))


def evaluate(model: ModelPtr, task: TaskPtr, arm: ArmPtr) -> cython.void:
    """From `arm.q`, set the error, its measures and the Jacobian of the rows that count."""
    move_links(model, task, arm)
    offset: LaneVec = arm.goal_point - arm.tool.origin
    arm.distance_squared = offset.squared()
    turn: LaneVec = lane_vec(0.0, 0.0, 0.0)
    if task.kind == POSITION:
        arm.sine_squared = 0.0
        arm.cosine = 1.0
    elif task.kind == AXIS:
        turn = _axis_error(arm)
        _free_the_spin(model, arm)
    else:
        turn = _rotation_error(arm)

    if task.kind == BANDS:
        _apply_bands(model, task, arm, offset, turn)
    else:
        (offset * task.position_weight).store(arm.error)
        (turn * task.orientation_weight).store(arm.error + 3)
    arm.cost = lane_vec_at(arm.error).squared() + lane_vec_at(arm.error + 3).squared()


def evaluate_at(model: ModelPtr, task: TaskPtr, arm: ArmPtr, q: cython.p_double) -> cython.void:
    """Evaluate one configuration in every lane."""
    for i in range(model.dof):
        arm.q[i] = q[i]
    evaluate(model, task, arm)


def reached(task: TaskPtr, arm: ArmPtr, index: cython.int) -> cython.bint:
    """Whether a lane is within both tolerances."""
    within: cython.bint = (
        lane(arm.distance_squared, index) <= task.position_tolerance * task.position_tolerance
        and _angle(arm, index) <= task.orientation_tolerance
    )
    return within


def report(task: TaskPtr, arm: ArmPtr, index: cython.int, outcome: OutcomePtr) -> cython.void:
    """Write a lane's errors, in metres and radians, and whether they are within tolerance."""
    outcome.position_error = sqrt(lane(arm.distance_squared, index))
    outcome.orientation_error = _angle(arm, index)
    outcome.solved = (
        outcome.position_error <= task.position_tolerance
        and outcome.orientation_error <= task.orientation_tolerance
    )


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _angle(arm: ArmPtr, index: cython.int) -> cython.double:
    sine: cython.double = sqrt(lane(arm.sine_squared, index))
    cosine: cython.double = lane(arm.cosine, index)
    if sine < 1e-4 and cosine > 0.0:
        return sine + sine * sine * sine / 6.0
    angle: cython.double = atan2(sine, cosine)
    return angle


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _on_axes_of(target: FramePtr, frame: Frame) -> Frame:
    """The rotation of `frame` seen from the target, at the origin."""
    frame.x = target.unrotate(frame.x)
    frame.y = target.unrotate(frame.y)
    frame.z = target.unrotate(frame.z)
    frame.origin = vec(0.0, 0.0, 0.0)
    return frame


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _chord(arm: ArmPtr, sine_axis: LaneVec, cosine: Lanes) -> LaneVec:
    """Scale sin(angle) * axis to 2 sin(angle / 2) * axis, which grows all the way to pi."""
    arm.sine_squared = sine_axis.squared()
    arm.cosine = cosine
    return sine_axis * root(2.0 / greater(1.0 + cosine, HALF_TURN))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _rotation_error(arm: ArmPtr) -> LaneVec:
    tool: LaneFrame = arm.tool
    skew: LaneVec = lane_vec(tool.z.y - tool.y.z, tool.x.z - tool.z.x, tool.y.x - tool.x.y)
    turn: LaneVec = _chord(arm, skew * 0.5, (tool.x.x + tool.y.y + tool.z.z - 1.0) * 0.5)
    if any_less(1.0 + arm.cosine, HALF_TURN):
        for index in range(LANES):
            if 1.0 + lane(arm.cosine, index) < HALF_TURN:
                set_vec_lane(turn, index, _half_turn_axis(frame_in_lane(arm.tool, index)) * 2.0)
    return turn


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _half_turn_axis(rotation: Frame) -> Vec:
    """Every column of R + I lies along the axis; the longest is the most accurate."""
    axis: Vec = rotation.x + vec(1.0, 0.0, 0.0)
    if rotation.y.y > rotation.x.x:
        axis = rotation.y + vec(0.0, 1.0, 0.0)
    if rotation.z.z > rotation.x.x and rotation.z.z > rotation.y.y:
        axis = rotation.z + vec(0.0, 0.0, 1.0)
    return axis * (1.0 / sqrt(axis.squared()))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _axis_error(arm: ArmPtr) -> LaneVec:
    """The shortest turn that takes the tool's z onto the target's."""
    z: LaneVec = arm.tool.z
    turn: LaneVec = _chord(arm, lane_vec(z.y, -z.x, 0.0), z.z)
    turn.x = if_less(1.0 + z.z, HALF_TURN, 2.0, turn.x)
    return turn


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _free_the_spin(model: ModelPtr, arm: ArmPtr) -> cython.void:
    for i in range(model.dof):
        angular: LanesPtr = arm.jacobian + 6 * i + 3
        spin: LaneVec = lane_vec_at(angular)
        (spin - arm.tool.z * spin.dot(arm.tool.z)).store(angular)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _apply_bands(
    model: ModelPtr, task: TaskPtr, arm: ArmPtr, offset: LaneVec, chord: LaneVec
) -> cython.void:
    """Count only what lies outside each band; a row well inside its band leaves the problem."""
    raw = cython.declare(SixLanes)
    excess = cython.declare(SixLanes)
    offset.store(raw)
    _to_rotation_vector(model, arm, chord).store(raw + 3)
    for row in range(6):
        band: cython.double = task.bands[row]
        excess[row] = raw[row] - greater(lesser(raw[row], band), -band)
        aimed: Lanes = raw[row] - greater(lesser(raw[row], BAND_AIM * band), -BAND_AIM * band)
        arm.error[row] = aimed * (task.position_weight if row < 3 else task.orientation_weight)
        counts: Lanes = if_less(raw[row] * raw[row], BAND_AIM * BAND_AIM * band * band, 0.0, 1.0)
        for i in range(model.dof):
            arm.jacobian[6 * i + row] = arm.jacobian[6 * i + row] * counts
    arm.distance_squared = lane_vec_at(excess).squared()
    # The half-angle substitution gives a sine and a cosine of the excess with one call to libm.
    for index in range(LANES):
        half: cython.double = tan(0.5 * sqrt(lane(lane_vec_at(excess + 3).squared(), index)))
        sine: cython.double = 2.0 * half / (1.0 + half * half)
        set_lane(arm.sine_squared, index, sine * sine)
        set_lane(arm.cosine, index, (1.0 - half * half) / (1.0 + half * half))


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _to_rotation_vector(model: ModelPtr, arm: ArmPtr, chord: LaneVec) -> LaneVec:
    """Return angle * axis, and turn the Jacobian's angular rows into that vector's rates."""
    stretch: Lanes = 1.0
    curl: Lanes = 1.0 / 12.0
    for index in range(LANES):
        angle: cython.double = _angle(arm, index)
        if angle > 1e-6:
            set_lane(stretch, index, angle / sqrt(lane(chord.squared(), index)))
            set_lane(curl, index, (1.0 - 0.5 * angle / tan(0.5 * angle)) / (angle * angle))
    turn: LaneVec = chord * stretch
    for i in range(model.dof):
        angular: LanesPtr = arm.jacobian + 6 * i + 3
        spin: LaneVec = lane_vec_at(angular)
        across: LaneVec = turn.cross(spin)
        (spin + across * 0.5 + turn.cross(across) * curl).store(angular)
    return turn
