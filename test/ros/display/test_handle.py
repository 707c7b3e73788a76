"""RViz's side of the protocol, over real DDS."""

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from builtin_interfaces.msg import Time
from sensor_msgs.msg import JointState
from visualization_msgs.msg import InteractiveMarkerControl as Control
from visualization_msgs.msg import InteractiveMarkerFeedback as Feedback
from visualization_msgs.msg import InteractiveMarkerUpdate as Update
from visualization_msgs.msg import Marker, MarkerArray
from visualization_msgs.srv import GetInteractiveMarkers as Fetch

from ik_solver_ros import Chain, make_pose
from ik_solver_ros.msg import ArmStatus
from ik_solver_ros.poses import from_quaternion
from ik_solver_ros.ros.transport.messages import read_pose, write_pose
from support.graph import UR5E_HOME, stamped
from support.oracle import errors
from support.plant import Plant

UR5E = Chain.from_urdf("ur5e")
HOME = UR5E.forward(UR5E_HOME)


def fetch(ros):
    return ros.call(Fetch, "ik_solver/get_interactive_markers", Fetch.Request())


def shifted(x=0.0, y=0.0, z=0.0, pose=HOME):
    return make_pose((x, y, z)) @ pose


class Mouse:
    """Sends what RViz 14 was recorded to send."""

    def __init__(self, publisher, client="/rviz", frame="base_link", control="move_z"):
        self.publisher, self.frame = publisher, frame
        self.fields = {"client_id": client, "control_name": control, "marker_name": "target"}

    def send(self, event, pose):
        feedback = Feedback(event_type=event, **self.fields)
        feedback.header.frame_id = self.frame
        write_pose(feedback.pose, pose.astype(np.float32).astype(float))
        self.publisher.publish(feedback)

    def press(self, pose):
        self.send(Feedback.POSE_UPDATE, pose)
        self.send(Feedback.MOUSE_DOWN, pose)

    def hold(self, *poses):
        for pose in poses:
            self.send(Feedback.POSE_UPDATE, pose)

    def release(self, pose):
        self.send(Feedback.POSE_UPDATE, pose)
        self.send(Feedback.MOUSE_UP, pose)

    def drag(self, *poses):
        self.press(poses[0])
        self.hold(*poses[1:-1])
        self.release(poses[-1])


def connect(ros, **parameters):
    node, updates = ros.simulate(**parameters), ros.listen(Update, "ik_solver/update")
    feedback = ros.publisher(Feedback, "ik_solver/feedback", 100)
    # A reader drops what comes before it has matched; a round trip is later.
    fetch(ros)
    ros.more(node.statuses, 3)
    return node, updates, feedback


def until_target(ros, node, pose):
    def arrived():
        status = node.statuses[-1]
        return status.has_target and np.abs(read_pose(status.target) - pose).max() < 1e-6

    ros.until(arrived, lambda: node.statuses[-1])


def drag(publisher, marker, poses):
    events = [Feedback.MOUSE_DOWN] + [Feedback.POSE_UPDATE] * (len(poses) - 2) + [Feedback.MOUSE_UP]
    for event, pose in zip(events, poses, strict=True):
        feedback = Feedback(
            header=marker.header, client_id="/rviz", marker_name=marker.name, event_type=event
        )
        write_pose(feedback.pose, pose)
        publisher.publish(feedback)


def test_the_rings_can_be_grabbed_and_leave_the_target_in_sight(ros):
    ros.simulate()
    (handle,) = fetch(ros).markers
    drawn = ros.more(ros.listen(MarkerArray, "ik_solver/markers"), 1)[0].markers
    target = next(marker for marker in drawn if marker.ns == "target")
    for control in handle.controls:
        assert control.markers, "RViz would draw its own, which are broad"
        for marker in control.markers:
            # RViz picks triangles and arrows, but a drag on a line orbits the camera.
            assert marker.type in (Marker.TRIANGLE_LIST, Marker.ARROW)
            assert marker.pose.orientation == control.orientation
            points = np.array([(point.x, point.y, point.z) for point in marker.points])
            assert np.linalg.norm(points, axis=1).min() > target.scale.x
            across = points[:, :1] if marker.type == Marker.TRIANGLE_LIST else points[:, 1:]
            assert not across.any()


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
    for start, end in (((0, 0, 0), (0, 0.2, 0)), ((0, 0.2, 0), (0, 0.2, -0.2))):
        path = [shifted(*point) for point in np.linspace(start, end, 20)]
        drag(feedback, marker, path)
        node.until_status(ArmStatus.TRACKING)
        node.until_status(ArmStatus.REACHED)
        assert np.max(errors(UR5E.forward(ros.more(states, 1)[-1].position), path[-1])) <= 1e-5

    later = [update for update in updates if update.seq_num > fetched.sequence_number]
    assert [u.seq_num - fetched.sequence_number for u in later] == list(range(1, len(later) + 1))
    assert {(u.type, u.poses[0].name) for u in later} == {(Update.UPDATE, marker.name)}
    np.testing.assert_allclose(read_pose(later[-1].poses[0].pose), path[-1], atol=1e-9)
    # Updates go on at rest, so the answer lies between the last one and the next.
    before, answer = later[-1].seq_num, fetch(ros).sequence_number
    assert before <= answer
    ros.until(lambda: updates[-1].seq_num >= answer)
    assert answer in [update.seq_num for update in updates]


