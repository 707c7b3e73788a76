"""The real node with a scene."""

import numpy as np
import pytest

pytest.importorskip("rclpy", reason="ROS 2 is not installed")

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from geometry_msgs.msg import Point, Vector3
from sensor_msgs.msg import JointState
from visualization_msgs.msg import Marker, MarkerArray

from ik_solver_ros import Box, Chain, Scene, make_pose
from ik_solver_ros.msg import ArmStatus
from ik_solver_ros.ros.client.blocking import ik_request
from ik_solver_ros.ros.transport.messages import read_points, read_pose, write_pose
from ik_solver_ros.ros.transport.qos import LATCHED
from support import robots, solids
from support.graph import UR5E_HOME, positions, stamped

UR5E = Chain.from_urdf("ur5e")
HOME = UR5E.forward(UR5E_HOME)
CUBE = [(x, y, z) for x in (-0.5, 0.5) for y in (-0.5, 0.5) for z in (-0.5, 0.5)]


def marker(name, at=(0, 0, 0), size=(0.1, 0.1, 0.1), frame="", **fields):
    namespace, number = name.split("/")
    scale = Vector3(x=float(size[0]), y=float(size[1]), z=float(size[2]))
    made = Marker(ns=namespace, id=int(number), scale=scale, **({"type": Marker.CUBE} | fields))
    made.header.frame_id = frame
    write_pose(made.pose, make_pose(at))
    return made


def points(corners):
    return [Point(x=x, y=y, z=z) for x, y, z in np.reshape(corners, (-1, 3)).tolist()]


class Stage:
    def __init__(self, ros, node):
        self.ros, self.node = ros, node
        self.scenes = ros.listen(MarkerArray, f"{node.name}/scene", LATCHED)
        self.publisher = ros.publisher(MarkerArray, f"{node.name}/obstacles", 100)

    def drawn(self):
        markers = self.scenes[-1].markers[1:] if self.scenes else []
        return {each.ns: each for each in markers if each.id == 0}

    def send(self, *markers, then=None):
        self.publisher.publish(MarkerArray(markers=markers))
        if then is not None:
            self.shows(then)

    def shows(self, names):
        self.ros.until(
            lambda: self.scenes and set(self.drawn()) == set(names.split()),
            lambda: f"{list(self.drawn())}\n{self.node.log()}",
        )


def clearance(ros, condition=lambda task: True):
    arrays = ros.listen(DiagnosticArray, "/diagnostics")
    name = f"{ros.namespace[1:]}/ik_solver: clearance"
    tasks = lambda: (task for array in arrays for task in array.status if task.name == name)  # noqa: E731
    return ros.until(lambda: next(filter(condition, tasks()), None))


def test_the_arm_stops_at_a_sheet_names_it_and_goes_on_once_it_is_gone(ros):
    node = ros.simulate(avoid_collisions=True, floor_height=0)
    stage, states = Stage(ros, node), ros.listen(JointState, "joint_states")
    at, below = HOME[:3, 3] - (0, 0, 0.1), make_pose((0, 0, -0.2)) @ HOME
    stage.send(marker("sheet/4", at, (0.4, 0.4, 0)), then="sheet/4")

    assert "would hit sheet/4" in node.move(stamped(below), ArmStatus.BLOCKED).message
    judge = Scene(UR5E, 0.004).with_floor(0).with_object("sheet", Box(0.4, 0.4, 0), at)
    assert not judge.collides(positions(states)).any()
    task = clearance(ros, lambda task: "sheet/4" in task.message)
    values = {entry.key: entry.value for entry in task.values}
    assert task.level == DiagnosticStatus.OK
    assert 0.005 <= float(values["clearance"]) <= float(values["obstacle_clearance"]) < 0.01

    def gap():
        line = next(each for each in stage.scenes[-1].markers if each.ns == "closest")
        return np.linalg.norm(np.subtract(*read_points(line.points)))

    ros.until(lambda: gap() == pytest.approx(judge.closest(states[-1].position).distance, 0.03))
    response = node.solve(ik_request(make_pose((0, 0, -0.11)) @ HOME))
    assert (response.status, "sheet/4" in response.message) == (response.COLLISION, True)

    stage.send(marker("sheet/4", action=Marker.DELETE), then="")
    node.until_status(ArmStatus.REACHED)
    assert "not checked" not in node.log()


def test_every_kind_of_marker_is_taken_and_drawn_and_deleted_by_namespace(ros, tmp_path):
    (tmp_path / "tip.obj").write_text("v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n")
    node = ros.simulate(avoid_collisions=True)
    stage, far = Stage(ros, node), (2, 0, 0)
    many = np.random.default_rng(0).uniform(size=(3000, 3, 3))
    stage.send(
        marker("a/0", far, (0.1, 0.3, 0.2), type=Marker.SPHERE),
        marker("a/1", far, (0.2, 0.2, 0.5), type=Marker.CYLINDER),
        marker(
            "b/0", far, type=Marker.MESH_RESOURCE, mesh_resource=(tmp_path / "tip.obj").as_uri()
        ),
        marker("b/1", far, type=Marker.TRIANGLE_LIST, points=points(many)),
        marker("c/0", far, type=Marker.CUBE_LIST, points=points(CUBE[:2])),
        marker("d/0", (0, 0, 0.2), frame="tool0"),
        marker("d/1", (0, 0, 0.1), (0.04, 0.04, 0.04), frame="tool0", frame_locked=True),
        then="a/0 a/1 b/0 b/1 c/0[0] c/0[1] d/0 d/1",
    )
    drawn = stage.drawn()
    assert drawn["a/0"].scale == Vector3(x=0.3, y=0.3, z=0.3)
    assert drawn["a/1"].scale == Vector3(x=0.2, y=0.2, z=0.5)
    assert drawn["b/0"].mesh_resource == (tmp_path / "tip.obj").as_uri()
    np.testing.assert_allclose(read_points(drawn["b/1"].points), 0.1 * many.reshape(-1, 3))
    np.testing.assert_allclose(read_pose(drawn["c/0[1]"].pose)[:3, 3], (1.5, -0.5, 0.5))
    assert [drawn[name].header.frame_id for name in ("d/0", "d/1")] == [UR5E.base, "tool0"]
    np.testing.assert_allclose(read_pose(drawn["d/0"].pose), HOME @ make_pose((0, 0, 0.2)), 0, 1e-9)

    blocked = node.move(stamped(HOME @ make_pose((0, 0, 0.1))), ArmStatus.BLOCKED)
    assert "d/1 would hit d/0" in blocked.message
    stage.send(marker("b/7", action=Marker.DELETEALL), then="a/0 a/1 c/0[0] c/0[1] d/0 d/1")
    stage.send(marker("/0", action=Marker.DELETEALL), marker("e/0", far), then="e/0")


