"""The first stage: from the targets as they come, where the target is in this tick."""

import cython
import numpy as np
from cython.cimports.ik_solver_ros.kernel.algebra import (
    Frame,
    Six,
    Vec,
    identity,
    store_frame,
    vec_at,
)
from cython.cimports.ik_solver_ros.kernel.arrays import (
    data_if_shaped,
    data_of,
    joint_values,
    new_vector,
    read_target,
)
from cython.cimports.ik_solver_ros.kernel.mechanism import Mechanism
from cython.cimports.ik_solver_ros.kernel.structs import AXIS, POSITION, Arm, PerJoint, TaskPtr
from cython.cimports.ik_solver_ros.tracking.frames import (
    frame_toward,
    tool_at,
    turn_between,
    turned,
)
from cython.cimports.ik_solver_ros.tracking.stream import forget, update
from cython.cimports.ik_solver_ros.tracking.structs import Stream
from cython.cimports.libc.string import memset

from ik_solver_ros.kernel.constants import Array


@cython.cclass
class Estimator:
    """What the estimators of a pose and of joints share. `period` is in seconds."""

    def __init__(self, mechanism: Mechanism, size: cython.int, period: cython.double) -> None:
        stream = cython.declare(Stream)
        memset(cython.address(stream), 0, cython.sizeof(Stream))
        stream.size, stream.cadence.period, stream.anticipates = size, period, True
        self.mechanism, self.stream = mechanism, stream
        self.model = mechanism.model

    def configure(self, smoothing: cython.double, anticipate: cython.bint) -> None:
        """Set the smoothing, in seconds, and whether to carry a moving target forward."""
        self.stream.smoothing = smoothing / self.stream.cadence.period
        self.stream.anticipates = anticipate

    @property
    def has_landed(self) -> bool:
        """Whether the estimate is the latest target itself."""
        return bool(self.stream.estimate.exact)

    def forget(self) -> None:
        """The next target has nothing to do with the last."""
        forget(cython.address(self.stream))


@cython.final
@cython.cclass
class PoseEstimator(Estimator):
    """Estimates a frame in the base frame. `target` (4, 4) is the latest one given."""

    def __init__(self, mechanism: Mechanism, period: cython.double) -> None:
        Estimator.__init__(self, mechanism, 6, period)
        self.target = np.eye(4)
        self.latest = self.frame = identity()

    def update(self, target: object, kind: cython.int) -> bool:
        """One tick, with a (4, 4) target, or (3,) for a position goal. False if it is not one."""
        given = cython.declare(Frame)
        move = cython.declare(Six)
        is_point: cython.bint = kind == POSITION
        values: cython.p_double = data_if_shaped(target, 3 if is_point else 4, 0 if is_point else 4)
        if values == cython.NULL or not read_target(values, is_point, cython.address(given)):
            return False
        if self.stream.cadence.samples == 0:
            self.latest = self.frame = given
        sample: Frame = given
        if kind == AXIS and given.z.dot(self.latest.z) > 0.5:
            # The spin of such a frame is arbitrary, and must not look like a motion.
            sample = frame_toward(given.z, self.latest.x, given.origin)
        ((sample.origin - self.latest.origin) * (1.0 / self.model.length)).store(move)
        # Turns do not add up, so both of these are measured from the estimate, which must not jolt.
        to_latest: Vec = turn_between(self.frame, self.latest)
        (to_latest * -1.0).store(self.stream.offset + 3)
        (turn_between(self.frame, sample) - to_latest).store(move + 3)
        update(cython.address(self.stream), move)

        if self.stream.cadence.waited == 0:
            store_frame(given, data_of(self.target, 16))
            self.latest = sample
        if self.stream.estimate.exact:
            self.frame = self.latest
        else:
            self.frame = turned(self.frame, vec_at(self.stream.velocity + 3))
            self.frame.origin = self.latest.origin + vec_at(self.stream.offset) * self.model.length
        return True

    @property
    def estimate(self) -> Array:
        """The present one (4, 4)."""
        pose = np.empty((4, 4))
        store_frame(self.frame, data_of(pose, 16))
        return pose


@cython.final
@cython.cclass
class JointEstimator(Estimator):
    """Estimates a configuration. `target` (dof,) is the latest one given, and `tip` its pose.

    A tree has no `tip`.
    """

    def __init__(self, mechanism: Mechanism, period: cython.double) -> None:
        Estimator.__init__(self, mechanism, mechanism.model.dof, period)
        self.target, self.tip = np.zeros(mechanism.model.dof), np.eye(4)
        self.q: PerJoint

    def update(self, target: object) -> bool:
        """One tick, with a target (dof,). False if it is not a sound float64 array."""
        move = cython.declare(PerJoint)
        arm = cython.declare(Arm)
        dof: cython.int = self.model.dof
        latest: cython.p_double = data_of(self.target, dof)
        given: cython.p_double = joint_values(target, dof)
        if given == cython.NULL:
            return False
        for i in range(dof):
            move[i] = (given[i] - latest[i]) / self.model.unit[i]
        update(cython.address(self.stream), move)
        if self.stream.cadence.waited == 0:
            for i in range(dof):
                latest[i] = given[i]
        if self.stream.cadence.waited == 0 and self.model.link_count:
            bare: TaskPtr = cython.address(self.mechanism.bare)
            store_frame(
                tool_at(self.model, bare, cython.address(arm), given), data_of(self.tip, 16)
            )
        for i in range(dof):
            self.q[i] = latest[i] + self.stream.offset[i] * self.model.unit[i]
        return True

    @property
    def estimate(self) -> Array:
        """The present one (dof,)."""
        q: Array = new_vector(self.model.dof, self.q)
        return q
