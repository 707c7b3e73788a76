"""RViz's side of the protocol, over real DDS."""

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from builtin_interfaces.msg import Time
from sensor_msgs.msg import JointState
from visualization_msgs.msg import InteractiveMarkerControl as Control
from visualization_msgs.msg import InteractiveMarkerFeedback as Feedback
from visualization_msgs.msg import InteractiveMarkerUpdate as Update
from visualization_msgs.srv import GetInteractiveMarkers as Fetch

from ik_solver_ros import Chain, make_pose
from ik_solver_ros.msg import ArmStatus
from ik_solver_ros.poses import from_quaternion
from ik_solver_ros.ros.transport.messages import read_pose, write_pose
from support.graph import UR5E_HOME
from support.oracle import errors
from support.plant import Plant

UR5E = Chain.from_urdf("ur5e")
HOME = UR5E.forward(UR5E_HOME)


def fetch(ros):
    return ros.call(Fetch, "ik_solver/get_interactive_markers", Fetch.Request())


def drag(publisher, marker, poses):
    events = [Feedback.MOUSE_DOWN] + [Feedback.POSE_UPDATE] * (len(poses) - 2) + [Feedback.MOUSE_UP]
    for event, pose in zip(events, poses, strict=True):
        feedback = Feedback(
            header=marker.header, client_id="/rviz", marker_name=marker.name, event_type=event
        )
        write_pose(feedback.pose, pose)
        publisher.publish(feedback)


def test_fetch_drag_release_and_arrive(ros):
    node, updates = ros.simulate(), ros.listen(Update, "ik_solver/update")
    states, feedback = (
        ros.listen(JointState, "joint_states"),
        ros.publisher(Feedback, "ik_solver/feedback", 100),
    )
    fetched = fetch(ros)
    (marker,) = fetched.markers
    assert (marker.header.frame_id, marker.header.stamp) == ("base_link", Time())
    np.testing.assert_allclose(read_pose(marker.pose), HOME, atol=1e-9)
    for mode in (Control.MOVE_AXIS, Control.ROTATE_AXIS):
        turns = [c.orientation for c in marker.controls if c.interaction_mode == mode]
        axes = [from_quaternion((0, 0, 0), (t.x, t.y, t.z, t.w))[:3, 0] for t in turns]
        np.testing.assert_allclose(np.abs(axes), np.eye(3), atol=1e-9)

    ros.more(node.statuses, 3)
    drag(feedback, marker, [HOME, HOME])
    assert {status.state for status in ros.more(node.statuses, 5)} == {ArmStatus.IDLE}
    for end in ((0, 0.2, 0), (0, 0.2, -0.2)):
        path = [make_pose(np.multiply(end, share)) @ HOME for share in np.linspace(0.5, 1, 20)]
        drag(feedback, marker, path)
        node.until_status(ArmStatus.TRACKING)
        node.until_status(ArmStatus.REACHED)
        assert np.max(errors(UR5E.forward(ros.more(states, 1)[-1].position), path[-1])) <= 1e-5

    later = [update for update in updates if update.seq_num > fetched.sequence_number]
    assert [u.seq_num - fetched.sequence_number for u in later] == list(range(1, len(later) + 1))
    assert {(u.type, u.poses[0].name) for u in later} == {(Update.UPDATE, marker.name)}
    np.testing.assert_allclose(read_pose(later[-1].poses[0].pose), path[-1], atol=1e-9)
    assert fetch(ros).sequence_number == later[-1].seq_num


def test_hardware_has_no_marker_unless_asked(ros):
    ros.start(urdf="ur5e").forward()
    services = dict(ros.node.get_service_names_and_types())
    assert f"{ros.namespace}/ik_solver/solve_ik" in services
    assert f"{ros.namespace}/ik_solver/get_interactive_markers" not in services


def test_on_hardware_the_marker_appears_with_the_arm_and_stays_on_its_tip(ros):
    ros.start(urdf="ur5e", interactive_marker=True)
    assert fetch(ros).markers == []
    plant = Plant(ros, UR5E.joint_names, UR5E_HOME)
    for q in (UR5E_HOME, np.add(UR5E_HOME, 0.5)):
        plant.move_by_hand(q)
        ros.until(
            lambda q=q: [
                m
                for m in fetch(ros).markers
                if errors(read_pose(m.pose), UR5E.forward(q))[0] < 0.01
            ]
        )
    assert not plant.commands
