"""What a release of the package must have."""

import ast
import os
import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest

from support.robots import ROOT

MANIFEST = ElementTree.parse(ROOT / "package.xml")
KEYS = {
    "numpy": "python3-numpy",
    "scipy": "python3-scipy",
    "yaml": "python3-yaml",
    "tf2_ros": "tf2_ros_py",
    "urdf_parser_py": "urdfdom_py",
}
# Only the view, the plots and MoveIt's interfaces need these, and each says so. Cython compiles.
OPTIONAL = {"viser", "trimesh", "websockets", "matplotlib", "moveit_msgs", "cython"}


def imported(path):
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.Import):
            yield from (alias.name.partition(".")[0] for alias in node.names)
        elif isinstance(node, ast.ImportFrom) and not node.level:
            yield node.module.partition(".")[0]


def python(*arguments, **environment):
    command, environment = [sys.executable, *arguments], os.environ | environment
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)


def test_all_that_is_imported_is_a_declared_dependency_and_none_is_from_pip():
    generated = [ROOT / "ik_solver_ros" / kind for kind in ("msg", "srv")]
    files = [*ROOT.glob("ik_solver_ros/**/*.py"), *ROOT.glob("launch/*.py")]
    modules = {name for path in files if path.parent not in generated for name in imported(path)}
    modules -= {*sys.stdlib_module_names, "ik_solver_ros", *OPTIONAL}
    declared = {each.text for tag in ("depend", "exec_depend") for each in MANIFEST.iter(tag)}
    assert {KEYS.get(name, name) for name in modules} - declared == set()
    assert [key for key in declared if key.endswith("-pip")] == []


def test_the_version_is_the_manifests_and_heads_the_changelog():
    pytest.importorskip("setuptools")
    version = MANIFEST.findtext("version")
    assert python("setup.py", "--version").stdout.split()[-1] == version
    headings = re.findall(
        r"^(\S+) \(\d{4}-\d\d-\d\d\)\n-+$", (ROOT / "CHANGELOG.rst").read_text(), re.M
    )
    assert headings[0] == version


def test_an_old_cython_ends_the_build_with_one_line_that_says_what_to_install(tmp_path):
    pytest.importorskip("setuptools")
    record = tmp_path / "Cython-0.29.28.dist-info"
    record.mkdir()
    (record / "METADATA").write_text("Metadata-Version: 2.1\nName: Cython\nVersion: 0.29.28\n")
    folders = ["--build-temp", str(tmp_path / "temp"), "--build-lib", str(tmp_path / "lib")]
    done = python("-W", "ignore", "setup.py", "build_ext", *folders, PYTHONPATH=str(tmp_path))
    assert done.returncode == 1
    assert re.fullmatch(r'.*found 0\.29\.28\. Run: .* pip install "cython>=3.*"\n', done.stderr)


def test_a_run_that_collects_nothing_fails_in_a_way_that_colcon_heeds():
    done = python("-m", "pytest", "-p", "no:cacheprovider", __file__, "-k", "no_such_test")
    assert (done.returncode, done.stderr.strip()) == (4, "no test was collected")
