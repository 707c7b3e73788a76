"""Change the navigator's route where it runs into something. This is not a planner.

A route that is clear as far as the arm can brake stays as it is. One that is not gives way to the
straight line in joint space if that is clear, and otherwise the arm follows a scout.
"""

from collections.abc import Callable

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import Frame
from cython.cimports.ik_solver_ros.kernel.geometry import ContactPtr, ShapePtr
from cython.cimports.ik_solver_ros.kernel.limbs import TipFrames
from cython.cimports.ik_solver_ros.kernel.structs import ModelPtr, PerJoint
from cython.cimports.ik_solver_ros.kernel.sweeps import point_on
from cython.cimports.ik_solver_ros.kernel.world import Surroundings
from cython.cimports.ik_solver_ros.tracking.destination import (
    copy_to,
    furthest_joint,
)
from cython.cimports.ik_solver_ros.tracking.governor import Governor
from cython.cimports.ik_solver_ros.tracking.guard import Guard
from cython.cimports.ik_solver_ros.tracking.pilot import Pilot
from cython.cimports.ik_solver_ros.tracking.scout import Scout
from cython.cimports.ik_solver_ros.tracking.stopping import excursion
from cython.cimports.ik_solver_ros.tracking.structs import (
    JOGGING,
    JOINT_SPACE,
    PASSING,
    STRAIGHT,
    SWINGING,
    DestinationPtr,
    LimitsPtr,
    MotionPtr,
    Rates,
    RoutePtr,
    TouchPtr,
)
from cython.cimports.ik_solver_ros.tracking.touches import Touches
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.string import memcmp, memcpy

from ik_solver_ros.kernel.constants import Array

# The route is checked as far as a stop with this share of the limits, and these radians more.
SPARE = cython.declare(cython.double, 0.7)
BEYOND = cython.declare(cython.double, 0.03)
CORNERS = cython.declare(cython.int, 8)
# Radians that the destination may move from where a detour was chosen, before it is chosen anew.
ELSEWHERE = cython.declare(cython.double, 0.3)
# Radians by which the scout may lead the arm, beyond what the arm needs to stop.
LEASH = cython.declare(cython.double, 0.1)
# Ticks between looks for a clear line to a destination that stands still.
GLANCE = cython.declare(cython.int, 5)
# A jog slides only where that makes good this share of its speed.
JOG_GAIN = cython.declare(cython.double, 0.03)
# Ticks after which a jog's scout has stopped, and the arm closes up without slowing early.
STOPPED = cython.declare(cython.int, 10)
# Visits of nodes for a look ahead, and for the last look before the arm gives up.
WORK = cython.declare(cython.long, 1500)
LAST_WORK = cython.declare(cython.long, 20_000)
# So many fresh starts of the scout toward a target that stands still end the attempt.
HOPELESS = cython.declare(cython.int, 8)
# Ticks between such last looks, while the scene keeps changing.
SECOND_LOOK = cython.declare(cython.int, 25)
# Radians. As in the navigator.
ARRIVED = cython.declare(cython.double, 1e-12)

FindAgain = Callable[[int], tuple[int, bool] | None]


