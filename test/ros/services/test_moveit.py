import numpy as np
import pytest

pytest.importorskip("moveit_msgs", reason="moveit_msgs is not installed; PyPI does not have it")

from moveit_msgs.msg import JointConstraint
from moveit_msgs.msg import MoveItErrorCodes as Codes
from moveit_msgs.srv import GetPositionFK, GetPositionIK
from sensor_msgs.msg import JointState

from ik_solver_ros import Chain, make_pose
from ik_solver_ros.ros.transport.messages import read_pose
from support import robots
from support.graph import stamped
from support.oracle import errors
from support.trees import HANDS, TWO_ARMS

TEXT = robots.urdf(robots.fixed((0, 0, 1)), *robots.six_joint_arm(), robots.joint("prismatic"))
ARM = Chain.from_urdf(TEXT, tip="l8")
Q = np.array([0.3, -0.5, 1.0, 0.2, 0.8, 0.1])
POSE = ARM.forward(Q)


@pytest.fixture
def compute_ik(ros):
    ros.start(
        robot_description=TEXT, base_link="l1", tip_link="l7", output="none", moveit_group="arm"
    )

    def call(**fields):
        request = GetPositionIK.Request()
        usual = {"group_name": "arm", "ik_link_name": "l8", "pose_stamped": stamped(POSE)}
        for name, value in (usual | fields).items():
            setattr(request.ik_request, name, value)
        return ros.call(GetPositionIK, "compute_ik", request)

    return call


def state(names, values):
    robot_state = GetPositionFK.Request().robot_state
    robot_state.joint_state = JointState(name=names, position=values)
    return robot_state


def test_compute_ik_answers_for_the_whole_robot_in_the_model_frame(compute_ik):
    seed = state([*ARM.joint_names, "j9"], [*(Q + 0.05), 0.7])
    response = compute_ik(robot_state=seed)
    joints = response.solution.joint_state
    assert (response.error_code.val, joints.header.frame_id) == (Codes.SUCCESS, "base")
    assert joints.name == [*ARM.joint_names, "j9"]
    np.testing.assert_allclose(joints.position, [*Q, 0.7], atol=1e-4)
    listed = compute_ik(
        pose_stamped=stamped(np.eye(4)), pose_stamped_vector=[stamped(POSE)], ik_link_names=["l8"]
    )
    assert np.max(errors(ARM.forward(listed.solution.joint_state.position[:6]), POSE)) <= 1e-5


def test_compute_ik_refuses_what_it_cannot_honour(compute_ik):
    constraints = GetPositionIK.Request().ik_request.constraints
    constraints.joint_constraints = [JointConstraint(joint_name="j2")]
    two = [stamped(POSE)] * 2
    for fields, code, reason in (
        ({"group_name": "legs"}, Codes.INVALID_GROUP_NAME, "legs"),
        ({"avoid_collisions": True}, Codes.FAILURE, "collisions"),
        ({"constraints": constraints}, Codes.FAILURE, "constraints"),
        (
            {"pose_stamped_vector": two, "ik_link_names": ["l7", "l8"]},
            Codes.FAILURE,
            "several tips",
        ),
        ({"pose_stamped_vector": two}, Codes.INVALID_LINK_NAME, "2 poses"),
        ({"ik_link_name": "l9"}, Codes.NO_IK_SOLUTION, "rigidly"),
        ({"pose_stamped": stamped(POSE, "moon")}, Codes.FRAME_TRANSFORM_FAILURE, "moon"),
        ({"pose_stamped": stamped(make_pose((9, 0, 0)))}, Codes.NO_IK_SOLUTION, "out of reach"),
        ({"robot_state": state(["knee"], [0.0])}, Codes.INVALID_ROBOT_STATE, "knee"),
    ):
        response = compute_ik(**fields)
        assert (response.error_code.val, response.solution.joint_state.name) == (code, [])
        if hasattr(response.error_code, "message"):  # Humble lacks it.
            assert reason in response.error_code.message


def test_compute_ik_takes_a_pose_for_each_of_several_tips(ros):
    ros.start(urdf="two_arms", output="none", moveit_group="both", avoid_collisions=True)
    wanted = TWO_ARMS.forward(TWO_ARMS.home + 0.2)
    palm = Chain.from_urdf("two_arms", tip="left_palm").forward(TWO_ARMS.home[:8] + 0.2)

    def call(links, poses):
        request = GetPositionIK.Request()
        asked = request.ik_request
        asked.group_name, asked.avoid_collisions = "both", True
        asked.ik_link_names, asked.pose_stamped_vector = links, list(map(stamped, poses))
        return ros.call(GetPositionIK, "compute_ik", request)

    joints = call(["right_hand", "left_palm"], [wanted[1], palm]).solution.joint_state
    assert joints.name == TWO_ARMS.joint_names
    assert np.max(errors(TWO_ARMS.forward(joints.position), wanted)) <= 2e-5
    alone = call(["right_hand"], wanted[1:]).solution.joint_state.position
    assert max(errors(TWO_ARMS.forward(alone)[1], wanted[1])) <= 1e-5
    for links, poses, code, words in (
        ([], wanted[:1], Codes.INVALID_LINK_NAME, "name the link"),
        (["left_hand", "left_palm"], wanted, Codes.INVALID_LINK_NAME, "has two poses"),
        (list(HANDS), [wanted[0], make_pose((3, 0, 0))], Codes.NO_IK_SOLUTION, "missed right_hand"),
    ):
        error = call(links, poses).error_code
        assert error.val == code
        if hasattr(error, "message"):
            assert words in error.message


@pytest.mark.usefixtures("compute_ik")
def test_compute_fk(ros):
    def call(links, frame=""):
        request = GetPositionFK.Request(
            fk_link_names=links, robot_state=state(ARM.joint_names, Q.tolist())
        )
        request.header.frame_id = frame
        return ros.call(GetPositionFK, "compute_fk", request)

    response = call(["l8", "l1"])
    assert (response.error_code.val, response.fk_link_names) == (Codes.SUCCESS, ["l8", "l1"])
    np.testing.assert_allclose(read_pose(response.pose_stamped[0].pose), POSE, atol=1e-12)
    np.testing.assert_allclose(
        read_pose(call(["base"], "l8").pose_stamped[0].pose) @ POSE, np.eye(4), atol=1e-12
    )
    partly = call(["nose", "l8"])
    assert (partly.error_code.val, partly.fk_link_names) == (Codes.INVALID_LINK_NAME, ["l8"])
    assert call([]).error_code.val == Codes.INVALID_LINK_NAME
    assert call(["nose"], "moon").error_code.val == Codes.FRAME_TRANSFORM_FAILURE


def test_a_request_sees_joint_states_that_came_since_the_last_status(ros):
    ros.start(urdf="ur5e", output="none", moveit_group="arm", status_rate=1.0)
    states, request = ros.publisher(JointState, "joint_states"), GetPositionFK.Request()
    arm, request.fk_link_names = Chain.from_urdf("ur5e"), ["tool0"]

    def sees(q):
        states.publish(JointState(name=arm.joint_names, position=q))
        (tip,) = ros.call(GetPositionFK, "compute_fk", request).pose_stamped
        return np.allclose(read_pose(tip.pose), arm.forward(q))

    ros.until(lambda: sees([0.5] * 6))
    assert all(sees([0.1 * step] * 6) for step in range(10))
