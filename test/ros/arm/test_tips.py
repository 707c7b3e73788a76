"""The real node with several tips."""

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from geometry_msgs.msg import Point, PointStamped, PoseStamped, TwistStamped
from sensor_msgs.msg import JointState
from visualization_msgs.msg import InteractiveMarkerFeedback as Feedback
from visualization_msgs.msg import MarkerArray
from visualization_msgs.srv import GetInteractiveMarkers

from ik_solver_ros import Scene, Tree, make_pose
from ik_solver_ros.msg import ArmStatus, TipTarget
from ik_solver_ros.ros.client.blocking import ik_request
from ik_solver_ros.ros.transport.messages import read_pose, write_pose
from ik_solver_ros.ros.transport.tip_names import tip_infixes
from ik_solver_ros.srv import SolveTips
from support import robots
from support.coal_judge import CoalJudge
from support.graph import Remote, positions, stamped
from support.limits import assert_within_limits
from support.oracle import errors
from support.plant import Plant
from support.trees import HANDS, TWO_ARMS

HOME = TWO_ARMS.home
LEFT, RIGHT = TWO_ARMS.forward(HOME)


def start(ros, **parameters):
    """The node, and each hand's topics."""
    usual = {"urdf": "two_arms", "tip_links": list(HANDS), "output": "simulated"}
    node = ros.start(**(usual | parameters))
    return node, [Hand(ros, node, name) for name in HANDS]


class Hand(Remote):
    def __init__(self, ros, node, infix):
        super().__init__(ros, f"{node.name}/{infix}", node.process, node._log)
        self.forward = node.forward


def solve(node, targets, **fields):
    request = SolveTips.Request(targets=targets, **fields)
    return node.graph.call(SolveTips, f"{node.name}/solve_tips", request)


def test_hands_that_are_streamed_through_each_other_move_the_waist_smoothly_and_never_touch(ros):
    node, hands = start(ros, avoid_collisions=True, max_jerk=100.0)
    states, poses = ros.listen(JointState, "joint_states"), (LEFT, RIGHT)
    for hand, pose in zip(hands, poses, strict=True):
        hand.send(stamped(pose))
    node.until_status(ArmStatus.REACHED)

    # Each hand goes to where the other was and back, while both sway to the left.
    sent, count = [], 350
    for share in np.sin(np.linspace(0, np.pi, count)) ** 2:
        sent.append(
            [
                make_pose((0, share * way, 0)) @ p
                for way, p in zip((-0.35, 0.65), poses, strict=True)
            ]
        )
        for hand, pose in zip(hands, sent[-1], strict=True):
            hand.send(stamped(pose))
        ros.more(states, 2)
    assert np.min([errors(*pair)[0] for pair in sent]) < 0.005
    assert any("sliding along" in status.message for status in node.statuses)
    node.until_status(ArmStatus.REACHED)

    assert states[0].name == TWO_ARMS.joint_names
    q = positions(states)
    assert np.ptp(q[:, 0]) > 0.15
    assert_within_limits(TWO_ARMS, q, 0.01, jerk=100.0)
    assert not any(map(CoalJudge(Scene(TWO_ARMS)).touches, q))
    assert np.max(errors(TWO_ARMS.forward(q[-1]), np.array(poses))) <= 1e-5


def test_each_tip_has_its_own_target_status_pose_and_handle(ros):
    node, (left, right) = start(ros, tip_links=[], weighted_joints=["waist"])
    current = ros.listen(PoseStamped, f"{right.name}/current_pose")
    markers = ros.listen(MarkerArray, f"{node.name}/markers")
    status = left.move(PointStamped(point=Point(x=0.5, y=0.3, z=0.7)))
    assert (status.tip_link, status.target.position.z) == ("left_hand", 0.7)
    status = right.until_status(ArmStatus.IDLE, "holds its pose")
    assert (status.has_target, len(status.singularity.singular_values)) == (False, 6)
    status = node.until_status(ArmStatus.REACHED)
    assert (status.tip_link, len(status.singularity.singular_values)) == (
        f"[{', '.join(HANDS)}]",
        9,
    )
    assert np.max(errors(np.array([read_pose(each.pose) for each in current]), RIGHT)) < 1e-4
    assert {(each.ns, each.id) for each in markers[-1].markers} == {
        (name, number) for name in ("target", "ellipsoid") for number in (0, 1)
    }

    name = f"{node.name}/get_interactive_markers"
    handles = ros.call(GetInteractiveMarkers, name, GetInteractiveMarkers.Request()).markers
    assert [each.name for each in handles] == ["target/left_hand", "target/right_hand"]
    mouse, raised = ros.publisher(Feedback, f"{node.name}/feedback"), make_pose((0, 0, 0.1)) @ RIGHT
    node.forward()
    for event, pose in ((Feedback.MOUSE_DOWN, RIGHT), (Feedback.MOUSE_UP, raised)):
        feedback = Feedback(marker_name=handles[1].name, event_type=event)
        write_pose(feedback.pose, pose)
        mouse.publish(feedback)
    np.testing.assert_allclose(
        read_pose(right.until_status(ArmStatus.REACHED).target), raised, atol=1e-9
    )

    assert (
        "other tips do not give way"
        in left.move(stamped(make_pose((2, 0, 0)) @ LEFT), ArmStatus.BLOCKED).message
    )
    assert node.until_status(ArmStatus.BLOCKED).message.startswith("blocked: left_hand: at rest")
    right.until_status(ArmStatus.REACHED)
    left.send(PointStamped(point=Point(x=400.0, y=300.0, z=700.0)))
    node.until_status(text="for left_hand, ")
    right.send(PointStamped(point=Point(x=np.nan)))
    node.until_status(text="target for right_hand refused")
    for message in (stamped(LEFT), TwistStamped()):
        node.send(message)
        node.until_status(text="as on ~/left_hand/target_pose, ~/right_hand/target_pose")
        node.enable(True)

    node.move(JointState(name=TWO_ARMS.joint_names, position=HOME))
    assert "needs one for each of waist" in node.set("joint_weights", [1.0, 2.0]).reason
    assert node.set("joint_weights", [30.0]).successful
    states = ros.listen(JointState, "joint_states")
    left.move(stamped(make_pose((0.08, 0, 0)) @ LEFT))
    assert np.abs(positions(states)[:, 0]).max() < 0.01


