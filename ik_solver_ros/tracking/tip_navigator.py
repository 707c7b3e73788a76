"""The second stage for several tips: one destination for their estimates, and the route to it."""

from collections.abc import Sequence

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import clamp
from cython.cimports.ik_solver_ros.kernel.arrays import data_of
from cython.cimports.ik_solver_ros.kernel.limbs import (
    LimbPtr,
    Parts,
    PerStackedRow,
    StackPtr,
    position_of,
)
from cython.cimports.ik_solver_ros.kernel.stack import (
    aim_stack,
    decompose_stack,
    new_stack,
)
from cython.cimports.ik_solver_ros.kernel.steps import favour_agile_joints
from cython.cimports.ik_solver_ros.kernel.structs import ArmPtr, ModelPtr, PerJoint, Svd, SvdPtr
from cython.cimports.ik_solver_ros.kernel.tip_objective import TipObjective
from cython.cimports.ik_solver_ros.tracking.destination import copy_to, start_at
from cython.cimports.ik_solver_ros.tracking.estimator import PoseEstimator
from cython.cimports.ik_solver_ros.tracking.holding import (
    hold_in_window,
    hold_on_way,
    pin,
)
from cython.cimports.ik_solver_ros.tracking.pilot import Pilot
from cython.cimports.ik_solver_ros.tracking.steering import (
    bend_way,
    is_circling,
    is_short,
    make_steering,
    what_the_way_misses,
)
from cython.cimports.ik_solver_ros.tracking.structs import (
    GLIDED,
    JOINT_SPACE,
    JUMPED,
    STEPPED,
    STRAIGHT,
    SWINGING,
    LimitsPtr,
    MotionPtr,
    RoutePtr,
    WindowPtr,
)
from cython.cimports.ik_solver_ros.tracking.team import (
    Team,
    TeamPtr,
    TipPtr,
    groups_with,
    groups_within,
    held_still,
    parts_that,
)
from cython.cimports.ik_solver_ros.tracking.tip_destination import (
    aim_at_estimates,
    follow_tips,
    improve_tips,
    met_at,
    note_met,
)
from cython.cimports.ik_solver_ros.tracking.tip_drift import expect_drift, take_targets
from cython.cimports.ik_solver_ros.tracking.tip_sliding import (
    finish_near_tips,
    linearise_tips,
    put_back,
    sliding_error,
    stay_midway,
)
from cython.cimports.libc.math import sqrt
from cython.cimports.libc.stdlib import free

from ik_solver_ros.kernel.constants import Array

# Seconds that targets which came by small moves must stand before better joints are looked for.
STANDING = cython.declare(cython.double, 0.25)
# Seconds over which the robot's recent place is averaged. Of two tips that cannot both be met, the
# one whose target has gone further from there gives way.
MEMORY = cython.declare(cython.double, 2.0)
# Radians from the destination within which a tip that it misses has stalled.
CLOSE = cython.declare(cython.double, 0.02)
# The joints are stuck after so many setbacks; or if, in so many seconds, their way changes by less
# than this share of what the slowest could do.
LAST_SETBACK = cython.declare(cython.int, 8)
STUCK_FOR = cython.declare(cython.double, 0.3)
STUCK = cython.declare(cython.double, 0.01)
# How often they then look for another destination, before they stay where they are.
FRESH_STARTS = cython.declare(cython.int, 3)


