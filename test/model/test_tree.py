import pickle

import numpy as np
import pytest

from ik_solver_ros import Chain, InputError, ModelError, SingularityLevel, Tree, UnknownNameError
from support import robots
from support.oracle import finite_jacobian
from support.robots import branch, fixed, joint
from support.samples import draw
from support.trees import HANDS, TWO_ARMS, TreeOracle

TORSO = Tree.from_urdf(robots.planar_torso(), "base", ["left_l3", "right_l3"])


def test_joints_come_as_first_met_tip_after_tip():
    assert TORSO.joint_names == ["j1", "left_j1", "left_j2", "right_j1", "right_j2"]
    assert (TORSO.tips, TORSO.dof) == (("left_l3", "right_l3"), 5)
    assert TORSO.upper.tolist() == [1.5, 2, 2.5, 2, 2.5]
    other = Tree.from_urdf(robots.planar_torso(), None, ["right_l3", "left_l3"])
    assert other.joint_names == ["j1", "right_j1", "right_j2", "left_j1", "left_j2"]


@pytest.mark.parametrize(
    ("base", "tips"),
    [(None, HANDS), ("left_hand", ["right_hand", "base_link"]), (None, ["chest", "left_hand"])],
)
def test_poses_and_jacobians_from_any_base(base, tips):
    tree = Tree.from_urdf("two_arms", base, tips)
    many, oracle = draw(tree, 20), TreeOracle(tree)
    np.testing.assert_allclose(tree.forward(many), [oracle.poses(q) for q in many], atol=1e-12)
    for i, jacobian in enumerate(tree.jacobian(many[0])):
        expected = finite_jacobian(lambda q, i=i: oracle.poses(q)[i], many[0])
        np.testing.assert_allclose(jacobian, expected, atol=1e-7)


def test_a_mimic_on_one_limb_stands_for_its_leader_on_another():
    follower = joint(limits=(-1, 1), extra='<mimic joint="j1" multiplier="-0.5"/>')
    text = robots.urdf(
        joint(), fixed((1, 0, 0)), extra=branch([follower, fixed((1, 0, 0))], prefix="b")
    )
    tree = Tree.from_urdf(text, None, ["l2", "bl2"])
    assert (tree.joint_names, tree.upper.tolist()) == (["j1"], [2])
    np.testing.assert_allclose(tree.forward([1.0]), TreeOracle(tree).poses(np.ones(1)), atol=1e-12)
    assert sum("mimic" in warning for warning in tree.warnings) == 1


def test_the_reading_options_are_a_chains():
    limits = {"joint_limits": {"left_elbow": {"has_velocity_limits": True, "max_velocity": 0.5}}}
    tree = Tree.from_urdf("two_arms", None, HANDS, locked={"waist": 0.2}, joint_limits=limits)
    for copy in (tree, pickle.loads(pickle.dumps(tree))):
        assert (copy.lower[0], copy.upper[0], copy.velocity_limits[4]) == (0.2, 0.2, 0.5)
        assert isinstance(copy.chains["right_hand"], Chain)


@pytest.mark.parametrize(
    ("tips", "kind", "words"),
    [
        ("left_hand", InputError, "must be a list of link names"),
        (None, InputError, "must be a list of link names"),
        ([], InputError, "1 to 16 tips, not 0"),
        (["left_hand"] * 2, InputError, "'left_hand' is named twice"),
        (["left_hnad"], UnknownNameError, "did you mean 'left_hand'"),
        ([None], UnknownNameError, "unknown link 'None'"),
        (["left_hand", "base_link"], ModelError, "no joint moves between"),
    ],
)
def test_bad_tips_are_named(tips, kind, words):
    with pytest.raises(kind, match=words):
        Tree.from_urdf("two_arms", None, tips)


def test_tips_can_be_singular_together_while_each_alone_is_not():
    # Both arms are straight. The waist frees either hand, but not both.
    q = np.array([0, 0.3, 0, -0.3, 0])
    together = TORSO.singularity(q, "position")
    assert together.level is SingularityLevel.SINGULAR
    assert {"left_j2", "right_j2"} <= set(together.joints)
    stacked = TORSO.jacobian(q)[:, :3].transpose(2, 0, 1).reshape(5, 6)
    lost = together.lost_direction.reshape(2, 6)[:, :3].ravel()
    np.testing.assert_allclose([np.linalg.norm(lost), *(stacked @ lost)], [1, *[0] * 5], atol=1e-6)
    for tip in TORSO.tips:
        assert TORSO.singularity(q, "position", tip=tip).level is SingularityLevel.OK
    with pytest.raises(UnknownNameError, match="unknown tip 'l1'"):
        TORSO.singularity(q, tip="l1")


def test_the_joint_singular_values_are_those_of_the_stacked_jacobian():
    for q in draw(TWO_ARMS, 10):
        weighted = TWO_ARMS.jacobian(q) / np.repeat([TWO_ARMS.length, 1], 3)[:, None]
        expected = np.linalg.svd(weighted.reshape(12, -1), compute_uv=False)
        np.testing.assert_allclose(TWO_ARMS.singularity(q).singular_values, expected, atol=1e-10)


@pytest.mark.parametrize("tree", [TORSO, TWO_ARMS], ids=["planar", "two_arms"])
def test_home_is_regular(tree):
    assert tree.singularity(tree.home).margin > 0.3
