"""A simulated arm with robot_state_publisher and RViz. Drag the marker to move it."""

import tempfile
from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    IncludeLaunchDescription,
    LogInfo,
    OpaqueFunction,
    RegisterEventHandler,
    Shutdown,
)
from launch.conditions import IfCondition
from launch.event_handlers import OnShutdown
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from ik_solver_ros.ros.demo.plan import DEFAULT_ROBOT, plan_demo
from ik_solver_ros.ros.demo.rviz import fitted_config

ARGUMENTS = {
    "urdf": ("", f"A URDF or xacro file, or a bundled robot; the file's, or else {DEFAULT_ROBOT}."),
    "xacro_args": ("", "For a xacro file: name:=value, with spaces between several."),
    "package_paths": ("", "Folders in which to look first for packages, with colons between."),
    "base_link": ("", "Where the chain starts; by default the root."),
    "tip_link": ("", "Where the chain ends; by default the only end or the obvious tool frame."),
    "tip_links": ("", "Several tips, with spaces between them, in place of tip_link."),
    "avoid_collisions": ("", "By default true, if the robot's <collision> shapes can be read."),
    "floor_height": ("", "In the base frame; by default zero, or just below an arm that is lower."),
    "interactive_marker": ("", "false to leave out the handle."),
    "params_file": ("", "A YAML file of further parameters."),
    "rviz": ("true", "false to run headless."),
    "robot_state_publisher": ("true", "false if something else publishes the transforms."),
}


def start(context: LaunchContext) -> list[Action]:
    """Load the robot first, so that a bad file or link stops the launch with its reason."""
    given = context.launch_configurations
    namespace = given.get("ros_namespace", "").rstrip("/")
    plan = plan_demo(given, f"{namespace}/ik_solver")
    share = Path(get_package_share_directory("ik_solver_ros"))
    solver = IncludeLaunchDescription(
        PythonLaunchDescriptionSource(str(share / "launch" / "ik_solver.launch.py")),
        launch_arguments=(plan.arguments | {"shutdown_on_exit": "true"}).items(),
    )
    publisher = Node(
        package="robot_state_publisher",
        executable="robot_state_publisher",
        parameters=[
            {
                "robot_description": ParameterValue(plan.description, value_type=str),
                "publish_frequency": 60.0,
            }
        ],
        condition=IfCondition(LaunchConfiguration("robot_state_publisher")),
    )
    actions = [
        *([LogInfo(msg=plan.remark)] if plan.remark else []),
        GroupAction([solver]),
        publisher,
    ]
    if IfCondition(LaunchConfiguration("rviz")).evaluate(context):
        template = (share / "config" / "demo.rviz").read_text()
        actions += rviz(fitted_config(template, plan, namespace))
    return actions


def rviz(config: str) -> list[Action]:
    """RViz with this configuration. Closing it ends the launch."""
    with tempfile.NamedTemporaryFile("w", prefix="demo_", suffix=".rviz", delete=False) as file:
        file.write(config)

    def remove(*_: object) -> None:
        Path(file.name).unlink(missing_ok=True)

    return [
        RegisterEventHandler(OnShutdown(on_shutdown=remove)),
        Node(
            package="rviz2",
            executable="rviz2",
            arguments=["-d", file.name],
            on_exit=lambda _, context: (
                None if context.is_shutdown else Shutdown(reason="RViz closed")
            ),
        ),
    ]


def generate_launch_description() -> LaunchDescription:
    """The arguments and the three nodes."""
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in ARGUMENTS.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=start)])
