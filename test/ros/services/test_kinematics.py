import math

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from sensor_msgs.msg import JointState

from ik_solver_ros import Chain, Multiplicity, Status, TrackingStatus, make_pose
from ik_solver_ros.msg import ArmStatus
from ik_solver_ros.ros.client.blocking import ik_request
from ik_solver_ros.ros.transport.messages import read_pose, write_pose
from ik_solver_ros.srv import SolveIK
from support import robots
from support.graph import UR5E_HOME, positions
from support.oracle import Oracle, errors

UR5E = Chain.from_urdf("ur5e")
Response = SolveIK.Response


def test_message_constants_match_the_library():
    for kind, message in (
        (Status, Response),
        (Multiplicity, Response),
        (TrackingStatus, ArmStatus),
    ):
        assert all(getattr(message, member.name) == member for member in kind)


def test_two_hundred_poses_are_solved_and_the_arm_stays_put(ros):
    node, states = ros.simulate(), ros.listen(JointState, "joint_states")
    oracle = Oracle(robots.ROOT / "urdf/ur5e.urdf", UR5E)
    for target in oracle.poses(robots.draw(UR5E, 200)):
        response = node.solve(ik_request(target))
        assert (response.success, response.status) == (True, Response.SOLVED)
        assert response.solution.name == UR5E.joint_names
        assert np.max(errors(oracle.pose(response.solution.position), target)) <= 1e-5
        assert len(response.singularity.singular_values) == 6
    ros.more(states, 3)
    assert (positions(states) == UR5E_HOME).all()


def test_the_default_orientation_is_real_and_the_failure_says_what_to_do(ros):
    node = ros.start(urdf="scorbot", output="none")
    request = SolveIK.Request()
    request.target.pose.position.x, request.target.pose.position.z = 0.55, 0.3
    response = node.solve(request)
    assert response.status == Response.ORIENTATION_UNREACHABLE
    assert "position_only: true" in response.message
    request.position_only, request.target.pose.orientation.w = True, 0.0
    assert node.solve(request).success


def test_seeds_frames_and_options(ros):
    node, home = ros.simulate(), UR5E.forward(UR5E_HOME)

    def solve(pose, frame="", **fields):
        request = ik_request(pose, frame=frame)
        for name, value in fields.items():
            setattr(request, name, value)
        return node.solve(request)

    np.testing.assert_allclose(solve(home).solution.position, UR5E_HOME, atol=1e-9)
    partial = solve(home, seed=JointState(name=["wrist_3_joint"], position=[6.0]))
    assert partial.solution.position[5] == pytest.approx(2 * np.pi, abs=1e-4)

    step = make_pose((0, 0, 0.05))
    for frame, pose in (("tool0", step), ("base", np.diag([-1, -1, 1, 1]) @ home @ step)):
        assert (
            np.max(errors(UR5E.forward(solve(pose, frame).solution.position), home @ step)) <= 1e-5
        )

    tool = SolveIK.Request().tool_offset
    write_pose(tool, step)
    np.testing.assert_allclose(
        solve(home @ step, tool_offset=tool).solution.position, UR5E_HOME, atol=1e-6
    )
    spun = home @ make_pose((0, 0, 0), rpy=(0, 0, 1))
    for relaxed in ({"free_spin": True}, {"axis_tolerances": [0.0] * 5 + [math.inf]}):
        np.testing.assert_allclose(solve(spun, **relaxed).solution.position, UR5E_HOME, atol=1e-6)
    assert solve(spun, max_joint_step=0.5).status == Response.JOINT_JUMP
    assert solve(spun, position_tolerance=1e-11).position_error <= 1e-11
    for method in ("pseudoinverse", "gradient_descent", "closed_form"):
        assert solve(spun, method=method).success

    every = solve(home, all_solutions=True)
    assert (len(every.solutions), every.multiplicity, every.complete) == (8, Response.FINITE, True)
    assert np.max(errors(UR5E.forward(positions(every.solutions)), home)) <= 1e-5
    far = solve(make_pose((2, 0, 0)), all_solutions=True)
    assert (far.status, far.multiplicity, len(far.solution.position)) == (
        Response.OUT_OF_REACH,
        Response.NONE,
        6,
    )


