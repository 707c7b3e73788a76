"""The ways of commanding a real arm."""

from collections.abc import Callable

import numpy as np
from rclpy.duration import Duration
from rclpy.node import Node
from sensor_msgs.msg import JointState
from std_msgs.msg import Float64MultiArray
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from ik_solver_ros.errors import InputError, listed, unknown_name
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.ros.parameters.table import Parameters
from ik_solver_ros.ros.transport.messages import doubles

Send = Callable[[Array], None]


def command_sender(node: Node, chain: Chain, values: Parameters) -> Send:
    """A function that publishes a configuration (dof,) in the form that `output` names."""
    names = list(values.command_joints) or chain.joint_names
    order = _order(chain, names)
    makers: dict[str, Callable[[Node, list[str], Parameters], Send]] = {
        "joint_state": _joint_state,
        "joint_trajectory": _joint_trajectory,
        "position_array": _position_array,
    }
    publish = makers[values.output](node, names, values)

    def send(q: Array) -> None:
        # Controllers pass NaN on to the motors, or shut down on a wrong length.
        if q.shape != (chain.dof,) or not np.isfinite(q).all():
            raise RuntimeError(f"refusing to publish the command {q}")
        publish(q[order])

    return send


def _order(chain: Chain, names: list[str]) -> list[int]:
    joints = chain.joint_names
    for name in names:
        if name not in joints:
            raise unknown_name("joint in command_joints", name, joints)
    if len(set(names)) != len(names):
        raise InputError("command_joints names a joint more than once")
    movable = (
        name for name, low, high in zip(joints, chain.lower, chain.upper, strict=True) if low < high
    )
    if left_out := [name for name in movable if name not in names]:
        raise InputError(f"command_joints leaves out {listed(left_out)}")
    return [joints.index(name) for name in names]


def _joint_state(node: Node, names: list[str], _: Parameters) -> Send:
    publisher = node.create_publisher(JointState, "~/joint_command", 1)
    message, clock = JointState(name=names), node.get_clock()

    def send(q: Array) -> None:
        message.header.stamp, message.position = clock.now().to_msg(), doubles(q)
        publisher.publish(message)

    return send


def _joint_trajectory(node: Node, names: list[str], values: Parameters) -> Send:
    """One point with no velocity and a zero stamp, which the controller's defaults accept."""
    publisher = node.create_publisher(JointTrajectory, "~/joint_trajectory", 1)
    horizon = Duration(seconds=max(values.trajectory_horizon, 1.0 / values.rate))
    point = JointTrajectoryPoint(time_from_start=horizon.to_msg())
    message = JointTrajectory(joint_names=names, points=[point])

    def send(q: Array) -> None:
        point.positions = doubles(q)
        publisher.publish(message)

    return send


def _position_array(node: Node, *_: object) -> Send:
    publisher = node.create_publisher(Float64MultiArray, "~/position_command", 1)
    message = Float64MultiArray()

    def send(q: Array) -> None:
        message.data = doubles(q)
        publisher.publish(message)

    return send
