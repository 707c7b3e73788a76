"""Build with colcon, over whichever ROS 2 is present, and use the install space."""

import os
import shutil
import subprocess
import sys

import pytest

pytest.importorskip("colcon_ros", reason="colcon is not installed")
pytest.importorskip("rosidl_adapter", reason="ROS 2's generators are not installed")

from ik_solver_ros import make_pose
from ik_solver_ros.ros.client.blocking import ik_request
from support.robots import ROOT

NOT_SOURCE = shutil.ignore_patterns(
    ".*", "build", "install", "log", "*.so", "*.egg-info", "__pycache__", "bundled"
)


@pytest.mark.slow
@pytest.mark.parametrize("flags", [[], ["--symlink-install"]], ids=["plain", "symlink"])
def test_the_node_answers_from_a_colcon_install_space(ros, tmp_path, flags):
    source = tmp_path / "src" / "ik_solver_ros"
    shutil.copytree(ROOT, source, ignore=NOT_SOURCE)
    for generated in ("msg", "srv"):
        shutil.rmtree(source / "ik_solver_ros" / generated, ignore_errors=True)
    python = sys.executable
    if " " in sys.prefix:  # colcon's scripts cannot name an interpreter with a space in its path.
        (tmp_path / ".venv").symlink_to(sys.prefix)
        python = str(tmp_path / ".venv/bin/python")
    # The compilers must not starve a node that another test is watching.
    command = ["nice", "-n", "5", python, "-m", "colcon", "build", *flags]
    built = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=900)
    assert built.returncode == 0, built.stdout + built.stderr

    prefix = tmp_path / "install" / "ik_solver_ros"
    sourced = ["bash", "-c", f'source "{tmp_path}/install/setup.bash" && exec "$@"', "bash"]
    where = (
        "import ik_solver_ros.srv as s, ik_solver_ros.kernel.search as k; "
        "print(s.__file__, k.__file__)"
    )
    files = subprocess.check_output([*sourced, python, "-c", where], cwd=tmp_path, text=True)
    assert all(file.startswith(str(tmp_path)) for file in files.split())
    assert (prefix / "share/ik_solver_ros/launch/demo.launch.py").exists()
    assert (prefix / "include/ik_solver_ros/ik_solver_ros/srv/solve_ik.hpp").exists()

    arguments = ["--ros-args", "-p", "urdf:=ur5e", "-r", f"__ns:={ros.namespace}"]
    node = ros.run([*sourced, str(prefix / "lib/ik_solver_ros/ik_node"), *arguments])
    assert node.solve(ik_request(make_pose((0.4, 0.2, 0.3)))).success
    if os.path.exists(maps := f"/proc/{node.process.pid}/maps"):
        with open(maps) as mapped:
            libraries = [line.split()[-1] for line in mapped if "libik_solver_ros" in line]
        assert libraries
        assert all(library.startswith(str(tmp_path)) for library in libraries)
