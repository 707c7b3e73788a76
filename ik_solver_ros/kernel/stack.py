"""Several tips as one least-squares problem: each limb's rows, stacked over the tree's joints.

A limb's error and Jacobian are those of a single tip, in an `Arm` of its own.
"""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import (
    FramePtr,
    Lanes,
    LanesPtr,
    LaneVec,
    aligned_alloc,
    any_less,
    greater,
    if_less,
    lane,
    lane_vec,
    lane_vec_at,
    lesser,
    magnitude,
)
from cython.cimports.ik_solver_ros.kernel.limbs import (
    LanesPerRow,
    LimbPtr,
    LimbsPtr,
    PartIndices,
    Parts,
    Stack,
    StackPtr,
    has_part,
)
from cython.cimports.ik_solver_ros.kernel.residual import aim, evaluate, reached, report
from cython.cimports.ik_solver_ros.kernel.structs import (
    Arm,
    ArmPtr,
    LanesPerJoint,
    ModelPtr,
    Outcome,
    OutcomePtr,
    SvdPtr,
)
from cython.cimports.ik_solver_ros.kernel.svd import decompose_rows
from cython.cimports.libc.math import sqrt

# Damping, relative to the trace of J F J^T, that keeps rounding from making a pivot negative.
LEAST_DAMPING = cython.declare(cython.double, 1e-15)
# Radians. A joint this near a limit that it would pass is put on it, and the others make up for it.
BESIDE_LIMIT = cython.declare(cython.double, 0.02)


