"""MoveIt's messages and clients, on the real node with a scene."""

import numpy as np
import pytest

pytest.importorskip("moveit_msgs", reason="moveit_msgs is not installed; PyPI does not have it")

import rclpy
from geometry_msgs.msg import Point, Pose
from moveit_msgs.msg import AttachedCollisionObject, CollisionObject
from moveit_msgs.msg import MoveItErrorCodes as Codes
from moveit_msgs.srv import GetPositionIK
from rclpy.signals import SignalHandlerOptions
from shape_msgs.msg import Mesh, MeshTriangle, Plane, SolidPrimitive
from visualization_msgs.msg import MarkerArray

from ik_solver_ros import Box, Chain, Scene, Solver, make_pose
from ik_solver_ros.model.frames import LinkFrames
from ik_solver_ros.poses import quaternion_of
from ik_solver_ros.ros.transport.messages import read_pose, write_pose
from ik_solver_ros.ros.transport.qos import LATCHED
from support.graph import UR5E_HOME, stamped
from support.oracle import errors

UR5E = Chain.from_urdf("ur5e")
HOME = UR5E.forward(UR5E_HOME)


def thing(name, at=(0, 0, 0), frame="base_link", **fields):
    made = CollisionObject(id=name, **fields)
    made.header.frame_id = frame
    write_pose(made.pose, make_pose(at))
    return made


def solid(kind, *sizes):
    return {"primitives": [SolidPrimitive(type=kind, dimensions=sizes)]}


def compute_ik(ros, avoid):
    request = GetPositionIK.Request()
    asked = request.ik_request
    asked.group_name, asked.pose_stamped, asked.avoid_collisions = "arm", stamped(HOME), avoid
    return ros.call(GetPositionIK, "compute_ik", request).error_code.val


def test_objects_are_added_moved_picked_up_put_down_and_removed(ros):
    node = ros.simulate(avoid_collisions=True, moveit_group="arm")
    scenes = ros.listen(MarkerArray, f"{node.name}/scene", LATCHED)
    world = ros.publisher(CollisionObject, "collision_object")
    hand = ros.publisher(AttachedCollisionObject, "attached_collision_object")

    def drawn():
        return {m.ns: m for scene in scenes[-1:] for m in scene.markers[1:] if m.id == 0}

    def place(name):
        found = drawn().get(name)
        return found and (found.header.frame_id, *read_pose(found.pose)[:3, 3].round(6))

    world.publish(thing("can", HOME[:3, 3], **solid(SolidPrimitive.CYLINDER, 0.1, 0.03)))
    ros.until(lambda: place("can"))
    assert (drawn()["can"].scale.x, drawn()["can"].scale.z) == (0.06, 0.1)
    assert (compute_ik(ros, True), compute_ik(ros, False)) == (Codes.NO_IK_SOLUTION, Codes.SUCCESS)

    world.publish(thing("can", (0, 0, 0.2), "tool0", operation=CollisionObject.MOVE))
    standing = ("base_link", *(HOME @ (0, 0, 0.2, 1))[:3].round(6))
    ros.until(lambda: place("can") == standing)
    assert compute_ik(ros, True) == Codes.SUCCESS
    hand.publish(AttachedCollisionObject(link_name="tool0", object=thing("can")))
    ros.until(lambda: place("can") == ("tool0", 0, 0, 0.2))
    world.publish(thing("", operation=CollisionObject.REMOVE))
    hand.publish(AttachedCollisionObject(object=thing("", operation=CollisionObject.REMOVE)))
    ros.until(lambda: place("can") == standing)

    corners = [Point(x=1.0), Point(y=1.0), Point(z=1.0)]
    sail = Mesh(vertices=corners, triangles=[MeshTriangle(vertex_indices=[0, 1, 2])])
    wall = {"planes": [Plane(coef=[2.0, 0.0, 0.0, 4.0])], "plane_poses": [Pose()]}
    world.publish(thing("can", (3, 0, 0), meshes=[sail], operation=CollisionObject.APPEND, **wall))
    ros.until(lambda: place("can[2]"))
    assert [place(f"can[{i}]")[1:] for i in range(3)] == [standing[1:], (3, 0, 0), (1, 0, 0)]
    np.testing.assert_allclose(read_pose(drawn()["can[2]"].pose)[:3, 2], (1, 0, 0), atol=1e-9)

    sail.triangles[0].vertex_indices[2] = 3
    for bad, reason in (
        (thing("x", meshes=[sail]), "vertex 3"),
        (thing("x", **solid(SolidPrimitive.BOX, 0.1)), "needs 3 dimensions"),
        (thing("x"), "no shapes"),
        (thing("cab", operation=CollisionObject.MOVE), "'cab'"),
    ):
        world.publish(bad)
        node.until_status(text=reason)
    world.publish(thing("can", operation=CollisionObject.REMOVE))
    ros.until(lambda: not drawn())


def test_with_no_scene_a_parameter_lets_compute_ik_answer(ros):
    ros.simulate(moveit_group="arm", moveit_answers_unchecked=True)
    assert compute_ik(ros, True) == Codes.SUCCESS


def test_pymoveit2_gets_an_answer_that_is_clear_of_its_own_box(ros):
    pymoveit2 = pytest.importorskip("pymoveit2", reason="pymoveit2 is not installed")
    # It names its topics from the root.
    topics = [f"{name}:=/{name}" for name in ("collision_object", "attached_collision_object")]
    node = ros.simulate(avoid_collisions=True, moveit_group="arm", remaps=topics)
    scenes = ros.listen(MarkerArray, f"{node.name}/scene", LATCHED)
    # It spins its node itself, in the default context.
    rclpy.init(args=[], signal_handler_options=SignalHandlerOptions.NO)
    ros.callback(rclpy.shutdown)
    own = rclpy.create_node("pymoveit2", namespace=ros.namespace)
    ros.callback(own.destroy_node)
    client = pymoveit2.MoveIt2(own, UR5E.joint_names, "base_link", "tool0", "arm")
    joints = dict(zip(UR5E.joint_names, UR5E_HOME, strict=True))
    elbow = LinkFrames(UR5E.robot, UR5E.base).pose("forearm_link", joints)[:3, 3]
    judge = Scene(UR5E).with_object("box", Box(0.1, 0.3, 0.1), elbow)
    assert judge.collides(Solver(UR5E).solve(HOME, UR5E_HOME).q)

    ros.until(lambda: own.count_subscribers("/collision_object"))
    client.add_collision_box("box", (0.1, 0.3, 0.1), position=elbow, quat_xyzw=(0, 0, 0, 1))
    ros.until(lambda: any(m.ns == "box" for scene in scenes for m in scene.markers))
    answer = client.compute_ik(HOME[:3, 3], quaternion_of(HOME))
    assert not judge.collides(answer.position)
    assert np.max(errors(UR5E.forward(answer.position), HOME)) <= 1e-5
