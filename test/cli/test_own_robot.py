"""The command line in a newcomer's hands."""

import json

import numpy as np
import pytest

from ik_solver_ros import Chain, PoseGoal, Solver, make_pose
from ik_solver_ros.model.frames import LinkFrames
from support.oracle import errors
from support.robots import EVERY_ROBOT, fixed, hobby_arm, joint, renamed, six_joint_arm, urdf

IRB120 = Chain.from_urdf("irb120")
SEED = "0.1 0.2 0.3 0.1 -0.5 0"


@pytest.mark.parametrize(
    "line",
    [
        "irb120 --tip tool0 0.3 -1e-1 0.4 {seed} {tool}",
        "--tip tool0 {seed} irb120 {tool} --json 0.3 -0.1 0.4",
        "irb120 0.3 --base base_link -0.1 0.4 {tool} {seed}",
        "irb120 {tool} {seed} 0.3 -0.1 0.4",
        "irb120 {seed} {tool} 0.3 -0.1 0.4",
        "irb120 {tool} 0 0 0 {seed} 0.3 -0.1 0.4",
        "{tool} irb120 {seed} -- 0.3 -0.1 0.4",
        "{seed} {tool} --position 0.3 -0.1 0.4 irb120",
    ],
)
def test_c9_options_go_anywhere(run, line):
    options = {"seed": f"--seed {SEED}", "tool": "--tool-offset 0 0 0.1"}
    usual = run("solve irb120 0.3 -0.1 0.4 {seed} {tool} --json".format(**options))
    assert run("solve --json " + line.format(**options)) == usual


def test_c9_options_go_anywhere_in_fk_too(run):
    usual = run("fk planar2 30 -60 --degrees --tool-offset 0.5 0 0 --json")
    assert usual["position"] == pytest.approx([2.5 * np.sqrt(0.75), -0.25, 0])
    assert run("fk planar2 --degrees --json --tool-offset 0.5 0 0 30 -60") == usual


@pytest.mark.parametrize(
    ("line", "code", "word"),
    [
        ("solve irb120 0.3 0 0.4 --rpy 0 90 0", 0, "add --degrees"),
        ("solve ur5e 0.3 0.2 0.4 --rpy 0 1.57 0 --degrees", 0, "leave out --degrees"),
        ("solve irb120 300 0 400", 1, "millimetres"),
        ("solve irb120 0.3 0 0.4 --tool-offset 0 0 85", 1, "millimetres"),
        ("solve irb120 0.3 0 0.4 --seed 0 20 10 0 -45 0", 0, "add --degrees"),
        ("fk planar2 45 90", 0, "add --degrees"),
    ],
)
def test_c10_a_slip_gets_a_hint_on_stderr_alone(streams, line, code, word):
    out, err = streams(f"{line} --json", code)
    assert err.startswith("hint: ")
    assert word in err
    assert "looks like" not in out
    assert json.loads(out)["format"] == 1


def test_c10_a_hint_changes_no_result(run):
    answer = run("solve irb120 0.3 0 0.4 --rpy 0 90 0 --json")
    assert max(errors(IRB120.forward(answer["q"]), make_pose((0.3, 0, 0.4), rpy=(0, 90, 0)))) < 1e-5


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("solve irb120 0.3 0 0.4 --rpy 6.28 1.57 -6.283", 0),
        ("solve irb120 0.3 0 0.4 --rpy 0 90 2 --degrees", 0),
        ("solve ur5e 0.3 0.2 0.4 --rpy 1 2 3 --degrees", 0),
        ("solve irb120 5 5 10", 1),
        ("solve irb120 1e6 0 0", 1),
        ("solve irb120 0.3 0 0.4 --tool-offset 0 0 0.3", 0),
        ("fk planar2 7 18.85", 0),
    ],
)
def test_c10_ordinary_values_get_no_hint(streams, line, code):
    assert streams(line, code).err == ""


@pytest.mark.parametrize("robot", EVERY_ROBOT)
def test_c10_real_robots_get_no_hint(robot):
    assert Chain.from_urdf(*robot).hints == ()


def test_c10_a_urdf_in_the_wrong_units_is_hinted_at(streams, save):
    slide = joint("prismatic", limits=(0, 250), rpy=(0, 0, -90))
    path = save(urdf(*six_joint_arm(1000, limits=(-170, 167.5)), slide))
    hints = [line for line in streams(f"info {path}").out.splitlines() if line.startswith("hint")]
    assert [sum(unit in hint for hint in hints) for unit in ("degrees", "millimetres")] == [7, 2]
    out, err = streams(f"info {path} --json")
    assert (json.loads(out)["warnings"], err.splitlines()) == ([], hints)
    for unlimited in (100, 31.416, 1e16):
        assert not Chain.from_urdf(urdf(joint(limits=(-unlimited, unlimited)))).hints


