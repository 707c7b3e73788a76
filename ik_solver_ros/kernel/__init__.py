"""The compiled maths. Internal: callers check their input before they get here."""

from pathlib import Path

try:
    from ik_solver_ros.kernel.processor import supports_avx2
except (ImportError, AttributeError) as error:  # The second, if Cython itself is installed.
    raise ImportError(
        f"the kernel in {Path(__file__).parent} is not compiled. Build it with `pip install .` or "
        "`colcon build`, and then run from outside the source folder, or use `./run`"
    ) from error

if supports_avx2():
    # The hot modules are compiled a second time into this folder, which then shadows the first.
    __path__.insert(0, str(Path(__file__).parent / "avx2"))
