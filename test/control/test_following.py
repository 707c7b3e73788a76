"""The command stays near an arm that does not follow it, and a poor servo is no fault."""

import itertools

import numpy as np
import pytest

from ik_solver_ros import TrackingStatus, make_pose
from ik_solver_ros.control.status_report import Health
from ik_solver_ros.solver.goals import as_goal
from support import streams
from support.bench import HOME, Bench, Servo
from support.moves import assert_comes_to_rest

SAG = np.array([0, -0.007, -0.007, 0, 0, 0])
POOR_SERVOS = {
    "slow": {"lag": 0.15},
    "late": {"dead_time": 0.2, "lag": 0.05},
    "sagging": {"sag": np.array([0, 0.08, -0.06, 0.03, 0, 0])},
    "sticking": {"deadband": 0.02},
    "weak": {"top_speed": 0.9},
    "hobby": {"dead_time": 0.08, "lag": 0.08, "sag": 0.03, "deadband": 0.008},
}


def assert_let_go(bench, reason):
    report = bench.report()
    assert (report.status, report.health) == (TrackingStatus.STOPPED, Health.FAULT)
    assert reason in report.message
    assert not bench.control.commanding


@pytest.mark.parametrize("metres", [0.06, 0.5])
@pytest.mark.parametrize("jerk", [None, 100])
def test_r1_the_command_does_not_run_ahead_of_an_inactive_controller(metres, jerk):
    bench = Bench(servo=Servo(), jerk=jerk)
    bench.servo.active = False
    bench.control.follow(as_goal(make_pose((0, metres, 0)) @ bench.chain.forward(HOME)), 0.0)
    commands = bench.run(200)
    assert max(bench.gaps) < 0.075
    assert np.abs(commands[-1] - HOME).max() < 0.005
    assert_comes_to_rest(bench.chain, commands, jerk=jerk or np.inf)
    assert_let_go(bench, "is not following")


def test_a_controller_that_wakes_up_in_time_is_simply_followed():
    bench = Bench(servo=Servo())
    bench.servo.active = False
    bench.go_to(HOME + 0.3)
    bench.run(30)
    assert "slowly until the arm is seen to follow" in bench.report().message
    bench.servo.active = True
    bench.run(200)
    assert bench.report().status is TrackingStatus.REACHED


@pytest.mark.parametrize("speed", [0.05, 0.35, 2.0])
@pytest.mark.parametrize("back_along_the_path", [False, True])
def test_r2_the_node_lets_go_of_an_arm_that_something_else_moves(speed, back_along_the_path):
    bench = Bench(servo=Servo())
    bench.go_to(HOME + 0.4)
    bench.run(200)
    bench.servo.active, bench.gaps = False, []
    for _ in range(round(0.35 / speed / 0.01)):
        bench.q = bench.q + np.eye(6)[1] * speed * (-0.01 if back_along_the_path else 0.01)
        bench.run(1)
    assert max(bench.gaps) < 0.13
    assert len(bench.run(50)) == 0
    assert_let_go(bench, "shoulder_lift_joint is not following")
    bench.run(60)
    bench.go_to(bench.q)
    assert np.array_equal(bench.run(1)[0], bench.q)


@pytest.mark.parametrize("blocked", [True, np.arange(6) == 2], ids=["all", "one"])
@pytest.mark.parametrize("after", [20, 50, 75])
@pytest.mark.parametrize("interruption", [None, "disable", "enable"])
def test_r10_the_command_eases_back_to_a_blocked_arm(blocked, after, interruption):
    bench = Bench(servo=Servo(), jerk=200)
    bench.go_to(HOME + np.array([0.8, 0.3, -0.9, 0, 0, 0]))
    commands = list(bench.run(after))
    bench.servo.blocked = blocked
    while not bench.control.stop_reason and bench.now < 9:
        commands += list(bench.run(1))
    assert bench.report().health is Health.FAULT
    if interruption:
        bench.control.set_enabled(interruption == "enable")
    commands += list(bench.run(300))
    assert not bench.control.commanding
    assert max(bench.gaps) < 0.6
    assert np.abs(commands[-1] - bench.q).max() < 0.005
    assert_comes_to_rest(bench.chain, commands, jerk=200)


