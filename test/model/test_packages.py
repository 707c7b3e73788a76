"""Robots in plain clones: packages, meshes and xacro's arguments, with nothing sourced."""

import os
import pickle
import subprocess
from pathlib import Path

import pytest

from ik_solver_ros import Chain, InputError, ModelError
from ik_solver_ros.model import packages
from support.robots import ROOT, branch, fixed, joint, urdf

XMLNS = 'xmlns:xacro="http://www.ros.org/wiki/xacro"'


@pytest.fixture(autouse=True)
def nothing_sourced(monkeypatch, tmp_path):
    monkeypatch.delenv("AMENT_PREFIX_PATH", raising=False)
    monkeypatch.delenv("ROS_PACKAGE_PATH", raising=False)
    monkeypatch.setenv("HOME", str(tmp_path))


def write(path, text=""):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def package(folder, name):
    write(
        folder / "package.xml", f"<package><!-- <name>x</name> --><name> {name} </name></package>"
    )
    return folder


def sizes(folder, reach, name="lab_sizes"):
    """A package that says how long the arm is."""
    text = f'<robot {XMLNS}><xacro:property name="reach" value="{reach}"/></robot>'
    write(folder / "sizes.xacro", text)
    return package(folder, name) if name else folder


def arm(path, head='<xacro:include filename="$(find lab_sizes)/sizes.xacro"/>', name="arm"):
    body = branch([joint(), fixed("${reach} 0 0")])
    return write(path, f'<robot name="{name}" {XMLNS}>{head}<link name="base"/>{body}</robot>')


def reach(path, **options):
    return Chain.from_urdf(path, **options).forward([0])[0, 3]


@pytest.mark.parametrize(
    ("place", "declared"),
    [
        ("ws/src/maker/arms/lab_sizes", True),
        ("ws/src/maker/arms/Sizes-main", True),
        ("ws/src/maker/arms/lab_sizes", False),
        ("ws/src/maker/arms/lab_sizes-main", False),
        ("ws/src/maker/arms/lab_arm/extern/parts", True),
        ("ws/src/maker/common/parts", True),
        ("ws/src/other/group/parts", True),
    ],
)
def test_c1_a_package_is_found_beside_the_file(tmp_path, place, declared):
    sizes(tmp_path / place, 0.7, "lab_sizes" if declared else None)
    own = package(tmp_path / "ws/src/maker/arms/lab_arm", "lab_arm")
    assert reach(arm(own / "urdf/arm.xacro")) == 0.7


@pytest.mark.parametrize(("folder", "name"), [("Maker_Repo", "lab_sizes"), ("lab_sizes", None)])
def test_c1_a_package_is_found_above_the_file(tmp_path, monkeypatch, folder, name):
    path = arm(sizes(tmp_path / folder, 0.7, name) / "robots/big/arm.xacro")
    monkeypatch.chdir(path.parent)
    assert reach("arm.xacro") == 0.7


def test_c1_given_paths_come_before_a_workspace_and_that_before_the_clone(tmp_path, monkeypatch):
    path = arm(sizes(tmp_path / "clone", 0.1) / "arm.xacro")
    sizes(tmp_path / "ros1/deep/parts", 0.2)
    monkeypatch.setenv("ROS_PACKAGE_PATH", str(tmp_path / "ros1"))
    assert reach(path) == 0.2
    sizes(tmp_path / "install/share/lab_sizes", 0.3)
    monkeypatch.setenv("AMENT_PREFIX_PATH", f"/no/such/prefix:{tmp_path}/install")
    assert reach(path) == 0.3
    given = sizes(tmp_path / "given/parts", 0.4)
    assert reach(path, package_paths=[given]) == reach(path, package_paths="~/given") == 0.4
    assert reach("package://lab_sizes/arm.xacro", package_paths=[tmp_path / "clone"]) == 0.1


def test_c1_a_declared_name_beats_a_folder_name_and_ignored_folders_are_passed(tmp_path):
    sizes(tmp_path / "repo/lab_sizes", 0.1, None)
    write(sizes(tmp_path / "repo/attic/parts", 0.2).parent / "COLCON_IGNORE")
    sizes(tmp_path / "repo/build/parts", 0.3)
    sizes(tmp_path / "repo/common/parts", 0.4)
    assert reach(arm(package(tmp_path / "repo/arm", "arm") / "arm.xacro")) == 0.4


def test_c1_a_missing_package_is_named_with_the_remedy(tmp_path):
    with pytest.raises(ModelError, match=r"'lab_sizes' was not found.*--package-path"):
        reach(arm(tmp_path / "arm.xacro"))
    with pytest.raises(ModelError, match=r"'lab_arm' was not found.*--package-path"):
        reach("package://lab_arm/arm.xacro")
    with pytest.raises(InputError, match="nowhere' is not a folder"):
        reach("ur5e", package_paths=[tmp_path / "nowhere"])


def test_a_missing_package_that_holds_no_kinematics_only_warns(tmp_path):
    head = '<xacro:property name="reach" value="1"/><gazebo>$(find lab_control)/pid.yaml</gazebo>'
    (warning,) = Chain.from_urdf(arm(tmp_path / "arm.xacro", head)).warnings
    assert "'lab_control' was not found" in warning


