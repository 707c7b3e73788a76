"""The real launch files, from a colcon install space."""

import os
import signal
from pathlib import Path

import numpy as np
import pytest

pytest.importorskip("launch_pytest", reason="launch_pytest is not installed; PyPI does not have it")
pytest.importorskip("launch_ros", reason="launch_ros is not installed; PyPI does not have it")

import launch_pytest
from ament_index_python.packages import get_package_share_directory, get_packages_with_prefixes
from geometry_msgs.msg import Point, PointStamped
from launch import LaunchDescription, LaunchService
from launch.actions import (
    GroupAction,
    IncludeLaunchDescription,
    RegisterEventHandler,
    Shutdown,
    TimerAction,
)
from launch.event_handlers import OnProcessExit, OnProcessStart, OnShutdown
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import PushRosNamespace
from sensor_msgs.msg import JointState

from ik_solver_ros import Chain, make_pose
from ik_solver_ros.msg import ArmStatus
from ik_solver_ros.ros.client.blocking import ik_request
from support import robots
from support.graph import UR5E_HOME, Remote, stamped
from support.oracle import errors
from support.plant import Plant

PACKAGES = get_packages_with_prefixes()
if "ik_solver_ros" not in PACKAGES:
    pytest.skip("the package is not in a sourced colcon workspace", allow_module_level=True)

SHARE = Path(get_package_share_directory("ik_solver_ros"))
UR5E = Chain.from_urdf("ur5e")


def include(name, **arguments):
    source = PythonLaunchDescriptionSource(str(SHARE / "launch" / f"{name}.launch.py"))
    return IncludeLaunchDescription(source, launch_arguments=arguments.items())


@pytest.fixture
def exits():
    return []


def described(ros, exits, *actions):
    record = OnProcessExit(on_exit=lambda event, _: exits.append(event.returncode))
    group = GroupAction([PushRosNamespace(ros.namespace), *actions])
    return LaunchDescription(
        [RegisterEventHandler(record), group, launch_pytest.actions.ReadyToTest()]
    )


def ready(ros, namespace=""):
    node = Remote(ros, f"{ros.namespace}{namespace}/ik_solver")
    ros.until(lambda: node.statuses)
    return node


@launch_pytest.fixture
def demo(ros, exits):
    publisher = str("robot_state_publisher" in PACKAGES)
    return described(
        ros, exits, include("demo", urdf="panda", rviz="false", robot_state_publisher=publisher)
    )


@pytest.mark.launch(fixture=demo)
def test_the_headless_demo_answers_follows_and_shuts_down_cleanly(ros, exits):
    node, arm = ready(ros), Chain.from_urdf("panda")
    states = ros.listen(JointState, "joint_states")
    target = make_pose((0, 0.05, -0.05)) @ arm.forward(ros.more(states, 1)[0].position)
    assert node.solve(ik_request(target)).success
    assert "the floor" in node.solve(ik_request(make_pose((0.4, 0, -0.1)), True)).message
    node.move(stamped(target))
    assert np.max(errors(arm.forward(ros.more(states, 1)[-1].position), target)) <= 1e-5
    yield
    assert set(exits) == {0}


@launch_pytest.fixture
def lower_floor(ros, exits, tmp_path):
    file = tmp_path / "floor.yaml"
    file.write_text("/**:\n  ros__parameters:\n    floor_height: -0.3\n")
    demo = include("demo", params_file=str(file), rviz="false", robot_state_publisher="false")
    return described(ros, exits, demo)


@pytest.mark.launch(fixture=lower_floor)
def test_the_demo_leaves_a_floor_from_the_parameter_file_in_force(ros):
    node = ready(ros)
    solved = [node.solve(ik_request(make_pose((0.4, 0, z)), True)).success for z in (-0.1, -0.35)]
    assert solved == [True, False]


@launch_pytest.fixture
def robot_from_file(ros, exits, tmp_path):
    file = tmp_path / "robot.yaml"
    file.write_text("/**/ik_solver:\n  ros__parameters:\n    urdf: planar3\n")
    demo = include("demo", params_file=str(file), rviz="false", robot_state_publisher="false")
    return described(ros, exits, demo)


@pytest.mark.launch(fixture=robot_from_file)
def test_the_demo_takes_its_robot_from_the_parameter_file(ros):
    assert ready(ros).get("urdf", "output") == ["planar3", "simulated"]


