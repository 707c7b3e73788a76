"""One build description for pip and for colcon."""

import os
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from xml.etree import ElementTree

from setuptools import find_packages, setup
from setuptools.command.build_ext import build_ext

# `colcon build --symlink-install` runs this file through a link in its build folder.
ROOT = Path(__file__).resolve().parent
sys.path.insert(0, str(ROOT))

from build_support import interfaces, kernel  # noqa: E402

PACKAGE = "ik_solver_ros"
HAS_ROS_WHEELS = (
    'sys_platform == "linux" and platform_machine == "x86_64" and python_version < "3.14"'
)
# The generated types fit only the ROS they were built against: keep pyproject.toml in step.
ROS_WHEELS = [
    "ros-rclpy[fastrtps]~=9.1.2",
    "ros-diagnostic-msgs~=5.5.1",
    "ros-geometry-msgs~=5.5.1",
    "ros-sensor-msgs~=5.5.1",
    "ros-std-srvs~=5.5.1",
    "ros-trajectory-msgs~=5.5.1",
    "ros-visualization-msgs~=5.5.1",
]
PYTEST = ["pytest", "pytest-xdist>=3.8"]
PLOT = ["matplotlib"]
VIEW = ["viser>=1.1.1", "trimesh", "pycollada"]
COLCON = ["colcon-core", "colcon-ros", "colcon-python-setup-py", "colcon-bash"]
PEERS = ["roboticstoolbox-python", "cartan-bindings", "optik-py", "pytracik", "eaik"]
PEERS += ["roboplan", 'ssik; python_version >= "3.11"']


class BuildKernelAndInterfaces(build_ext):
    """Cython and CMake run here, never on import: colcon executes this file just to read it."""

    def run(self) -> None:
        editable = getattr(self, "editable_mode", False)
        if editable:
            # pip offers a new folder each time, in which nothing would ever be up to date.
            kept = ROOT / "build" / f"editable-{sys.implementation.cache_tag}"
            self.build_temp, self.build_lib = str(kept / "temp"), str(kept / "lib")
        work = Path(self.build_temp).resolve()
        kernel.translate(ROOT, work / "cython", self.extensions)
        self.parallel = os.cpu_count()
        in_place = self.inplace or editable
        package_folder = Path(PACKAGE) if in_place else Path(self.build_lib, PACKAGE)
        (package_folder / "kernel" / "avx2").mkdir(parents=True, exist_ok=True)
        super().run()

        shutil.copytree(ROOT / "urdf", package_folder / "model" / "bundled", dirs_exist_ok=True)
        prefix = interfaces.ros_prefix()
        if prefix is None:
            print("ROS 2 was not found: building the library and the command, but not the node")
        else:
            staged = interfaces.generate(ROOT, work / "interfaces", prefix)
            interfaces.copy_python_modules(staged, package_folder)
            DATA_FILES.extend(interfaces.data_files(staged))
        if editable:
            self.run_command("install_data")  # setuptools leaves data out of an editable wheel.


def shared(folder: str) -> tuple[str, list[str]]:
    """The data_files entry that installs a folder into the package's share folder."""
    names = sorted(path.name for path in (ROOT / folder).iterdir() if path.is_file())
    return f"share/{PACKAGE}/{folder}", [f"{folder}/{name}" for name in names]


# The build adds the generated libraries and headers.
DATA_FILES: list[tuple[str, Sequence[str]]] = [
    ("share/ament_index/resource_index/packages", [f"resource/{PACKAGE}"]),
    (f"share/{PACKAGE}", ["package.xml"]),
    *map(shared, ["config", "launch", "urdf"]),
]

setup(
    name=PACKAGE,
    version=ElementTree.parse(ROOT / "package.xml").findtext("version"),
    description="Inverse kinematics for any URDF arm, as a ROS 2 node, a library and a command",
    license="Apache-2.0",
    python_requires=">=3.10",
    packages=find_packages(
        str(ROOT),
        include=[PACKAGE, f"{PACKAGE}.*"],
        exclude=[f"{PACKAGE}.msg", f"{PACKAGE}.srv"],
    ),
    package_data={PACKAGE: ["py.typed"]},
    data_files=DATA_FILES,
    ext_modules=kernel.extensions(ROOT),
    cmdclass={"build_ext": BuildKernelAndInterfaces},
    install_requires=[
        "coal",
        "numpy>=1.21",
        "scipy>=1.8",
        "pyyaml",
        "urdf-parser-py",
        "xacro",
        *(f"{wheel}; {HAS_ROS_WHEELS}" for wheel in ROS_WHEELS),
    ],
    extras_require={
        "plot": PLOT,
        "view": VIEW,
        "test": [*PYTEST, "pin", "mujoco", "playwright", *PLOT, *VIEW, *COLCON],
        "lint": ["ruff==0.17.8", "mypy==2.5.0", "types-PyYAML", "types-setuptools"],
        "benchmark": [*PEERS, "pin", "pin-pink", "daqp", "ruckig", "example-robot-data", *PLOT],
    },
    entry_points={
        "console_scripts": [
            f"ik_node = {PACKAGE}.ros.main:main",
            f"ik-solver = {PACKAGE}.cli.main:main",
        ]
    },
    zip_safe=False,
)