def test_short_jogs_into_a_wall_do_not_add_up_unseen():
    bench = Bench(servo=Servo(), disable_on_fault=True)
    bench.servo.blocked = True
    while bench.control.enabled and bench.now < 30:
        bench.control.jog(np.array([0, 0, -0.02, 0, 0, 0]), "base", bench.now)
        bench.run(100)
    assert max(bench.gaps) < 0.07
    assert_let_go(bench, "is not following")


def test_an_arm_that_sags_too_far_is_not_chased_downward():
    bench = Bench(servo=Servo(sag=np.eye(6)[1] * 0.15))
    bench.go_to(HOME)
    assert (bench.run(500) == HOME).all()
    assert_let_go(bench, "max_sag")


@pytest.mark.parametrize("name", POOR_SERVOS)
@pytest.mark.parametrize("every", [1, 10], ids=["100 Hz", "10 Hz"])
def test_a_poor_servo_with_coarse_readings_is_no_fault(name, every):
    bench, rng = (
        Bench(servo=Servo(**POOR_SERVOS[name]), max_following_error=0.8),
        np.random.default_rng(0),
    )
    ticks, count = itertools.count(), 2 * np.pi / 4096
    bench.read = lambda q: (
        None if next(ticks) % every else count * np.round(q / count + rng.normal(0, 0.5, 6))
    )
    bench.run(1)
    for size, ticks_each in ((0.2, 150), (0.01, 100), (0.2, 25), (0.05, 60)):
        for _ in range(8):
            bench.go_to(HOME + rng.uniform(-size, size, 6))
            bench.run(ticks_each)
    for speed in (0.005, 0.1, -0.1, -0.005):
        for _ in range(20):
            bench.control.jog(np.array([0, speed, speed, 0, 0, 0]), "base", bench.now)
            bench.run(10)
    bench.run(200)
    assert bench.report().status is TrackingStatus.IDLE


def test_once_its_lag_is_known_an_arm_is_not_held_back_for_it():
    lagging, ideal = Bench(servo=Servo(dead_time=0.12)), Bench()
    for bench in (lagging, ideal):
        bench.go_to(HOME + 0.2)
        bench.run(300)
        bench.go_to(HOME)
    np.testing.assert_allclose(lagging.run(100), ideal.run(100), atol=1e-6)


@pytest.mark.parametrize("pause", [35, 60, 200])
@pytest.mark.parametrize("switched_off", [False, True])
def test_r5_a_sag_does_not_add_up_over_jogs(pause, switched_off):
    bench = Bench(servo=Servo(sag=SAG))
    for sign in (1, -1) * 5:
        bench.control.jog(np.array([0, 0.05 * sign, 0, 0, 0, 0]), "base", bench.now)
        last = bench.run(pause)[-1]
        if switched_off:
            bench.control.set_enabled(False)
            bench.run(30)
            bench.control.set_enabled(True)
    assert abs(bench.chain.forward(last)[2, 3] - bench.chain.forward(HOME)[2, 3]) < 1e-4


@pytest.mark.parametrize("age", [None, 0.1])
def test_r5_frames_of_the_arm_are_where_it_was_told_to_be(age):
    bench = Bench(servo=Servo(sag=SAG))
    bench.go_to(HOME)
    bench.run(100)
    positions = bench.control.frame_positions(age and bench.now - age)
    np.testing.assert_allclose(bench.memory.configuration(positions), HOME, atol=1e-6)


@pytest.mark.parametrize("ticks", [30, 300], ids=["moving", "holding"])
@pytest.mark.parametrize("distance", [0.2, 0.06])
def test_r9_nothing_is_sent_to_a_simulation_that_was_reset_elsewhere(ticks, distance):
    bench = Bench(servo=Servo())
    bench.go_to(HOME + 0.3)
    bench.run(ticks)
    bench.control.note_clock_reset()
    late_news = bench.run(1)
    bench.q, bench.servo.setpoint = bench.q - distance, None
    assert len(late_news) == len(bench.run(100)) == 0
    assert_let_go(bench, "leapt away")


