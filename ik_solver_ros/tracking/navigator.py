"""The second stage: choose the destination for an estimate, and the route to it."""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import Frame, lane
from cython.cimports.ik_solver_ros.kernel.arrays import data_of
from cython.cimports.ik_solver_ros.kernel.mechanism import Objective
from cython.cimports.ik_solver_ros.kernel.residual import aim, evaluate_at
from cython.cimports.ik_solver_ros.kernel.stack import aim_stack, new_stack
from cython.cimports.ik_solver_ros.kernel.steps import weigh_evenly
from cython.cimports.ik_solver_ros.kernel.structs import (
    AXIS,
    POSE,
    Arm,
    ArmPtr,
    ModelPtr,
    PerJoint,
    SvdPtr,
    Task,
)
from cython.cimports.ik_solver_ros.kernel.svd import decompose
from cython.cimports.ik_solver_ros.kernel.tip_objective import TipObjective
from cython.cimports.ik_solver_ros.tracking.calming import (
    finish_calmly,
    follow_calmly,
    put_off_swing,
)
from cython.cimports.ik_solver_ros.tracking.destination import (
    adopt_if_solved,
    copy_to,
    descend_to_target,
    improve,
    largest_move,
    start_at,
)
from cython.cimports.ik_solver_ros.tracking.estimator import PoseEstimator
from cython.cimports.ik_solver_ros.tracking.passing import is_outrun, measure_twist
from cython.cimports.ik_solver_ros.tracking.pilot import Pilot
from cython.cimports.ik_solver_ros.tracking.posture import slide, spare_heavy_joints
from cython.cimports.ik_solver_ros.tracking.steering import is_circling, make_steering, straighten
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
    DestinationPtr,
    EstimatePtr,
    RoutePtr,
)
from cython.cimports.ik_solver_ros.tracking.unwinding import unwind
from cython.cimports.libc.math import sqrt
from cython.cimports.libc.stdlib import free

from ik_solver_ros.kernel.constants import Array

# Seconds that a target which came by small moves must stand before a better pose is looked for.
STANDING = cython.declare(cython.double, 0.25)
# Pushed against something, the tool keeps its orientation this much more firmly than it is sought.
# A jog has no fixed target, so what it gave way would add up: it keeps more firmly still.
UPRIGHT = cython.declare(cython.double, 3.0)
JOG_UPRIGHT = cython.declare(cython.double, 10.0)
# The least trust in a target's velocity with which the tool is held on its path.
STEADY = cython.declare(cython.double, 0.5)
# Radians of one jog's slide in the null space; a jog aims anew in every tick.
JOG_SLIDE = cython.declare(cython.double, 0.5)


