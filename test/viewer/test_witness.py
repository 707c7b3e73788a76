"""What the view believes about a real node's arm, with no browser."""

import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

import numpy as np
from sensor_msgs.msg import JointState

from ik_solver_ros import Chain, make_pose
from ik_solver_ros.ros.client.blocking import connect
from ik_solver_ros.viewer.witness import Witness
from support.graph import UR5E_HOME
from support.plant import Plant

UR5E = Chain.from_urdf("ur5e")


def attach(ros, node):
    client = ros.enter_context(connect(node.name, 60.0))
    witness, seen = Witness(client, UR5E), []

    def until(*remarks):
        def found():
            client.spin(0.02)
            seen.append(witness.look())
            return any(remark in seen[-1].remark for remark in remarks)

        ros.until(found, lambda: seen[-1].remark)
        return seen[-1]

    return until


def test_h3_a_simulated_arms_topic_is_found_whatever_its_name(ros):
    node = ros.simulate(remaps=["joint_states:=angles"])
    sight = attach(ros, node)(f"from {ros.namespace}/angles")
    np.testing.assert_allclose(sight.q, UR5E_HOME)
    np.testing.assert_allclose(sight.tips[UR5E.tip], UR5E.forward(UR5E_HOME), atol=1e-9)


def test_a_real_arms_topic_is_found_whatever_its_name(ros):
    node = ros.start(urdf="ur5e", remaps=["joint_states:=angles"])
    publisher = ros.node.create_publisher(JointState, "angles", 10)
    home = JointState(name=UR5E.joint_names, position=UR5E_HOME)
    ros.node.create_timer(0.02, lambda: publisher.publish(home))
    assert attach(ros, node)(f"from {ros.namespace}/angles").q.tolist() == UR5E_HOME


def test_h3_a_killed_nodes_topic_is_not_taken_for_its_successors(ros):
    old = ros.start(urdf="ur5e")
    Plant(ros, UR5E.joint_names, np.add(UR5E_HOME, 0.5))
    until = attach(ros, old)
    until(f"from {ros.namespace}/joint_states")
    publisher = ros.node.create_publisher(JointState, "angles", 10)
    home = JointState(name=UR5E.joint_names, position=UR5E_HOME)
    ros.node.create_timer(0.02, lambda: publisher.publish(home))
    old.process.kill()  # It stays in the graph until its lease runs out.
    until("the node is silent")

    ros.start(urdf="ur5e", remaps=["joint_states:=angles"])
    sight = until("does not agree", f"from {ros.namespace}/angles")
    assert sight.q is None or sight.q.tolist() == UR5E_HOME
    assert (not sight.tips) == (sight.q is None)


def test_the_handle_goes_to_the_nodes_tool_also_when_that_changes(ros):
    node = ros.simulate(tool_offset=[0.0, 0.0, 0.3])
    until = attach(ros, node)
    for length in (0.3, 0.1):
        assert node.set("tool_offset", [0.0, 0.0, length]).successful
        expected = UR5E.forward(UR5E_HOME) @ make_pose((0, 0, length))
        ros.until(lambda expected=expected: np.allclose(until("from /").tips[UR5E.tip], expected))
        assert until("from /").offset[2, 3] == length
