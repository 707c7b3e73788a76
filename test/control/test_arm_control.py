"""The node's decisions, tick by tick and without ROS."""

import contextlib

import numpy as np
import pytest

from ik_solver_ros import InputError, SingularityLevel, TrackingStatus, make_pose
from ik_solver_ros.control.status_colours import target_colour
from ik_solver_ros.control.status_report import Health, settled_level
from ik_solver_ros.solver.goals import as_goal
from ik_solver_ros.solver.tool import Tool
from support.bench import HOME, Bench
from support.limits import assert_within_limits
from support.oracle import errors


def test_d2_a_bias_does_not_creep_in_a_minute():
    bench = Bench()
    bench.go_to(HOME + 0.2)
    commands = bench.run(6200)
    assert bench.report().status is TrackingStatus.REACHED
    assert (commands[200:] == commands[200]).all()


def test_a_bias_does_not_add_up_over_many_short_jogs():
    bench = Bench()
    for _ in range(50):
        bench.control.jog(np.zeros(6), "base", bench.now)
        bench.run(40)
    np.testing.assert_allclose(bench.q, HOME + 0.002)


def test_a_target_from_before_the_first_feedback_is_kept_only_briefly():
    for ticks, moves in ((100, True), (600, False)):
        bench = Bench()
        bench.read = None
        bench.go_to(HOME + 0.2)
        assert len(bench.run(ticks)) == 0
        bench.read = lambda q: q
        assert (len(bench.run(10)) > 0) is moves


def test_stale_feedback_brakes_and_drops_the_target():
    bench = Bench(max_following_error=9.0)
    bench.go_to(HOME + 0.9)
    commands = bench.run(20)
    bench.read = None
    commands = np.vstack([commands, bench.run(300)])
    assert_within_limits(bench.chain, [*commands, commands[-1]], 0.01)
    assert len(commands) < 100
    assert "stale" in bench.report().message
    with pytest.raises(InputError, match="stale"):
        bench.go_to(HOME)
    bench.read = lambda q: q
    assert len(bench.run(50)) == 0


def test_a_fault_can_disable_the_node():
    bench = Bench(disable_on_fault=True)
    bench.read = lambda _: HOME
    bench.go_to(HOME + 0.9)
    bench.run(300)
    assert "behind" in bench.report().message
    with pytest.raises(InputError, match="disabled"):
        bench.go_to(HOME)


def test_a_wrapped_reading_of_a_continuous_joint_is_no_fault():
    bench = Bench("planar2", [3.0, 1.0])
    bench.read = lambda q: (q + np.pi) % (2 * np.pi) - np.pi
    bench.go_to([4.0, 1.0])
    np.testing.assert_allclose(bench.run(300)[-1], [4.0, 1.0], atol=1e-6)
    assert bench.report().status is TrackingStatus.REACHED


def test_the_singularity_level_does_not_flicker_at_its_threshold():
    level, levels = SingularityLevel.OK, []
    for margin in (0.2, 0.099, 0.101, 0.099, 0.14, 0.16, 0.009, 0.012, 0.02, 0.5):
        levels.append(level := settled_level(level, margin))
    assert levels == [0, 1, 1, 1, 1, 0, 2, 2, 1, 0]


@pytest.mark.parametrize("turned", [0.017, 2 * np.pi])
def test_an_idle_arm_that_was_moved_starts_from_the_measurement(turned):
    bench = Bench("planar2", [0.0, 1.0])
    bench.control.jog(np.zeros(6), "base", bench.now)
    bench.run(50)
    bench.q = bench.q + np.array([turned, 0])
    measured = bench.read(bench.q)
    bench.control.jog(np.zeros(6), "base", bench.now)
    assert np.array_equal(bench.run(1)[0], measured)


def test_a_lock_that_the_real_joint_is_not_at_refuses_targets():
    bench = Bench(locked={"shoulder_pan_joint": 1.0})
    bench.run(1)
    assert "locked at 1 but measured at 0.002" in bench.report().message
    with pytest.raises(InputError, match="shoulder_pan_joint is locked"):
        bench.go_to(HOME)


@pytest.mark.parametrize("ticks", [15, 300], ids=["moving", "holding"])
def test_an_arm_moved_while_no_tick_ran_is_not_fetched_back(ticks):
    bench = Bench()
    bench.go_to(HOME + 0.3)
    bench.run(ticks)
    bench.control.set_enabled(False)
    bench.q = bench.q + 1.0
    bench.control.set_enabled(True)
    assert len(bench.run(50)) == 0


def test_an_arm_that_has_not_arrived_is_not_reported_as_reached():
    bench = Bench()
    bench.read = lambda _: HOME
    bench.go_to(HOME + np.array([0.025, 0, 0, 0, 0, 0]))
    bench.run(300)
    assert bench.report().status is TrackingStatus.TRACKING
    assert "shoulder_pan_joint has not" in bench.report().message


def test_a_stream_of_targets_does_not_push_a_stuck_arm_again():
    bench, commands = Bench(), []
    bench.read = lambda _: HOME
    for _ in range(100):
        with contextlib.suppress(InputError):
            bench.go_to(HOME + 0.9)
        commands += list(bench.run(5))
    assert_within_limits(bench.chain, commands, 0.01)
    assert len(commands) < 150
    bench.run(60)
    bench.go_to(HOME + 0.1)
    assert len(bench.run(5)) == 5


def test_h5_an_arm_of_five_joints_reaches_the_position_and_says_what_it_lacks():
    start = np.array([0, -0.6, 1.0, -0.4, 0])
    bench = Bench("scorbot", start)
    bench.control.follow(as_goal(make_pose((0, 0.08, 0)) @ bench.chain.forward(start)), 0.0)
    bench.run(300)
    report = bench.report()
    assert report.message.startswith("reached the position; the orientation is 0.1")
    assert report.message.endswith("only 5 of the 6 freedoms that a pose needs")
    assert report.health is Health.OK
    assert target_colour(report.status, report.message) == target_colour(TrackingStatus.REACHED, "")


def test_a_jog_turns_about_the_tool():
    bench = Bench()
    bench.read = lambda q: q
    bench.control.use_tool(Tool.of((0, 0, 0.2), (), False))
    before = bench.control.tool.at(bench.chain.forward(bench.q))
    for _ in range(100):
        bench.control.jog(np.array([0, 0, 0, 0.3, 0, 0.0]), "tip", bench.now)
        bench.run(1)
    shift, turn = errors(bench.control.tool.at(bench.chain.forward(bench.q)), before)
    assert shift < 1e-3
    assert turn > 0.25


def test_c10_a_target_in_the_wrong_units_is_hinted_at_in_the_status():
    bench = Bench()
    bench.run(1)
    bench.control.follow(as_goal((400, 100, 300)), 0.0)
    assert "hint: the target is 509.9 m from the base" in bench.report().message
    bench.control.move_joints({"elbow_joint": 90.0}, 0.0)
    assert "looks like degrees" in bench.report().message
    bench.control.follow(as_goal((4, 1, 3)), 0.0)
    assert "hint" not in bench.report().message
