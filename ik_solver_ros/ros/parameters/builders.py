"""Build the library's objects from the node's parameters."""

from typing import Any

from ik_solver_ros.checks import as_joint_values, as_xacro_args
from ik_solver_ros.collision.scene import Scene
from ik_solver_ros.control.controller_fit import Output
from ik_solver_ros.control.settings import ControlSettings
from ik_solver_ros.errors import InputError, listed
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model import slips, source
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.model.limits import read_narrowing
from ik_solver_ros.model.linkage import Linkage
from ik_solver_ros.model.robot import Robot
from ik_solver_ros.model.tree import Tree, chain_or_tree
from ik_solver_ros.ros.parameters.table import Parameters
from ik_solver_ros.solver.solver import Solver
from ik_solver_ros.solver.tool import Tool


def build_chain(values: Parameters, xml: str | None = None) -> Chain | Tree:
    """The chain or tree of the robot that the parameters name, or of `xml` from the topic."""
    if values.robot_description and values.urdf:
        raise InputError("set robot_description or urdf, not both")
    if values.tip_link and values.tip_links:
        raise InputError("set tip_link or tip_links, not both")
    if len(values.locked_joints) != len(values.locked_positions):
        raise InputError(
            f"locked_joints has {len(values.locked_joints)} names, "
            f"but locked_positions has {len(values.locked_positions)} values"
        )
    if values.urdf:
        description = source.load(
            values.urdf, as_xacro_args(values.xacro_args), values.package_paths
        )
    else:
        description = source.from_xml(
            values.robot_description if xml is None else xml, values.package_paths
        )
    robot = Robot(description)
    locked = dict(zip(values.locked_joints, values.locked_positions, strict=True))
    narrowing = read_narrowing(
        robot,
        values.soft_limits,
        values.joint_limits_file or None,
        locked,
        values.unlock_zero_limits,
    )
    return chain_or_tree(robot, values.base_link, values.tip_link, values.tip_links, narrowing)


def build_scene(chain: Chain | Tree, values: Parameters) -> Scene | None:
    """The scene that the parameters ask for, if they do."""
    if not values.avoid_collisions:
        return None
    return Scene(chain, values.collision_margin, values.srdf or None).with_floor(values.floor)


def build_solver(chain: Chain | Tree, values: Parameters, scene: Scene | None = None) -> Solver:
    """The solver that the parameters describe."""
    iterative = values.method != "closed_form"
    return Solver(
        chain,
        values.method,
        values.position_tolerance,
        values.orientation_tolerance,
        max_iterations=values.max_iterations or None,
        timeout=values.timeout,
        max_joint_step=values.max_joint_step or None,
        damping=values.damping or None if values.method == "dls" else None,
        step_length=values.step_length or None if iterative else None,
        plain=values.plain and iterative,
        null_space=values.null_space,
        rest_posture=values.rest_posture or None,
        scene=scene,
        joint_weights=joint_weights(chain, values),
    )


def build_tool(values: Parameters) -> Tool:
    """What the parameters say that a target means."""
    return Tool.of(values.tool_offset, values.tool_axis, values.free_spin)


def joint_weights(chain: Linkage, values: Parameters) -> dict[str, float] | None:
    """By name. Names without weights are no error, so that the two can be set one by one."""
    names, weights = values.weighted_joints or chain.joint_names, values.joint_weights
    if weights and len(weights) != len(names):
        raise InputError(
            f"joint_weights has {len(weights)} values, but needs one for each of {listed(names)}; "
            "weighted_joints says which joints those are"
        )
    if len(set(names)) < len(names):
        raise InputError("weighted_joints names a joint more than once")
    chain.read_weights(dict.fromkeys(names, 1.0))
    return dict(zip(names, weights, strict=True)) if weights else None


def tracker_options(values: Parameters) -> dict[str, Any]:
    """The arguments for `Tracker` and `Tracker.configure`."""
    return {
        "max_acceleration": values.max_acceleration,
        "max_jerk": values.max_jerk or None,
        "target_smoothing": values.target_smoothing,
        "reconfigure": values.reconfigure,
        "speed_scale": values.speed_scale,
        "max_linear_speed": values.max_linear_speed or None,
        "max_angular_speed": values.max_angular_speed or None,
        "position_tolerance": values.position_tolerance,
        "orientation_tolerance": values.orientation_tolerance,
        "anticipate": values.anticipate,
        "null_space": values.tracking_null_space,
        "rest_posture": values.rest_posture or None,
    }


def control_settings(values: Parameters) -> ControlSettings:
    """The watchdogs' share of the parameters."""
    return ControlSettings(
        drives=values.output != "none",
        watches_feedback=values.output != "simulated",
        position_tolerance=values.position_tolerance,
        jog_timeout=values.jog_timeout,
        feedback_timeout=values.feedback_timeout,
        max_following_error=values.max_following_error,
        max_sag=values.max_sag,
        arrival_tolerance=values.arrival_tolerance,
        disable_on_fault=values.disable_on_fault,
    )


def output_of(values: Parameters) -> Output:
    """What a controller has to fit."""
    single_point = values.output == "joint_trajectory" and not values.buffer
    return Output(values.output, values.command_joints, values.rate, single_point)


def initial_positions(chain: Linkage, values: Parameters) -> Array:
    """Where the simulated arm starts (dof,)."""
    if not values.initial_positions:
        return chain.home
    q = as_joint_values(values.initial_positions, chain.joint_names, "initial_positions")
    for name, value, lower, upper in zip(
        chain.joint_names, q, chain.lower, chain.upper, strict=True
    ):
        if not lower <= value <= upper:
            hint = slips.in_joints([(chain.robot.joints[name], value)])
            raise InputError(
                f"initial_positions puts {name!r} at {value:g}, outside {lower:g} to {upper:g}"
                f"{slips.appended(hint)}"
            )
    return q