def test_solve_tips(ros):
    node, _ = start(ros, output="none")
    wanted = TWO_ARMS.forward(HOME + 0.4)
    right = TipTarget(tip="right_hand", target=stamped(wanted[1]))
    response = solve(node, [right, TipTarget(tip="left_hand", target=stamped(wanted[0]))])
    assert (response.success, response.solution.name) == (True, TWO_ARMS.joint_names)
    assert np.max(errors(TWO_ARMS.forward(response.solution.position), wanted)) <= 1e-5
    assert [(each.tip, each.reached) for each in response.tips] == [
        (HANDS[1], True),
        (HANDS[0], True),
    ]
    assert len(response.singularity.lost_direction) == 12
    found = node.forward(joint_state=response.solution, link="right_hand")
    assert found.singularity.margin == pytest.approx(response.tips[0].singularity.margin)

    far = TipTarget(tip="left_hand", target=stamped(make_pose((400, 0, 600))), position_only=True)
    response = solve(node, [right, far], timeout=1.0)
    assert (response.status, response.tips[0].reached) == (response.OUT_OF_REACH, True)
    assert response.tips[1].position_error > 700
    assert response.message.startswith("missed left_hand by")
    assert "millimetres" in response.message

    for targets, words in (
        ([], "no tip has a target"),
        ([right, right], "has two targets"),
        ([TipTarget(tip="chest")], "unknown tip 'chest'"),
        ([TipTarget(tip="left_hand", target=stamped(LEFT, "moon"))], "for the tip 'left_hand'"),
    ):
        response = solve(node, targets)
        assert (response.status, words in response.message) == (response.INVALID_REQUEST, True)
    assert "call ~/solve_tips" in node.solve(ik_request(LEFT)).message
    assert "name the link" in node.forward().message


def test_the_watchdogs_stop_every_tip(ros):
    plant = Plant(ros, TWO_ARMS.joint_names, HOME)
    node, (left, right) = start(ros, output="joint_state", feedback_timeout=5.0)
    node.until_status(ArmStatus.IDLE)
    left.move(stamped(make_pose((0.1, 0, 0.1)) @ LEFT))
    plant.stuck = True
    right.send(stamped(make_pose((0, 0, 0.3)) @ RIGHT))
    for each in (left, right, node):
        status = each.until_status(ArmStatus.STOPPED, "the target was dropped")
        assert not status.has_target
        assert "stale" not in status.message


def test_a_link_name_that_no_topic_can_have_is_respelled(ros):
    names = {"left_l3": "2nd arm/tool-0", "right_l3": "tip_2nd_arm/tool_0", "left_l2": "/\u00e9//x"}
    text = robots.renamed(robots.planar_torso(), **names)
    spelled = ["/tip_2nd_arm/tool_0_2", "/tip_2nd_arm/tool_0", "/_/x"]
    assert list(tip_infixes(Tree.from_urdf(text, None, list(names.values()))).values()) == spelled
    node = ros.start(robot_description=text, tip_links=list(names.values()), output="simulated")
    assert Hand(ros, node, spelled[0][1:]).until_status().tip_link == "2nd arm/tool-0"


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"tip_link": "left_hand"}, "set tip_link or tip_links, not both"),
        ({"weighted_joints": ["wiast"]}, "did you mean 'waist'"),
    ],
)
def test_bad_parameters_stop_the_node_with_the_reason(ros, parameters, words):
    node = ros.start(False, urdf="two_arms", tip_links=list(HANDS), **parameters)
    assert node.process.wait(60) != 0
    assert words in node.log()