def test_forward_kinematics(ros):
    node, q = ros.simulate(), [0.1, -1.0, 1.0, 0.5, 0.0, 0.3]
    response = node.forward(joint_state=JointState(name=UR5E.joint_names[::-1], position=q[::-1]))
    np.testing.assert_allclose(read_pose(response.pose.pose), UR5E.forward(q), atol=1e-12)
    assert (response.singularity.level, response.singularity.kind) == (2, "wrist")
    reverse = node.forward(link="base_link", frame_id="tool0")
    np.testing.assert_allclose(
        read_pose(reverse.pose.pose) @ UR5E.forward(UR5E_HOME), np.eye(4), atol=1e-12
    )
    refused = node.forward(link="nose")
    assert not refused.success
    assert "unknown link 'nose'" in refused.message


BAD_REQUESTS = [
    ("position must be finite", "target.pose.position.x", math.nan),
    ("quaternion is zero", "target.pose.orientation.w", 0.0),
    ("unknown frame 'moon'", "target.header.frame_id", "moon"),
    ("unknown joint 'knee'", "seed", JointState(name=["knee"], position=[0.0])),
    ("1 names but 2 positions", "seed", JointState(name=["elbow_joint"], position=[0.0, 1.0])),
    ("'elbow_joint' the value inf", "seed", JointState(name=["elbow_joint"], position=[math.inf])),
    ("more than once", "seed", JointState(name=["elbow_joint"] * 2, position=[0.0, 1.0])),
    ("6 numbers", "axis_tolerances", [0.1]),
    ("in tool_offset", "tool_offset.position.z", math.nan),
    ("timeout must be", "timeout", -1.0),
    ("position_tolerance must be", "position_tolerance", math.nan),
    ("unknown method 'magic'", "method", "magic"),
    ("unknown null_space", "null_space", "void"),
]


def test_bad_requests_are_named_and_the_node_lives_on(ros):
    node = ros.simulate()
    for cause, path, value in BAD_REQUESTS:
        part = request = ik_request(make_pose((0.4, 0, 0.4)))
        *parents, field = path.split(".")
        for parent in parents:
            part = getattr(part, parent)
        setattr(part, field, value)
        response = node.solve(request)
        assert (response.success, response.status) == (False, Response.INVALID_REQUEST)
        assert cause in response.message
    assert node.solve(ik_request(UR5E.forward(UR5E_HOME))).success


def test_a_slow_request_is_capped_and_the_loop_ticks_on_meanwhile(ros):
    node = ros.simulate(max_iterations=1_000_000, timeout=0.5, method="pseudoinverse")
    states = ros.listen(JointState, "joint_states")
    request = ik_request(make_pose((3, 0, 0)))
    request.timeout = 1e6
    node.solve(request)
    before = len(states)
    assert "timed out after 0.5 s" in node.solve(request).message
    assert len(states) - before > 5


def test_r16_a_raw_joint_states_message_will_do_as_a_seed(ros):
    node = ros.start(robot_description=robots.with_gripper(), tip_link="l7", output="none")
    arm, q = Chain.from_urdf(robots.with_gripper(), tip="l7"), [0.1, -0.5, 1.0, 0.2, 0.8, 0.1]
    request = ik_request(arm.forward(q))
    request.seed = JointState(
        name=["wheel_j1", "other_j1", "camera_tilt", *arm.joint_names],
        position=[math.nan, math.inf, 0.2, *q],
    )
    np.testing.assert_allclose(node.solve(request).solution.position, q, atol=1e-6)
    assert node.forward(joint_state=request.seed).success
    assert "wheel_j1" in node.forward(joint_state=request.seed, link="wheel_l1").message


def test_r13_a_link_beyond_a_planar_joint_is_left_to_tf2(ros):
    text = Chain.from_urdf("ur5e").robot.xml.replace("</robot>", robots.ODOM + "</robot>")
    node = ros.start(robot_description=text, base_link="base_link", tip_link="tool0", output="none")
    message = node.solve(ik_request(np.eye(4), frame="odom")).message
    assert "beyond a planar or floating joint" in message
    assert "tf2" in message
