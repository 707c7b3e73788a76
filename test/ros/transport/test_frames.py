import numpy as np
import pytest

pytest.importorskip("tf2_ros", reason="tf2_ros is not installed; PyPI does not have it")

import tf2_ros
from geometry_msgs.msg import TransformStamped
from sensor_msgs.msg import JointState

from ik_solver_ros import Chain, make_pose
from ik_solver_ros.msg import ArmStatus
from ik_solver_ros.ros.client.blocking import ik_request
from support import robots
from support.driving import SimulatedClock
from support.graph import UR5E_HOME, stamped
from support.oracle import errors

UR5E = Chain.from_urdf("ur5e")
TARGET = make_pose((0, 0.1, 0)) @ UR5E.forward(UR5E_HOME)


def transform(child, x, stamp=None):
    message = TransformStamped(child_frame_id=child)
    message.header.frame_id, message.transform.translation.x = "base_link", x
    message.transform.rotation.z = message.transform.rotation.w = 0.5**0.5
    if stamp is not None:
        message.header.stamp.sec = stamp
    return message


def seen_from(x):
    return np.linalg.inv(make_pose((x, 0, 0), (0, 0, 1, 1))) @ TARGET


def test_targets_and_requests_in_a_static_frame(ros):
    node, states = ros.simulate(), ros.listen(JointState, "joint_states")
    node.send(stamped(seen_from(1.0), "camera"))
    assert "tf2 says" in node.until_status(ArmStatus.IDLE, "unknown frame 'camera'").message
    tf2_ros.StaticTransformBroadcaster(ros.node).sendTransform(transform("camera", 1.0))
    request = ik_request(seen_from(1.0), frame="camera")
    request.target.header.stamp = ros.node.get_clock().now().to_msg()
    ros.until(lambda: node.solve(request).success)
    assert np.max(errors(UR5E.forward(node.solve(request).solution.position), TARGET)) <= 1e-5
    node.move(request.target)
    assert np.max(errors(UR5E.forward(ros.more(states, 1)[-1].position), TARGET)) <= 1e-5


def test_a_moving_frame_is_read_at_the_stamp(ros):
    node, broadcaster = ros.simulate(), tf2_ros.TransformBroadcaster(ros.node)
    ros.node.create_timer(
        0.05,
        lambda: broadcaster.sendTransform(
            [transform("belt", 0.0, 100), transform("belt", 2.0, 102)]
        ),
    )

    def solve(x, seconds, nanoseconds=0):
        request = ik_request(seen_from(x), frame="belt")
        request.target.header.stamp.sec, request.target.header.stamp.nanosec = seconds, nanoseconds
        return node.solve(request)

    ros.until(lambda: solve(1.0, 101).success)
    for response in (solve(1.0, 101), solve(2.0, 0), solve(2.0, 102, 10**8)):
        assert np.max(errors(UR5E.forward(response.solution.position), TARGET)) <= 1e-5
    assert "extrapolation" in solve(2.0, 110).message


def test_r13_a_link_beyond_a_planar_joint_is_resolved_by_tf2(ros):
    text = UR5E.robot.xml.replace("</robot>", robots.ODOM + "</robot>")
    node = ros.start(robot_description=text, base_link="base_link", tip_link="tool0", output="none")
    request = ik_request(make_pose((1.0, 0, 0), (0, 0, 1, 1)) @ TARGET, frame="odom")
    assert "tf2 says" in node.solve(request).message
    driven = transform("base_link", 1.0)
    driven.header.frame_id = "odom"
    tf2_ros.StaticTransformBroadcaster(ros.node).sendTransform(driven)
    ros.until(lambda: node.solve(request).success)
    assert np.max(errors(UR5E.forward(node.solve(request).solution.position), TARGET)) <= 1e-5


def test_r9_transforms_from_before_a_reset_are_forgotten_but_static_ones_stay(ros):
    clock, broadcaster, place = (
        SimulatedClock(ros, 0.01),
        tf2_ros.TransformBroadcaster(ros.node),
        [1.0],
    )
    tf2_ros.StaticTransformBroadcaster(ros.node).sendTransform(transform("camera", 1.0))
    ros.node.create_timer(
        0.05, lambda: broadcaster.sendTransform(transform("belt", place[0], int(clock.now)))
    )
    node = ros.start(urdf="ur5e", output="none", use_sim_time=True)

    def sees(frame, x):
        response = node.solve(ik_request(seen_from(x), frame=frame))
        return (
            response.success and errors(UR5E.forward(response.solution.position), TARGET)[0] < 1e-4
        )

    ros.until(lambda: sees("belt", 1.0) and sees("camera", 1.0))
    clock.now, place[0] = 1.0, 1.2
    ros.until(lambda: sees("belt", 1.2))
    assert sees("camera", 1.0)