@cython.final
@cython.cclass
class TipNavigator(Pilot):  # type: ignore[misc]
    """For one kind of goal on each tip; see `Pilot`.

    Args:
        estimators: One for each tip.
        ranks: The freedoms that each tip's chain normally has for its goal.
        weighted: Whether the joints' weights differ.
        were_pinned: For each tip, whether the navigator before this one had it pinned.
    """

    kept_alive: object
    state: Team
    team: TeamPtr
    has_begun: cython.bint
    slowest: cython.double
    fresh_starts: cython.int
    way_marked: cython.double
    since_mark: cython.double

    def __init__(
        self,
        objective: TipObjective,
        estimators: Sequence[PoseEstimator],
        period: cython.double,
        ranks: Sequence[int],
        spare_joints: cython.bint,
        rest: "Array | None",
        weighted: cython.bint,
        were_pinned: Sequence[bool],
    ) -> None:
        Pilot.__init__(self, period, spare_joints, rest)
        self.kept_alive, self.team = (objective, *estimators), cython.address(self.state)
        team: TeamPtr = self.team
        team.limbs, team.period, team.weighted = cython.address(objective.limbs), period, weighted
        team.destination, team.posture = (
            cython.address(self.destination),
            cython.address(self.posture),
        )
        team.stack, team.destination.model = new_stack(team.limbs), team.limbs.model
        self.targets, self.tip_count = cython.address(team.targets[0]), team.limbs.count
        estimator: PoseEstimator
        for index in range(team.limbs.count):
            estimator = estimators[index]
            tip: TipPtr = team.tips + index
            tip.stream, tip.estimate = (
                cython.address(estimator.stream),
                cython.address(estimator.frame),
            )
            team.pinned |= team.limbs.each[index].parts if were_pinned[index] else 0
            task = team.limbs.each[index].task
            tip.short_of_joints = make_steering(task, ranks[index], cython.address(tip.steering))

    def __dealloc__(self) -> None:
        free(self.state.stack)

    def limit(self, velocity: Array, acceleration: Array, jerk: Array) -> None:
        """Say how fast the joints (dof,) can go and brake, per second."""
        from_rest = STUCK_FOR * min(acceleration.min(), STUCK_FOR * jerk.min())
        self.slowest = min(velocity.min(), from_rest, 1.0)
        for i in range(self.team.limbs.model.dof):
            self.team.acceleration[i] = acceleration[i] * self.period**2
            self.team.jerk[i] = jerk[i] * self.period**3

    def forget(self) -> None:
        """The next targets have nothing to do with the last."""
        self.has_begun, self.team.pinned = False, 0
        self.team.wariness = self.team.tact = 0.0

    def aim(self, q: Array, held: Sequence[bool]) -> bool:
        """Follow the estimates, with the joints at `q` (dof,). True if this branch meets them all.

        A tip that is `held` has a target only so that it stays, and never gives way.
        """
        before = cython.declare(PerJoint)
        drift = cython.declare(PerJoint)
        team: TeamPtr = self.team
        here: cython.p_double = data_of(q, team.limbs.model.dof)
        jumped: Parts = parts_that(team, JUMPED) if self.has_begun else team.limbs.parts
        leapt: Parts = parts_that(team, JUMPED) | parts_that(team, STEPPED)
        team.moving, team.held = leapt | parts_that(team, GLIDED), 0
        for tip in range(team.limbs.count):
            team.held |= position_of(tip) if held[tip] else 0
        if not self.has_begun:
            self._begin(here)
        self._note_joints(here, jumped)
        copy_to(team.destination, before)
        take_targets(team)

        met_before: Parts = team.met
        if team.moving or jumped:
            follow_tips(team, jumped != 0, not (leapt | jumped))
            self.wait = 0.0 if jumped else STANDING
            self.fresh_starts, self.since_mark = 0, 0.0
        else:
            self.wait -= self.period
            improve_tips(team, self.wait < 0.0)
        note_met(team)
        pin(team, here, leapt)
        if expect_drift(team, here, before, leapt | jumped | (team.met ^ met_before), drift):
            self.take_drift(before, drift)
        else:
            self.take_drift(before, cython.NULL)
        return bool(team.destination.meets_target)

    def swing_to(self, q: Array) -> None:
        """See the base. Some tips may still be missed there."""
        Pilot.swing_to(self, q)
        self.team.met = met_at(self.team, self.destination.q)
        self.destination.improvements_left = self.fresh_starts = 0
        note_met(self.team)
        copy_to(self.team.destination, self.team.anchor)

    def steer(self, q: Array) -> bool:
        """See the base."""
        route: RoutePtr = cython.address(self.route)
        model: ModelPtr = self.team.limbs.model
        here: cython.p_double = data_of(q, model.dof)
        arrived: cython.bint = self.lay_way(here)
        circling: cython.bint = is_circling(model, cython.address(self.progress), route)
        gave_up: cython.bint = self.fresh_starts > FRESH_STARTS
        if route.path == JOINT_SPACE or is_short(model, route.way) or gave_up:
            self.since_mark = 0.0
            return bool(arrived)
        if route.path != SWINGING and not circling:
            self._straighten(here)
        hold_on_way(self.team, self.team.pinned, here, route)
        if self._is_stuck():
            self._start_again(here)
        return bool(arrived)

    def misses(self, tip: cython.int) -> bool:
        """Whether the destination falls short of this tip's target."""
        return bool(self.team.limbs.each[tip].parts & ~self.team.met)

    def has_stalled(self, tip: cython.int) -> bool:
        """Whether it does, and the tip's joints were about there at the last aim."""
        limb: LimbPtr = self.team.limbs.each + tip
        for i in range(limb.model.dof):
            joint: cython.int = limb.joint[i]
            if abs(self.destination.q[joint] - self.team.last[joint]) > CLOSE * limb.model.unit[i]:
                return False
        return self.misses(tip)

    def is_pinned(self, tip: cython.int) -> bool:
        """Whether a tip is on its target, and is kept there."""
        return bool(self.team.limbs.each[tip].parts & self.team.pinned)

    def is_held_still(self, tip: cython.int) -> bool:
        """Whether a tip is pinned to a target that stands still."""
        return bool(self.team.limbs.each[tip].parts & held_still(self.team))

    @cython.cfunc
    @cython.exceptval(check=False)
    def hold_tips_in_window(
        self, motion: MotionPtr, limits: LimitsPtr, window: WindowPtr, velocity: cython.p_double
    ) -> cython.void:
        """See the base."""
        if held_still(self.team):
            hold_in_window(self.team.stack, held_still(self.team), motion, limits, window, velocity)

    @cython.cfunc
    @cython.exceptval(check=False)
    def linearise(self, q: cython.p_double, svd: SvdPtr, errors: cython.p_double) -> cython.double:
        """See the base."""
        error: cython.double = linearise_tips(self.team, q, svd, errors)
        return error

    @cython.cfunc
    @cython.exceptval(check=False)
    def error_at(self, q: cython.p_double) -> cython.double:
        """See the base."""
        error: cython.double = sliding_error(self.team, q)
        return error

    @cython.cfunc
    @cython.exceptval(check=False)
    def adopt_if_solved(self, q: cython.p_double) -> cython.bint:
        """See the base."""
        if met_at(self.team, q) != self.team.limbs.parts:
            return False
        start_at(self.team.destination, q)
        self.team.met, self.fresh_starts = self.team.limbs.parts, 0
        note_met(self.team)
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def put_back_held_tips(self, q: cython.p_double) -> cython.void:
        """See the base."""
        put_back(self.team, held_still(self.team), q)

    @cython.cfunc
    @cython.exceptval(check=False)
    def finish_near_tips(self, q: cython.p_double) -> cython.bint:
        """See the base."""
        finished: cython.bint = finish_near_tips(self.team, q)
        return finished

    @cython.cfunc
    @cython.exceptval(check=False)
    def hold_tips_on_way(self, here: cython.p_double) -> cython.void:
        """See the base."""
        self.route.holds, self.since_mark = False, 0.0
        hold_on_way(self.team, held_still(self.team), here, cython.address(self.route))

    @cython.cfunc
    @cython.exceptval(check=False)
    def may_go_direct(self, here: cython.p_double) -> cython.bint:
        """See the base."""
        stay: cython.bint = stay_midway(self.team, here)
        return stay

    @cython.cfunc
    def _is_stuck(self) -> cython.bint:
        """Whether the tips that are held still keep the joints from their destination."""
        way: cython.double = sqrt(self.progress.distance)
        self.since_mark += self.period
        if not self.route.holds or abs(way - self.way_marked) > STUCK * STUCK_FOR * self.slowest:
            self.way_marked, self.since_mark = way, 0.0
        circles: cython.bint = self.route.holds and self.progress.setbacks >= LAST_SETBACK
        return circles or self.since_mark > STUCK_FOR

    @cython.cfunc
    def _start_again(self, here: cython.p_double) -> cython.void:
        """Find a destination from the joints; or in the end, take them for it."""
        team: TeamPtr = self.team
        model: ModelPtr = team.limbs.model
        for i in range(model.dof):
            self.destination.q[i] = clamp(here[i], model.lower[i], model.upper[i])
        self.fresh_starts, self.since_mark = self.fresh_starts + 1, 0.0
        self.progress.setbacks = 0
        if self.fresh_starts <= FRESH_STARTS:
            follow_tips(team, True, False)
        else:
            put_back(team, held_still(team), self.destination.q)
            team.met = met_at(team, self.destination.q)
        self.destination.improvements_left = 0
        note_met(team)

    @cython.cfunc
    def _begin(self, here: cython.p_double) -> cython.void:
        team: TeamPtr = self.team
        start_at(team.destination, here)
        for i in range(team.limbs.model.dof):
            team.last[i] = team.recent[i] = here[i]
        team.met, self.has_begun = team.limbs.parts, True
        aim_at_estimates(team)

    @cython.cfunc
    def _note_joints(self, here: cython.p_double, jumped: Parts) -> cython.void:
        """The destination of a group whose target has jumped is found afresh from the joints."""
        team: TeamPtr = self.team
        model: ModelPtr = team.limbs.model
        restarting: Parts = groups_with(team, jumped)
        content: Parts = groups_within(team, team.met)
        for i in range(model.dof):
            team.velocity[i], team.last[i] = here[i] - team.last[i], here[i]
            team.recent[i] += min(self.period / MEMORY, 1.0) * (here[i] - team.recent[i])
            if team.limbs.users[i] & restarting:
                self.destination.q[i] = clamp(here[i], model.lower[i], model.upper[i])
                self.posture.origin[i] = self.destination.q[i]
            if not team.limbs.users[i] & ~content:
                team.anchor[i] = self.destination.q[i]
        self.route.fastest_pace = 1.0
        if jumped:
            self.route.path = STRAIGHT

    @cython.cfunc
    def _straighten(self, here: cython.p_double) -> cython.void:
        """Bend the way so that every tool moves in a straight line."""
        missed = cython.declare(PerStackedRow)
        svd = cython.declare(Svd)
        q = cython.declare(PerJoint)
        way = cython.declare(PerJoint)
        stack: StackPtr = self.team.stack
        whole: ArmPtr = cython.address(stack.whole)
        route: RoutePtr = cython.address(self.route)
        for tip in range(stack.limbs.count):
            limb: LimbPtr = stack.limbs.each + tip
            for i in range(limb.model.dof):
                q[i], way[i] = here[limb.joint[i]], route.way[limb.joint[i]]
            steering = cython.address(self.team.tips[tip].steering)
            what_the_way_misses(limb.model, steering, stack.arms + tip, q, way, missed + 6 * tip)
        favour_agile_joints(stack.limbs.model, whole)
        decompose_stack(stack, cython.NULL, cython.address(svd))
        bend_way(stack.limbs.model, whole, cython.address(svd), missed, here, route)
        aim_stack(stack, self.team.targets)
