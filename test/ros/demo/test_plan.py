"""What demo.launch.py loads, and how it sets up RViz."""

import re

import numpy as np
import pytest
import yaml

from ik_solver_ros import Chain, InputError, bundled_robots
from ik_solver_ros.ros.client.isolation import node_command
from ik_solver_ros.ros.demo.plan import plan_demo
from ik_solver_ros.ros.demo.rviz import HALF_VIEW, fitted_config
from ik_solver_ros.ros.demo.stored import stored_parameters
from support import robots

TEMPLATE = (robots.ROOT / "config/demo.rviz").read_text()
FAR_OFF = robots.urdf(robots.fixed((40, 0, 3)), *robots.six_joint_arm())
SIZES = [robots.urdf(*robots.six_joint_arm(scale)) for scale in (0.05, 8.0)]


def planned(tmp_path, stored=None, section="/**", **arguments):
    if stored is not None:
        file = tmp_path / "demo.yaml"
        file.write_text(yaml.safe_dump({section: {"ros__parameters": stored}}))
        arguments["params_file"] = str(file)
    return plan_demo(arguments, "/ik_solver")


def manager(plan, namespace=""):
    return yaml.safe_load(fitted_config(TEMPLATE, plan, namespace))["Visualization Manager"]


def test_the_robot_is_the_arguments_or_the_files_or_the_ur5e(tmp_path):
    assert planned(tmp_path, urdf="").arguments["urdf"] == "ur5e"
    assert planned(tmp_path, {"urdf": "panda"}, "other_node").arguments["urdf"] == "ur5e"
    from_file = planned(tmp_path, {"urdf": "panda", "tip_link": "panda_link4"})
    assert (from_file.chain.tips, from_file.arguments.get("urdf")) == (("panda_link4",), None)
    assert planned(tmp_path, {"urdf": "panda"}, urdf="planar2").chain.dof == 2
    assert planned(tmp_path, {"robot_description": SIZES[0]}).chain.tips == ("l7",)


def test_a_file_gives_xacro_arguments_and_meshes_are_found_beside_the_robot(tmp_path):
    (tmp_path / "meshes").mkdir()
    (tmp_path / "meshes/foot.stl").touch()
    visual = '<visual><geometry><mesh filename="meshes/foot.stl"/></geometry></visual>'
    body = robots.branch([robots.joint(), robots.fixed("$(arg reach) 0 0")])
    (tmp_path / "arm.xacro").write_text(
        f'<robot name="a" xmlns:xacro="http://ros.org/wiki/xacro">'
        f'<link name="base">{visual}</link>{body}</robot>'
    )
    stored = {"urdf": str(tmp_path / "arm.xacro"), "xacro_args": ["reach:=0.25"]}
    plan = planned(tmp_path, stored)
    assert plan.chain.forward([0])[0, 3] == 0.25
    assert (tmp_path / "meshes/foot.stl").resolve().as_uri() in plan.description
    assert planned(tmp_path, stored, xacro_args="reach:=2").chain.forward([0])[0, 3] == 2


@pytest.mark.parametrize(
    ("stored", "arguments", "added", "floor"),
    [
        ({}, {}, {"avoid_collisions", "floor_height"}, 0.0),
        ({"floor_height": -0.3}, {}, {"avoid_collisions"}, -0.3),
        ({"floor_height": -0.3}, {"floor_height": "-.inf"}, {"avoid_collisions"}, None),
        ({"avoid_collisions": False}, {}, set(), None),
        ({"avoid_collisions": False}, {"avoid_collisions": "true"}, {"floor_height"}, 0.0),
        ({}, {"avoid_collisions": "False"}, set(), None),
    ],
)
def test_the_scene_is_added_only_where_nothing_says_otherwise(
    tmp_path, stored, arguments, added, floor
):
    plan = planned(tmp_path, stored, **arguments)
    assert (plan.arguments.keys() - {"urdf", "output"}, plan.floor) == (added, floor)


def test_a_file_is_read_for_the_sections_and_numbers_that_the_node_reads(ros, tmp_path):
    file = tmp_path / "sections.yaml"
    sections = {
        "/**:": "urdf: ur5e, output: none, rate: 50.0, damping: 1e-3",
        "/*/ik_solver:": "rate: 60.0",
        "'/**':": "timeout: 0.5",
        "/ik_solver:": "speed_scale: 0.1",
        "/**/ik_solve:": "speed_scale: 0.2",
        f"{ros.namespace[1:]}:\n  ik_solver:": "max_jerk: 7.0",
    }
    file.write_text("".join(f"{k} {{ros__parameters: {{{v}}}}}\n" for k, v in sections.items()))
    node = ros.run([*node_command({}, [f"__ns:={ros.namespace}"]), "--params-file", str(file)])
    stored = stored_parameters(str(file), node.name)
    assert stored.keys() == {"urdf", "output", "rate", "damping", "timeout", "max_jerk"}
    assert node.get(*stored, "speed_scale") == [*stored.values(), 1.0]


@pytest.mark.parametrize("text", ["", "# Nothing yet.\n"])
def test_an_empty_file_will_do_as_it_does_for_the_node(ros, tmp_path, text):
    file = tmp_path / "empty.yaml"
    file.write_text(text)
    command = node_command({"urdf": "planar2"}, [f"__ns:={ros.namespace}"])
    assert ros.run([*command, "--params-file", str(file)]).get("urdf") == ["planar2"]
    assert planned(tmp_path, params_file=str(file)).arguments == planned(tmp_path).arguments


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "does not exist"),
        ("/**:\n\tros__parameters: {}", "cannot be read"),
        ("urdf: panda", "has no ros__parameters"),
        ("/**: {ros__parameters: {xacro_args: 'a:=1'}}", "xacro_args must be a list"),
        ("/**: {ros__parameters: {initial_positions: [0.0]}}", "initial_positions must hold 6"),
    ],
)
def test_a_bad_file_stops_the_demo_with_its_cause(tmp_path, text, cause):
    file = tmp_path / "bad.yaml"
    if text is not None:
        file.write_text(text)
    with pytest.raises(InputError, match=cause):
        planned(tmp_path, params_file=str(file))


@pytest.mark.parametrize(
    "urdf", [*bundled_robots(), "two_arms", FAR_OFF, *SIZES], ids=lambda urdf: urdf[:12]
)
def test_the_camera_takes_in_the_arm_and_its_handles_and_little_more(tmp_path, urdf):
    plan = planned(tmp_path, urdf=urdf)
    view = manager(plan)["Views"]["Current"]
    centre, seen = list(view["Focal Point"].values()), view["Distance"] * np.sin(HALF_VIEW)
    for tip, pose in plan.chain.tip_poses(plan.q).items():
        assert np.linalg.norm(pose[:3, 3] - centre) + 0.2 * plan.chain.chains[tip].length < seen
    assert 0.3 * plan.chain.length < seen < plan.chain.length


def test_rviz_gets_a_frame_that_is_connected_and_the_demos_namespace(tmp_path):
    arm = Chain.from_urdf("ur5e").robot
    mobile = planned(
        tmp_path, urdf=arm.xml.replace("</robot>", f"{robots.ODOM}</robot>"), base_link="base_link"
    )
    assert manager(mobile)["Global Options"]["Fixed Frame"] == "base_link"
    upper = planned(tmp_path, base_link="upper_arm_link")
    assert manager(upper)["Global Options"]["Fixed Frame"] == arm.root
    names = re.findall(r": (/\S+)", fitted_config(TEMPLATE, upper, "/cell"))
    assert len(names) == 4
    assert all(name.startswith("/cell/") for name in names)
