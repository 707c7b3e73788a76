"""The pieces that have stood in the arm's way, as linear constraints on its next step."""

from typing import Any

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import Frame, FramePtr, Vec, inner
from cython.cimports.ik_solver_ros.kernel.contacts import place_bodies
from cython.cimports.ik_solver_ros.kernel.convex import separation
from cython.cimports.ik_solver_ros.kernel.geometry import (
    MESH,
    AllowancePtr,
    BodyFrames,
    BodyPtr,
    ContactPtr,
    Piece,
    PiecePtr,
    Placing,
    SweepPtr,
    WorldPtr,
)
from cython.cimports.ik_solver_ros.kernel.mechanism import Mechanism
from cython.cimports.ik_solver_ros.kernel.proximity import allowance_for, cut_piece
from cython.cimports.ik_solver_ros.kernel.structs import ModelPtr, SvdPtr
from cython.cimports.ik_solver_ros.tracking.structs import (
    MAX_ROWS,
    MAX_TOUCHES,
    PerRow,
    Rows,
    RowsPtr,
    TouchPtr,
)
from cython.cimports.libc.math import INFINITY
from cython.cimports.libc.stdlib import free, malloc

# In arm lengths: pieces that are further than this beyond their margin get no row.
NEAR = cython.declare(cython.double, 0.1)
# Nearest points that are closer than this to those of a known touch add nothing.
SAME_POINT = cython.declare(cython.double, 1e-4)
# Radians from a limit within which a joint gets a row.
NEAR_LIMIT = cython.declare(cython.double, 0.1)
ROUNDS = cython.declare(cython.int, 100)
# Lets rows that contradict each other settle on a compromise.
GIVE = cython.declare(cython.double, 1e-5)


