"""Where a new attempt starts: a fixed, numbered sequence of configurations.

The tip frames of the first few thousand are kept, so early restarts begin near the target.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import (
    LANES,
    Frame,
    FramePtr,
    LaneFrame,
    Lanes,
    clamp,
    if_less,
    lane,
    lesser,
    set_lane,
    spread_frame,
)
from cython.cimports.ik_solver_ros.kernel.kinematics import move_links
from cython.cimports.ik_solver_ros.kernel.structs import (
    AXIS,
    POSE,
    POSITION,
    SAMPLED_RESTARTS,
    SAMPLES_PER_RESTART,
    ArmPtr,
    ModelPtr,
    SamplePtr,
    TaskPtr,
)
from cython.cimports.libc.math import INFINITY, M_PI
from cython.cimports.libc.stdint import uint64_t

# A slide is sampled within this many arm lengths: limits like 999999 m mean "no limit".
SLIDE_SPAN = cython.declare(cython.double, 5.0)
# In radians and arm lengths.
JIGGLE = cython.declare(cython.double, 0.1)


def scatter(model: ModelPtr, arm: ArmPtr, index: cython.int, number: cython.long) -> cython.void:
    """Put the configuration with this number into a lane, inside that lane's bounds."""
    for i in range(model.dof):
        lower: cython.double = lane(arm.lower[i], index)
        upper: cython.double = lane(arm.upper[i], index)
        reach: cython.double = SLIDE_SPAN * model.length if model.linear[i] else M_PI
        if not (model.linear[i] or model.periodic[i]):
            reach *= 8.0  # a geared mimic makes every turn different
        centre: cython.double = clamp(model.middle[i], lower, upper)
        lower = max(lower, centre - reach)
        upper = min(upper, centre + reach)
        value: cython.double = lower + (upper - lower) * _uniform(number * model.dof + i)
        set_lane(arm.q[i], index, min(value, upper))


def jiggle(model: ModelPtr, arm: ArmPtr, index: cython.int, number: cython.long) -> cython.void:
    """Move a lane's joints a little, inside its bounds, in the way that has this number."""
    for i in range(model.dof):
        size: cython.double = JIGGLE * model.unit[i]
        value: cython.double = lane(arm.q[i], index) + size * (
            2.0 * _uniform(number * model.dof + i) - 1.0
        )
        set_lane(
            arm.q[i], index, clamp(value, lane(arm.lower[i], index), lane(arm.upper[i], index))
        )


def fill_samples(model: ModelPtr, task: TaskPtr, arm: ArmPtr) -> cython.void:
    """Compute `model.samples`. The arm brings the model's bounds, and the task its bare tip."""
    arm.base = spread_frame(model.base)
    for group in range(SAMPLED_RESTARTS * SAMPLES_PER_RESTART // LANES):
        for index in range(LANES):
            scatter(model, arm, index, group * LANES + index)
        move_links(model, task, arm)
        model.samples[group].tip = arm.tool


def nearest_sample(
    model: ModelPtr, task: TaskPtr, target: FramePtr, restart: cython.int
) -> cython.long:
    """The number of the configuration, among this restart's own, that comes nearest the target."""
    return nearest_among(model, task, target, restart * SAMPLES_PER_RESTART, SAMPLES_PER_RESTART)


def nearest_among(
    model: ModelPtr, task: TaskPtr, target: FramePtr, first: cython.int, count: cython.int
) -> cython.long:
    """The same among so many from the first. Both are multiples of the lanes."""
    # A whole pose fixes the tip's frame, so the tool can be taken off the target just once.
    wanted: Frame = target[0] * task.tool.inverse() if task.kind == POSE else target[0]
    goal: LaneFrame = spread_frame(wanted)
    needs_tool: cython.bint = task.has_tool and task.kind != POSE
    turn_weight: cython.double = 0.15 * model.length * model.length
    z_weight: cython.double = 0.0 if task.kind == POSITION else turn_weight
    x_weight: cython.double = 0.0 if task.kind == AXIS else z_weight

    samples: SamplePtr = model.samples + first // LANES
    least: Lanes = INFINITY
    best_group: Lanes = 0.0
    group_number: Lanes = 0.0
    for group in range(count // LANES):
        distance: Lanes
        if needs_tool:
            tool: LaneFrame = samples[group].tip * spread_frame(task.tool)
            distance = _distance(tool, goal, x_weight, z_weight)
        else:
            distance = _distance(samples[group].tip, goal, x_weight, z_weight)
        best_group = if_less(distance, least, group_number, best_group)
        least = lesser(distance, least)
        group_number = group_number + 1.0

    best: cython.int = 0
    for index in range(1, LANES):
        if lane(least, index) < lane(least, best):
            best = index
    number: cython.long = cython.cast(cython.long, lane(best_group, best)) * LANES + best
    number += first
    return number


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _distance(
    a: LaneFrame, b: LaneFrame, x_weight: cython.double, z_weight: cython.double
) -> Lanes:
    return (a.origin - b.origin).squared() - a.x.dot(b.x) * x_weight - a.z.dot(b.z) * z_weight


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _uniform(counter: uint64_t) -> cython.double:
    """A number in [0, 1) that depends on the counter alone (the SplitMix64 mixing function)."""
    bits: uint64_t = (counter + 1) * cython.cast(uint64_t, 0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> 30)) * cython.cast(uint64_t, 0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> 27)) * cython.cast(uint64_t, 0x94D049BB133111EB)
    fraction: cython.double = cython.cast(cython.longlong, bits >> 11) * 1.1102230246251565e-16
    return fraction
