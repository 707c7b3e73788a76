"""Python's handles on a chain and on a kind of goal. Both are constant once built."""

import cython
import numpy as np
from cython.cimports.cpython.mem import PyMem_Free, PyMem_Malloc
from cython.cimports.ik_solver_ros.kernel.algebra import (
    LANES,
    Frame,
    aligned_alloc,
    frame_at,
    frame_in_lane,
    identity,
    lane,
    set_lane,
    spread_frame,
    store_frame,
    vec,
)
from cython.cimports.ik_solver_ros.kernel.arrays import data_of, new_matrix, new_vector
from cython.cimports.ik_solver_ros.kernel.kinematics import move_links
from cython.cimports.ik_solver_ros.kernel.residual import aim, evaluate_at, report
from cython.cimports.ik_solver_ros.kernel.restarts import (
    fill_samples,
    scatter,
)
from cython.cimports.ik_solver_ros.kernel.steps import weigh_evenly
from cython.cimports.ik_solver_ros.kernel.structs import (
    BANDS,
    MAX_JOINTS,
    POSE,
    POSITION,
    SAMPLED_RESTARTS,
    SAMPLES_PER_RESTART,
    Arm,
    ArmPtr,
    GoalKind,
    LinkPtr,
    Model,
    ModelPtr,
    Outcome,
    Sample,
    SamplePtr,
    Svd,
    Task,
)
from cython.cimports.ik_solver_ros.kernel.svd import decompose
from cython.cimports.libc.stdlib import free

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.kernel.values import Decomposition, Errors, Layout