@cython.final
@cython.cclass
class Touches:
    """The nearest few. Steps are in radians and arm lengths."""

    def __init__(self, mechanism: Mechanism) -> None:
        self.model, self.count = mechanism.model, 0
        self.rows: Rows
        self.each: Any
        size: cython.int = MAX_ROWS * self.model.dof
        self.rows.normals = cython.cast(cython.p_double, malloc(2 * size * 8))
        if self.rows.normals == cython.NULL:
            raise MemoryError
        self.rows.responses = self.rows.normals + size

    def __dealloc__(self) -> None:
        free(self.rows.normals)

    def add(self, sweep: SweepPtr) -> cython.bint:
        """Note what ended a sweep. False if that is nothing new."""
        if sweep.contact.a == cython.NULL or sweep.contact.piece_a < 0:
            return False
        place: cython.int = self.count if self.count < MAX_TOUCHES else 0
        for i in range(self.count):
            if _are_one(cython.address(self.each[i].contact), cython.address(sweep.contact)):
                return False
            if self.count == MAX_TOUCHES and self.each[i].gap > self.each[place].gap:
                place = i
        touch: TouchPtr = self.each + place
        touch.contact, touch.margin, touch.gap = sweep.contact, sweep.margin, 0.0
        self.count = max(self.count, place + 1)
        return True

    def constrain(self, sweep: SweepPtr, q: cython.p_double, skin: cython.double) -> cython.double:
        """Make the rows that keep each touch `skin` beyond its margin. Returns the least gap."""
        frames = cython.declare(BodyFrames)
        place_bodies(sweep.world, q, frames)
        self.rows.count = 0
        least: cython.double = INFINITY
        for i in range(self.count):
            _add_rows(self.model, sweep, frames, self.each + i, skin, cython.address(self.rows))
            least = min(least, self.each[i].gap)
        return least

    def deflect(
        self, svd: SvdPtr, damping: cython.double, q: cython.p_double, step: cython.p_double
    ) -> cython.void:
        """Change a damped least-squares step from `q` as little as the rows and the limits allow.

        This is Hildreth's method: push along each row in turn, and never pull. With no `svd`, the
        change is measured in joint space.
        """
        pushes = cython.declare(PerRow)
        yields = cython.declare(PerRow)
        rows: RowsPtr = cython.address(self.rows)
        dof: cython.int = self.model.dof
        _add_limits(self.model, q, rows)
        for row in range(rows.count):
            _respond(svd, damping, dof, rows.normals + row * dof, rows.responses + row * dof)
            yields[row] = inner(rows.normals + row * dof, rows.responses + row * dof, dof) + GIVE
            pushes[row] = 0.0
        for _ in range(ROUNDS):
            worst: cython.double = 0.0
            for row in range(rows.count):
                short: cython.double = rows.least[row] - inner(rows.normals + row * dof, step, dof)
                push: cython.double = max((short - GIVE * pushes[row]) / yields[row], -pushes[row])
                pushes[row] += push
                worst = max(worst, abs(push) * yields[row])
                for i in range(dof):
                    step[i] += push * rows.responses[row * dof + i]
            if worst < 1e-7:
                return

    def nearest(self) -> TouchPtr:
        """As last measured; NULL if there is none."""
        found: TouchPtr = cython.NULL
        for i in range(self.count):
            if found == cython.NULL or self.each[i].gap < found.gap:
                found = self.each + i
        return found


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _add_rows(
    model: ModelPtr,
    sweep: SweepPtr,
    frames: FramePtr,
    touch: TouchPtr,
    skin: cython.double,
    rows: RowsPtr,
) -> cython.void:
    """For the two pieces, and for each one's first point against the other piece.

    Flat faces are nearest at one corner and then at another; the points keep them from rocking.
    """
    placing = cython.declare(Placing)
    a = cython.declare(Piece)
    b = cython.declare(Piece)
    on_a = cython.declare(Vec)
    on_b = cython.declare(Vec)
    contact: ContactPtr = cython.address(touch.contact)
    placed_b: Frame = frames[contact.b.body] * contact.b.frame
    placing.frame = placed_b.inverse() * frames[contact.a.body] * contact.a.frame
    placing.moving = False
    margin: cython.double = touch.margin
    allowance: AllowancePtr = allowance_for(sweep.allowances, contact.a, contact.b)
    if allowance != cython.NULL:
        margin, placing.frame.origin = allowance.margin, placing.frame.origin - allowance.shift
    for variant in range(3):
        cut_piece(contact.a, contact.piece_a, cython.address(placing), cython.address(a))
        cut_piece(contact.b, contact.piece_b, cython.NULL, cython.address(b))
        if variant == 1:
            _make_point(cython.address(a), placing.frame.apply(contact.on_a))
        elif variant == 2:
            _make_point(cython.address(b), contact.on_b)
        distance: cython.double = separation(
            cython.address(a),
            cython.address(b),
            INFINITY,
            True,
            cython.address(on_a),
            cython.address(on_b),
        )
        if variant == 0:
            touch.gap = distance - margin
        if 0.0 < distance < margin + NEAR * model.length:
            normal: Vec = placed_b.rotate(on_a - on_b) * (1.0 / (distance * model.length))
            row: cython.p_double = _new_row(model, rows, (margin + skin - distance) / model.length)
            _fill_row(model, sweep.world, frames, contact.a.body, placed_b.apply(on_a), normal, row)
            normal = normal * -1.0
            _fill_row(model, sweep.world, frames, contact.b.body, placed_b.apply(on_a), normal, row)


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _fill_row(
    model: ModelPtr,
    world: WorldPtr,
    frames: FramePtr,
    index: cython.int,
    point: Vec,
    normal: Vec,
    row: cython.p_double,
) -> cython.void:
    """Add how far each joint moves a point of a body along a normal."""
    while index:
        body: BodyPtr = world.bodies + index
        axis: Vec = frames[index].z
        motion: Vec = axis if body.prismatic else axis.cross(point - frames[index].origin)
        row[body.driver] += body.multiplier * model.unit[body.driver] * normal.dot(motion)
        index = body.parent


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _add_limits(model: ModelPtr, q: cython.p_double, rows: RowsPtr) -> cython.void:
    for i in range(model.dof):
        for side in range(2):
            room: cython.double = model.upper[i] - q[i] if side else q[i] - model.lower[i]
            if room < NEAR_LIMIT * model.unit[i] and rows.count < MAX_ROWS:
                _new_row(model, rows, -room / model.unit[i])[i] = -1.0 if side else 1.0


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _new_row(model: ModelPtr, rows: RowsPtr, least: cython.double) -> cython.p_double:
    row: cython.p_double = rows.normals + rows.count * model.dof
    for i in range(model.dof):
        row[i] = 0.0
    rows.least[rows.count] = least
    rows.count += 1
    return row


@cython.cfunc
@cython.nogil
@cython.exceptval(check=False)
def _respond(
    svd: SvdPtr,
    damping: cython.double,
    dof: cython.int,
    normal: cython.p_double,
    response: cython.p_double,
) -> cython.void:
    """damping (J^T J + damping I)^-1 normal: a push moves the tool as little as it can."""
    for i in range(dof):
        response[i] = normal[i]
    for k in range(0 if svd == cython.NULL else svd.rows):
        squared: cython.double = svd.values[k] * svd.values[k]
        held: cython.double = (
            inner(svd.right + k * dof, normal, dof) * squared / (squared + damping)
        )
        for i in range(dof):
            response[i] -= held * svd.right[k * dof + i]
    for i in range(dof):
        response[i] /= damping


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _make_point(piece: PiecePtr, point: Vec) -> cython.void:
    piece.form, piece.count, piece.rounding, piece.points[0] = MESH, 1, 0.0, point


@cython.cfunc
@cython.inline
@cython.nogil
@cython.exceptval(check=False)
def _are_one(known: ContactPtr, new: ContactPtr) -> cython.bint:
    same: cython.bint = (
        known.a == new.a
        and known.b == new.b
        and known.piece_a == new.piece_a
        and known.piece_b == new.piece_b
        and min((known.on_a - new.on_a).squared(), (known.on_b - new.on_b).squared())
        < SAME_POINT * SAME_POINT
    )
    return same