def test_c11_with_no_seed_the_elbow_is_up_all_round(run):
    arm = Chain.from_urdf("ur5e")
    frames = LinkFrames(arm.robot, arm.base)
    for angle in np.linspace(-3, 3, 13):
        x, y = 0.5 * np.cos(angle), 0.5 * np.sin(angle)
        q = run(f"solve ur5e {x} {y} 0.02 --rpy 180 0 30 --degrees --json")["q"]
        positions = dict(zip(arm.joint_names, np.radians(q), strict=True))
        assert frames.pose("forearm_link", positions)[2, 3] > 0.3


@pytest.mark.parametrize("joints", [3, 4, 5])
def test_c11_home_is_regular_and_elbow_up_and_the_library_still_starts_mid_range(joints):
    arm = Chain.from_urdf(urdf(*hobby_arm(joints), fixed((0.1, 0, 0))))
    assert arm.home[1] < 0 < arm.home[2]
    assert arm.singularity(arm.home).margin > 0.5
    target = arm.forward(np.full(joints, 0.5))
    assert np.array_equal(Solver(arm).solve(target).q, Solver(arm).solve(target, [0] * joints).q)
    with pytest.raises(ValueError, match="read-only"):
        arm.home[0] = 1


def test_c12_any_axis_of_the_tool_can_be_the_free_one(run, streams, save):
    path = save(urdf(*hobby_arm(4), fixed((0.08, 0, 0))))
    line = f"solve {path} 0.1 0.1 0.02 --degrees --json"
    assert "may be --tool-axis 1 0 0" in streams(f"{line} --rpy 0 90 0 --free-spin", 1).err
    for pointing in ("--rpy 0 90 0 --free-spin", "--down", "--direction 0 0 -2"):
        out, err = streams(f"{line} {pointing} --tool-axis 1 0 0")
        pan, *pitches = json.loads(out)["q"]
        assert (pan, sum(pitches), err) == (pytest.approx(45, abs=0.01), pytest.approx(90), "")
    assert "--down" in run(f"{line} --rpy 0 90 0", 1)["message"]
    assert "needs --free-spin" in streams(f"{line} --tool-axis 1 0 0").err


@pytest.mark.parametrize("numbers", ["0.02 0 0.1 0 0 90", "0.02 0 0.1 0 0 1 1"])
def test_a_tool_offset_means_what_it_does_in_the_library(run, numbers):
    tool, target = make_pose((0.02, 0, 0.1), (0, 0, 1, 1)), make_pose((0.3, 0, 0.3), (1, 0, 0, 0))
    line = f"solve irb120 0.3 0 0.3 --quaternion 1 0 0 0 --tool-offset {numbers} --degrees --json"
    expected = Solver(IRB120).solve(PoseGoal(target, tool=tool), IRB120.home).q
    np.testing.assert_allclose(np.radians(run(line)["q"]), expected, atol=1e-9)


def test_a_bad_tool_is_named(run):
    assert "it has 2 numbers" in run("solve irb120 0.3 0 0.3 --tool-offset 0 1", 2)
    assert "in tool_offset" in run("solve irb120 0.3 0 0.3 --tool-offset 0 nan 0", 2)
    assert "--tool-axis is zero" in run("solve irb120 0.3 0 0.3 --down --tool-axis 0 0 0", 2)


@pytest.mark.parametrize("offset", [0, 0.002, 0.008, 0.05])
def test_c13_a_five_joint_arm_pointing_down_is_not_singular(run, save, offset):
    path = save(urdf(*hobby_arm(), fixed((0.08, offset, 0), (0, np.pi / 2, 0))))
    for place in ("0.17 0.05 0.02", "0.1 -0.15 0.05"):
        assert run(f"solve {path} {place} --down --json")["singularity"]["level"] == "OK"
    stretched = run(f"solve {path} 0.27 {offset} -0.02 --down --seed 0 0 0 1.5707963 0 --json")
    assert (stretched["singularity"]["level"], stretched["singularity"]["kind"]) == (
        "SINGULAR",
        "elbow",
    )


def test_the_tip_that_was_taken_is_said(streams, save):
    path = save(renamed(urdf(*hobby_arm(), joint(xyz=(0.03, 0.02, 0))), j6="jaw"))
    out, err = streams(f"solve {path} 0.2 0.1 0.1 --json")
    assert (json.loads(out)["tip"], len(json.loads(out)["q"])) == ("l5", 5)
    assert "took 'l5' as the tip" in err
