"""Estimate how fast the destination moves, from targets that come at uneven times."""

import cython
from cython.cimports.ik_solver_ros.kernel.algebra import clamp
from cython.cimports.ik_solver_ros.tracking.structs import MotionPtr


def estimate_drift(motion: MotionPtr, before: cython.p_double) -> cython.void:
    """Take in the destination's move from `before`, which took `ticks_since_move`.

    A move is trusted only as far as the ones before it agree, so a step is no velocity.
    """
    gap: cython.double = motion.ticks_since_move * motion.period
    agreement: cython.double = 0.0
    squared: cython.double = 1e-300
    for i in range(motion.model.dof):
        latest: cython.double = (motion.destination[i] - before[i]) / gap
        agreement += latest * motion.recent_move[i] / motion.recent_time
        squared += latest * latest
    ratio: cython.double = agreement / squared
    motion.longest_gap = max(1.0 * motion.ticks_since_move, 0.97 * motion.longest_gap)

    # A target in every tick is exact. Any other stream has jitter, which averaging takes out.
    steady: cython.bint = 0.3 < ratio < 3.0
    kept: cython.double = 0.6 if steady and motion.longest_gap > 1.0 else 0.0
    trust: cython.double = 1.0 if kept > 0.0 else clamp(1.25 * ratio, 0.0, 1.0)
    motion.recent_time = kept * motion.recent_time + gap
    for i in range(motion.model.dof):
        motion.recent_move[i] = kept * motion.recent_move[i] + motion.destination[i] - before[i]
        motion.drift[i] = trust * motion.recent_move[i] / motion.recent_time


def forget_drift(motion: MotionPtr) -> cython.void:
    """Treat the destination as standing still."""
    for i in range(motion.model.dof):
        motion.drift[i] = motion.recent_move[i] = 0.0
    for row in range(6):
        motion.twist[row] = 0.0
    motion.recent_time = motion.longest_gap = 1.0
    motion.on_course = False