def test_h1_clicks_and_orbits_do_nothing_and_the_handle_is_put_back(ros):
    node, updates, feedback = connect(ros)
    mouse = Mouse(feedback)
    # With the mouse at rest, an arrow shifts by anything up to a pixel: 2.8 mm at the demo's zoom.
    for shift in (0.0, 2.4e-5, 1e-4, 2.8e-3):
        mouse.drag(HOME, *[shifted(z=shift)] * 6)
    mouse.drag(HOME, HOME)  # Quicker than a frame.
    mouse.drag(HOME, *[shifted(z=2.5e-3), shifted(z=5e-3)] * 4)  # A trembling hand.
    mouse.drag(HOME, HOME @ make_pose((0, 0, 0), rpy=(0.02, 0, 0)))  # The same on a ring.
    mouse.release(HOME)  # The end of a camera orbit.
    assert {status.message for status in ros.more(node.statuses, 10)} == {"idle: no target"}
    np.testing.assert_allclose(read_pose(ros.more(updates, 1)[0].poses[0].pose), HOME, atol=1e-9)
    mouse.drag(HOME, shifted(z=0.05))  # All that was heard.
    until_target(ros, node, shifted(z=0.05))


def test_h1_a_drag_starts_while_held_and_ends_exactly_where_released(ros):
    node, _, feedback = connect(ros)
    mouse = Mouse(feedback)
    mouse.press(HOME)
    mouse.hold(shifted(z=0.012))
    until_target(ros, node, shifted(z=0.012))
    mouse.release(shifted(z=0.001))  # Back to within a click's shift.
    until_target(ros, node, shifted(z=0.001))
    zoomed_in = [shifted(z=0.001 + 1e-4 * pixel) for pixel in range(6)]
    mouse.drag(*zoomed_in)
    until_target(ros, node, zoomed_in[-1])
    turned = zoomed_in[-1] @ make_pose((0, 0, 0), rpy=(0, 0, 0.1))
    mouse.drag(zoomed_in[-1], turned)
    until_target(ros, node, turned)


def test_h1_a_drag_survives_a_pause_but_a_lost_release_does_not_make_a_click_one(ros):
    node, _, feedback = connect(ros)
    mouse = Mouse(feedback)
    mouse.press(HOME)
    ros.more(node.statuses, 15)
    mouse.hold(shifted(z=0.02))
    node.until_status(ArmStatus.REACHED)
    node.enable(False)
    node.enable(True)
    ros.more(node.statuses, 15)
    handle = read_pose(fetch(ros).markers[0].pose)
    mouse.drag(handle, shifted(z=2.8e-3, pose=handle))
    assert not any(s.has_target or "refused" in s.message for s in ros.more(node.statuses, 10))


def test_h2_an_idle_node_replaces_a_dead_ones_handle_and_refuses_drags_of_it(ros):
    old, updates, feedback = connect(ros, initial_positions=[0.6, *UR5E_HOME[1:]])
    mouse, stale = Mouse(feedback), read_pose(fetch(ros).markers[0].pose)
    mouse.press(stale)
    last = ros.more(updates, 1)[-1].seq_num
    old.process.kill()
    old.process.wait()
    node = ros.simulate()

    # However late a client hears the new node, it sees a gap, and where the handle is now.
    late = ros.listen(Update, "ik_solver/update")
    for update in ros.more(late, 2):
        assert update.seq_num > last + 1000
        np.testing.assert_allclose(read_pose(update.poses[0].pose), HOME, atol=1e-9)

    def refused_across_the_restart():
        mouse.hold(shifted(z=0.05, pose=stale))
        return "did not start at this node's handle" in node.statuses[-1].message

    ros.until(refused_across_the_restart)
    mouse.release(shifted(z=0.05, pose=stale))
    mouse.drag(stale, stale)
    mouse.drag(stale, HOME, shifted(z=0.05))  # Passing over the handle is not starting there.
    ros.more(node.statuses, 10)
    assert not any(status.has_target for status in node.statuses)
    assert "target refused: the drag did not start" in node.log()
    np.testing.assert_allclose(read_pose(ros.more(updates, 1)[0].poses[0].pose), HOME, atol=1e-9)

    mouse.drag(HOME, shifted(z=0.05))
    until_target(ros, node, shifted(z=0.05))
    assert "refused" not in node.statuses[-1].message


