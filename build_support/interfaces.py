"""Generate the service and message types with CMake, against whichever ROS 2 is present."""

import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

PACKAGE = "ik_solver_ros"


def ros_prefix() -> Path | None:
    """Where the generators are installed: in an isolated pip build that is not `sys.prefix`."""
    spec = importlib.util.find_spec("rosidl_adapter")
    if spec is None or spec.origin is None:
        return None
    parents = Path(spec.origin).parents
    return next((p for p in parents if (p / "share" / "rosidl_adapter").is_dir()), Path(sys.prefix))


def generate(root: Path, work: Path, prefix: Path) -> Path:
    """Build the types under `work`, unless they are up to date, and return their install prefix."""
    staged, stamp = work / "staged", work / "built_against"
    inputs = [root / "CMakeLists.txt", *root.glob("msg/*.msg"), *root.glob("srv/*.srv")]
    against = f"{prefix}\n{sys.executable}\n"
    same_ros = stamp.exists() and stamp.read_text() == against
    if same_ros and all(path.stat().st_mtime <= stamp.stat().st_mtime for path in inputs):
        return staged
    shutil.rmtree(work, ignore_errors=True)
    # CMake refuses include folders below its source folder, which is where ./run keeps .venv.
    for path in [*inputs, root / "package.xml"]:
        copy = work / "source" / path.relative_to(root)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(path, copy)

    environment = dict(os.environ)
    for name, folders in {
        "AMENT_PREFIX_PATH": [prefix],
        "CMAKE_PREFIX_PATH": [prefix],
        "LD_LIBRARY_PATH": [prefix / "lib"],
        "PATH": [prefix / "bin"],
    }.items():
        present = environment.get(name, "").split(os.pathsep)
        environment[name] = os.pathsep.join(filter(None, [*present, *map(str, folders)]))
    # An environment's own CMake and Ninja serve even if it was not activated.
    environment["PATH"] += os.pathsep + str(Path(sys.executable).parent)

    configure = [
        f"-S{work / 'source'}",
        f"-B{work / 'cmake'}",
        "-Wno-dev",
        "-DBUILD_TESTING=OFF",
        "-DCMAKE_BUILD_TYPE=MinSizeRel",
        f"-DCMAKE_INSTALL_PREFIX={staged}",
        f"-DPython3_EXECUTABLE={sys.executable}",
        # Humble's name for it; left alone, that takes any python3.6 on the path first.
        f"-DPYTHON_EXECUTABLE={sys.executable}",
        "-DPYTHON_INSTALL_DIR=python",
    ]
    if shutil.which("ninja", path=environment["PATH"]):
        configure.append("-GNinja")
    jobs = str(os.cpu_count() or 1)
    for arguments in (configure, ["--build", str(work / "cmake"), "-j", jobs, "-t", "install"]):
        done = subprocess.run(
            ["cmake", *arguments],
            env=environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        if done.returncode:
            raise RuntimeError(f"CMake could not generate the ROS interfaces:\n{done.stdout}")
    stamp.write_text(against)
    return staged


def copy_python_modules(staged: Path, package_folder: Path) -> None:
    """Put the generated modules inside the package, leaving its own `__init__.py` in place."""
    generated = next(path.parent for path in staged.glob(f"**/{PACKAGE}/srv") if _is_python(path))
    for source in generated.rglob("*"):
        relative = source.relative_to(generated)
        if source.suffix in (".py", ".so") and relative != Path("__init__.py"):
            (package_folder / relative).parent.mkdir(parents=True, exist_ok=True)
            # Unlinking first spares a process that has the old file mapped.
            (package_folder / relative).unlink(missing_ok=True)
            shutil.copy2(source, package_folder / relative)


def data_files(staged: Path) -> list[tuple[str, list[str]]]:
    """What belongs in the install prefix: libraries opened by name, and files for C++ clients."""
    share = staged / "share"
    files = [
        *staged.glob("lib/*.so"),
        *staged.glob("include/**/*"),
        *(path for kind in ("cmake", "msg", "srv") for path in share.glob(f"{PACKAGE}/{kind}/*")),
        *share.glob("ament_index/resource_index/rosidl_interfaces/*"),
    ]
    return [(str(f.parent.relative_to(staged)), [str(f)]) for f in sorted(files) if f.is_file()]


def _is_python(folder: Path) -> bool:
    return (folder / "__init__.py").exists()
