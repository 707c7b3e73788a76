"""The second stage: choose the destination for an estimate, and the route to it."""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import Frame
from cython.cimports.ik_solver_ros.kernel.arrays import data_of, new_vector
from cython.cimports.ik_solver_ros.kernel.mechanism import Objective
from cython.cimports.ik_solver_ros.kernel.structs import (
    AXIS,
    BANDS,
    POSE,
    Arm,
    ArmPtr,
    ModelPtr,
    PerJoint,
    Task,
)
from cython.cimports.ik_solver_ros.tracking.calming import (
    finish_calmly,
    follow_calmly,
    put_off_swing,
)
from cython.cimports.ik_solver_ros.tracking.destination import (
    copy_to,
    descend_to_target,
    improve,
    largest_move,
    start_at,
)
from cython.cimports.ik_solver_ros.tracking.estimator import JointEstimator, PoseEstimator
from cython.cimports.ik_solver_ros.tracking.passing import is_outrun, measure_twist
from cython.cimports.ik_solver_ros.tracking.posture import slide
from cython.cimports.ik_solver_ros.tracking.steering import is_circling, straighten
from cython.cimports.ik_solver_ros.tracking.structs import (
    GLIDED,
    JOGGING,
    JOINT_SPACE,
    JUMPED,
    PASSING,
    STILL,
    STRAIGHT,
    SWINGING,
    UNWINDING,
    Destination,
    DestinationPtr,
    EstimatePtr,
    Posture,
    Progress,
    Route,
    RoutePtr,
)
from cython.cimports.ik_solver_ros.tracking.unwinding import unwind

from ik_solver_ros.kernel.constants import Array

# Radians. A joint this near its destination is there; chasing the rest would stir up rounding.
ARRIVED = cython.declare(cython.double, 1e-12)
# Radians from its end at which a swing is over, and the tool is steered again.
SWUNG = cython.declare(cython.double, 0.01)
# Seconds that a target which came by small moves must stand before a better pose is looked for.
STANDING = cython.declare(cython.double, 0.25)
# Where position and orientation compete, steering gives the second this share of its weight.
YIELDING = cython.declare(cython.double, 0.03)
# The least trust in a target's velocity with which the tool is held on its path.
STEADY = cython.declare(cython.double, 0.5)
# Radians of one jog's slide in the null space; a jog aims anew in every tick.
JOG_SLIDE = cython.declare(cython.double, 0.5)


