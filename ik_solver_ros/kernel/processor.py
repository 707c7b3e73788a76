"""What this processor can run."""

from cython.cimports.ik_solver_ros.kernel.algebra import has_avx2


def supports_avx2() -> bool:
    """Whether AVX2 and fused multiply-add are both available."""
    return bool(has_avx2())
