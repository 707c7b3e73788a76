"""Limits on the arm as a whole, beside those of its joints. The governor obeys a list of them."""

from collections.abc import Sequence
from typing import Any

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import (
    Vec,
    lane_vec_at,
    vec,
    vec_in_lane,
)
from cython.cimports.ik_solver_ros.kernel.mechanism import Objective
from cython.cimports.ik_solver_ros.kernel.structs import POSE, Arm, ArmPtr, PerJoint
from cython.cimports.ik_solver_ros.tracking.frames import tool_at
from cython.cimports.ik_solver_ros.tracking.structs import LimitsPtr, MotionPtr
from cython.cimports.libc.math import sqrt

# The tool's speed is also judged this share of a braking time ahead: far enough to slow in time.
LOOK_AHEAD = cython.declare(cython.double, 0.25)
# It may be this many times the limit there, or the arm would never quite reach the limit here.
LEEWAY_AHEAD = cython.declare(cython.double, 1.05)


@cython.cclass
class Constraint:
    """Says what share, 0 to 1, of a joint velocity it allows. The joints' limits come first."""

    def share_to_plan(
        self, motion: MotionPtr, limits: LimitsPtr, velocity: cython.p_double
    ) -> cython.double:
        """For the velocity that the arm is working up to, minding what lies ahead."""
        return self.share_allowed(motion, velocity)

    def share_allowed(self, motion: MotionPtr, velocity: cython.p_double) -> cython.double:
        """For this tick's velocity."""
        return 1.0


@cython.cclass
class ToolSpeed(Constraint):
    """Holds the objective's tool to speeds in m/s and rad/s, either of which may be infinite.

    `columns` are where the objective's joints are among the arm's.
    """

    def __init__(
        self,
        objective: Objective,
        linear: cython.double,
        angular: cython.double,
        columns: Sequence[int],
    ) -> None:
        self.objective = objective
        self.columns: Any
        for i in range(objective.model.dof):
            self.columns[i] = columns[i]
        self.task = objective.task
        self.task.kind = POSE
        self.task.position_weight = self.task.orientation_weight = 1.0
        self.linear, self.angular = linear, angular

    def share_to_plan(
        self, motion: MotionPtr, limits: LimitsPtr, velocity: cython.p_double
    ) -> cython.double:
        """The same joint speeds may carry the tool faster further on, too soon to brake for it."""
        ahead = cython.declare(PerJoint)
        ticks: cython.double = 0.0
        for i in range(motion.model.dof):
            speed: cython.double = abs(motion.velocity[i])
            braking: cython.double = speed / limits.now[i].acceleration
            ticks = max(ticks, LOOK_AHEAD * (braking + 2.0 * sqrt(speed / limits.now[i].jerk)))
        for i in range(motion.model.dof):
            ahead[i] = motion.q[i] + ticks * motion.velocity[i]
        return min(
            LEEWAY_AHEAD * self._share_at(motion, ahead, velocity),
            self.share_allowed(motion, velocity),
        )

    def share_allowed(self, motion: MotionPtr, velocity: cython.p_double) -> cython.double:
        """See the base."""
        return self._share_at(motion, motion.q, velocity)

    def _share_at(
        self, motion: MotionPtr, q: cython.p_double, velocity: cython.p_double
    ) -> cython.double:
        state = cython.declare(Arm)
        arm: ArmPtr = cython.address(state)
        own = cython.declare(PerJoint)
        for i in range(self.objective.model.dof):
            own[i] = q[self.columns[i]]
        tool_at(self.objective.model, cython.address(self.task), arm, own)
        linear: Vec = vec(0.0, 0.0, 0.0)
        angular: Vec = linear
        for i in range(self.objective.model.dof):
            speed: cython.double = velocity[self.columns[i]]
            linear = linear + vec_in_lane(lane_vec_at(arm.jacobian + 6 * i), 0) * speed
            angular = angular + vec_in_lane(lane_vec_at(arm.jacobian + 6 * i + 3), 0) * speed
        excess: cython.double = max(
            sqrt(linear.squared()) / self.linear, sqrt(angular.squared()) / self.angular
        )
        return 1.0 / max(excess / motion.period, 1.0)