@cython.cclass
class Navigator:
    """For one kind of goal. Each tick, call a way of aiming and then `steer`.

    Attributes:
        nimble: Whether the joints can change their acceleration almost at once.

    Args:
        period: Of a tick, in seconds.
        rank: The freedoms that the arm normally has for this kind of goal.
        spare_joints: Whether it has more joints than that, to spend on its posture.
        rest: (dof,), the posture to spend them on; None to keep from the limits.
    """

    def __init__(
        self,
        objective: Objective,
        period: cython.double,
        rank: cython.int,
        spare_joints: cython.bint,
        rest: "Array | None",
    ) -> None:
        self.objective, self.period, self.wait = objective, period, 0.0
        self.nimble = True
        self.destination: Destination
        self.posture: Posture
        self.route: Route
        self.progress: Progress
        self.destination.model = objective.model
        self.destination.task = cython.address(objective.task)
        self.route.task = self.destination.task
        self.posture.active, self.posture.has_rest = spare_joints, rest is not None
        if rest is not None:
            for i in range(objective.model.dof):
                self.posture.rest[i] = rest[i]
        self.steering = objective.task
        if self.steering.kind == BANDS:
            self.steering.kind = POSE
        self.destination.rank = max(rank, 1)
        self.short_of_joints = rank < (5 if objective.task.kind == AXIS else 6)
        if self.short_of_joints:
            self.steering.orientation_weight *= YIELDING

    def aim(self, estimator: PoseEstimator, q: Array) -> bool:
        """Follow the estimate, with the arm at `q` (dof,). True if this branch meets it."""
        state = cython.declare(Arm)
        before = cython.declare(PerJoint)
        arm: ArmPtr = cython.address(state)
        destination: DestinationPtr = cython.address(self.destination)
        estimate: EstimatePtr = cython.address(estimator.stream.estimate)
        here: cython.p_double = data_of(q, destination.model.dof)
        jumped: cython.bint = estimate.change == JUMPED
        if jumped:
            start_at(destination, here)
        if jumped or self.route.path == PASSING:
            self.route.path = STRAIGHT
        copy_to(destination, before)
        self.route.target, self.route.fastest_pace = estimator.frame, 1.0

        trust: cython.double = 0.0
        if estimate.change == STILL:
            self._rest(estimate, arm)
        elif estimate.change == GLIDED:
            trust = self._glide(estimate, arm, here)
        else:
            destination.target = estimator.frame
            descend_to_target(destination, arm, jumped)
            if jumped and self.posture.active and unwind(destination, arm, here):
                self.route.path = UNWINDING
        if estimate.change != STILL:
            put_off: cython.bint = not estimate.gauged and put_off_swing(
                destination, arm, before, self.period
            )
            self.wait = 0.0 if jumped and not put_off else STANDING
            if destination.meets_target and self.route.path != PASSING:
                moved: cython.double = estimate.earnest * largest_move(destination, before)
                slide(destination, cython.address(self.posture), arm, moved)

        # Out of reach, there is no lag worth hurrying for.
        placed: cython.bint = destination.meets_target or (
            destination.outcome.position_error <= destination.task.position_tolerance
        )
        self._set_drift(before, trust if placed else 0.0)
        return bool(destination.meets_target)

    def aim_ahead(
        self, target: Frame, here: cython.p_double, seconds: cython.double
    ) -> cython.void:
        """Aim a jog from `here` at where it will be in so many seconds."""
        arm = cython.declare(Arm)
        destination: DestinationPtr = cython.address(self.destination)
        start_at(destination, here)
        destination.target = target
        descend_to_target(destination, cython.address(arm), True)
        if destination.meets_target:
            moved: cython.double = min(largest_move(destination, here), JOG_SLIDE)
            slide(destination, cython.address(self.posture), cython.address(arm), moved)
        self.route.path, self.route.fastest_pace = JOGGING, min(self.period / seconds, 1.0)
        self._set_drift(here, 0.0)

    def aim_joints(self, estimator: JointEstimator) -> None:
        """Follow an estimate of the joints themselves, as far as their limits."""
        before = cython.declare(PerJoint)
        estimate: EstimatePtr = cython.address(estimator.stream.estimate)
        copy_to(cython.address(self.destination), before)
        start_at(cython.address(self.destination), estimator.q)
        self.destination.improvements_left = 0
        self.route.path, self.route.fastest_pace = JOINT_SPACE, 1.0
        self._set_drift(before, estimate.trust if estimate.change == GLIDED else 0.0)

    def swing_to(self, q: Array) -> None:
        """Make a solution (dof,) on another branch the destination of the present target."""
        start_at(cython.address(self.destination), data_of(q, self.destination.model.dof))
        self.destination.outcome.solved = self.destination.meets_target = True
        self.route.path = SWINGING
        self._set_drift(self.destination.q, 0.0)

    def steer(self, q: Array) -> bool:
        """Lay out this tick's way from `q` (dof,). True if the arm has arrived for good."""
        arm = cython.declare(Arm)
        task = cython.declare(Task)
        route: RoutePtr = cython.address(self.route)
        destination: DestinationPtr = cython.address(self.destination)
        model: ModelPtr = destination.model
        here: cython.p_double = data_of(q, model.dof)
        arrived: cython.bint = destination.outcome.solved or destination.improvements_left == 0
        for i in range(model.dof):
            route.way[i] = destination.q[i] - route.drift[i] - here[i]
            if abs(route.way[i]) < ARRIVED * (1.0 + abs(here[i])):
                route.way[i] = 0.0
            route.bend[i] = 0.0
            arrived &= route.way[i] == 0.0
        if route.path in (SWINGING, UNWINDING) and largest_move(destination, here) <= SWUNG:
            route.path = STRAIGHT
        circling: cython.bint = is_circling(model, cython.address(self.progress), route)
        if route.path not in (SWINGING, JOINT_SPACE) and not circling:
            task = self.steering
            if route.path == UNWINDING and task.kind == POSE:
                task.kind = AXIS
            straighten(model, cython.address(task), cython.address(arm), here, route)
        return bool(arrived)

    @property
    def swinging(self) -> bool:
        """Whether the route leads through joint space to another branch."""
        return bool(self.route.path == SWINGING)

    @property
    def destination_q(self) -> Array:
        """A copy of the destination (dof,)."""
        q: Array = new_vector(self.destination.model.dof, self.destination.q)
        return q

    def _glide(self, estimate: EstimatePtr, arm: ArmPtr, q: cython.p_double) -> cython.double:
        """Follow a stream. Returns the trust in the destination's move as a velocity."""
        destination: DestinationPtr = cython.address(self.destination)
        # Joints that are outrun take the solution nearest to them, so the arm passes straight
        # through a singularity that the exact path would only graze, flipping the wrist.
        outrun: cython.bint = (
            self.route.path == STRAIGHT
            and destination.meets_target
            and is_outrun(destination, arm, q, estimate.exact and self.nimble)
        )
        passing: cython.bint = (
            outrun and self.nimble and estimate.trust >= STEADY and estimate.earnest > 0.0
        )
        if passing:
            measure_twist(destination, arm, cython.address(self.route))
        if outrun:
            start_at(destination, q)
        destination.target = self.route.target
        if not follow_calmly(destination, arm, estimate.noise, self.period):
            descend_to_target(destination, arm, False)
        if passing and destination.meets_target:
            self.route.path = PASSING
        # A destination that was taken from the arm has moved with the arm, not with the target.
        trust: cython.double = 0.0 if outrun and not passing else estimate.trust
        return trust

    def _rest(self, estimate: EstimatePtr, arm: ArmPtr) -> cython.void:
        destination: DestinationPtr = cython.address(self.destination)
        self.wait -= self.period
        if destination.outcome.solved or destination.improvements_left == 0:
            return
        if destination.meets_target and estimate.gauged:
            finish_calmly(destination, arm)
        elif destination.meets_target and self.wait < 0.0:
            descend_to_target(destination, arm, True)  # It was no noise after all.
        elif self.wait < 0.0:
            improve(destination, arm)

    def _set_drift(self, before: cython.p_double, trust: cython.double) -> cython.void:
        """Take note of the destination's move from `before`."""
        if (
            self.route.path == JOGGING
            or largest_move(cython.address(self.destination), before) > 0.0
        ):
            self.progress.setbacks, self.progress.nearing, self.progress.distance = 0, False, 0.0
        for i in range(self.destination.model.dof):
            drift: cython.double = trust * (self.destination.q[i] - before[i])
            steady: cython.bint = trust > 0.0 and self.route.drift[i] != 0.0
            self.route.drift_change[i] = drift - self.route.drift[i] if steady else 0.0
            self.route.drift[i] = drift
