import importlib.util
import math

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import Point, PointStamped, PoseStamped
from rclpy.qos import qos_profile_sensor_data
from sensor_msgs.msg import JointState
from visualization_msgs.msg import Marker, MarkerArray

from ik_solver_ros import Chain, make_pose
from ik_solver_ros.msg import ArmStatus
from ik_solver_ros.ros.client.blocking import ik_request
from ik_solver_ros.ros.transport.messages import read_pose
from support import robots
from support.graph import UR5E_HOME, positions, stamped
from support.limits import assert_within_limits
from support.oracle import errors

UR5E = Chain.from_urdf("ur5e")
HOME = UR5E.forward(UR5E_HOME)


def test_the_arm_follows_poses_and_points_within_its_limits(ros):
    node, states = ros.simulate(), ros.listen(JointState, "joint_states")
    poses = ros.listen(PoseStamped, "ik_solver/current_pose")
    ros.more(states, 2)
    target = make_pose((0, 0.5, 0)) @ HOME
    node.move(stamped(target))
    latest = ros.more(poses, 2)[-1]
    assert np.max(errors(read_pose(latest.pose), target)) <= 1e-5
    assert latest.header.frame_id == "base_link"

    node.send(PointStamped(point=Point(x=0.4, y=0.1, z=0.6)), qos_profile_sensor_data)
    node.until_status(ArmStatus.TRACKING)
    node.until_status(ArmStatus.REACHED)
    tip = UR5E.forward(ros.more(states, 2)[-1].position)
    np.testing.assert_allclose(tip[:3, 3], (0.4, 0.1, 0.6), atol=1e-5)
    assert_within_limits(UR5E, positions(states), 0.01)


def test_bad_targets_are_named_and_move_nothing(ros):
    node, states = ros.simulate(), ros.listen(JointState, "joint_states")
    not_a_number, no_rotation = stamped(HOME), PoseStamped()
    not_a_number.pose.position.y, no_rotation.pose.orientation.w = math.nan, 0.0
    for message, cause in (
        (not_a_number, "finite"),
        (no_rotation, "quaternion is zero"),
        (stamped(HOME, "moon"), "unknown frame 'moon'"),
    ):
        node.send(message)
        status = node.until_status(ArmStatus.IDLE, cause)
    assert ("tf2_ros), which is missing" in status.message) is (
        importlib.util.find_spec("tf2_ros") is None
    )
    assert (positions(states) == UR5E_HOME).all()
    assert "target refused" in node.log()


def test_d1_r17_singularities_reach_the_status_the_diagnostics_and_the_log(ros):
    diagnostics = ros.listen(DiagnosticArray, "/diagnostics")
    node = ros.simulate(urdf="planar2", initial_positions=[0.0, 0.0])

    def level_is(level):
        name = f"{node.name.lstrip('/')}: singularity"
        return any(s.name == name and s.level == level for m in diagnostics for s in m.status)

    singularity = node.until_status(ArmStatus.IDLE).singularity
    assert (singularity.level, singularity.kind) == (singularity.SINGULAR, "elbow")
    ros.until(lambda: level_is(DiagnosticStatus.WARN))
    assert not level_is(DiagnosticStatus.ERROR)
    assert node.move(PointStamped(point=Point(x=1.2))).singularity.level == singularity.OK
    ros.until(lambda: level_is(DiagnosticStatus.OK))
    assert node.log().count("level SINGULAR") == node.log().count("level OK") == 1


def test_blocked_says_why_and_the_markers_show_it(ros):
    node = ros.simulate(urdf="irb120", initial_positions=[2.5, 0.2, 0.2, 0.0, 0.8, 0.0])
    arm, drawn = Chain.from_urdf("irb120"), ros.listen(MarkerArray, "ik_solver/markers")

    def markers():
        return {marker.ns: marker for marker in ros.more(drawn, 2)[-1].markers}

    assert markers()["target"].action == Marker.DELETE
    node.move(stamped(arm.forward([2.7, 0.2, 0.2, 0, 0.8, 0])))
    shown = markers()
    assert shown["target"].color.g > shown["target"].color.r
    assert shown["ellipsoid"].color.g > shown["ellipsoid"].color.r
    assert 0 < shown["ellipsoid"].scale.x < shown["ellipsoid"].scale.z

    beyond = arm.forward([3.14, 0.2, 0.2, 0, 0.8, 0])
    status = node.move(stamped(beyond), ArmStatus.BLOCKED)
    assert "joint1" in status.joints_at_limit
    assert "at the limit of joint1" in status.message
    assert status.position_error > 1e-3
    target = markers()["target"]
    assert target.color.r > 3 * target.color.g
    np.testing.assert_allclose(read_pose(target.pose), beyond, atol=1e-9)