def new_stack(limbs: LimbsPtr) -> StackPtr:
    """Working memory for these limbs, bounded by their limits. The caller frees it."""
    rows: cython.Py_ssize_t = 6 * limbs.count
    size: cython.Py_ssize_t = cython.sizeof(Stack) + limbs.count * cython.sizeof(Arm)
    size += rows * rows * cython.sizeof(Lanes)
    stack: StackPtr = cython.cast(StackPtr, aligned_alloc(64, (size // 64 + 1) * 64))
    if stack == cython.NULL:
        raise MemoryError
    stack.limbs, stack.arms = limbs, cython.cast(ArmPtr, stack + 1)
    stack.normal = cython.cast(LanesPtr, stack.arms + limbs.count)
    for i in range(limbs.model.dof):
        stack.whole.lower[i], stack.whole.upper[i] = limbs.model.lower[i], limbs.model.upper[i]
    return stack


def aim_stack(stack: StackPtr, targets: FramePtr) -> cython.void:
    """Give every lane the same target for each tip. The frames must outlive their use."""
    stack.targets = targets
    for tip in range(stack.limbs.count):
        aim(stack.limbs.each[tip].model, targets + tip, stack.arms + tip)


def place_stack(stack: StackPtr, q: cython.p_double) -> cython.void:
    """Put one configuration in every lane."""
    for i in range(stack.limbs.model.dof):
        stack.whole.q[i] = q[i]


def read_lane(stack: StackPtr, index: cython.int, q: cython.p_double) -> cython.void:
    """Write one lane's configuration."""
    for i in range(stack.limbs.model.dof):
        q[i] = lane(stack.whole.q[i], index)


def evaluate_stack(stack: StackPtr, parts: Parts) -> cython.void:
    """Evaluate each limb that has one of these parts, and set `whole.cost` to theirs."""
    for tip in range(stack.limbs.count):
        limb: LimbPtr = stack.limbs.each + tip
        if limb.parts & parts:
            for i in range(limb.model.dof):
                stack.arms[tip].q[i] = stack.whole.q[limb.joint[i]]
            evaluate(limb.model, limb.task, stack.arms + tip)
    add_up_cost(stack, parts, cython.address(stack.whole.cost))


def add_up_cost(stack: StackPtr, parts: Parts, cost: LanesPtr) -> cython.void:
    """Write the squared error of some evaluated parts."""
    total: Lanes = 0.0
    for part in range(2 * stack.limbs.count):
        if has_part(parts, part):
            total = total + lane_vec_at(_error_of(stack, part)).squared()
    cost[0] = total


def meets(stack: StackPtr, parts: Parts, index: cython.int) -> cython.bint:
    """Whether a lane has these parts within tolerance. An orientation comes with its position."""
    for tip in range(stack.limbs.count):
        limb: LimbPtr = stack.limbs.each + tip
        allowed: cython.double = limb.task.position_tolerance
        if has_part(parts, 2 * tip + 1):
            if not reached(limb.task, stack.arms + tip, index):
                return False
        elif limb.parts & parts and not lane(stack.arms[tip].distance_squared, index) <= allowed**2:
            return False
    return True


def report_worst(stack: StackPtr, q: cython.p_double, outcome: OutcomePtr) -> cython.void:
    """Evaluate `q`, and write the largest errors of any tip, and whether all tips are met."""
    each = cython.declare(Outcome)
    place_stack(stack, q)
    evaluate_stack(stack, stack.limbs.parts)
    outcome.solved, outcome.position_error, outcome.orientation_error = True, 0.0, 0.0
    for tip in range(stack.limbs.count):
        report(stack.limbs.each[tip].task, stack.arms + tip, 0, cython.address(each))
        outcome.solved &= each.solved
        outcome.position_error = max(outcome.position_error, each.position_error)
        outcome.orientation_error = max(outcome.orientation_error, each.orientation_error)


def ready_step(stack: StackPtr, parts: Parts, damping_squared: LanesPtr) -> cython.void:
    """For a step with no wish and one damping, in which the joints of these parts count alike."""
    model: ModelPtr = stack.limbs.model
    for part in range(2 * stack.limbs.count):
        stack.damping[part] = damping_squared[0]
    for i in range(model.dof):
        stack.wish[i] = 0.0
        stack.whole.freedom[i] = model.unit[i] ** 2 if stack.limbs.users[i] & parts else 0.0


def hold_pushed_joints(stack: StackPtr, parts: Parts) -> cython.void:
    """Take the freedom from each joint that sits on a limit and that the errors push outward."""
    pushes = cython.declare(LanesPerJoint)
    whole: ArmPtr = cython.address(stack.whole)
    for i in range(stack.limbs.model.dof):
        pushes[i] = 0.0
    for part in range(2 * stack.limbs.count):
        if has_part(parts, part):
            _add_pull(stack, part, lane_vec_at(_error_of(stack, part)), pushes)
    for i in range(stack.limbs.model.dof):
        whole.freedom[i] = if_less(0.0, _room(whole, i, pushes[i]), whole.freedom[i], 0.0)


def stacked_step(stack: StackPtr, parts: Parts) -> cython.void:
    """Damped least squares beside a wish w: w + F J^T (J F J^T + D)^-1 (e - J w).

    D holds each part's own damping, so a part with less is served first.
    """
    used = cython.declare(PartIndices)
    force = cython.declare(LanesPerRow)
    whole: ArmPtr = cython.address(stack.whole)
    count: cython.int = 0
    for part in range(2 * stack.limbs.count):
        if has_part(parts, part):
            used[count] = part
            count += 1
    rows: cython.int = 3 * count
    trace: Lanes = 0.0
    for a in range(count):
        _what_the_wish_misses(stack, used[a]).store(force + 3 * a)
        for b in range(a + 1):
            _fill_block(stack, used[a], used[b], stack.normal + 3 * (a * rows + b), rows)
    for row in range(rows):
        trace = trace + stack.normal[row * (rows + 1)]
    for row in range(rows):
        diagonal: LanesPtr = stack.normal + row * (rows + 1)
        diagonal[0] = diagonal[0] + stack.damping[used[row // 3]] + (LEAST_DAMPING * trace + 1e-100)
    _solve_symmetric(stack.normal, force, rows)

    for i in range(stack.limbs.model.dof):
        whole.step[i] = 0.0
    for a in range(count):
        _add_pull(stack, used[a], lane_vec_at(force + 3 * a), whole.step)
    for i in range(stack.limbs.model.dof):
        whole.step[i] = stack.wish[i] + whole.freedom[i] * whole.step[i]


def stacked_step_within_limits(stack: StackPtr, parts: Parts, tries: cython.int) -> cython.void:
    """`stacked_step`, taken again with any joint fixed on a limit that it is pushed against."""
    whole: ArmPtr = cython.address(stack.whole)
    stacked_step(stack, parts)
    for _ in range(tries - 1):
        wasted: Lanes = 0.0
        for i in range(stack.limbs.model.dof):
            room: Lanes = _room(whole, i, whole.step[i])
            # Fixed if the room is less than this, or none.
            needed: Lanes = lesser(magnitude(whole.step[i]), BESIDE_LIMIT) + 1e-300
            freedom: Lanes = if_less(room, needed, whole.freedom[i], 0.0)
            wasted, whole.freedom[i] = wasted + freedom, whole.freedom[i] - freedom
            to_limit: Lanes = if_less(whole.step[i], 0.0, -room, room)
            stack.wish[i] = if_less(0.0, freedom, to_limit, stack.wish[i])
        if not any_less(0.0, wasted):
            return
        stacked_step(stack, parts)


def apply_step(stack: StackPtr) -> cython.void:
    """Move every lane by its step, as far as its bounds."""
    whole: ArmPtr = cython.address(stack.whole)
    for i in range(stack.limbs.model.dof):
        whole.q[i] = lesser(greater(whole.q[i] + whole.step[i], whole.lower[i]), whole.upper[i])


def decompose_stack(stack: StackPtr, scales: cython.p_double, svd: SvdPtr) -> cython.void:
    """Decompose the first lane's Jacobian, of six rows a tip, times any scale that each is given.

    Each column is scaled by the root of its freedom.
    """
    dof: cython.int = stack.limbs.model.dof
    for entry in range(6 * stack.limbs.count * dof):
        svd.right[entry] = 0.0
    for tip in range(stack.limbs.count):
        limb: LimbPtr = stack.limbs.each + tip
        for i in range(limb.model.dof):
            scale: cython.double = sqrt(lane(stack.whole.freedom[limb.joint[i]], 0))
            scale *= 1.0 if scales == cython.NULL else scales[tip]
            for row in range(6):
                value: cython.double = lane(stack.arms[tip].jacobian[6 * i + row], 0)
                svd.right[(6 * tip + row) * dof + limb.joint[i]] = value * scale
    decompose_rows(svd, 6 * stack.limbs.count, dof)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _error_of(stack: StackPtr, part: cython.int) -> LanesPtr:
    return stack.arms[part // 2].error + 3 * (part % 2)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _rows_of(stack: StackPtr, part: cython.int) -> LanesPtr:
    """A part's three entries of its limb's first column. The next column's are six further on."""
    return stack.arms[part // 2].jacobian + 3 * (part % 2)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _room(whole: ArmPtr, joint: cython.int, push: Lanes) -> Lanes:
    q: Lanes = whole.q[joint]
    return if_less(push, 0.0, q - whole.lower[joint], whole.upper[joint] - q)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _add_pull(stack: StackPtr, part: cython.int, force: LaneVec, pulls: LanesPtr) -> cython.void:
    """Add J^T force to each joint's pull."""
    limb: LimbPtr = stack.limbs.each + part // 2
    rows: LanesPtr = _rows_of(stack, part)
    for i in range(limb.model.dof):
        pulls[limb.joint[i]] = pulls[limb.joint[i]] + lane_vec_at(rows + 6 * i).dot(force)


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _what_the_wish_misses(stack: StackPtr, part: cython.int) -> LaneVec:
    limb: LimbPtr = stack.limbs.each + part // 2
    rows: LanesPtr = _rows_of(stack, part)
    missed: LaneVec = lane_vec_at(_error_of(stack, part))
    for i in range(limb.model.dof):
        missed = missed - lane_vec_at(rows + 6 * i) * stack.wish[limb.joint[i]]
    return missed


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _fill_block(
    stack: StackPtr, a: cython.int, b: cython.int, block: LanesPtr, stride: cython.int
) -> cython.void:
    """The 3x3 block of J F J^T for two parts: a sum over the joints that move both."""
    limb: LimbPtr = stack.limbs.each + a // 2
    columns: cython.p_int = stack.limbs.each[b // 2].column
    own: LanesPtr = _rows_of(stack, a)
    other: LanesPtr = _rows_of(stack, b)
    x: LaneVec = lane_vec(0.0, 0.0, 0.0)
    y: LaneVec = x
    z: LaneVec = x
    for i in range(limb.model.dof):
        joint: cython.int = limb.joint[i]
        if columns[joint] >= 0:
            weighted: LaneVec = lane_vec_at(other + 6 * columns[joint]) * stack.whole.freedom[joint]
            x = x + weighted * own[6 * i]
            y = y + weighted * own[6 * i + 1]
            z = z + weighted * own[6 * i + 2]
    x.store(block)
    y.store(block + stride)
    z.store(block + 2 * stride)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _solve_symmetric(matrix: LanesPtr, vector: LanesPtr, size: cython.int) -> cython.void:
    """Solve a positive definite system in place, by elimination on its lower triangle."""
    column = cython.declare(LanesPerRow)
    for pivot in range(size):
        inverse: Lanes = 1.0 / matrix[pivot * (size + 1)]
        for row in range(pivot + 1, size):
            entries: LanesPtr = matrix + row * size
            column[row] = entries[pivot]
            factor: Lanes = entries[pivot] * inverse
            for k in range(pivot + 1, row + 1):
                entries[k] = entries[k] - factor * column[k]
            vector[row] = vector[row] - factor * vector[pivot]
            entries[pivot] = factor
        vector[pivot] = vector[pivot] * inverse
    for row in range(size - 1, 0, -1):
        for k in range(row):
            vector[k] = vector[k] - matrix[row * size + k] * vector[row]
