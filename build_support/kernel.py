"""Compile the modules that are written in Cython's Python syntax."""

import os
import platform
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from importlib import metadata
from pathlib import Path

from setuptools import Extension

PACKAGE = "ik_solver_ros"
OLDEST_CYTHON = "3.0.8"
# These run in every iteration, so x86-64 gets a second build of them, chosen at import.
HOT_MODULES = (
    *("kinematics", "residual", "steps", "restarts", "search", "descent", "svd"),
    *("convex", "proximity", "contacts", "sidestep", "sweeps"),
    *("stack", "tip_search", "tip_descent"),
)
# The first flag overrides the -fwrapv that CPython passes on, which hinders loop unrolling.
FLAGS = ["-fno-wrapv", "-O3", "-g0", "-std=c++17", "-fno-math-errno", "-Wno-psabi"]
# Inline functions must not be shared between modules built for different processors.
FLAGS.append("-fvisibility=hidden")
# Lets GCC unroll the 6x6 elimination whole; Clang ignores it.
FLAGS.append("--param=max-completely-peeled-insns=2000")
# GCC 12 sees a fault that is not there in Cython's own helpers for Python 3.10.
FLAGS.append("-Wno-array-bounds")
DIRECTIVES = {
    "language_level": 3,
    "cdivision": True,
    "infer_types": True,
    "auto_pickle": False,
}


def extensions(root: Path) -> list[Extension]:
    """One for each source that imports from `cython.cimports`; `translate` completes them."""
    found = []
    for path in sorted((root / PACKAGE).glob("*/*.py")):
        if "from cython.cimports" in path.read_text(encoding="utf-8"):
            package = f"{PACKAGE}.{path.parent.name}"
            found.append(Extension(f"{package}.{path.stem}", [], extra_compile_args=FLAGS))
            if path.stem in HOT_MODULES and platform.machine() == "x86_64":
                flags = [*FLAGS, "-mavx2", "-mfma"]
                found.append(Extension(f"{package}.avx2.{path.stem}", [], extra_compile_args=flags))
    return found


def cython_version() -> str:
    """Ends the build with one line if Cython is missing or too old, as Ubuntu 22.04's is."""
    try:
        found = metadata.version("cython")
    except metadata.PackageNotFoundError:
        found = "none"
    if _numbers(found) < _numbers(OLDEST_CYTHON):
        raise SystemExit(
            f"{PACKAGE} needs Cython {OLDEST_CYTHON} or later, and found {found}. "
            f'Run: {sys.executable} -m pip install "cython>={OLDEST_CYTHON}"'
        )
    return found


def translate(root: Path, work: Path, declared: list[Extension]) -> None:
    """Turn the sources that changed into C++ under `work`, and point the extensions at it."""
    import numpy as np

    work.mkdir(parents=True, exist_ok=True)
    tools, versions = work / "built_with", f"{np.__version__} {cython_version()}"
    if not tools.exists() or tools.read_text() != versions:
        tools.write_text(versions)
    kernel = root / PACKAGE / "kernel"
    shared = [*(root / PACKAGE).glob("*/*.pxd"), *kernel.glob("*.h"), Path(__file__), tools]
    modules = [extension.name for extension in declared if ".avx2." not in extension.name]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(lambda module: _run_cython(root, module, work, shared), modules))

    for extension in declared:
        source = work / f"{extension.name}.cpp"
        original = work / source.name.replace(".avx2.", ".")
        # A source of its own name keeps the second build's object file apart from the first's.
        if source != original and _is_stale(source, [original]):
            source.write_text(f'#include "{original.name}"\n')
        extension.sources = [str(source)]
        extension.include_dirs = [str(kernel), np.get_include()]
        extension.define_macros = [("NPY_NO_DEPRECATED_API", "NPY_1_7_API_VERSION")]


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)]


def _is_stale(product: Path, inputs: list[Path]) -> bool:
    return not product.exists() or any(i.stat().st_mtime > product.stat().st_mtime for i in inputs)


def _run_cython(root: Path, module: str, work: Path, shared: list[Path]) -> None:
    source = Path(*module.split(".")).with_suffix(".py")
    product = work / f"{module}.cpp"
    if _is_stale(product, [root / source, *shared]):
        directives = ",".join(f"{key}={value}" for key, value in DIRECTIVES.items())
        command = [sys.executable, "-m", "cython", "--cplus", "-X", directives, "-I", "."]
        # Shown only on failure: Cython 3.0 warns of every annotation that a .pxd also declares.
        done = subprocess.run(
            [*command, "-o", str(product), str(source)], cwd=root, capture_output=True, text=True
        )
        if done.returncode:
            product.unlink(missing_ok=True)
            raise RuntimeError(f"Cython could not translate {source}:\n{done.stderr}")