def test_a_speed_set_while_running_takes_effect(ros):
    node, states = ros.simulate(), ros.listen(JointState, "joint_states")
    assert node.set("speed_scale", 0.1).successful
    node.move(stamped(make_pose((0, 0.1, 0)) @ HOME))
    assert max(max(map(abs, state.velocity)) for state in states) == pytest.approx(0.1 * np.pi)


def test_two_arms_share_joint_states_without_fighting(ros):
    text, topic = robots.two_arms(), f"{ros.namespace}/joint_states"
    shared = {
        "robot_description": text,
        "output": "simulated",
        "remaps": [f"joint_states:={topic}"],
    }
    left, right = (
        ros.start(namespace=f"/{side}", tip_link=f"{side}_l4", **shared)
        for side in ("left", "right")
    )
    left.move(PointStamped(point=Point(x=0.4, y=0.3, z=0.7)))

    def sees_the_left_arm():
        return np.allclose(
            read_pose(right.forward(link="left_l4").pose.pose)[:3, 3], (0.4, 0.3, 0.7)
        )

    ros.until(sees_the_left_arm)
    states = ros.listen(JointState, topic)
    # A frame of the other arm is where that arm really is.
    touch = PointStamped()
    touch.header.frame_id = "left_l4"
    right.move(touch)
    assert {frozenset(state.name) for state in states} == {
        frozenset(f"{side}_j{i}" for i in (1, 2, 3, 5)) for side in ("left", "right")
    }
    np.testing.assert_allclose(
        read_pose(right.forward().pose.pose)[:3, 3], (0.4, 0.3, 0.7), atol=1e-5
    )


def test_joint_targets_move_the_arm_and_a_listed_gripper(ros):
    node = ros.start(
        robot_description=robots.with_gripper(),
        tip_link="l7",
        output="simulated",
        command_joints=[f"j{i}" for i in (1, 2, 3, 4, 5, 6, 8)],
    )
    states = ros.listen(JointState, "joint_states")
    node.send(JointState(name=["j8"], position=[0.02]))
    node.move(JointState(position=[0.1, -0.5, 1.0, 0.2, 0.8, 0.1]))
    last = ros.more(states, 1)[-1]
    assert last.name[6:8] == ["j8", "other_j1"]
    np.testing.assert_allclose(last.position[:8], [0.1, -0.5, 1.0, 0.2, 0.8, 0.1, 0.02, 0.02])
    node.send(JointState(name=["wheel_j1"], position=[1.0]))
    node.until_status(ArmStatus.REACHED, "target refused: wheel_j1")


def test_r12_a_moving_link_is_where_it_was_at_the_stamp(ros):
    node, states = ros.simulate(), ros.listen(JointState, "joint_states")
    node.send(JointState(name=["shoulder_pan_joint"], position=[0.6]))
    then = ros.until(lambda: next((s for s in states if s.position[0] > 0.2), None))
    node.until_status(ArmStatus.REACHED)
    ahead = make_pose((0, 0, 0.1))
    request = ik_request(ahead, frame="tool0")
    request.target.header.stamp = then.header.stamp
    seen = UR5E.forward(then.position) @ ahead
    assert np.max(errors(UR5E.forward(node.solve(request).solution.position), seen)) < 2e-5
    np.testing.assert_allclose(read_pose(node.move(request.target).target), seen, atol=1e-5)


def test_h5_a_sideways_target_of_a_five_joint_arm_is_drawn_as_reached(ros):
    start = [0.0, -0.6, 1.0, -0.4, 0.0]
    node = ros.simulate(urdf="scorbot", initial_positions=start)
    drawn = ros.listen(MarkerArray, "ik_solver/markers")
    node.send(stamped(make_pose((0, 0.08, 0)) @ Chain.from_urdf("scorbot").forward(start)))
    assert "5 of the 6 freedoms" in node.until_status(text="reached the position").message
    target = next(m for m in ros.more(drawn, 2)[-1].markers if m.ns == "target")
    assert target.color.g > target.color.r
    assert "WARN" not in node.log()
