"""A configuration that goes ahead of the arm, and slides along what is in the way.

It only goes downhill, and only to where the arm can follow in a straight line. So it comes to
rest, and the arm does not shake against an obstacle.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import clamp, lane
from cython.cimports.ik_solver_ros.kernel.residual import aim, evaluate_at
from cython.cimports.ik_solver_ros.kernel.steps import weigh_evenly
from cython.cimports.ik_solver_ros.kernel.structs import (
    Arm,
    ArmPtr,
    ModelPtr,
    PerJoint,
    Svd,
    SvdPtr,
    TaskPtr,
)
from cython.cimports.ik_solver_ros.kernel.svd import decompose
from cython.cimports.ik_solver_ros.tracking.destination import furthest_joint
from cython.cimports.ik_solver_ros.tracking.guard import Guard
from cython.cimports.ik_solver_ros.tracking.structs import DestinationPtr
from cython.cimports.ik_solver_ros.tracking.touches import Touches
from cython.cimports.libc.math import INFINITY, sqrt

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
        self,
        destination: DestinationPtr,
        task: TaskPtr,
        here: cython.p_double,
        least_gain: cython.double,
    ) -> cython.void:
        """One stride toward the target of a task, or with no task toward the destination's joints.

        The arm is at `here`. Unless it is to gain room, a stride must gain `least_gain` of what it
        would with nothing in the way.
        """
        arm = cython.declare(Arm)
        trial = cython.declare(PerJoint)
        gap = cython.declare(cython.double)
        lead: cython.double = furthest_joint(self.model, here, self.q)
        for _ in range(2):
            error: cython.double = self._propose(destination, task, trial, cython.address(gap))
            gain: cython.double = error - self._error(destination, task, cython.address(arm), trial)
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

    def _propose(
        self,
        destination: DestinationPtr,
        task: TaskPtr,
        trial: cython.p_double,
        gap: cython.p_double,
    ) -> cython.double:
        """Write where a stride would end, and the least gap now. Returns the error now."""
        state = cython.declare(Arm)
        svd = cython.declare(Svd)
        step = cython.declare(PerJoint)
        arm: ArmPtr = cython.address(state)
        model: ModelPtr = self.model
        error: cython.double = self._error(destination, task, arm, self.q)
        share: cython.double = min(self.stride / (error + 1e-300), 1.0)
        damping: cython.double = 1.0
        metric: SvdPtr = cython.NULL
        for i in range(model.dof):
            step[i] = share * (destination.q[i] - self.q[i]) / model.unit[i]
        if task != cython.NULL:
            damping, metric = DAMPING * share * error + 1e-6, cython.address(svd)
            _damped_step(model, arm, metric, share, damping, step)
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
        return error

    def _error(
        self, destination: DestinationPtr, task: TaskPtr, arm: ArmPtr, q: cython.p_double
    ) -> cython.double:
        """In radians and arm lengths. With a task, `arm` is left at `q`."""
        squared: cython.double = 0.0
        if task == cython.NULL:
            for i in range(self.model.dof):
                squared += ((destination.q[i] - q[i]) / self.model.unit[i]) ** 2
        else:
            aim(self.model, cython.address(destination.target), arm)
            evaluate_at(self.model, task, arm, q)
            squared = lane(arm.cost, 0)
        error: cython.double = sqrt(squared)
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
    arm: ArmPtr,
    svd: SvdPtr,
    share: cython.double,
    damping: cython.double,
    step: cython.p_double,
) -> cython.void:
    """Toward a share of the arm's error. Leaves the Jacobian's decomposition in `svd`."""
    weigh_evenly(model, arm)
    decompose(arm, model.dof, 0, svd)
    for i in range(model.dof):
        step[i] = 0.0
    for k in range(6):
        along: cython.double = 0.0
        for row in range(6):
            along += svd.left[6 * k + row] * lane(arm.error[row], 0)
        along *= share * svd.values[k] / (svd.values[k] * svd.values[k] + damping)
        for i in range(model.dof):
            step[i] += along * svd.right[k * model.dof + i]
