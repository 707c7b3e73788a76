"""A configuration that goes ahead of the arm, and slides along what is in the way.

It only goes downhill, and only to where the arm can follow in a straight line. So it comes to
rest, and the arm does not shake against an obstacle.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import clamp, inner
from cython.cimports.ik_solver_ros.kernel.limbs import PerStackedRow
from cython.cimports.ik_solver_ros.kernel.structs import (
    ModelPtr,
    PerJoint,
    Svd,
    SvdPtr,
)
from cython.cimports.ik_solver_ros.tracking.destination import furthest_joint
from cython.cimports.ik_solver_ros.tracking.guard import Guard
from cython.cimports.ik_solver_ros.tracking.pilot import Pilot
from cython.cimports.ik_solver_ros.tracking.structs import JOINT_SPACE, SWINGING
from cython.cimports.ik_solver_ros.tracking.touches import Touches
from cython.cimports.libc.math import INFINITY, sqrt
from cython.cimports.libc.string import memcpy

# In radians and arm lengths. The stride halves whenever it gains nothing, down to the last.
LONGEST_STRIDE = cython.declare(cython.double, 0.06)
LAST_STRIDE = cython.declare(cython.double, 5e-4)
# A stride that leaves the error less than this much smaller, or by less than this share, is idle.
GAIN = cython.declare(cython.double, 2e-5)
SHARE_GAINED = cython.declare(cython.double, 0.05)
# So many strides toward a target that stands still are enough for any slide that ends.
MOST_STRIDES = cython.declare(cython.int, 1000)
# In metres: the room that it keeps beyond a margin, for the curve of the arm's way to it.
SKIN = cython.declare(cython.double, 0.0025)
# The share of that room, or of what the arm has, that the line between them must keep too.
COMFORT = cython.declare(cython.double, 0.5)
# Visits of nodes for that line. If they run out it waits for the arm, so where checks are slow the
# arm is too.
WORK = cython.declare(cython.long, 1500)
WORK_CLOSE_UP = cython.declare(cython.long, 4000)
# Damping squared, as a share of the error that a stride sets out to remove.
DAMPING = cython.declare(cython.double, 0.5)


@cython.final
@cython.cclass
class Scout:
    """`q` is where it is; `idle` counts the ticks since it last moved."""

    def __init__(self, guard: Guard) -> None:
        self.guard, self.model = guard, guard.mechanism.model
        self.touches = Touches(guard.mechanism)
        self.q: PerJoint

    def start(self, q: cython.p_double) -> cython.void:
        """Set out from `q`, up to which the guard's last sweep was clear."""
        for i in range(self.model.dof):
            self.q[i] = q[i]
        self.touches.add(cython.address(self.guard.sweep))
        self.stride, self.idle = LONGEST_STRIDE, 0

    def wake(self) -> cython.void:
        """The target or the scene has changed."""
        self.stride, self.strides = max(self.stride, 0.25 * LONGEST_STRIDE), 0

    def has_settled(self) -> cython.bint:
        """Whether it can get no nearer."""
        settled: cython.bint = self.stride < LAST_STRIDE or self.strides > MOST_STRIDES
        return settled

    def advance(
        self, pilot: Pilot, here: cython.p_double, least_gain: cython.double
    ) -> cython.void:
        """One stride toward the pilot's target, or in joint space toward its destination.

        The arm is at `here`. Unless it is to gain room, a stride must gain `least_gain` of what it
        would with nothing in the way.
        """
        trial = cython.declare(PerJoint)
        gap = cython.declare(cython.double)
        lead: cython.double = furthest_joint(self.model, here, self.q)
        for _ in range(2):
            error: cython.double = self._propose(pilot, trial, cython.address(gap))
            gain: cython.double = error - self._error(pilot, trial)
            cramped: cython.bint = gap < 0.5 * _skin(self.model, error)
            if gain < least_gain * min(error, self.stride) and not cramped:
                break
            room: cython.double = self.touches.constrain(
                cython.address(self.guard.sweep), here, 0.0
            )
            comfort: cython.double = COMFORT * max(min(room, gap, _skin(self.model, error)), 0.0)
            share: cython.double = self.guard.clear_share(
                here, trial, comfort, WORK if lead > self.stride else WORK_CLOSE_UP
            )
            if share == INFINITY:
                for i in range(self.model.dof):
                    self.q[i] = trial[i]
                worthwhile: cython.bint = gain > min(GAIN, SHARE_GAINED * error)
                self.stride = min(self.stride * (1.5 if worthwhile else 0.5), LONGEST_STRIDE)
                self.strides, self.idle = self.strides + 1, 0
                return
            is_new: cython.bint = self.touches.add(cython.address(self.guard.sweep))
            if share * furthest_joint(self.model, here, trial) + 0.5 * self.stride < lead:
                return  # The line from the arm cuts a corner, and will not once the arm is nearer.
            if not is_new and lead > self.stride:
                return
            if not is_new:
                break
        else:
            self.strides, self.stride = self.strides + 1, 0.8 * self.stride
            return
        self.stride *= 0.5

    def _propose(self, pilot: Pilot, trial: cython.p_double, gap: cython.p_double) -> cython.double:
        """Write where a stride would end, and the least gap now. Returns the error now."""
        svd = cython.declare(Svd)
        errors = cython.declare(PerStackedRow)
        step = cython.declare(PerJoint)
        model: ModelPtr = self.model
        metric: SvdPtr = cython.NULL
        error: cython.double
        if pilot.route.path in (JOINT_SPACE, SWINGING):
            error = self._error(pilot, self.q)
        else:
            metric = cython.address(svd)
            error = pilot.linearise(self.q, metric, errors)
        share: cython.double = min(self.stride / (error + 1e-300), 1.0)
        damping: cython.double = 1.0
        for i in range(model.dof):
            step[i] = share * (pilot.destination.q[i] - self.q[i]) / model.unit[i]
        if metric != cython.NULL:
            damping = DAMPING * share * error + 1e-6
            _damped_step(model, metric, errors, share, damping, step)
        gap[0] = self.touches.constrain(
            cython.address(self.guard.sweep), self.q, _skin(model, error)
        )
        self.touches.deflect(metric, damping, self.q, step)
        longest: cython.double = self.stride
        for i in range(model.dof):
            longest = max(longest, abs(step[i]))
        for i in range(model.dof):
            moved: cython.double = self.q[i] + step[i] * model.unit[i] * self.stride / longest
            trial[i] = clamp(moved, model.lower[i], model.upper[i])
        pilot.put_back_held_tips(trial)
        memcpy(step, trial, model.dof * cython.sizeof(cython.double))
        if metric != cython.NULL and pilot.finish_near_tips(step) and self.guard.is_free(step):
            memcpy(trial, step, model.dof * cython.sizeof(cython.double))
        return error

    def _error(self, pilot: Pilot, q: cython.p_double) -> cython.double:
        """In radians and arm lengths."""
        error: cython.double
        if pilot.route.path not in (JOINT_SPACE, SWINGING):
            error = pilot.error_at(q)
            return error
        squared: cython.double = 0.0
        for i in range(self.model.dof):
            squared += ((pilot.destination.q[i] - q[i]) / self.model.unit[i]) ** 2
        error = sqrt(squared)
        return error


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _skin(model: ModelPtr, error: cython.double) -> cython.double:
    """In metres. It thins near the target, which may lie just outside a margin."""
    thinned: cython.double = 0.5 * error * model.length + 0.05 * SKIN
    return min(SKIN, thinned)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _damped_step(
    model: ModelPtr,
    svd: SvdPtr,
    errors: cython.p_double,
    share: cython.double,
    damping: cython.double,
    step: cython.p_double,
) -> cython.void:
    """Toward a share of the errors, given their Jacobian's decomposition."""
    for i in range(model.dof):
        step[i] = 0.0
    for k in range(svd.rows):
        along: cython.double = inner(svd.left + svd.rows * k, errors, svd.rows)
        along *= share * svd.values[k] / (svd.values[k] * svd.values[k] + damping)
        for i in range(model.dof):
            step[i] += along * svd.right[k * model.dof + i]
