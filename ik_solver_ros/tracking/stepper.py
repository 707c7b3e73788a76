"""Python's handle on the tracker's kernel."""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import Frame
from cython.cimports.ik_solver_ros.kernel.arrays import (
    data_if_shaped,
    data_of,
    new_vector,
    read_target,
)
from cython.cimports.ik_solver_ros.kernel.mechanism import Objective
from cython.cimports.ik_solver_ros.kernel.residual import aim, evaluate_at, report
from cython.cimports.ik_solver_ros.kernel.structs import POSITION, Arm, ArmPtr, Outcome, PerJoint
from cython.cimports.ik_solver_ros.tracking.destination import improve, retarget
from cython.cimports.ik_solver_ros.tracking.drift import forget_drift
from cython.cimports.ik_solver_ros.tracking.governor import brake, travel
from cython.cimports.ik_solver_ros.tracking.steering import straighten
from cython.cimports.ik_solver_ros.tracking.structs import Motion, MotionPtr

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.kernel.values import Errors
from ik_solver_ros.tracking.state import TrackerState, TrackingStatus

# A joint this near its destination is there; chasing the rest would only stir up rounding.
ARRIVED = cython.declare(cython.double, 1e-12)


@cython.final
@cython.cclass
class Stepper:
    """The position and velocity of one arm, and where it is going."""

    objective: Objective
    motion: Motion

    def __init__(self, objective: Objective, period: cython.double) -> None:
        self.motion.model = objective.model
        self.motion.period = period
        self.use(objective, False, False, None)

    def limit(
        self, velocity: Array, acceleration: Array, linear: cython.double, angular: cython.double
    ) -> None:
        """Set the joints' limits (dof,) and the tool's speed limits, which may be infinite."""
        for i in range(self.motion.model.dof):
            self.motion.max_velocity[i] = velocity[i]
            self.motion.asked_acceleration[i] = acceleration[i]
        self.motion.max_linear_speed, self.motion.max_angular_speed = linear, angular

    def use(
        self,
        objective: Objective,
        short_of_joints: cython.bint,
        avoid_limits: cython.bint,
        rest: "Array | None",
    ) -> None:
        """Drop the target, and set the kind of goal and the null-space aim of the next."""
        self.objective = objective
        self.motion.task = cython.address(objective.task)
        self.motion.short_of_joints = short_of_joints
        self.motion.avoids_limits, self.motion.has_rest = avoid_limits, rest is not None
        if rest is not None:
            for i in range(self.motion.model.dof):
                self.motion.rest[i] = rest[i]
        self.release()

    def place(self, q: Array) -> None:
        """Put the arm at rest at `q` (dof,), with no target."""
        values: cython.p_double = data_of(q, self.motion.model.dof)
        for i in range(self.motion.model.dof):
            self.motion.q[i], self.motion.velocity[i] = values[i], 0.0
        self.release()

    def release(self) -> None:
        """Drop the target, so that the arm brakes."""
        self.motion.has_target = self.motion.swinging = False
        forget_drift(cython.address(self.motion))

    def aim(self, target: object, anticipate: cython.bint) -> "bool | None":
        """Whether this branch reaches the target, or None if it is not a sound array."""
        frame = cython.declare(Frame)
        arm = cython.declare(Arm)
        is_point: cython.bint = self.motion.task.kind == POSITION
        values: cython.p_double = data_if_shaped(target, 3 if is_point else 4, 0 if is_point else 4)
        if values == cython.NULL or not read_target(values, is_point, cython.address(frame)):
            return None
        retarget(
            cython.address(self.motion), cython.address(arm), cython.address(frame), anticipate
        )
        return bool(self.motion.at_destination.solved)

    def miss(self) -> Errors:
        """From the destination to the target."""
        outcome: Outcome = self.motion.at_destination
        return Errors(outcome.solved, outcome.position_error, outcome.orientation_error)

    def swing_to(self, q: Array) -> None:
        """Make a solution (dof,) on another branch the destination of the present target."""
        values: cython.p_double = data_of(q, self.motion.model.dof)
        for i in range(self.motion.model.dof):
            self.motion.destination[i] = values[i]
        self.motion.swinging = self.motion.at_destination.solved = True
        forget_drift(cython.address(self.motion))

    def advance(self, fastest_pace: cython.double) -> TrackerState:
        """One tick. With no target, an arm at rest is BLOCKED."""
        arm = cython.declare(Arm)
        outcome = cython.declare(Outcome)
        motion: MotionPtr = cython.address(self.motion)
        dof: cython.int = motion.model.dof
        outcome.solved, outcome.position_error, outcome.orientation_error = False, 0.0, 0.0
        at_rest: cython.bint = True
        if motion.has_target:
            at_rest = _pursue(motion, cython.address(arm), fastest_pace)
            aim(motion.model, cython.address(motion.target), cython.address(arm))
            evaluate_at(motion.model, motion.task, cython.address(arm), motion.q)
            report(motion.task, cython.address(arm), 0, cython.address(outcome))
        else:
            brake(motion)
        for i in range(dof):
            at_rest &= motion.velocity[i] == 0.0
        status = TrackingStatus.TRACKING
        if at_rest:
            status = TrackingStatus.REACHED if outcome.solved else TrackingStatus.BLOCKED
        return TrackerState(
            new_vector(dof, motion.q),
            new_vector(dof, motion.velocity),
            status,
            outcome.position_error,
            outcome.orientation_error,
            motion.swinging,
        )


@cython.cfunc
@cython.exceptval(check=False)
def _pursue(motion: MotionPtr, arm: ArmPtr, fastest_pace: cython.double) -> cython.bint:
    """Move one tick toward the destination. True if the arm was already there, for good."""
    way = cython.declare(PerJoint)
    bend = cython.declare(PerJoint)
    ticks: cython.long = motion.ticks_since_move
    searching: cython.bint = not motion.at_destination.solved and motion.improvements_left > 0
    if searching and ticks > 0:
        improve(motion, arm)
    arrived: cython.bint = not searching
    furthest: cython.double = 0.0
    drifting: cython.bint = False
    # When the next target is overdue, this one may be the last.
    overdue: cython.bint = ticks >= motion.longest_gap
    motion.on_course &= not overdue
    for i in range(motion.model.dof):
        if overdue:
            motion.drift[i] = 0.0
        # The drift itself covers one tick's worth, and the way is what is left.
        way[i] = motion.destination[i] + motion.drift[i] * (ticks - 1) * motion.period - motion.q[i]
        if abs(way[i]) < ARRIVED * (1.0 + abs(motion.q[i])):
            way[i] = 0.0
        bend[i] = 0.0
        drifting |= motion.drift[i] != 0.0
        arrived &= way[i] == 0.0
        furthest = max(furthest, abs(way[i]))
    motion.swinging &= furthest > 0.01
    if not motion.swinging:
        straighten(motion, arm, way, bend)
    if drifting:
        # Spread each correction over the time until the next target.
        fastest_pace = min(fastest_pace, 1.0 / (motion.longest_gap * motion.period))
    travel(motion, arm, way, bend, fastest_pace)
    motion.ticks_since_move += 1
    return arrived
