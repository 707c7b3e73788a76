"""Frames of the tool, and the turns between them. All are in the base frame."""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import Frame, Vec, frame_in_lane, identity, vec
from cython.cimports.ik_solver_ros.kernel.residual import aim, evaluate_at
from cython.cimports.ik_solver_ros.kernel.structs import ArmPtr, ModelPtr, TaskPtr
from cython.cimports.libc.math import M_PI, atan2, cos, sin, sqrt


def tool_at(model: ModelPtr, task: TaskPtr, arm: ArmPtr, q: cython.p_double) -> Frame:
    """The task's tool at `q`. Leaves in `arm` its Jacobian there, on the base's axes."""
    tool: Frame = identity()
    aim(model, cython.address(tool), arm)
    evaluate_at(model, task, arm, q)
    tool = frame_in_lane(arm.tool, 0)
    tool.origin = tool.origin + model.base.origin
    return tool


def turn_between(a: Frame, b: Frame) -> Vec:
    """The rotation vector from `a` to `b`, on the base's axes."""
    sine_axis: Vec = (a.x.cross(b.x) + a.y.cross(b.y) + a.z.cross(b.z)) * 0.5
    cosine: cython.double = 0.5 * (a.x.dot(b.x) + a.y.dot(b.y) + a.z.dot(b.z) - 1.0)
    sine: cython.double = sqrt(sine_axis.squared())
    if sine < 1e-14:  # Half a turn is a jump about any axis.
        return vec(0.0 if cosine > 0.0 else M_PI, 0.0, 0.0)
    return sine_axis * (atan2(sine, cosine) / sine)


def turned(frame: Frame, turn: Vec) -> Frame:
    """The frame, turned in place by a rotation vector on the base's axes."""
    angle: cython.double = sqrt(turn.squared())
    axis: Vec = turn * (1.0 / (angle + 1e-300))
    sine: cython.double = sin(angle)
    versine: cython.double = 1.0 - cos(angle)
    x: Vec = frame.x + axis.cross(frame.x * sine + axis.cross(frame.x) * versine)
    z: Vec = frame.z + axis.cross(frame.z * sine + axis.cross(frame.z) * versine)
    # Made square again, since a stream turns it for hours.
    return frame_toward(z, x, frame.origin)


def frame_toward(z: Vec, toward_x: Vec, origin: Vec) -> Frame:
    """The frame whose z lies along one vector, and whose x is as near another as it can be."""
    frame = cython.declare(Frame)
    z = z * (1.0 / sqrt(z.squared()))
    y: Vec = z.cross(toward_x)
    frame.y, frame.z, frame.origin = y * (1.0 / sqrt(y.squared())), z, origin
    frame.x = frame.y.cross(z)
    return frame
