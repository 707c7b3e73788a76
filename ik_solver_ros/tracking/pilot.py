"""What the navigators of one tip and of several share: a destination, and a route to it."""

import cython
from cython.cimports.ik_solver_ros.kernel.arrays import data_of, new_vector
from cython.cimports.ik_solver_ros.kernel.structs import PerJoint, SvdPtr
from cython.cimports.ik_solver_ros.tracking.destination import copy_to, largest_move, start_at
from cython.cimports.ik_solver_ros.tracking.estimator import JointEstimator
from cython.cimports.ik_solver_ros.tracking.structs import (
    GLIDED,
    JOGGING,
    JOINT_SPACE,
    STRAIGHT,
    SWINGING,
    UNWINDING,
    Destination,
    DestinationPtr,
    EstimatePtr,
    LimitsPtr,
    MotionPtr,
    Posture,
    Progress,
    Route,
    RoutePtr,
    WindowPtr,
)

from ik_solver_ros.kernel.constants import Array

# Radians. A joint this near its destination is there; chasing the rest would stir up rounding.
ARRIVED = cython.declare(cython.double, 1e-12)
# Radians from its end at which a swing is over, and the tool is steered again.
SWUNG = cython.declare(cython.double, 0.01)


@cython.cclass
class Pilot:
    """Each tick, call a way of aiming and then `steer`.

    Args:
        period: Of a tick, in seconds.
        spare_joints: Whether there are more joints than the goal needs, to spend on the posture.
        rest: (dof,), the posture to spend them on; None to keep from the limits.
    """

    def __init__(
        self, period: cython.double, spare_joints: cython.bint, rest: "Array | None"
    ) -> None:
        self.period, self.wait = period, 0.0
        self.destination: Destination
        self.posture: Posture
        self.route: Route
        self.progress: Progress
        self.posture.active, self.posture.has_rest = spare_joints, rest is not None
        if rest is not None:
            for i in range(len(rest)):
                self.posture.rest[i] = rest[i]

    def aim_joints(self, estimator: JointEstimator) -> None:
        """Follow an estimate of the joints themselves, as far as their limits."""
        before = cython.declare(PerJoint)
        estimate: EstimatePtr = cython.address(estimator.stream.estimate)
        copy_to(cython.address(self.destination), before)
        start_at(cython.address(self.destination), estimator.q)
        self.destination.improvements_left = 0
        self.route.path, self.route.fastest_pace = JOINT_SPACE, 1.0
        self.set_drift(before, estimate.trust if estimate.change == GLIDED else 0.0)

    def swing_to(self, q: Array) -> None:
        """Make a solution (dof,) on another branch the destination of the present target."""
        start_at(cython.address(self.destination), data_of(q, self.destination.model.dof))
        self.destination.outcome.solved = self.destination.meets_target = True
        self.route.path = SWINGING
        self.set_drift(self.destination.q, 0.0)

    def steer(self, q: Array) -> bool:
        """Lay out this tick's way from `q` (dof,). True if the arm has arrived for good."""
        return bool(self.lay_way(data_of(q, self.destination.model.dof)))

    @property
    def swinging(self) -> bool:
        """Whether the route leads through joint space to another branch."""
        return bool(self.route.path == SWINGING)

    @property
    def destination_q(self) -> Array:
        """A copy of the destination (dof,)."""
        q: Array = new_vector(self.destination.model.dof, self.destination.q)
        return q

    def lay_way(self, here: cython.p_double) -> cython.bint:
        """`steer`, in a straight line in joint space."""
        route: RoutePtr = cython.address(self.route)
        destination: DestinationPtr = cython.address(self.destination)
        arrived: cython.bint = destination.outcome.solved or destination.improvements_left == 0
        for i in range(destination.model.dof):
            route.way[i] = destination.q[i] - route.drift[i] - here[i]
            if abs(route.way[i]) < ARRIVED * (1.0 + abs(here[i])):
                route.way[i] = 0.0
            route.bend[i] = 0.0
            arrived &= route.way[i] == 0.0
        route.holds = False
        if route.path in (SWINGING, UNWINDING) and largest_move(destination, here) <= SWUNG:
            route.path = STRAIGHT
        return arrived

    def set_drift(self, before: cython.p_double, trust: cython.double) -> cython.void:
        """Take note of the destination's move from `before`, and expect this share of it again."""
        drift = cython.declare(PerJoint)
        if not trust > 0.0:
            self.take_drift(before, cython.NULL)
            return
        for i in range(self.destination.model.dof):
            drift[i] = trust * (self.destination.q[i] - before[i])
        self.take_drift(before, drift)

    def take_drift(self, before: cython.p_double, drift: cython.p_double) -> cython.void:
        """The same with the move that is expected; NULL for none."""
        if (
            self.route.path == JOGGING
            or largest_move(cython.address(self.destination), before) > 0.0
        ):
            self.progress.setbacks, self.progress.nearing, self.progress.distance = 0, False, 0.0
        for i in range(self.destination.model.dof):
            steady: cython.bint = drift != cython.NULL and self.route.drift[i] != 0.0
            self.route.drift_change[i] = drift[i] - self.route.drift[i] if steady else 0.0
            self.route.drift[i] = 0.0 if drift == cython.NULL else drift[i]

    def hold_tips_in_window(
        self, motion: MotionPtr, limits: LimitsPtr, window: WindowPtr, velocity: cython.p_double
    ) -> cython.void:
        """The last word on a tick's velocity, within the window, for a route that `holds`."""

    # What follows is for an arm that slides along something. Errors mix radians and arm lengths.

    def linearise(self, q: cython.p_double, svd: SvdPtr, errors: cython.p_double) -> cython.double:
        """Write the weighted errors at `q`, and decompose their Jacobian. Returns their size."""
        return 0.0

    def error_at(self, q: cython.p_double) -> cython.double:
        """That size elsewhere, with the weights of the last `linearise`."""
        return 0.0

    def adopt_if_solved(self, q: cython.p_double) -> cython.bint:
        """Make `q` the destination if it meets the target."""
        return False

    def put_back_held_tips(self, q: cython.p_double) -> cython.void:
        """Undo what a stride has done to any tip that is to stay where it is."""

    def finish_near_tips(self, q: cython.p_double) -> cython.bint:
        """Put on its target any tip that is much nearer than another. False if there is none."""
        return False

    def hold_tips_on_way(self, here: cython.p_double) -> cython.void:
        """Bend a straight way so that such tips stay."""

    def may_go_direct(self, here: cython.p_double) -> cython.bint:
        """Whether they would stay on the straight line in joint space to the destination."""
        return True