@cython.final
@cython.cclass
class Avoider:
    """Gives a governor its guard. Each tick, call `redirect` between steering and travelling."""

    governor: Governor
    guard: Guard
    scout: Scout
    sliding = cython.declare(cython.bint, visibility="readonly")
    direct: cython.bint
    gave_up: cython.bint
    changed_elsewhere: cython.bint
    starts: cython.int
    ticks: cython.int
    targets: TipFrames
    destination: PerJoint
    chosen_for: PerJoint

    def __init__(self, governor: Governor) -> None:
        self.governor = governor
        self.guard = governor.guard = Guard(governor.mechanism)
        self.scout = Scout(self.guard)

    def watch(self, surroundings: Surroundings, find_again: FindAgain) -> None:
        """Keep clear of these from now on. `find_again` is as in `Scene`, for the former shapes.

        A change elsewhere leaves a blocked arm at rest, or a busy scene would never let it.
        """
        touches: Touches = self.scout.touches
        undisturbed: cython.bint = touches.count > 0
        for i in range(touches.count):
            contact: ContactPtr = cython.address(touches.each[i].contact)
            a, b = find_again(contact.a.number), find_again(contact.b.number)
            if a is None or b is None:
                touches.count, undisturbed = 0, False
                break
            contact.a, contact.b = _shape(surroundings, a[0]), _shape(surroundings, b[0])
            undisturbed = undisturbed and a[1] and b[1]
        self.guard.watch(surroundings, self.governor.q)
        self.changed_elsewhere = undisturbed
        if not undisturbed:
            self._wake()

    def forget(self) -> None:
        """There is no target, or the arm has been put elsewhere."""
        self.sliding = self.direct = self.governor.was_held = False
        self.scout.touches.count = 0
        self._wake()

    def is_clear(self, start: Array, end: Array) -> bool:
        """Whether the straight line between two configurations (dof,) is."""
        return bool(self.guard.is_clear(start, end))

    @property
    def is_blocked(self) -> bool:
        """Whether the scout can get no nearer to the target."""
        return bool(self.sliding and (self.scout.has_settled() or self.starts > HOPELESS))

    @property
    def obstruction(self) -> "tuple[int, int] | None":
        """The numbers of the two shapes that the arm slides or rests on, if it does."""
        touch: TouchPtr = self.scout.touches.nearest()
        if not self.sliding or touch == cython.NULL:
            return None
        return touch.contact.a.number, touch.contact.b.number

    def redirect(self, pilot: Pilot, arrived: cython.bint) -> bool:
        """Takes what `steer` returned, and returns the same for the route as it is now."""
        here: cython.p_double = self.governor.motion.q
        moved: cython.bint = self._note_target(pilot)
        if self.governor.was_held:
            self._start_scout(here)
        elif self.sliding and (moved or (self.ticks % GLANCE == 0 and not self.is_blocked)):
            self._go_direct_if_clear(pilot, here)
        self.ticks += 1
        if not self.sliding:
            self._look_ahead(pilot, here)
        if not self.sliding:
            return bool(arrived)

        self.scout.idle += 1
        if self.changed_elsewhere and self.ticks % SECOND_LOOK == 0:
            self.changed_elsewhere = self.gave_up = False
        if not self.is_blocked:
            self._advance_scout(pilot, here)
        rests: cython.bint = self._follow_scout(pilot, here)
        if rests and not self.gave_up:
            self.gave_up, rests = True, not self._go_direct_if_clear(pilot, here)
        return bool(rests)

    @cython.cfunc
    def _wake(self) -> cython.void:
        self.starts, self.gave_up = 0, False
        self.scout.wake()

    @cython.cfunc
    def _start_scout(self, q: cython.p_double) -> cython.void:
        self.sliding = True
        self.starts += 1
        self.scout.start(q)

    @cython.cfunc
    def _note_target(self, pilot: Pilot) -> cython.bint:
        """Whether it has moved since the last tick."""
        destination: DestinationPtr = cython.address(pilot.destination)
        model: ModelPtr = destination.model
        leap: cython.double = furthest_joint(model, destination.q, self.destination)
        size: cython.Py_ssize_t = pilot.tip_count * cython.sizeof(Frame)
        moved: cython.bint = leap > 0.0 or memcmp(self.targets, pilot.targets, size)
        memcpy(self.targets, pilot.targets, size)
        copy_to(destination, self.destination)
        if moved:
            self._wake()
        if leap > ELSEWHERE:
            self.sliding = False
        if furthest_joint(model, destination.q, self.chosen_for) > ELSEWHERE:
            self.direct = False
        return moved

    @cython.cfunc
    def _go_direct_if_clear(self, pilot: Pilot, here: cython.p_double) -> cython.bint:
        destination: DestinationPtr = cython.address(pilot.destination)
        if self.starts > HOPELESS or not pilot.may_go_direct(here):
            return False
        if not self.guard.is_free(destination.q):
            return False
        work: cython.long = LAST_WORK if self.is_blocked else WORK
        if self.guard.clear_share(here, destination.q, 0.0, work) < INFINITY:
            return False
        self.sliding, self.direct = False, True
        copy_to(destination, self.chosen_for)
        return True

    @cython.cfunc
    def _look_ahead(self, pilot: Pilot, here: cython.p_double) -> cython.void:
        """Check the route as far as matters, and start the scout where it is no longer clear."""
        end = cython.declare(PerJoint)
        route: RoutePtr = cython.address(pilot.route)
        model: ModelPtr = pilot.destination.model
        self.direct = self.direct and pilot.may_go_direct(here)
        if self.direct:
            _unbend(model, route)
        longest: cython.double = 0.0
        for i in range(model.dof):
            longest = max(longest, abs(route.way[i] + route.drift[i]) / model.unit[i])
        if longest == 0.0:
            return
        # The way is the tangent of a parabola that ends at the destination.
        extent: cython.double = min((self._stopping_distance() + BEYOND) / longest, 1.0)
        path: cython.p_double = self.guard.path
        for corner in range(CORNERS + 1):
            t: cython.double = extent * corner / CORNERS
            for i in range(model.dof):
                ahead: cython.double = route.way[i] + route.drift[i] - t * route.bend[i]
                path[corner * model.dof + i] = here[i] + t * ahead
        place: cython.double = self.guard.clear_until(CORNERS + 1, 0.0, WORK)
        # What takes too long to decide is left to the guard.
        if place == INFINITY or self.guard.sweep.work < 0:
            return
        point_on(path, model.dof, place, end)
        for i in range(model.dof):
            end[i] = min(max(end[i], min(model.lower[i], here[i])), max(model.upper[i], here[i]))
        self._start_scout(end)
        if not self.direct and self._go_direct_if_clear(pilot, here):
            _unbend(model, route)

    @cython.cfunc
    def _advance_scout(self, pilot: Pilot, here: cython.p_double) -> cython.void:
        leash: cython.double = self._stopping_distance() + LEASH
        if furthest_joint(pilot.destination.model, here, self.scout.q) <= leash:
            self.scout.advance(pilot, here, JOG_GAIN if pilot.route.path == JOGGING else -INFINITY)

    @cython.cfunc
    def _follow_scout(self, pilot: Pilot, here: cython.p_double) -> cython.bint:
        """Make the route lead to it. True if the arm is there for good."""
        route: RoutePtr = cython.address(pilot.route)
        destination: DestinationPtr = cython.address(pilot.destination)
        model: ModelPtr = destination.model
        goal: cython.p_double = here if self.starts > HOPELESS else self.scout.q
        asked: cython.double = 0.0
        there: cython.bint = True
        for i in range(model.dof):
            asked = max(asked, route.fastest_pace * abs(route.way[i]) / model.unit[i])
            route.way[i] = goal[i] - here[i]
            if abs(route.way[i]) < ARRIVED * (1.0 + abs(here[i])):
                route.way[i] = 0.0
            route.bend[i] = route.drift[i] = route.drift_change[i] = 0.0
            there &= route.way[i] == 0.0
        pilot.hold_tips_on_way(here)
        if route.path == PASSING:
            route.path = STRAIGHT
        if route.path == JOGGING:
            lead: cython.double = furthest_joint(model, goal, here) + 1e-300
            pace: cython.double = 1.0 if self.scout.idle > STOPPED else route.fastest_pace
            route.fastest_pace = min(pace, asked / lead)
        elif route.path not in (JOINT_SPACE, SWINGING) and pilot.adopt_if_solved(goal):
            # Spare joints have gone round the obstacle, to another solution of the same target.
            self.sliding, self.direct = False, True
            copy_to(destination, self.destination)
            copy_to(destination, self.chosen_for)
        return there and self.is_blocked

    @cython.cfunc
    def _stopping_distance(self) -> cython.double:
        """In radians, if the arm were to speed up for one more tick."""
        motion: MotionPtr = cython.address(self.governor.motion)
        limits: LimitsPtr = cython.address(self.governor.limits)
        longest: cython.double = 0.0
        for i in range(motion.model.dof):
            rates: Rates = limits.asked[i]
            rates.acceleration, rates.jerk = SPARE * rates.acceleration, SPARE * rates.jerk
            gain: cython.double = min(abs(motion.acceleration[i]) + rates.jerk, rates.acceleration)
            speed: cython.double = abs(motion.velocity[i]) + gain
            distance: cython.double = 2.0 * speed + excursion(speed, gain, rates)
            longest = max(longest, distance / motion.model.unit[i])
        return longest


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _unbend(model: ModelPtr, route: RoutePtr) -> cython.void:
    for i in range(model.dof):
        route.way[i], route.bend[i] = route.way[i] - route.bend[i], 0.0


@cython.cfunc
def _shape(surroundings: Surroundings, number: cython.int) -> ShapePtr:
    if number < 0:
        return surroundings.world.obstacles + ~number
    return surroundings.world.shapes + number
