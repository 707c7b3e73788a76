"""Descriptions that have tripped other tools."""

import locale

import numpy as np
import pytest

from ik_solver_ros import Chain, ModelError, Solver
from support.oracle import Oracle
from support.robots import REAL, branch, chain, draw, fixed, joint, two_arms, urdf


@pytest.mark.parametrize("extra", ["", '<limit effort="5" velocity="3"/>'])
def test_m1_a_continuous_joint_is_unbounded(extra):
    arm = chain(joint("continuous", limits=None, extra=extra))
    assert (arm.lower[0], arm.upper[0]) == (-np.inf, np.inf)
    assert arm.velocity_limits[0] == (3 if extra else 1)


@pytest.mark.parametrize(
    ("axis", "expected"),
    [
        (None, (1, 0, 0)),
        ("", (1, 0, 0)),
        ("0 0 -1", (0, 0, -1)),
        ("0 1.5 0", (0, 1, 0)),
        ("0.6 0 -0.8", (0.6, 0, -0.8)),
    ],
)
def test_m2_axes_default_to_x_are_normalised_and_keep_their_sign(axis, expected):
    np.testing.assert_allclose(chain(joint(axis=axis)).jacobian([0.3])[3:, 0], expected, atol=1e-15)


def test_m2_a_zero_axis_matters_only_on_a_moving_joint():
    assert chain(joint(), joint("fixed", axis="0 0 0")).dof == 1
    with pytest.raises(ModelError, match=r"'j1'.*axis is zero"):
        chain(joint(axis="0 0 0"))


def test_m3_a_chain_runs_through_the_common_ancestor():
    arm = Chain.from_urdf(two_arms(), "left_l4", "right_l4")
    assert arm.joint_names == ["left_j3", "left_j2", "left_j1", "right_j1", "right_j2", "right_j3"]
    q = draw(arm, 5)
    np.testing.assert_allclose(arm.forward(q), Oracle(two_arms(), arm).poses(q), atol=1e-12)


def test_m3_the_controller_frame_of_a_ur_is_a_base():
    q = np.full(6, 0.4)
    usual, turned = Chain.from_urdf("ur5e").forward(q), Chain.from_urdf("ur5e", "base").forward(q)
    np.testing.assert_allclose(turned, np.diag([-1, -1, 1, 1]) @ usual, atol=1e-12)


def test_m4_equal_limits_lock_a_joint_with_a_warning():
    arm = chain(joint(), joint(xyz=(1, 0, 0), limits=(0.5, 0.5)), fixed((1, 0, 0)))
    assert any("'j2' is locked" in warning for warning in arm.warnings)
    result = Solver(arm).solve(arm.forward([1.0, 0.5]))
    assert result.success
    assert result.q[1] == 0.5


@pytest.mark.parametrize("speed", [0, -1])
def test_m4_an_unusable_velocity_gets_a_stated_default(speed):
    arm = chain(joint(speed=speed), joint("prismatic", speed=speed))
    assert arm.velocity_limits.tolist() == [1.0, 0.1]
    assert "'j1'" in arm.warnings[0]
    assert "1 rad/s" in arm.warnings[0]
    assert "0.1 m/s" in arm.warnings[1]


@pytest.mark.parametrize("soft_limits", [False, True])
def test_m4_an_empty_safety_controller_has_no_effect(soft_limits):
    arm = chain(joint(extra='<safety_controller k_velocity="0"/>'), soft_limits=soft_limits)
    assert (arm.lower[0], arm.upper[0], arm.velocity_limits[0], arm.warnings) == (-3, 3, 2, ())


def test_m5_declarations_and_foreign_blocks_load_quietly(capfd):
    blocks = """
      <transmission name="t"><joint name="ghost"/><oddity/></transmission>
      <gazebo><joint name="loop" type="revolute"/><sensor:camera/></gazebo>
      <ros2_control name="c" type="system"><joint name="j1"/><joint name="gpio"/></ros2_control>
      <material name="m"><texture/></material> <!-- a -- b -->
    """
    text = '\n <?xml version="1.0" encoding="utf-8"?>' + urdf(joint(), extra=blocks)
    assert Chain.from_urdf(text).joint_names == ["j1"]
    assert capfd.readouterr() == ("", "")


def test_m6_a_decimal_comma_is_named():
    with pytest.raises(ModelError, match=r"'j1'.*0,5.*comma"):
        chain(joint(xyz="0,5 0 0"))


def test_m6_a_locale_with_decimal_commas_has_no_effect():
    before = locale.setlocale(locale.LC_ALL)
    try:
        locale.setlocale(locale.LC_ALL, "de_DE.UTF-8")
    except locale.Error:
        pytest.skip("the locale de_DE.UTF-8 is not installed")
    try:
        assert locale.localeconv()["decimal_point"] == ","
        assert chain(joint(xyz="0.5 0 0")).forward([0])[0, 3] == 0.5
    finally:
        locale.setlocale(locale.LC_ALL, before)


def test_m7_mimics_keep_their_coupling_and_every_limit():
    def follows(leader, multiplier, offset, **changes):
        mimic = f'<mimic joint="{leader}" multiplier="{multiplier}" offset="{offset}"/>'
        return joint(xyz=(0.3, 0, 0), extra=mimic, **changes)

    text = urdf(
        joint(),
        follows("side_j1", -1, 0.2, limits=(-1, 3)),
        follows("j2", 2, 0, limits=(-9, 1), speed=1),
        fixed((0.2, 0, 0)),
        extra=branch([joint(limits=(-2, 2))], prefix="side_"),
    )
    arm = Chain.from_urdf(text, tip="l4")
    assert arm.joint_names == ["j1", "side_j1"]
    np.testing.assert_allclose(
        [arm.lower[1], arm.upper[1], arm.velocity_limits[1]], [-0.3, 1.2, 0.5]
    )
    q = draw(arm, 50)
    np.testing.assert_allclose(arm.forward(q), Oracle(text, arm).poses(q), atol=1e-12)
    assert Solver(arm).solve_batch(arm.forward(q)).success.all()


@pytest.mark.skipif(not REAL, reason="IK_SOLVER_ROBOTS names no real robots")
def test_real_robots_have_the_joints_that_their_manifest_counts():
    for entry in REAL:
        assert Chain.from_urdf(entry["file"], entry["base"], entry["tip"]).dof == entry["dof"]
