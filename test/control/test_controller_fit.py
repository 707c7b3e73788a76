import pytest

from ik_solver_ros import Chain, InputError
from ik_solver_ros.control.controller_fit import Output, advice, fit, side_joints
from support import robots

ARM = Chain.from_urdf(robots.with_gripper(), tip="l7", locked={"j1": 0.0})
ALL = ARM.joint_names
ARRAY, TRAJECTORY = "position_array", "joint_trajectory"


def fitted(kind, *controllers, given=()):
    named = {f"/c{i}": parameters for i, parameters in enumerate(controllers)}
    return fit(ARM, Output(kind, given, 100.0, False), named)


def test_r15_a_locked_joint_is_named_only_where_it_is_asked_for():
    assert fitted("joint_state") == fitted(TRAJECTORY) == ALL[1:]
    assert fitted(TRAJECTORY, {"joints": ALL, "allow_partial_joints_goal": True}) == ALL[1:]
    assert (
        fitted(TRAJECTORY, given=ALL) == fitted(TRAJECTORY, {"joints": ALL}) == fitted(ARRAY) == ALL
    )


def test_the_controllers_joints_decide_and_may_hold_a_gripper():
    joints = ["other_j1", *ALL[::-1]]
    assert fitted(ARRAY, {}, {"joints": joints, "interface_name": "position"}) == joints
    assert side_joints(ARM, joints) == ["j8"]


def test_a_driver_that_goes_by_name_may_list_joints_that_the_urdf_lacks():
    assert fitted(TRAJECTORY, {"joints": [*ALL, "suction"]}) == ALL[1:]


@pytest.mark.parametrize(
    ("parameters", "cure"),
    [
        ({"interpolate_from_desired_state": False, "open_loop_control": False}, "desired_state"),
        ({"open_loop_control": False}, "open_loop_control"),  # Humble's.
        ({"interpolate_from_desired_state": False, "open_loop_control": True}, None),
        ({}, None),
    ],
)
def test_single_points_get_the_advice_that_this_controller_can_take(parameters, cure):
    notes = advice(ARM, Output(TRAJECTORY, (), 100.0, True), "/c", parameters)
    assert [note.endswith(cure) for note in notes] == ([True] if cure else [])


def test_an_array_for_joints_of_other_names_goes_as_it_is_with_a_warning():
    parameters = {"joints": list("abcdef"), "update_rate": 500}
    assert fitted(ARRAY, parameters) == ALL
    notes = " ".join(advice(ARM, Output(ARRAY, (), 100.0, False), "/c", parameters))
    assert "cannot be checked" in notes
    assert "runs at 500 Hz" in notes


@pytest.mark.parametrize(
    ("kind", "controllers", "given", "cause"),
    [
        (
            ARRAY,
            [{"joints": ALL[::-1]}],
            ALL,
            "/c0 has the joints j6, .* but command_joints has j1",
        ),
        (ARRAY, [{"joints": ALL}, {"joints": ALL[::-1]}], (), "/c1 has .* but /c0 has"),
        (ARRAY, [{"joints": ALL, "interface_name": "velocity"}], (), "velocity commands"),
        (ARRAY, [{"joints": list("abc")}], (), "does not hold j2"),
        (TRAJECTORY, [{"joints": ALL[:5]}], (), "does not hold j6"),
        (TRAJECTORY, [{"joints": [f"left_{name}" for name in ALL]}], (), "it has left_j1"),
        (
            TRAJECTORY,
            [{"joints": [*ALL, "rail"], "allow_partial_joints_goal": False}],
            (),
            "rail, which the URDF lacks",
        ),
        (TRAJECTORY, [{"joints": [*ALL, "j8"]}], ALL, "but command_joints has"),
    ],
)
def test_a_wrong_set_up_is_named(kind, controllers, given, cause):
    with pytest.raises(InputError, match=cause):
        fitted(kind, *controllers, given=given)
