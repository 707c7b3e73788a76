"""A hand's targets, as they really arrive, through the whole tracker."""

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from ik_solver_ros import InputError, Solver, Tracker, TrackingStatus, make_pose
from support import streams
from support.moves import off_line, shifted, until_rest
from support.oracle import errors
from support.samples import AT_HOME, IRB120, PANDA, PANDA_HOME, UR5E, UR5E_HOME
from support.streams import CASES, Hand


@pytest.mark.parametrize(("arm", "home"), AT_HOME, ids=["ur5e", "panda"])
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.name)
@pytest.mark.parametrize("seed", range(3))
def test_a_stream_is_followed_calmly_and_promptly_and_its_end_is_reached(arm, home, case, seed):
    hand, tracker = (
        Hand(arm.forward(home), seed),
        Tracker(arm, home, target_smoothing=case.smoothing),
    )
    targets = streams.receive(hand, case.stream, seed)
    commands = streams.follow(tracker, targets)
    assert streams.shake(commands) <= case.shake
    assert streams.share_at_limit(commands) <= 0.02
    assert streams.lag(arm, commands, hand) <= case.lag
    state, _ = until_rest(tracker.step, targets[-1], commands[-1])
    assert state.status is TrackingStatus.REACHED
    assert np.max(errors(arm.forward(state.q), targets[-1])) <= 1e-5


@pytest.mark.parametrize(
    ("arm", "q"),
    [
        pytest.param(UR5E, [0, -1.4, 1.6, -1.77, 0, 0], id="straight wrist, ur5e"),
        pytest.param(IRB120, [0, 0.3, 0.1, 0, 0, 0], id="straight wrist, irb120"),
        pytest.param(UR5E, [0, -1, 0, -1, 1, 0], id="straight elbow"),
        pytest.param(PANDA, [1.5, -0.8, -2.0, -2.2, 1.5, 1.9, 0.8], id="cramped and redundant"),
    ],
)
@pytest.mark.parametrize(("smoothing", "jerk"), [(0.08, None), (0.0, None), (0.08, 20)])
@pytest.mark.parametrize("seed", range(3))
def test_a_still_noisy_hand_leaves_the_arm_still_also_when_it_ends(arm, q, smoothing, jerk, seed):
    targets = streams.receive(Hand(arm.forward(q), seed, speed=0.0), CASES[3].stream, seed)
    tracker = Tracker(arm, q, target_smoothing=smoothing, max_jerk=jerk)
    commands = streams.follow(tracker, np.pad(targets, ((0, 200), (0, 0), (0, 0)), "edge"))
    assert np.abs(commands - q).max() < 0.1


def test_a_noisy_hand_that_really_leaves_a_straight_wrist_is_followed():
    q = np.array([0, -1.4, 1.6, -1.77, 0, 0])
    targets = streams.receive(Hand(UR5E.forward(q), 0, speed=0.0), CASES[3].stream, 0)
    turns = np.outer(np.minimum(np.arange(len(targets)) / 1000, 0.4), (0.6, 0, 0.8))
    targets[:, :3, :3] = Rotation.from_rotvec(turns).as_matrix() @ targets[:, :3, :3]
    commands = streams.follow(Tracker(UR5E, q, target_smoothing=0.08), targets)
    metres, radians = errors(UR5E.forward(commands), targets)
    assert metres.max() < 0.02
    assert radians[-200:].max() < 0.03


def test_changing_a_limit_does_not_jolt_a_stream():
    hand, tracker = Hand(UR5E.forward(UR5E_HOME), 0), Tracker(UR5E, UR5E_HOME)
    commands = []
    for part in np.split(streams.receive(hand, CASES[0].stream, 0), 14):
        commands += list(streams.follow(tracker, part))
        tracker.configure(speed_scale=0.9)
    assert streams.share_at_limit(np.array(commands)) == 0


@pytest.mark.parametrize("value", [-0.1, np.inf, 80, "soft"])
def test_a_bad_smoothing_is_named(value):
    with pytest.raises(InputError, match="target_smoothing"):
        Tracker(UR5E, UR5E_HOME, target_smoothing=value)