def test_a_malformed_obstacle_is_refused_aloud_and_changes_nothing(ros, tmp_path):
    (tmp_path / "broken.stl").write_text("solid nonsense")
    node = ros.simulate(avoid_collisions=True)
    stage, mesh = Stage(ros, node), {"type": Marker.MESH_RESOURCE}
    stage.send(marker("kept/0", (2, 0, 0)), then="kept/0")
    unplaced = marker("x/0")
    unplaced.pose.position.x = float("nan")
    for bad, reason in (
        (unplaced, "'x/0'"),
        (marker("x/1", size=(0.1, -0.1, 0.1)), "scale"),
        (marker("x/2", type=Marker.ARROW), "no solid"),
        (marker("x/3", size=(0, 0, 0)), "(0.0, 0.0, 0.0)"),
        (marker("x/4", frame="moon"), "moon"),
        (marker("x/5", type=Marker.TRIANGLE_LIST, points=points(CUBE)), "has 8"),
        (marker("x/6", mesh_resource="package://nowhere/a.stl", **mesh), "nowhere"),
        (marker("x/7", mesh_resource=(tmp_path / "broken.stl").as_uri(), **mesh), "broken.stl"),
        (marker("x/8", action=1), "action 1"),
        (marker("x/9", (1e9, 0, 0)), "x/9"),
    ):
        stage.send(marker("/0", action=Marker.DELETEALL), marker("good/0", (2, 0, 0)), bad)
        assert "obstacle refused" in node.until_status(ArmStatus.IDLE, reason).message
        assert reason in node.log()
    stage.send(marker("next/0", (2, 0, 0)), then="kept/0 next/0")
    ros.until(lambda: "refused" not in node.statuses[-1].message)


def test_an_obstacle_that_was_latched_before_the_node_started_is_taken(ros):
    early = ros.node.create_publisher(MarkerArray, "ik_solver/obstacles", LATCHED)
    early.publish(MarkerArray(markers=[marker("wall/0", (2, 0, 0))]))
    stage = Stage(ros, ros.simulate(avoid_collisions=True))
    stage.shows("wall/0")
    early.publish(MarkerArray(markers=[marker("wall/0", action=Marker.DELETE)]))
    stage.shows("")


def test_the_floor_can_be_moved_and_removed_while_the_node_runs(ros):
    node, request = ros.simulate(avoid_collisions=True), ik_request(HOME)
    assert node.solve(request).success
    assert node.set("floor_height", float(HOME[2, 3])).successful
    assert "the floor" in node.solve(request).message
    assert "floor" in clearance(ros, lambda task: task.level == DiagnosticStatus.WARN).message
    for bad in (float("nan"), float("inf"), 1e9):
        assert "floor" in node.set("floor_height", bad).reason
    assert not node.solve(request).success
    assert node.set("floor_height", float("-inf")).successful
    assert node.solve(request).success


def test_joints_off_the_chain_come_from_joint_states_or_from_the_seed(ros):
    gate = robots.branch([robots.joint(xyz=(1.5, 0, 0))], prefix="gate_")
    text = robots.urdf(robots.joint(), robots.fixed((1, 0, 0)), extra=gate)
    text = solids.shaped(text, l1=solids.rod(1), gate_l1=solids.rod(1))
    node = ros.start(robot_description=text, tip_link="l2", output="none", avoid_collisions=True)
    request = ik_request(make_pose((1, 0, 0)), position_only=True)
    assert node.solve(request).success

    shut = JointState(name=["j1", "gate_j1"], position=[1.0, np.pi])
    publisher = ros.publisher(JointState, "joint_states")
    ros.until(lambda: publisher.publish(shut) or "gate_l1" in node.solve(request).message)
    request.seed = JointState(name=["gate_j1"], position=[0.5])
    assert node.solve(request).success


def test_without_a_scene_a_node_that_drives_says_so_once_and_takes_no_floor(ros):
    node = ros.start(urdf="ur5e")
    assert "avoid_collisions" in node.set("floor_height", 0.0).reason
    assert node.log().count("collisions are not checked") == 1


def test_a_missing_mesh_stops_the_node_and_is_named(ros):
    shape = solids.collision('<mesh filename="package://gone/link.stl"/>')
    text = solids.shaped(robots.urdf(robots.joint(), robots.fixed((1, 0, 0))), l1=shape)
    node = ros.start(wait=False, robot_description=text, avoid_collisions=True)
    assert node.process.wait(60) == 2
    assert "gone/link.stl" in node.log()