@cython.cclass
class Navigator(Pilot):  # type: ignore[misc]
    """For one kind of goal on one tip; see `Pilot`.

    Attributes:
        nimble: Whether the joints can change their acceleration almost at once.

    Args:
        rank: The freedoms that the arm normally has for this kind of goal.
        weighted: The objective again, if the joints' weights differ.
    """

    def __init__(
        self,
        objective: Objective,
        period: cython.double,
        rank: cython.int,
        spare_joints: cython.bint,
        rest: "Array | None",
        weighted: "TipObjective | None" = None,
    ) -> None:
        Pilot.__init__(self, period, spare_joints, rest)
        self.objective, self.weighted, self.nimble = objective, weighted, True
        self.steering: Task
        self.destination.model, self.destination.rank = objective.model, max(rank, 1)
        self.route.task = self.destination.task = cython.address(objective.task)
        self.targets, self.tip_count = cython.address(self.destination.target), 1
        self.short_of_joints = make_steering(self.route.task, rank, cython.address(self.steering))
        if self.weighted is not None:
            self.stack = new_stack(cython.address(self.weighted.limbs))

    def __dealloc__(self) -> None:
        free(self.stack)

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
            copy_to(destination, self.posture.origin)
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
                self._spare_heavy_joints(arm, before)
                moved: cython.double = estimate.earnest * largest_move(destination, before)
                slide(destination, cython.address(self.posture), arm, moved)

        # Out of reach, there is no lag worth hurrying for.
        placed: cython.bint = destination.meets_target or (
            destination.outcome.position_error <= destination.task.position_tolerance
        )
        self.set_drift(before, trust if placed else 0.0)
        return bool(destination.meets_target)

    def aim_ahead(
        self, target: Frame, here: cython.p_double, seconds: cython.double
    ) -> cython.void:
        """Aim a jog from `here` at where it will be in so many seconds."""
        arm = cython.declare(Arm)
        destination: DestinationPtr = cython.address(self.destination)
        start_at(destination, here)
        if self.route.path != JOGGING:
            copy_to(destination, self.posture.origin)
        destination.target = target
        descend_to_target(destination, cython.address(arm), True)
        if destination.meets_target:
            self._spare_heavy_joints(cython.address(arm), here)
            moved: cython.double = min(largest_move(destination, here), JOG_SLIDE)
            slide(destination, cython.address(self.posture), cython.address(arm), moved)
        self.route.path, self.route.fastest_pace = JOGGING, min(self.period / seconds, 1.0)
        self.set_drift(here, 0.0)

    def steer(self, q: Array) -> bool:
        """See the base."""
        arm = cython.declare(Arm)
        task = cython.declare(Task)
        route: RoutePtr = cython.address(self.route)
        model: ModelPtr = self.destination.model
        here: cython.p_double = data_of(q, model.dof)
        arrived: cython.bint = self.lay_way(here)
        circling: cython.bint = is_circling(model, cython.address(self.progress), route)
        if route.path not in (SWINGING, JOINT_SPACE) and not circling:
            task = self.steering
            if route.path == UNWINDING and task.kind == POSE:
                task.kind = AXIS
            straighten(model, cython.address(task), cython.address(arm), here, route)
        return bool(arrived)

    def linearise(self, q: cython.p_double, svd: SvdPtr, errors: cython.p_double) -> cython.double:
        """See the base."""
        state = cython.declare(Arm)
        arm: ArmPtr = cython.address(state)
        error: cython.double = self._error_sliding(arm, q)
        weigh_evenly(self.destination.model, arm)
        decompose(arm, self.destination.model.dof, 0, svd)
        for row in range(6):
            errors[row] = lane(arm.error[row], 0)
        return error

    def error_at(self, q: cython.p_double) -> cython.double:
        """See the base."""
        arm = cython.declare(Arm)
        return self._error_sliding(cython.address(arm), q)

    def adopt_if_solved(self, q: cython.p_double) -> cython.bint:
        """See the base."""
        arm = cython.declare(Arm)
        solved: cython.bint = adopt_if_solved(
            cython.address(self.destination), cython.address(arm), q
        )
        return solved

    def _error_sliding(self, arm: ArmPtr, q: cython.p_double) -> cython.double:
        task = cython.declare(Task)
        task = self.destination.task[0]
        task.orientation_weight = self.steering.orientation_weight
        if not self.short_of_joints:
            task.orientation_weight *= JOG_UPRIGHT if self.route.path == JOGGING else UPRIGHT
        aim(self.destination.model, self.targets, arm)
        evaluate_at(self.destination.model, cython.address(task), arm, q)
        error: cython.double = sqrt(lane(arm.cost, 0))
        return error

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

    def _spare_heavy_joints(self, arm: ArmPtr, before: cython.p_double) -> cython.void:
        spared = cython.declare(PerJoint)
        if self.stack != cython.NULL and self.destination.outcome.solved:
            copy_to(cython.address(self.destination), spared)
            aim_stack(self.stack, self.targets)
            posture = cython.address(self.posture)
            spare_heavy_joints(self.stack, self.stack.limbs.parts, posture, before, spared)
            adopt_if_solved(cython.address(self.destination), arm, spared)