@pytest.mark.parametrize(("name", "ends"), [("demo", True), ("ik_solver", False)])
def test_the_nodes_death_ends_the_demo_but_not_a_stack(ros, name, ends):
    causes = []

    def kill(event, _):
        os.kill(event.pid, signal.SIGKILL)

    def see_what_follows(*_):
        return TimerAction(period=0.0, actions=[Shutdown(reason="the test has ended")])

    handlers = [
        OnProcessStart(on_start=kill),
        OnProcessExit(on_exit=see_what_follows),
        OnShutdown(on_shutdown=lambda event, _: causes.append(event.reason)),
    ]
    file = include(name, urdf="planar2", rviz="false", robot_state_publisher="false")
    service = LaunchService()
    service.include_launch_description(
        LaunchDescription([*map(RegisterEventHandler, handlers), file])
    )
    service.run()
    assert causes[0] == ("the IK node has ended" if ends else "the test has ended")


@launch_pytest.fixture
def clone(ros, exits, tmp_path):
    (tmp_path / "far/parts").mkdir(parents=True)
    (tmp_path / "far/parts/package.xml").write_text("<package><name>launched</name></package>")
    body = robots.branch([robots.joint(), robots.fixed("$(arg reach) 0 0")])
    xacro = '<robot name="a" xmlns:xacro="http://ros.org/wiki/xacro">{}</robot>'
    (tmp_path / "far/parts/body.xacro").write_text(xacro.format(f'<link name="base"/>{body}'))
    path = tmp_path / "a/b/c/d/e/arm.xacro"
    path.parent.mkdir(parents=True)
    path.write_text(xacro.format('<xacro:include filename="$(find launched)/body.xacro"/>'))
    arguments = {
        "urdf": str(path),
        "xacro_args": "reach:=0.25 label:='a: b'",
        "package_paths": f"{tmp_path}/a:{tmp_path}/far",
    }
    demo = include("demo", **arguments, rviz="false", robot_state_publisher="false")
    return described(ros, exits, demo)


@pytest.mark.launch(fixture=clone)
def test_the_demo_takes_xacro_arguments_and_package_paths(ros):
    position = ready(ros).forward().pose.pose.position
    assert np.hypot(position.x, position.y) == pytest.approx(0.25)


@launch_pytest.fixture
def two_arms(ros, exits):
    shared = {
        "robot_description": robots.two_arms(),
        "output": "simulated",
        "joint_states_topic": f"{ros.namespace}/joint_states",
    }
    arms = [
        GroupAction([include("ik_solver", namespace=side, tip_link=f"{side}_l4", **shared)])
        for side in ("left", "right")
    ]
    return described(ros, exits, *arms)


@pytest.mark.launch(fixture=two_arms)
def test_two_arms_in_two_namespaces(ros, exits):
    for side, y in (("left", 0.3), ("right", -0.3)):
        assert (
            ready(ros, f"/{side}").move(PointStamped(point=Point(x=0.4, y=y, z=0.7))).tip_link
            == f"{side}_l4"
        )
    states = ros.more(ros.listen(JointState, "joint_states"), 50)
    owners = {frozenset(name.split("_")[0] for name in state.name) for state in states}
    assert owners == {frozenset(["left"]), frozenset(["right"])}
    yield
    assert exits == [0, 0]


@launch_pytest.fixture(params=["", "right_hand left_hand", "[right_hand, left_hand]"])
def torso(ros, exits, request):
    arguments = {"urdf": "two_arms", "tip_links": request.param}
    demo = include("demo", **arguments, rviz="false", robot_state_publisher="false")
    return described(ros, exits, demo)


@pytest.mark.launch(fixture=torso)
def test_the_demo_takes_several_tips(ros):
    assert ready(ros).until_status().tip_link in (
        "[left_hand, right_hand]",
        "[right_hand, left_hand]",
    )


@launch_pytest.fixture
def with_controller_file(ros, exits):
    file = str(SHARE / "config" / "ros2_control.yaml")
    return described(
        ros,
        exits,
        include(
            "ik_solver",
            urdf="ur5e",
            params_file=file,
            tip_link="wrist_3_link",
            interactive_marker="true",
            command_topic="arm_controller/joint_trajectory",
        ),
    )


@pytest.mark.launch(fixture=with_controller_file)
def test_only_the_arguments_that_are_set_override_the_parameter_file(ros):
    node, plant = (
        ready(ros),
        Plant(ros, UR5E.joint_names, UR5E_HOME, "joint_trajectory", node="arm_controller"),
    )
    values = node.get("output", "base_link", "tip_link", "interactive_marker")
    assert values == ["joint_trajectory", "base_link", "wrist_3_link", True]
    node.until_status(ArmStatus.IDLE)
    node.move(stamped(UR5E.forward(np.add(UR5E_HOME, 0.1))))
    np.testing.assert_allclose(ros.more(plant.commands, 1)[-1], np.add(UR5E_HOME, 0.1), atol=1e-4)