@cython.cclass
class Mechanism:
    """A chain in the kernel's form; or, with no links, only the joints of a tree."""

    def __init__(self, layout: Layout) -> None:
        model: ModelPtr = cython.cast(ModelPtr, PyMem_Malloc(cython.sizeof(Model)))
        if model == cython.NULL:
            raise MemoryError
        self.model = model
        model.samples = cython.NULL
        model.dof, model.link_count = len(layout.lower), len(layout.links)
        if not 0 < model.dof <= (model.link_count or model.dof) <= MAX_JOINTS:
            raise ValueError(f"the kernel takes 1 to {MAX_JOINTS} joints")
        model.length = layout.length
        model.base = frame_at(data_of(layout.base, 16))
        model.tip = frame_at(data_of(layout.tip, 16))
        unit = layout.unit
        for i in range(model.dof):
            model.linear[i], model.periodic[i] = layout.linear[i], layout.periodic[i]
            model.unit[i] = unit[i]
            model.lower[i], model.upper[i] = layout.lower[i], layout.upper[i]
            model.middle[i], model.agility[i] = layout.middle[i], layout.agility[i]
            model.readiness[i] = 1.0 if layout.weights is None else layout.weights[i] ** -2
        drivers = [each.driver for each in layout.links]
        for i in range(model.link_count):
            source = layout.links[i]
            link: LinkPtr = cython.address(model.links[i])
            link.prismatic, link.driver = source.prismatic, source.driver
            link.first_of_driver = drivers.index(source.driver) == i
            link.multiplier, link.offset, link.turn = source.multiplier, source.offset, source.turn
            link.shift = vec(source.shift[0], source.shift[1], source.shift[2])
            link.cos_twist, link.sin_twist = np.cos(source.twist), np.sin(source.twist)

        bare = cython.declare(Task)
        bare.kind = POSE
        bare.end = model.tip
        bare.position_weight = bare.orientation_weight = 1.0
        self.bare = bare
        if not model.link_count:
            return
        groups: cython.int = SAMPLED_RESTARTS * SAMPLES_PER_RESTART // LANES
        size: cython.Py_ssize_t = groups * cython.sizeof(Sample)
        model.samples = cython.cast(SamplePtr, aligned_alloc(64, size))
        if model.samples == cython.NULL:
            raise MemoryError
        arm = cython.declare(Arm)
        set_bounds(model.dof, cython.address(arm), model.lower, model.upper)
        fill_samples(model, cython.address(self.bare), cython.address(arm))

    def __dealloc__(self) -> None:
        if self.model != cython.NULL:
            free(self.model.samples)
            PyMem_Free(self.model)

    def forward(self, q: Array) -> Array:
        """Tip poses (N, 4, 4) in the base frame, for configurations (N, dof)."""
        arm = cython.declare(Arm)
        dof: cython.int = self.model.dof
        count: cython.Py_ssize_t = len(q)
        poses = np.empty((count, 4, 4))
        source: cython.p_double = data_of(q, count * dof)
        out: cython.p_double = data_of(poses, count * 16)
        arm.base = spread_frame(self.model.base)
        for group in range((count + LANES - 1) // LANES):
            first: cython.Py_ssize_t = group * LANES
            for index in range(LANES):
                for i in range(dof):
                    set_lane(arm.q[i], index, source[min(first + index, count - 1) * dof + i])
            move_links(self.model, cython.address(self.bare), cython.address(arm))
            for index in range(min(LANES, count - first)):
                store_frame(frame_in_lane(arm.tool, index), out + 16 * (first + index))
        return poses

    def jacobian(self, q: Array) -> Array:
        """The (6, dof) Jacobian at the tip: linear rows, then angular, in the base frame."""
        arm = cython.declare(Arm)
        dof: cython.int = self.model.dof
        values: cython.p_double = data_of(q, dof)
        matrix = np.empty((6, dof))
        out: cython.p_double = data_of(matrix, 6 * dof)
        arm.base = spread_frame(self.model.base)
        for i in range(dof):
            arm.q[i] = values[i]
        move_links(self.model, cython.address(self.bare), cython.address(arm))
        for i in range(dof):
            for row in range(6):
                out[row * dof + i] = lane(arm.jacobian[6 * i + row], 0)
        return matrix

    def spread(self, count: cython.int) -> Array:
        """The first configurations (count, dof) of a fixed sequence that fills the limits."""
        arm = cython.declare(Arm)
        dof: cython.int = self.model.dof
        q = np.empty((count, dof))
        out: cython.p_double = data_of(q, count * dof)
        set_bounds(dof, cython.address(arm), self.model.lower, self.model.upper)
        for number in range(count):
            scatter(self.model, cython.address(arm), 0, number)
            for i in range(dof):
                out[number * dof + i] = lane(arm.q[i], 0)
        return q


@cython.cclass
class Objective:
    """A kind of goal on one mechanism: tool, bands, tolerances and the weights of the error.

    The weights multiply metres and radians. `tool` is (4, 4) in the tip frame, `bands` is (6,).
    """

    def __init__(
        self,
        mechanism: Mechanism,
        kind: cython.int,
        tool: "Array | None",
        bands: "Array | None",
        position_weight: cython.double,
        orientation_weight: cython.double,
        position_tolerance: cython.double,
        orientation_tolerance: cython.double,
    ) -> None:
        self.mechanism = mechanism
        self.model = mechanism.model
        task = cython.declare(Task)
        task.kind = cython.cast(GoalKind, kind)
        task.has_tool = tool is not None
        task.tool = identity()
        if tool is not None:
            task.tool = frame_at(data_of(tool, 16))
        task.end = self.model.tip * task.tool
        if bands is not None:
            for row in range(6):
                task.bands[row] = bands[row]
        task.position_weight = position_weight
        task.orientation_weight = 0.0 if kind == POSITION else orientation_weight
        task.position_tolerance = position_tolerance
        task.orientation_tolerance = orientation_tolerance
        self.task = task

    def errors(self, target: Array, q: Array) -> Errors:
        """From the tool at `q` to a (4, 4) target."""
        arm = cython.declare(Arm)
        outcome = cython.declare(Outcome)
        frame: Frame = frame_at(data_of(target, 16))
        aim(self.model, cython.address(frame), cython.address(arm))
        values: cython.p_double = data_of(q, self.model.dof)
        evaluate_at(self.model, cython.address(self.task), cython.address(arm), values)
        report(cython.address(self.task), cython.address(arm), 0, cython.address(outcome))
        return Errors(outcome.solved, outcome.position_error, outcome.orientation_error)

    def decompose(self, q: Array) -> Decomposition:
        """SVD of the Jacobian rows that this goal holds at `q`, weighted, in the base frame.

        Slides are measured in arm lengths. Bands are ignored.
        """
        arm = cython.declare(Arm)
        svd = cython.declare(Svd)
        task = cython.declare(Task)
        dof: cython.int = self.model.dof
        task = self.task
        if task.kind == BANDS:
            task.kind = POSE
        frame: Frame = identity()
        aim(self.model, cython.address(frame), cython.address(arm))
        evaluate_at(self.model, cython.address(task), cython.address(arm), data_of(q, dof))
        weigh_evenly(self.model, cython.address(arm))
        decompose(cython.address(arm), dof, 0, cython.address(svd))
        return Decomposition(
            new_vector(6, svd.values), new_matrix(6, 6, svd.left), new_matrix(6, dof, svd.right)
        )


def set_bounds(
    dof: cython.int, arm: ArmPtr, lower: cython.p_double, upper: cython.p_double
) -> cython.void:
    """Give every lane the same bounds."""
    for i in range(dof):
        arm.lower[i] = lower[i]
        arm.upper[i] = upper[i]
