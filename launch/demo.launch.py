"""A simulated arm with robot_state_publisher and RViz. Drag the marker to move it."""

import re
import shlex
from pathlib import Path

from ament_index_python.packages import get_package_share_directory
from launch import Action, LaunchContext, LaunchDescription
from launch.actions import (
    DeclareLaunchArgument,
    GroupAction,
    IncludeLaunchDescription,
    LogInfo,
    OpaqueFunction,
)
from launch.conditions import IfCondition
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch.substitutions import LaunchConfiguration
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from ik_solver_ros.checks import as_names, as_xacro_args
from ik_solver_ros.collision.showcase import demo_settings
from ik_solver_ros.model.limits import Narrowing
from ik_solver_ros.model.linkage import Linkage
from ik_solver_ros.model.robot import Robot
from ik_solver_ros.model.source import load
from ik_solver_ros.model.tree import chain_or_tree

ARGUMENTS = {
    "urdf": ("ur5e", "A URDF or xacro file, or a bundled robot."),
    "xacro_args": ("", "For a xacro file: name:=value, with spaces between several."),
    "package_paths": ("", "Folders in which to look first for packages, with colons between."),
    "base_link": ("", "Where the chain starts; by default the root."),
    "tip_link": ("", "Where the chain ends; by default the only end or the obvious tool frame."),
    "tip_links": ("", "Several tips, with spaces between them, in place of tip_link."),
    "avoid_collisions": ("", "By default true, if the robot's <collision> shapes can be read."),
    "floor_height": ("", "In the base frame; by default zero, or just below an arm that is lower."),
    "params_file": ("", "A YAML file of further parameters."),
    "rviz": ("true", "false to run headless."),
    "robot_state_publisher": ("true", "false if something else publishes the transforms."),
}


def start(context: LaunchContext) -> list[Action]:
    """Load the robot first, so that a bad file or link stops the launch with its reason."""
    given = context.launch_configurations
    folders = [folder for folder in given["package_paths"].split(":") if folder]
    robot = Robot(load(given["urdf"], as_xacro_args(shlex.split(given["xacro_args"])), folders))
    tips = as_names(given["tip_links"])
    chain = chain_or_tree(robot, given["base_link"], given["tip_link"], tips, Narrowing())
    # RViz finds only the packages of a sourced workspace.
    description = chain.robot.packages.with_files_found(chain.robot.xml)
    share = Path(get_package_share_directory("ik_solver_ros"))
    settings, remark = collision_arguments(chain, given)
    solver = IncludeLaunchDescription(
        PythonLaunchDescriptionSource(str(share / "launch" / "ik_solver.launch.py")),
        launch_arguments=(settings | {"output": "simulated"}).items(),
    )
    publisher = Node(
        package="robot_state_publisher",
        executable="robot_state_publisher",
        parameters=[
            {
                "robot_description": ParameterValue(description, value_type=str),
                "publish_frequency": 60.0,
            }
        ],
        condition=IfCondition(LaunchConfiguration("robot_state_publisher")),
    )
    rviz = Node(
        package="rviz2",
        executable="rviz2",
        arguments=["-d", str(share / "config" / "demo.rviz"), "-f", chain.robot.root],
        condition=IfCondition(LaunchConfiguration("rviz")),
    )
    return [*([LogInfo(msg=remark)] if remark else []), GroupAction([solver]), publisher, rviz]


def collision_arguments(chain: Linkage, given: dict[str, str]) -> tuple[dict[str, str], str]:
    """The demo's scene, where neither an argument nor the file says otherwise; and any remark."""
    file = Path(given["params_file"])
    stored = file.read_text(errors="replace") if file.is_file() else ""
    chosen = {name: value for name, value in given.items() if value}
    chosen = dict(re.findall(r"^[^#\n]*?(\w+): *([^\s,}]+)", stored, re.M)) | chosen
    if chosen.get("avoid_collisions", "").lower() in ("false", "0"):
        return {}, ""
    settings, remark = demo_settings(chain)
    return {name: str(value) for name, value in settings.items() if name not in chosen}, remark


def generate_launch_description() -> LaunchDescription:
    """The arguments and the three nodes."""
    arguments = [
        DeclareLaunchArgument(name, default_value=default, description=description)
        for name, (default, description) in ARGUMENTS.items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=start)])
