"""Record the iterations of a single solve."""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import Lanes, lane
from cython.cimports.ik_solver_ros.kernel.progress import RunPtr
from cython.cimports.ik_solver_ros.kernel.steps import weigh_joints
from cython.cimports.ik_solver_ros.kernel.structs import ArmPtr, Svd
from cython.cimports.ik_solver_ros.kernel.svd import decompose
from cython.cimports.libc.math import sqrt


def record(run: RunPtr, index: cython.int) -> cython.void:
    """Write this iteration's row of the trace: q, the error's norm and six singular values."""
    svd = cython.declare(Svd)
    arm: ArmPtr = cython.address(run.arm)
    dof: cython.int = run.model.dof
    row: cython.p_double = run.jobs.trace + run.slots[index].iterations * (dof + 8)
    slide_freedom: Lanes = 1.0 if run.options.plain else run.model.length * run.model.length
    weigh_joints(run.model, arm, cython.address(slide_freedom))
    decompose(arm, dof, index, cython.address(svd))
    for i in range(dof):
        row[i] = lane(arm.q[i], index)
    row[dof] = sqrt(lane(arm.cost, index))
    for k in range(6):
        row[dof + 1 + k] = svd.values[k]
    row[dof + 7] = 0.0


def record_step(run: RunPtr) -> cython.void:
    """Complete the last row with the size of the step that is being taken from it."""
    dof: cython.int = run.model.dof
    squared: Lanes = 0.0
    for i in range(dof):
        squared = squared + run.arm.step[i] * run.arm.step[i]
    run.jobs.trace[run.slots[0].iterations * (dof + 8) - 1] = sqrt(lane(squared, 0))