@pytest.mark.parametrize("yaw", [np.pi / 2, np.pi])
def test_r11_table_top_poses_one_after_another_do_not_wind_a_panda_up(yaw):
    rng, tracker, q = np.random.default_rng(1), Tracker(PANDA, PANDA_HOME), PANDA_HOME
    blocked, strays, tilts = [], [], []
    while len(blocked) < 400:
        tilt, toward = rng.uniform(0, np.radians(30)), rng.uniform(0, 2 * np.pi)
        turn = Rotation.from_rotvec(tilt * np.array([np.cos(toward), np.sin(toward), 0]))
        turn *= Rotation.from_euler("xz", [np.pi, rng.uniform(-yaw, yaw)])
        target = make_pose(rng.uniform((0.3, -0.4, 0.1), (0.65, 0.4, 0.5)), turn.as_quat())
        if Solver(PANDA).solve(target, PANDA_HOME):
            state, commands = until_rest(tracker.step, target, q)
            poses, q = PANDA.forward(commands), state.q
            blocked.append(state.status is TrackingStatus.BLOCKED)
            strays.append(off_line(poses[:, :3, 3]))
            tilts.append(np.degrees(np.arccos(-poses[:, 2, 2].max())))
    assert np.mean(blocked) <= 0.01
    assert np.quantile(strays, 0.95) < 0.01
    assert np.quantile(tilts, 0.95) < 31


def overshoot(distances, **options):
    """Metres by which a UR5e's tip gets ahead of targets that lie along a line."""
    home = UR5E.forward(UR5E_HOME)
    targets = [shifted(home, (0, -distance, 0)) for distance in distances]
    tips = UR5E.forward(streams.follow(Tracker(UR5E, UR5E_HOME, **options), targets))
    return home[1, 3] - tips[:, 1, 3].min() - max(distances)


@pytest.mark.parametrize("jerk", [None, 100])
@pytest.mark.parametrize("gap", [1, 2, 5, 10, 20])
def test_a_short_burst_of_targets_is_not_carried_on(gap, jerk):
    burst = np.repeat([0.02, 0.04, 0.06], gap)
    assert overshoot(np.pad(burst, (0, 300), "edge"), max_jerk=jerk) < 0.002


@pytest.mark.parametrize("rate", [10, 30, 60, 100])
@pytest.mark.parametrize("smoothing", [0.0, 0.08, 0.18])
def test_a_step_within_a_stream_is_no_speed_to_keep_up(rate, smoothing):
    distances = 0.002 * np.floor(np.arange(600) * 0.01 * rate + 1e-9) / rate
    distances[300:] += 0.1
    assert overshoot(distances[:400], target_smoothing=smoothing) < 0.007


@pytest.mark.parametrize("period", [0.01, 0.001])
def test_a_rounded_target_in_every_tick_is_followed_calmly_and_without_lag(period):
    poses = Hand(UR5E.forward(UR5E_HOME), 0).poses(np.arange(0, 5, period))
    targets = poses.copy()
    targets[:, :3, 3] = poses[:, :3, 3].round(5 if period < 0.01 else 4)
    commands = streams.follow(Tracker(UR5E, UR5E_HOME, period), targets)
    assert streams.shake(commands, period) < 0.6
    assert errors(UR5E.forward(commands), poses)[0][len(poses) // 2 :].max() < 3e-4


@pytest.mark.parametrize("rate", [99, 100.2, 101, 120, 250])
def test_a_sender_at_about_the_loops_rate_or_above_is_followed_calmly(rate):
    hand = Hand(UR5E.forward(UR5E_HOME), 0)
    targets = streams.receive(hand, streams.Stream((rate,), jitter=0.001), 0)
    commands = streams.follow(Tracker(UR5E, UR5E_HOME), targets)
    assert streams.shake(commands) <= 0.6
    assert streams.lag(UR5E, commands, hand) <= 0.05
