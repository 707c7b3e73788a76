"""Start the IK node. Include this file in a robot's own launch file.

An argument that is left empty leaves the parameter file's value, or the default, in force.
"""

import os
import shlex

from launch import LaunchContext, LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction, Shutdown
from launch.substitutions import TextSubstitution
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue

from ik_solver_ros.checks import as_names

TEXT_PARAMETERS = {
    "urdf": "A URDF or xacro file, or a bundled robot. With none, the node waits for the topic.",
    "robot_description": "The URDF as XML text, in place of urdf.",
    "base_link": "Where the chain starts.",
    "tip_link": "Where the chain ends.",
    "output": "joint_state, joint_trajectory, position_array, simulated or none.",
}
OTHER_ARGUMENTS = {
    "tip_links": "Several tips, with spaces between them, in place of tip_link.",
    "xacro_args": "For a xacro file: name:=value, with spaces between several.",
    "package_paths": "Folders in which to look first for packages, with colons between several.",
    "avoid_collisions": "true to keep clear of the robot itself, the floor and obstacles.",
    "floor_height": "With avoid_collisions: all is solid below this height in the base frame.",
    "interactive_marker": "true to serve the handle for RViz; by default only when simulated.",
    "use_sim_time": "true to run the control loop on /clock.",
    "namespace": "For the node, and so for its joint_states and robot_description topics.",
    "params_file": "A YAML file of parameters; see config/ik_solver.yaml.",
    "joint_states_topic": "Use this topic in place of joint_states.",
    "command_topic": "Send commands here, whatever the output.",
    "shutdown_on_exit": "true to end the whole launch when the node ends.",
}
COMMAND_TOPICS = ("~/joint_command", "~/joint_trajectory", "~/position_command")


def start(context: LaunchContext) -> list[Node]:
    """The node, with only the arguments that were given."""
    given = {name: value for name, value in context.launch_configurations.items() if value}
    # Without the type, launch would read XML, or a link named `1`, as YAML.
    overrides = {
        name: ParameterValue(given[name], value_type=str)
        for name in TEXT_PARAMETERS
        if name in given
    }
    for name in given.keys() & {"use_sim_time", "avoid_collisions", "interactive_marker"}:
        overrides[name] = ParameterValue(is_true(name, given[name]), value_type=bool)
    if "floor_height" in given:
        overrides["floor_height"] = ParameterValue(height(given["floor_height"]), value_type=float)
    if xacro_args := shlex.split(given.get("xacro_args", "")):
        overrides["xacro_args"] = texts(xacro_args)
    if tips := as_names(given.get("tip_links", "")):
        overrides["tip_links"] = texts(tips)
    if folders := [folder for folder in given.get("package_paths", "").split(":") if folder]:
        overrides["package_paths"] = texts(folders)
    remappings = []
    if "joint_states_topic" in given:
        remappings.append(("joint_states", given["joint_states_topic"]))
    if "command_topic" in given:
        remappings += [(topic, given["command_topic"]) for topic in COMMAND_TOPICS]
    files = [existing(given["params_file"])] if "params_file" in given else []
    required = is_true("shutdown_on_exit", given.get("shutdown_on_exit", "false"))
    return [
        Node(
            package="ik_solver_ros",
            executable="ik_node",
            name="ik_solver",
            namespace=given.get("namespace", ""),
            parameters=[*files, overrides] if overrides else files,
            remappings=remappings,
            output="screen",
            on_exit=end_launch if required else None,
        )
    ]


def end_launch(_: object, context: LaunchContext) -> Shutdown | None:
    """A second shutdown would be an error in launch_ros."""
    return None if context.is_shutdown else Shutdown(reason="the IK node has ended")


def texts(values: list[str]) -> ParameterValue:
    """A list of strings, none of which is read as YAML."""
    return ParameterValue(
        [[TextSubstitution(text=value)] for value in values], value_type=list[str]
    )


def is_true(name: str, text: str) -> bool:
    """Read a boolean argument."""
    if text.lower() not in ("true", "false", "1", "0"):
        raise ValueError(f"{name} must be true or false, not {text!r}")
    return text.lower() in ("true", "1")


def height(text: str) -> float:
    """Read `floor_height`, for which YAML's `-.inf` means no floor."""
    try:
        return float(text.replace(".inf", "inf"))
    except ValueError:
        raise ValueError(f"floor_height must be a number, not {text!r}") from None


def existing(path: str) -> str:
    """launch_ros only warns about a missing file, and the arm would then run on the defaults."""
    if not os.path.isfile(path):
        raise FileNotFoundError(f"params_file {path!r} does not exist")
    return path


def generate_launch_description() -> LaunchDescription:
    """The arguments and the node."""
    arguments = [
        DeclareLaunchArgument(name, default_value="", description=description)
        for name, description in (TEXT_PARAMETERS | OTHER_ARGUMENTS).items()
    ]
    return LaunchDescription([*arguments, OpaqueFunction(function=start)])
