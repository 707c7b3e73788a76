"""A tool offset, a tool axis and free spin mean the same on every way into the node."""

import json
import subprocess
import sys

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from geometry_msgs.msg import Point, PointStamped, PoseStamped
from sensor_msgs.msg import JointState

from ik_solver_ros import Chain, make_pose
from ik_solver_ros.msg import ArmStatus
from ik_solver_ros.ros.client.blocking import ik_request
from ik_solver_ros.ros.transport.messages import read_pose
from support.graph import UR5E_HOME, stamped
from support.oracle import errors
from support.robots import fixed, hobby_arm, urdf

UR5E = Chain.from_urdf("ur5e")
HOBBY = urdf(*hobby_arm(), fixed((0.03, 0, 0)))
OFFSET = [0.05, 0.0, 0.007]


def command(node, line, code=0):
    words = [sys.executable, "-m", "ik_solver_ros", *line.split(), "--node", node.name]
    done = subprocess.run(words, capture_output=True, text=True, cwd=node.graph.folder, timeout=180)
    assert done.returncode == code, done.stdout + done.stderr
    return done


def test_a_five_joint_arm_follows_targets_pointing_down(ros):
    tool = {"tool_offset": OFFSET, "tool_axis": [1, 0, 0], "free_spin": True}
    node = ros.start(robot_description=HOBBY, output="simulated", **tool)
    arm, states = Chain.from_urdf(HOBBY), ros.listen(JointState, "joint_states")
    poses = ros.listen(PoseStamped, f"{node.name}/current_pose")
    np.testing.assert_allclose(ros.more(states, 1)[0].position, arm.home)
    for place in ((0.17, 0.05, 0.03), (0.12, -0.1, 0.06)):
        target = make_pose(place, rpy=(0, np.pi / 2, 0))
        status = node.move(stamped(target))
        reached = arm.forward(ros.more(states, 1)[-1].position) @ make_pose(OFFSET)
        np.testing.assert_allclose(reached[:3, [0, 3]], target[:3, [0, 3]], atol=2e-5)
        np.testing.assert_allclose(read_pose(status.target), target, atol=1e-12)
        np.testing.assert_allclose(read_pose(ros.more(poses, 1)[-1].pose), reached, atol=1e-9)
        assert status.singularity.level == 0

    node.move(PointStamped(point=Point(x=0.2, z=0.1)))
    np.testing.assert_allclose(
        read_pose(ros.more(poses, 1)[-1].pose)[:3, 3], (0.2, 0, 0.1), atol=2e-5
    )
    assert "reached" in command(node, "move 0.15 0.1 0.03 --down").stdout
    wanted = np.transpose([(0, 0, -1), (0.15, 0.1, 0.03)])
    ros.until(lambda: np.allclose(read_pose(poses[-1].pose)[:3, [0, 3]], wanted, atol=2e-5))
    assert "ros2 param set" in command(node, "move 0.15 0 0 --down --tool-axis 0 1 0", 2).stderr


def test_a_new_tool_never_moves_the_arm_and_a_bad_one_is_refused(ros):
    node, states = ros.simulate(), ros.listen(JointState, "joint_states")
    target = make_pose((0, 0.02, 0)) @ UR5E.forward(UR5E_HOME)
    node.move(stamped(target))
    assert "it has 2 numbers" in node.set("tool_offset", [0.0, 0.1]).reason
    assert "tool_axis must hold 3" in node.set("tool_axis", [1.0]).reason
    assert node.set("speed_scale", 0.9).successful
    assert ros.more(node.statuses, 2)[-1].has_target

    assert node.set("tool_offset", [0.0, 0.0, 0.1, 0.0, 0.2, 0.0]).successful
    node.until_status(ArmStatus.IDLE)
    assert max(errors(UR5E.forward(ros.more(states, 10)[-1].position), target)) <= 1e-5
    node.move(stamped(target))
    tool = make_pose((0, 0, 0.1), rpy=(0, 0.2, 0))
    assert max(errors(UR5E.forward(ros.more(states, 1)[-1].position) @ tool, target)) <= 1e-5


def test_call_and_move_take_a_tool_of_their_own(ros):
    node = ros.start(robot_description=HOBBY, output="simulated")
    arm, states = Chain.from_urdf(HOBBY), ros.listen(JointState, "joint_states")
    options = "--down --tool-axis 1 0 0 --tool-offset 0.05 0 0.007"
    answer = json.loads(command(node, f"call 0.17 0.05 0.03 {options} --json").stdout)
    command(node, f"move 0.17 0.05 0.03 {options}")

    def points_down_there(q):
        axis, place = (arm.forward(q) @ make_pose(OFFSET))[:3, [0, 3]].T
        return np.allclose([axis, place], [(0, 0, -1), (0.17, 0.05, 0.03)], atol=5e-5)

    assert points_down_there(answer["q"])
    ros.until(lambda: states and points_down_there(states[-1].position))

    assert "may be --tool-axis 1 0 0" in command(node, "move 9 0 0 --down", 1).stderr
    for verb in ("call", "move"):
        done = command(node, f"{verb} 170 50 30 {options} --json", 1)
        assert "out of reach" in json.loads(done.stdout)["message"]
        assert ("millimetres" in done.stderr, "millimetres" in done.stdout) == (True, False)
    assert "no target was sent" in done.stdout


def test_c11_a_node_that_has_seen_no_arm_starts_its_search_at_home(ros):
    node = ros.start(urdf="ur5e", output="none")
    response = node.solve(ik_request(UR5E.forward(UR5E.home)))
    np.testing.assert_allclose(response.solution.position, UR5E.home, atol=1e-9)
    behind = node.solve(ik_request(make_pose((-0.4, -0.1, 0.05), rpy=(np.pi, 0, 0))))
    assert UR5E.elbow.height(np.array(behind.solution.position)) > 0.3
