"""Where a limit comes from, and why it is not the one written on its joint."""

import pickle

import numpy as np
import pytest

from ik_solver_ros import Chain, IKError, ModelError, Solver, Status
from support.robots import branch, chain, fixed, hobby_arm, joint, renamed, urdf

HINGE_AND_SLIDE = urdf(joint(), joint("prismatic", limits=(0, 1)))
TABLE = "joint_limits: {j1: {has_velocity_limits: true, max_velocity: 0.6}}"


@pytest.fixture
def narrowed(tmp_path):
    def load(text, robot=HINGE_AND_SLIDE):
        (tmp_path / "limits.yaml").write_text(text)
        return Chain.from_urdf(robot, joint_limits=tmp_path / "limits.yaml")

    return load


def follower(limits, multiplier, **changes):
    mimic = f'<mimic joint="j1" multiplier="{multiplier}"/>'
    return branch([joint(limits=limits, extra=mimic, **changes)], prefix="side_")


def test_c4_units_are_converted(narrowed):
    arm = narrowed("""joint_limits:
  j1: {min_position: !degrees -45, max_position: !radians pi / 2, max_velocity: !degrees 90.0}
  j2: {min_position: !inches 1, max_position: !millimeters 2 * 150}""")
    np.testing.assert_allclose([*arm.lower, *arm.upper], [-np.pi / 4, 0.0254, np.pi / 2, 0.3])
    assert arm.velocity_limits[0] == pytest.approx(np.pi / 2)
    assert not arm.warnings


@pytest.mark.parametrize("value", ["open(1)", "1/0", "9**9**9", "ninety", "[1]", "''"])
def test_a_unit_takes_only_arithmetic(narrowed, value):
    with pytest.raises(ModelError, match="not valid YAML"):
        narrowed(f"joint_limits:\n  j1:\n    max_position: !degrees {value}")


@pytest.mark.parametrize(
    "text",
    [
        f"/**: {{ros__parameters: {{{TABLE}}}}}",
        f"robot_description_planning: {{{TABLE}}}",
        f"left: {{move_group: {{ros__parameters: {{robot_description_planning: {{{TABLE}}}}}}}}}",
        f"/servo: {{ros__parameters: {{robot_description_planning.{TABLE}}}}}",
        f"a: {{{TABLE}}}\nb: {{{TABLE.replace('0.6', '0.9')}}}",
        "n: {ros__parameters: {joint_limits.j1.max_velocity: 0.6}}",
        "joint_limits: {j1.has_velocity_limits: true, j1.max_velocity: 0.6, j2: }",
        "joint_limits: {j1: {velocity: 0.6}}",
        "joint_names: [$(arg prefix)j1, j2]\nmaximum_velocities: [0.6, 2]",
        "j1: {limit: {lower: -3, upper: 3, velocity: 0.6, effort: 80}}",
    ],
)
def test_c4_the_usual_wrappings_are_read(narrowed, text):
    arm = narrowed(text)
    assert (arm.velocity_limits.tolist(), arm.warnings) == ([0.6, 2], ())
    assert "'j1' narrow its velocity limit from 2 to 0.6" in arm.notes[0]


def test_c4_joints_that_the_robot_lacks_are_passed_with_a_warning(narrowed):
    arm = narrowed("joint_limits: {j1: {max_velocity: 0.6}, claw: {max_velocity: slow}, j22: {}}")
    assert arm.velocity_limits.tolist() == [0.6, 2]
    assert "of claw, j22 (did you mean 'j2'?) were ignored" in arm.warnings[0]


def test_a_limit_that_is_not_read_is_named(narrowed):
    arm = narrowed("joint_limits: {j1: {max_velocty: 1, max_jerk: -1, max_deceleration: -4}}")
    assert arm.warnings == (
        "max_velocty of joint 'j1' was ignored (did you mean 'max_velocity'?)",
        "max_jerk of joint 'j1' is negative, and was ignored",
    )
    assert arm.acceleration_limits[0] == 4
    with pytest.raises(IKError, match="must be a number"):
        narrowed(f"joint_limits: {{j1: {{max_jerk: {10**400}}}}}")


def test_a_makers_names_are_matched_under_the_robots_prefix(narrowed):
    robot = renamed(urdf(joint(), joint(), joint()), j1="r2_a1", j2="r2_a2", j3="r2_extra_a1")
    arm = narrowed("joint_limits: {a1: {max_velocity: 0.6}, a2: {max_velocity: 0.7}}", robot)
    assert arm.velocity_limits.tolist() == [0.6, 0.7, 2]
    assert arm.warnings[0].endswith("applied to r2_a1, r2_a2")