def test_the_search_is_bounded_in_a_huge_home_folder(tmp_path, monkeypatch):
    for i in range(3000):
        (tmp_path / f"project{i % 60}/part{i}").mkdir(parents=True)
    (tmp_path / "project0/loop").symlink_to(tmp_path)
    opened, scandir = [], os.scandir
    monkeypatch.setattr(packages.os, "scandir", lambda path: opened.append(path) or scandir(path))
    with pytest.raises(ModelError, match="'lab_sizes' was not found"):
        reach(arm(tmp_path / "arm.xacro"))
    searched = [path for path in map(Path, opened) if path.name != "bundled"]
    assert 0 < len(searched) <= 1000
    assert all(path.is_relative_to(tmp_path) for path in searched)
    sizes(tmp_path / "lab_sizes", 0.7, None)
    assert reach(tmp_path / "arm.xacro") == 0.7


@pytest.mark.skipif(os.getuid() != 0, reason="only root can give a folder away")
def test_a_package_that_another_user_put_beside_the_file_is_not_run(tmp_path):
    os.chown(sizes(tmp_path / "lab_sizes", 0.7), 54321, 54321)
    with pytest.raises(ModelError, match="'lab_sizes' was not found"):
        reach(arm(tmp_path / "arm.xacro"))
    assert reach(tmp_path / "arm.xacro", package_paths=[tmp_path]) == 0.7


@pytest.mark.skipif(not (ROOT / ".venv/stamp-build").exists(), reason="./run has not been used")
def test_c1_run_still_sees_the_descriptions_of_a_sourced_workspace(tmp_path):
    sizes(tmp_path / "my ws/install/share/lab_sizes", 0.75)
    (tmp_path / "home").mkdir()
    sourced = {
        "AMENT_PREFIX_PATH": f"/opt/none:{tmp_path}/my ws/install",
        "HOME": f"{tmp_path}/home",
    }
    command = [ROOT / "run", "fk", arm(tmp_path / "home/arm.xacro"), "0"]
    done = subprocess.run(command, env=os.environ | sourced, capture_output=True, text=True)
    assert "0.750000 0.000000 0.000000" in done.stdout, done.stderr


@pytest.mark.parametrize(
    "reference",
    [
        "package://lab_arm/meshes/upper arm.stl",
        "package://lab_arm/meshes/upper%20arm.stl",
        "package://never_made/meshes/upper arm.stl",
        "package://meshes/upper arm.stl",
        "$(find lab_arm)/meshes/upper arm.stl",
        "../meshes/upper arm.stl",
        "file://{clone}/meshes/upper arm.stl",
    ],
)
def test_the_same_lookup_finds_meshes_for_the_view_and_for_rviz(tmp_path, reference):
    clone = package(tmp_path / "Clone", "lab_arm")
    mesh, reference = write(clone / "meshes/upper arm.stl"), reference.format(clone=clone)
    shapes = f"<mesh scale='1 1 1' filename='{reference}'/><mesh filename='package://a/gone.stl'/>"
    path = write(clone / "urdf/arm.urdf", urdf(joint(), extra=f"<gazebo>{shapes}</gazebo>"))
    robot = pickle.loads(pickle.dumps(Chain.from_urdf(path))).robot
    assert robot.packages.resolve(reference).samefile(mesh)
    text = robot.packages.with_files_found(robot.xml)
    assert f'filename="{mesh.as_uri()}"' in text
    assert "package://a/gone.stl" in text


def test_c2_a_missing_argument_names_the_option(tmp_path):
    path = arm(tmp_path / "arm.xacro", '<xacro:property name="reach" value="$(arg span)"/>')
    with pytest.raises(ModelError, match=r"--xacro-arg span:=VALUE.*'spam'.*mean 'span'"):
        reach(path, xacro_args={"spam": "1"})
    assert reach(path, xacro_args={"span": "0.3"}) == 0.3


def test_c2_an_argument_that_nothing_uses_warns_and_changes_nothing(tmp_path):
    head = (
        '<xacro:arg name="span" default="0.2"/><xacro:property name="reach" value="$(arg span)"/>'
    )
    path = arm(tmp_path / "arm.xacro", head, name="arm_$(arg span)")
    assert Chain.from_urdf(path).robot.name == "arm_0.2"
    assert not Chain.from_urdf(path, xacro_args={"span": "1"}).warnings
    chain = Chain.from_urdf(path, xacro_args={"spann": "1", "colour": "red"})
    assert chain.forward([0])[0, 3] == 0.2
    assert "'spann' was ignored" in chain.warnings[0]
    assert "did you mean 'span'" in chain.warnings[0]
    assert chain.warnings[1].endswith("it takes: span")
    assert "span were ignored" in Chain.from_urdf("ur5e", xacro_args={"span": "1"}).warnings[0]


def test_c2_a_model_that_was_left_unchosen_lists_the_models(tmp_path):
    for model in ("small", "large"):
        sizes(tmp_path / "models" / model, 1, None)
    head = (
        '<xacro:arg name="model" default="unset"/>'
        '<xacro:include filename="models/$(arg model)/sizes.xacro"/>'
    )
    with pytest.raises(ModelError, match=r"'unset'.* large, small; .*--xacro-arg model:=VALUE"):
        reach(arm(tmp_path / "arm.xacro", head))


def test_a_file_of_macros_says_so(tmp_path):
    text = f'<robot {XMLNS}><xacro:macro name="arm"><link name="a"/></xacro:macro></robot>'
    with pytest.raises(ModelError, match="only defines macros"):
        Chain.from_urdf(write(tmp_path / "arm_macro.xacro", text))
