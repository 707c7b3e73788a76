"""Python's handle on the geometric solvers."""

import cython
from cython.cimports.ik_solver_ros.closed_form.families import (
    move_in_plane,
    place_point,
    spherical_wrist,
    three_parallel,
)
from cython.cimports.ik_solver_ros.closed_form.structs import (
    Candidates,
    CandidatesPtr,
    LinePtr,
    SixIndices,
    SixLines,
)
from cython.cimports.ik_solver_ros.kernel.algebra import Frame, Vec, frame_at, vec_at
from cython.cimports.ik_solver_ros.kernel.arrays import (
    data_if_shaped,
    data_of,
    joint_values,
    new_matrix,
    read_target,
)
from cython.cimports.ik_solver_ros.kernel.mechanism import Objective
from cython.cimports.ik_solver_ros.kernel.refine import refine
from cython.cimports.ik_solver_ros.kernel.structs import POSE, ModelPtr, PerJoint
from cython.cimports.libc.math import atan2

from ik_solver_ros.closed_form.structure import Family, Structure
from ik_solver_ros.kernel.constants import Array

# MAX_CANDIDATES rows must fit in a PerJoint.
MAX_DOF = 16


@cython.final
@cython.no_gc
@cython.cclass
class Branches:
    """Solutions `q` (k, dof), `doubtful` near a singularity. A named tuple would be slower."""

    q: Array = cython.declare(object, visibility="readonly")
    doubtful: bool = cython.declare(cython.bint, visibility="readonly")


@cython.final
@cython.cclass
class GeometricSolver:
    """All solutions of a planar, positioning, spherical-wrist or three-parallel arm."""

    objective: Objective
    spherical: cython.bint
    parallel: cython.bint
    planar: cython.bint
    count: cython.int
    joints: SixIndices
    lines: SixLines
    shift: cython.int
    slide: cython.int
    slide_direction: Vec
    home: Frame
    zero: PerJoint
    slack: cython.double

    def __init__(self, objective: Objective, structure: Structure) -> None:
        model: ModelPtr = objective.model
        if model.dof > MAX_DOF:
            raise ValueError(f"the geometric solver takes at most {MAX_DOF} joints")
        self.objective = objective
        self.spherical = structure.family is Family.SPHERICAL_WRIST
        self.parallel = structure.family is Family.THREE_PARALLEL
        self.planar = structure.family in (Family.PLANAR, Family.SCARA)
        self.count = len(structure.turning)
        points: cython.p_double = data_of(structure.points, 3 * model.dof)
        directions: cython.p_double = data_of(structure.directions, 3 * model.dof)
        for k in range(self.count):
            self.joints[k] = structure.turning[k]
            self.lines[k].point = vec_at(points + 3 * self.joints[k]) * (1.0 / model.length)
            self.lines[k].direction = vec_at(directions + 3 * self.joints[k])
        self.slide = -1 if structure.slide is None else structure.slide
        self.slide_direction = vec_at(directions + 3 * max(self.slide, 0))
        for i in range(model.dof):
            self.zero[i] = structure.zero[i]
        self.home = frame_at(data_of(structure.home, 16)) * objective.task.tool
        self.home.origin = self.home.origin * (1.0 / model.length)
        self.slack = 1e-15 + 4.0 * structure.defect
        self.shift = 0
        if self.spherical or self.parallel:
            self.shift = (3 if self.spherical else 1) - structure.triple

    def solve(self, target: object, seed: object) -> "Branches | None":
        """The solutions, or None if an argument is not a sound float64 array.

        The target is (4, 4); the seed is (dof,), or None for mid-range.
        """
        frame = cython.declare(Frame)
        q = cython.declare(PerJoint)
        found = cython.declare(Candidates)
        order = cython.declare(SixIndices)
        model: ModelPtr = self.objective.model
        values: cython.p_double = data_if_shaped(target, 4, 4)
        if values == cython.NULL or not read_target(values, False, cython.address(frame)):
            return None
        start: cython.p_double = model.middle
        if seed is not None:
            start = joint_values(seed, model.dof)
            if start == cython.NULL:
                return None

        travel: cython.double = self._propose(frame, cython.address(found), order)
        for row in range(found.count):
            for i in range(model.dof):
                q[row * model.dof + i] = travel if i == self.slide else self.zero[i]
            for k in range(self.count):
                angle: Vec = found.angles[6 * row + k]
                q[row * model.dof + order[k]] = atan2(angle.y, angle.x)
        task = cython.address(self.objective.task)
        kept: cython.int = refine(model, task, cython.address(frame), start, q, found.count)
        branches: Branches = Branches.__new__(Branches)
        branches.q, branches.doubtful = new_matrix(kept, model.dof, q), found.precision.doubtful
        return branches

    @cython.cfunc
    @cython.exceptval(check=False)
    def _propose(self, target: Frame, found: CandidatesPtr, order: cython.p_int) -> cython.double:
        """Fill `found`, with its joints in `order`, and return the slide's travel."""
        lines = cython.declare(SixLines)
        length: cython.double = self.objective.model.length
        found.count, found.precision.doubtful = 0, False
        found.precision.slack, found.precision.blur = self.slack, 0.0
        target.origin = target.origin * (1.0 / length)
        travel: cython.double = 0.0
        if self.slide >= 0:
            travel = self.slide_direction.dot(target.origin - self.home.origin)
            target.origin = target.origin - self.slide_direction * travel
        motion: Frame = target * self.home.inverse()
        self._shift_loop(motion, lines, order)
        if self.spherical:
            spherical_wrist(lines, motion, found)
        elif self.parallel:
            three_parallel(lines, motion, found)
        elif self.planar and self.objective.task.kind == POSE:
            move_in_plane(lines, self.count, motion, found)
        else:
            place_point(lines, self.count, self.home.origin, target.origin, found)
        return travel * length

    @cython.cfunc
    @cython.exceptval(check=False)
    def _shift_loop(self, motion: Frame, lines: LinePtr, order: cython.p_int) -> cython.void:
        """Arm and target close a loop; start it where the three special axes come in their place.

        A joint that moves from one end to the other is carried through the motion.
        """
        for place in range(self.count):
            source: cython.int = place - self.shift
            wrapped: cython.int = (source + self.count) % self.count
            order[place] = self.joints[wrapped]
            lines[place] = self.lines[wrapped]
            if source != wrapped:
                carry: Frame = motion if source < 0 else motion.inverse()
                lines[place].point = carry.apply(lines[place].point)
                lines[place].direction = carry.rotate(lines[place].direction)