def test_aliases_cannot_make_the_search_endless(narrowed):
    with pytest.raises(ModelError, match="joint_limits:"):
        narrowed("&a {" + ", ".join(f"k{i}: *a" for i in range(200)) + "}")


def test_every_option_that_changes_a_limit_says_so():
    soft = joint(extra='<safety_controller k_velocity="1" soft_lower_limit="-1"/>')
    wider = {"joint_limits": {"j2": {"max_position": 5}}}
    arm = chain(soft, joint(), joint(), soft_limits=True, joint_limits=wider, locked={"j3": 1})
    assert arm.notes == (
        "the soft limits of joint 'j1' narrow its lower limit from -3 to -1",
        "joint 'j2' keeps the URDF's upper limit of 3: the joint limits given are wider, and they "
        "only ever narrow",
        "joint 'j3' is held at 1, as asked",
    )
    assert not arm.warnings


def test_limits_on_a_continuous_joint_are_ignored_aloud():
    arm = chain(joint("continuous", limits=(-1, 1)))
    assert arm.upper[0] == np.inf
    assert "continuous, so its limits of -1 to 1 were ignored" in arm.warnings[0]


@pytest.mark.parametrize(
    ("side", "expected", "change"),
    [
        (follower((-0.5, 4), -0.25), (-3, 2, 2), "upper limit from 3 to 2"),
        (follower((-9, 9), 2, speed=1), (-3, 3, 0.5), "velocity limit from 2 to 0.5"),
    ],
    ids=["position", "velocity"],
)
def test_c5_a_mimic_that_narrows_its_leader_is_named(side, expected, change):
    arm = Chain.from_urdf(urdf(joint(), extra=side), tip="l1")
    assert (*arm.lower, *arm.upper, *arm.velocity_limits) == expected
    assert arm.warnings == (f"the limits of 'side_j1', a mimic of joint 'j1', narrow its {change}",)


def test_c5_a_mimic_that_fits_is_not_mentioned():
    assert not Chain.from_urdf(urdf(joint(), extra=follower((-3, 3), -1)), tip="l1").warnings


@pytest.mark.parametrize("limits", [(0, 0.9), (0.2, 0.9), (0.9, -0.9)])
def test_c6_a_follower_that_would_leave_no_travel_is_ignored(limits):
    arm = Chain.from_urdf(urdf(joint(limits=(0, 0.9)), extra=follower(limits, -1)), tip="l1")
    assert (*arm.lower, *arm.upper) == (0, 0.9)
    (warning,) = arm.warnings
    assert all(word in warning for word in ("'side_j1'", "mimic of 'j1'", "ignored"))


def test_c15_limits_that_an_exporter_left_at_zero_can_be_freed():
    text, target = urdf(*hobby_arm(3, limits=(0, 0)), fixed((0.1, 0, 0))), (0.1, 0.1, 0.15)
    locked = Chain.from_urdf(text)
    failure = Solver(locked).solve(target)
    assert failure.status is Status.JOINT_LIMITS
    assert "--unlock-zero-limits" in failure.message
    assert "unlock_zero_limits" in locked.warnings[0]

    freed = pickle.loads(pickle.dumps(Chain.from_urdf(text, unlock_zero_limits=True)))
    assert Solver(freed).solve(target, freed.home).q[0] == pytest.approx(np.pi / 4, abs=1e-4)
    assert (freed.warnings, len(freed.notes)) == ((), 3)
    assert chain(joint(limits=(0.5, 0.5)), unlock_zero_limits=True).upper[0] == 0.5


@pytest.mark.parametrize("kind", ["revolute", "prismatic"])
def test_c15_a_missing_limit_gives_a_line_that_mends_it(kind):
    with pytest.raises(ModelError, match="add one such as") as caught:
        chain(joint(kind, limits=None))
    line = "<limit " + str(caught.value).partition("<limit ")[2].partition(">")[0] + ">"
    assert not chain(joint(kind, limits=None, extra=line)).warnings


def test_c10_degrees_in_limits_are_hinted_at_and_change_nothing(narrowed):
    arm = narrowed("joint_limits: {j1: {min_position: -120, max_position: 120}}")
    assert (arm.upper[0], len(arm.hints)) == (3, 1)
    assert "degrees" in arm.hints[0]
    assert "degrees" in narrowed("joint_limits: {j1: {max_velocity: 180}}").hints[0]
    with pytest.raises(IKError, match=r"no position.*degrees"):
        narrowed("joint_limits: {j1: {min_position: 20, max_position: 120}}")
    with pytest.raises(IKError, match=r"cannot be locked.*degrees"):
        chain(joint(), locked={"j1": 90})