def test_a_joint_that_stuck_on_a_small_move_neither_slows_nor_faults_the_next_ones():
    bench, goal = Bench(servo=Servo(deadband=0.03, dead_time=0.15)), HOME + np.eye(6)[0] * 0.028
    bench.control.move_joints({bench.names[0]: goal[0]}, 0.0)
    bench.run(150)
    bench.control.move_joints({bench.names[2]: HOME[2] + 0.5}, bench.now)
    assert bench.run(120)[-1, 2] == pytest.approx(HOME[2] + 0.5)
    bench.control.move_joints({bench.names[0]: 0.5}, bench.now)
    assert bench.run(200)[-1, 0] == pytest.approx(0.5)


def test_playing_the_commands_late_on_purpose_is_not_held_against_the_arm():
    bench = Bench(servo=Servo(dead_time=0.5))
    bench.control.following.delay = 0.5
    bench.go_to(HOME + np.eye(6)[5] * 0.3)
    bench.run(300)
    assert bench.report().status is TrackingStatus.REACHED


@pytest.mark.parametrize("name", ["late", "sticking", "hobby"])
def test_watching_a_poor_servo_does_not_shake_a_stream(name):
    bench, commands = Bench(servo=Servo(**POOR_SERVOS[name])), []
    hand = streams.Hand(bench.chain.forward(HOME), 0)
    for target in streams.receive(hand, streams.CASES[0].stream, 0):
        bench.control.follow(as_goal(target), bench.now)
        commands += list(bench.run(1))
    assert streams.shake(np.array(commands)) < 0.2


def test_r9_after_a_reset_to_the_start_of_a_move_the_next_starts_from_there():
    bench = Bench(servo=Servo())
    bench.go_to(HOME + 0.6)
    bench.run(45)
    bench.control.note_clock_reset()
    bench.q, bench.servo.setpoint = HOME, None
    bench.run(10)
    bench.go_to(HOME + 0.6)
    assert np.array_equal(bench.run(1)[0], HOME)


@pytest.mark.parametrize("while_holding", [True, False])
def test_r2_a_move_by_someone_else_that_is_no_fault_is_not_taken_for_sag(while_holding):
    bench = Bench(servo=Servo())
    bench.go_to(HOME + 0.1)
    bench.run(150 if while_holding else 15)
    while not while_holding and bench.control.commanding:
        bench.control.set_enabled(False)
        bench.run(1)
    bench.servo.active = False
    for _ in range(30):
        bench.q = bench.q + np.eye(6)[1] * 0.003
        bench.run(1)
    bench.control.set_enabled(False)
    bench.run(100)
    bench.control.set_enabled(True)
    bench.go_to(bench.q)
    assert np.array_equal(bench.run(1)[0], bench.q)


def test_r1_a_small_move_that_no_joint_ever_answers_is_let_go_too():
    bench = Bench(servo=Servo())
    bench.servo.active = False
    bench.go_to(HOME + np.eye(6)[0] * 0.036)
    assert np.abs(bench.run(300)[-1] - HOME).max() < 0.005
    assert_let_go(bench, "is not following")


def test_a_joint_that_hunts_for_ever_does_not_keep_the_node_commanding():
    bench = Bench(servo=Servo(sag=np.eye(6)[1] * 0.06))
    bench.read = lambda q: q + 0.012 * np.sin(20 * bench.now)
    bench.go_to(HOME + 0.2)
    bench.run(30)
    bench.control.set_enabled(False)
    assert len(bench.run(1000)) < 220


def test_r5_noisy_readings_do_not_make_a_sag_add_up():
    bench, rng = Bench(servo=Servo(sag=SAG)), np.random.default_rng(0)
    bench.read = lambda q: q + rng.normal(0, 0.003, 6)
    heights = []
    for sign in (1, -1) * 5:
        bench.control.jog(np.array([0, 0.05 * sign, 0, 0, 0, 0]), "base", bench.now)
        heights.append(bench.chain.forward(bench.run(300)[-1])[2, 3])
    assert np.ptp(heights) < 1e-4
