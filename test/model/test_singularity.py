import numpy as np
import pytest

from ik_solver_ros import Chain, SingularityLevel
from support.robots import chain, draw, fixed, joint, six_joint_arm

OK, NEAR, SINGULAR = SingularityLevel


def test_the_two_link_arm_is_singular_where_its_determinant_vanishes():
    arm = Chain.from_urdf("planar2")
    for elbow, level in ((0, SINGULAR), (np.pi, SINGULAR), (0.1, NEAR), (1.0, OK)):
        report = arm.singularity([0.3, elbow])
        assert report.level is level
        assert report.manipulability * arm.length**2 == pytest.approx(abs(np.sin(elbow)), abs=1e-12)
        assert np.linalg.det(arm.jacobian([0.3, elbow])[:2]) == pytest.approx(
            np.sin(elbow), abs=1e-12
        )


@pytest.mark.parametrize("elbow", [0.0, 1e-9, 1e-4])
def test_a_stretched_arm_loses_the_direction_along_itself(elbow):
    lost = Chain.from_urdf("planar2").singularity([0.3, elbow]).lost_direction
    assert abs(lost @ [np.cos(0.3), np.sin(0.3), 0, 0, 0, 0]) == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize("scale", [0.01, 30.0])
def test_no_measure_depends_on_the_size_of_the_arm(scale):
    usual, scaled = chain(*six_joint_arm()), chain(*six_joint_arm(scale))
    for q in draw(usual, 50):
        a, b = usual.singularity(q), scaled.singularity(q)
        assert (a.level, a.kind, a.joints) == (b.level, b.kind, b.joints)
        np.testing.assert_allclose(a.singular_values, b.singular_values, rtol=1e-9)


def test_s8_a_bent_arm_with_few_joints_is_regular():
    tilted = [joint(xyz=(0.4, 0, 0), rpy=(1e-5, 0, 0)) for _ in range(4)]
    cases = [
        (Chain.from_urdf("planar3"), 3),
        (Chain.from_urdf("scorbot"), 5),
        (
            chain(*six_joint_arm()[:3], joint(xyz=(0.3, 0, 0), axis=(0, 1, 0)), fixed((0.1, 0, 0))),
            4,
        ),
        (chain(*tilted, fixed((0.2, 0, 0))), 3),
    ]
    for arm, rank in cases:
        report = arm.singularity([0.2, -0.6, 1.3, 0.5, 0.4][: arm.dof])
        assert (report.level, report.kind, len(report.singular_values)) == (OK, None, rank)
        assert np.isfinite([report.condition_number, report.manipulability]).all()


def test_the_level_depends_on_the_kind_of_goal():
    arm, wrist_straight = Chain.from_urdf("irb120"), [0, 0.3, 0.2, 0, 0, 0]
    assert arm.singularity(wrist_straight).level is SINGULAR
    assert arm.singularity(wrist_straight, "position").level is OK


# The wrist's centre is on the first axis, or in line with the upper arm.
IRB_OVERHEAD = -np.arctan2(0.302, 0.34)
IRB_STRETCHED = -np.arctan2(0.302, 0.07)


@pytest.mark.parametrize(
    ("name", "q", "kind", "joints"),
    [
        ("irb120", [0.2, 0.4, 0.1, 0.5, 0, 0.3], "wrist", {"joint4", "joint5", "joint6"}),
        ("irb120", [0.2, 0.9, IRB_STRETCHED, 0.5, 1, 0.3], "elbow", {"joint2", "joint3"}),
        ("irb120", [0.2, IRB_OVERHEAD, 0, 0.5, 1, 0.3], "shoulder", {"joint1"}),
        ("ur5e", [0, -1, 1.5, -1, 0, 0], "wrist", {"wrist_2_joint", "wrist_3_joint"}),
        ("ur5e", [0, -1, 0, -1, 1.5, 0], "elbow", {"elbow_joint"}),
        ("planar2", [0, 0], "elbow", {"joint1", "joint2"}),
    ],
)
def test_singularities_are_named(name, q, kind, joints):
    report = Chain.from_urdf(name).singularity(q)
    assert (report.level, report.kind) == (SINGULAR, kind)
    assert joints <= set(report.joints)
    assert kind in report.describe()