def test_h2_a_node_that_does_not_know_its_arm_erases_the_handle_then_introduces_its_own(ros):
    node = ros.start(urdf="ur5e", interactive_marker=True)
    updates = ros.listen(Update, "ik_solver/update")
    feedback = ros.publisher(Feedback, "ik_solver/feedback", 100)
    assert [(u.erases, u.poses) for u in ros.more(updates, 2)[:2]] == [(["target"], [])] * 2
    Mouse(feedback).drag(HOME, shifted(z=0.05))
    node.until_status(text="did not start at this node's handle")
    plant = Plant(ros, UR5E.joint_names, UR5E_HOME)
    # RViz disconnects at a pose for a marker that it missed, so one introduction is not enough.
    ros.until(lambda: sum(bool(update.markers) for update in updates) >= 2)
    assert not plant.commands


def test_h2_feedback_in_another_frame_is_judged_in_the_base(ros):
    node, _, feedback = connect(ros)
    # The UR5e's link "base" is its base_link turned half round.
    mouse, turn = Mouse(feedback, frame="base"), make_pose((0, 0, 0), rpy=(0, 0, np.pi))
    mouse.drag(HOME, shifted(z=0.05))
    assert not node.until_status(text="did not start at this node's handle").has_target
    Mouse(feedback, frame="nowhere").drag(HOME, shifted(z=0.05))
    assert not node.until_status(text="nowhere").has_target
    mouse.drag(turn @ HOME, turn @ shifted(x=0.05))
    until_target(ros, node, shifted(x=0.05))


def test_h2_two_clients_never_share_a_drag(ros):
    node, _, feedback = connect(ros)
    first, second, namesake = Mouse(feedback), Mouse(feedback, "/other"), Mouse(feedback)
    first.press(HOME)
    second.drag(HOME, shifted(x=0.05))
    first.release(shifted(z=0.05))
    until_target(ros, node, shifted(z=0.05))
    assert "two clients hold the handle" in node.log()

    # The second may go on from where the first left it.
    second.drag(shifted(z=0.05), shifted(z=0.1))
    until_target(ros, node, shifted(z=0.1))

    # Two of one name cannot be told apart, so neither is obeyed.
    first.press(shifted(z=0.1))
    namesake.drag(shifted(z=0.1), shifted(x=0.05))
    first.release(shifted(y=0.05))
    node.until_status(text="target refused")
    ros.more(node.statuses, 3)
    until_target(ros, node, shifted(z=0.1))
    aimed = [read_pose(status.target) for status in node.statuses if status.has_target]
    assert max(np.abs(pose - HOME)[:2, 3].max() for pose in aimed) < 1e-6


def test_h2_a_handle_on_the_move_can_be_grabbed_where_a_client_last_saw_it(ros):
    node, _, feedback = connect(ros)
    node.send(stamped(shifted(z=0.1)))
    until_target(ros, node, shifted(z=0.1))
    Mouse(feedback).drag(HOME, shifted(x=0.05))
    until_target(ros, node, shifted(x=0.05))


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


def test_the_handle_is_on_the_tool_and_drags_it_with_free_spin(ros):
    node, _, feedback = connect(ros, tool_offset=[0.0, 0.05, 0.1], free_spin=True)
    states, tool = ros.listen(JointState, "joint_states"), make_pose((0, 0.05, 0.1))
    start = read_pose(fetch(ros).markers[0].pose)
    np.testing.assert_allclose(start, HOME @ tool, atol=1e-9)
    end = shifted(z=0.08, pose=start) @ make_pose((0, 0, 0), rpy=(0, 0, 2))
    Mouse(feedback).drag(start, shifted(z=0.04, pose=start), end)
    until_target(ros, node, end)
    node.until_status(ArmStatus.REACHED)
    reached = UR5E.forward(ros.more(states, 1)[-1].position) @ tool
    np.testing.assert_allclose(reached[:3, 2:], end[:3, 2:], atol=2e-5)
    assert errors(reached, end)[1] > 1.5
    np.testing.assert_allclose(read_pose(fetch(ros).markers[0].pose), end, atol=1e-6)
