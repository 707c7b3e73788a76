"""The last word on a tick: the arm makes it only if it can then still stop clear of everything.

The stop that was checked is the one that the governor falls back on, so by induction no tick
comes nearer to anything than its margin.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.arrays import data_of
from cython.cimports.ik_solver_ros.kernel.contacts import find_contact, open_query
from cython.cimports.ik_solver_ros.kernel.geometry import Allowances, Query, Sweep
from cython.cimports.ik_solver_ros.kernel.mechanism import Mechanism
from cython.cimports.ik_solver_ros.kernel.sweeps import clear_until
from cython.cimports.ik_solver_ros.kernel.world import Surroundings
from cython.cimports.ik_solver_ros.tracking.allowances import grant, take_back
from cython.cimports.ik_solver_ros.tracking.braking import brake_once, is_at_rest
from cython.cimports.ik_solver_ros.tracking.structs import LimitsPtr, Motion, MotionPtr
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.stdlib import free, malloc, realloc
from cython.cimports.libc.string import memcpy

from ik_solver_ros.kernel.constants import Array

# An arm does not go so fast that its stop would hold more joint values than this.
LONGEST_STOP = cython.declare(cython.int, 200_000)
# Visits of nodes, each of about 0.1 microseconds, after which a path counts as blocked. A tick must
# end in time, and braking is always safe; but an arm at rest must be able to start.
WORK_IN_MOTION = cython.declare(cython.long, 4000)
WORK_FROM_REST = cython.declare(cython.long, 50_000)
# Metres beyond a margin at which a stop ends, or the arm could creep so near that it cannot leave.
ROOM_TO_START = cython.declare(cython.double, 3e-6)
FIRST_LOOKS = cython.declare(cython.long, 4)


@cython.final
@cython.cclass
class Guard:
    """For one arm."""

    def __init__(self, mechanism: Mechanism) -> None:
        self.mechanism, self.room = mechanism, LONGEST_STOP // mechanism.model.dof
        self.path = cython.cast(
            cython.p_double, malloc(LONGEST_STOP * cython.sizeof(cython.double))
        )
        if self.path == cython.NULL:
            raise MemoryError
        self.sweep: Sweep
        self.allowances: Allowances
        self.sweep.allowances = cython.address(self.allowances)
        self.sweep.unit = mechanism.model.unit

    def __dealloc__(self) -> None:
        free(self.path)
        free(self.sweep.doubtful)

    def watch(self, surroundings: Surroundings, q: Array) -> None:
        """Keep clear of these from now on, starting at `q` (dof,)."""
        size: cython.Py_ssize_t = (surroundings.world.pair_count + 1) * cython.sizeof(cython.int)
        doubtful: cython.p_int = cython.cast(cython.p_int, realloc(self.sweep.doubtful, size))
        if doubtful == cython.NULL:
            raise MemoryError
        self.surroundings, self.sweep.doubtful = surroundings, doubtful
        self.sweep.world = cython.address(surroundings.world)
        self.sweep.contact.a = self.sweep.contact.b = cython.NULL
        self.look(data_of(q, self.sweep.world.dof))

    def is_clear(self, start: Array, end: Array) -> bool:
        """Whether the straight line between two configurations (dof,) is."""
        dof: cython.int = self.sweep.world.dof
        return bool(
            self.clear_share(data_of(start, dof), data_of(end, dof), 0.0, WORK_FROM_REST)
            == INFINITY
        )

    def look(self, q: cython.p_double) -> cython.void:
        """Make allowance for whatever is too near at `q`."""
        grant(self.sweep.world, q, self.sweep.allowances)

    def lets_move(
        self, before: cython.p_double, motion: MotionPtr, limits: LimitsPtr, rested: cython.bint
    ) -> cython.bint:
        """Whether the tick from `before` to this motion is clear, and so is the stop after it."""
        stopping = cython.declare(Motion)
        dof: cython.int = motion.model.dof
        size: cython.Py_ssize_t = dof * cython.sizeof(cython.double)
        stopping = motion[0]
        memcpy(self.path, before, size)
        memcpy(self.path + dof, motion.q, size)
        count: cython.int = 2
        while count < self.room and not is_at_rest(cython.address(stopping), limits):
            brake_once(cython.address(stopping), limits)
            memcpy(self.path + count * dof, stopping.q, size)
            count += 1
        take_back(self.sweep.world, before, self.sweep.allowances)
        work: cython.long = WORK_FROM_REST if rested else WORK_IN_MOTION
        comfort: cython.double = 0.0 if rested else ROOM_TO_START
        clear: cython.bint = (
            count < self.room and self.clear_until(count, comfort, work) == INFINITY
        )
        return clear

    def clear_until(
        self, count: cython.int, comfort: cython.double, work: cython.long
    ) -> cython.double:
        """Sweep the first configurations of `path`. Every pair's first look is free of charge."""
        self.sweep.comfort = comfort
        self.sweep.work = work + FIRST_LOOKS * self.sweep.world.pair_count
        place: cython.double = clear_until(cython.address(self.sweep), self.path, count)
        return place

    def is_free(self, q: cython.p_double) -> cython.bint:
        """Whether one configuration keeps every margin."""
        query = cython.declare(Query)
        open_query(cython.address(query), 0.0, False)
        query.allowances = self.sweep.allowances
        return not find_contact(self.sweep.world, q, cython.address(query))

    def clear_share(
        self,
        start: cython.p_double,
        end: cython.p_double,
        comfort: cython.double,
        work: cython.long,
    ) -> cython.double:
        """Of the straight line between two configurations; infinity if it is all clear."""
        dof: cython.int = self.sweep.world.dof
        for i in range(dof):
            self.path[i], self.path[dof + i] = start[i], end[i]
        return self.clear_until(2, comfort, work)
