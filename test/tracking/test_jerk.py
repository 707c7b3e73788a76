"""Every limit on every tick, with a jerk limit among them."""

import numpy as np
import pytest

from ik_solver_ros import Chain, InputError, Tracker, TrackingStatus
from support import robots, streams
from support.moves import assert_comes_to_rest, off_line, shifted, until_rest
from support.oracle import errors
from support.robots import draw
from support.samples import AT_HOME, PANDA, PANDA_HOME, UR5E, UR5E_HOME


def brake(tracker, commands):
    while True:
        state = tracker.step(None)
        commands.append(state.q)
        if not state.velocity.any():
            return commands


@pytest.mark.parametrize("period", [0.01, 0.001])
@pytest.mark.parametrize("seed", range(40))
def test_no_sequence_of_orders_takes_a_random_arm_past_a_limit(seed, period):
    rng = np.random.default_rng(seed)
    arm = Chain.from_urdf(robots.random_urdf(rng, rng.integers(1, 10), mimics=True))
    acceleration = rng.uniform(0.5, 20, arm.dof)
    jerk = np.where(rng.random(arm.dof) < 0.1, np.inf, 10 ** rng.uniform(0.3, 4, arm.dof))
    commands = [draw(arm, 1, seed)[0] + (seed % 5 == 0) * rng.normal(size=arm.dof)]
    options = {
        "reconfigure": seed % 2,
        "max_linear_speed": 0.3 if seed % 3 == 0 else None,
        "target_smoothing": 0.05 * (seed % 4 == 0),
    }
    tracker = Tracker(arm, commands[0], period, acceleration, max_jerk=jerk, **options)
    for inside in draw(arm, 14, seed + 1):
        cornered = np.clip(rng.choice([-9.0, 0, 9], arm.dof), arm.lower, arm.upper)
        here, there, corner = arm.forward([commands[-1], inside, cornered])
        kind, drift, twist = rng.integers(10), rng.normal(size=3) * period, rng.normal(size=6)
        every = rng.choice([1, 3, 7])
        for tick in range(round(rng.uniform(0.02, 1.0 if kind != 9 else 0.3) / period)):
            sent = tick - tick % every
            if kind < 6:
                moving = shifted(here, sent * drift) if kind == 5 else None
                target = (there, corner, shifted(there, (9, 9, 9)), there[:3, 3], None, moving)
                state = tracker.step(target[kind])
            elif kind < 9:
                state = tracker.step_joints(
                    (inside, 2 * cornered, inside + sent * drift[0])[kind - 6]
                )
            else:
                state = tracker.jog(twist)
            commands.append(state.q)
    assert_comes_to_rest(
        arm, brake(tracker, commands), period, acceleration=acceleration, jerk=jerk
    )


@pytest.mark.parametrize(("arm", "start"), AT_HOME)
@pytest.mark.parametrize(("period", "jerk"), [(0.01, 5), (0.01, 100), (0.001, 10), (0.001, 5000)])
@pytest.mark.parametrize("offset", [(0, 0.5, 0), (0.1, -0.3, -0.2), (0.001, 0, 0)])
def test_a_move_is_still_straight_and_without_overshoot(arm, start, period, jerk, offset):
    target = shifted(arm.forward(start), offset)
    state, commands = until_rest(Tracker(arm, start, period, max_jerk=jerk).step, target, start)
    points = arm.forward(commands)[:, :3, 3]
    assert state.status is TrackingStatus.REACHED
    assert off_line(points) < 0.004 * np.linalg.norm(offset)
    assert ((points - target[:3, 3]) @ offset).max() < 1e-4 * np.linalg.norm(offset)
    assert_comes_to_rest(arm, commands, period, jerk=jerk)


@pytest.mark.parametrize("robot", robots.EVERY_ROBOT)
@pytest.mark.parametrize("jerk", [5, 200])
def test_every_robot_comes_to_rest_on_targets_that_change_in_flight(robot, jerk):
    arm = Chain.from_urdf(*robot)
    for start, first, second in draw(arm, 18).reshape(6, 3, -1):
        tracker = Tracker(arm, start, max_jerk=jerk, reconfigure=True)
        commands = [start, *(tracker.step(arm.forward(first)).q for _ in range(70))]
        state, rest = until_rest(tracker.step, arm.forward(second), commands.pop())
        assert state.status is TrackingStatus.REACHED
        assert_comes_to_rest(arm, [*commands, *rest], jerk=jerk)


@pytest.mark.parametrize("jerk", [10, 300])
def test_braking_keeps_the_line_and_never_turns_back(jerk):
    tracker, goal = (
        Tracker(PANDA, PANDA_HOME, max_jerk=jerk),
        PANDA_HOME + np.linspace(1.5, -0.9, 7),
    )
    commands = np.array(
        brake(tracker, [PANDA_HOME, *(tracker.step_joints(goal).q for _ in range(30))])
    )
    assert off_line(commands) < 1e-9
    assert np.diff(commands[:, 0]).min() >= 0
    assert_comes_to_rest(PANDA, commands, jerk=jerk)


def test_a_target_in_every_tick_is_still_followed_exactly():
    tracker, home = Tracker(PANDA, PANDA_HOME, max_jerk=100), PANDA.forward(PANDA_HOME)
    angles = np.arange(500) / 60
    targets = np.array(
        [shifted(home, 0.1 * np.array([np.cos(a) - 1, np.sin(a), 0])) for a in angles]
    )
    assert errors(PANDA.forward(streams.follow(tracker, targets)), targets)[0][150:].max() < 1e-6


@pytest.mark.parametrize("case", streams.CASES, ids=lambda case: case.name)
def test_streams_stay_calm(case):
    hand = streams.Hand(UR5E.forward(UR5E_HOME), 0)
    tracker = Tracker(UR5E, UR5E_HOME, max_jerk=100, target_smoothing=case.smoothing)
    commands = streams.follow(tracker, streams.receive(hand, case.stream, 0))
    assert streams.shake(commands) <= case.shake
    assert streams.lag(UR5E, commands, hand) <= case.lag


@pytest.mark.parametrize(
    "lowered", [{"max_jerk": 2}, {"max_acceleration": 0.5}, {"speed_scale": 0.1}]
)
@pytest.mark.parametrize("after", [5, 40, 90])
def test_a_limit_lowered_in_flight_breaks_none_of_the_old_and_then_holds(lowered, after):
    tracker, goal = (
        Tracker(PANDA, PANDA_HOME, max_jerk=50),
        np.append(PANDA.upper[0], PANDA_HOME[1:]),
    )
    commands = [PANDA_HOME, *(tracker.step_joints(goal).q for _ in range(after))]
    tracker.configure(**lowered)
    state, rest = until_rest(tracker.step_joints, goal, commands.pop())
    assert state.status is TrackingStatus.REACHED
    assert_comes_to_rest(PANDA, [*commands, *rest], jerk=50)
    new = {"max_jerk": 50, "max_acceleration": 5, "speed_scale": 1} | lowered
    limits = dict(zip(("jerk", "acceleration", "scale"), new.values(), strict=True))
    assert_comes_to_rest(PANDA, until_rest(tracker.step_joints, PANDA_HOME, state.q)[1], **limits)


@pytest.mark.parametrize("jerk", [None, 100])
@pytest.mark.parametrize(
    ("name", "order", "limit"), [("max_acceleration", 2, 0.3), ("max_jerk", 3, 2.0)]
)
@pytest.mark.parametrize("jogging", [False, True])
def test_a_limit_lowered_while_the_arm_keeps_moving_soon_holds(jogging, name, order, limit, jerk):
    tracker, commands = Tracker(UR5E, UR5E_HOME, max_jerk=jerk), []
    hand = streams.Hand(UR5E.forward(UR5E_HOME), 0)
    for tick, target in enumerate(streams.receive(hand, streams.CASES[0].stream, 0)[:700]):
        if tick == 230:
            tracker.configure(**{name: limit})
        twist = 0.2 * np.array([np.cos(tick / 40), np.sin(tick / 40), 0, 0, 0, 0])
        commands.append((tracker.jog(twist) if jogging else tracker.step(target)).q)
    assert np.abs(np.diff(commands[400:], order, axis=0)).max() / 0.01**order <= limit + 1e-6


@pytest.mark.parametrize(("jerk", "ticks"), [(1000, 5), (100, 5), (20, 10), (5, 25)])
@pytest.mark.parametrize("after", [130, 180, 230, 280])
def test_an_acceleration_above_its_new_limit_is_let_go_at_once(jerk, ticks, after):
    tracker, commands = Tracker(UR5E, UR5E_HOME, max_jerk=jerk), []
    for tick in range(after + 300):
        if tick == after:
            tracker.configure(max_acceleration=0.3)
        twist = 0.2 * np.array([np.cos(tick / 40), np.sin(tick / 40), 0, 0, 0, 0])
        commands.append(tracker.jog(twist).q)
    accelerations = np.abs(np.diff(commands, 2, axis=0)) / 0.01**2
    assert accelerations[after - 3].max() > 0.3 >= accelerations[after + ticks :].max() - 1e-6


# In the last five a higher jerk comes while a joint brakes so hard that it will turn back.
@pytest.mark.parametrize("seed", [*range(20), 566, 1581, 1829, 2083, 2104])
def test_limits_that_change_in_flight_never_take_a_random_arm_past_the_highest(seed):
    rng = np.random.default_rng(seed)
    arm = Chain.from_urdf(robots.random_urdf(rng, rng.integers(1, 8)))
    jerk, commands = 10 ** rng.uniform(0.5, 3.5), [draw(arm, 1, seed)[0]]
    tracker = Tracker(arm, commands[0], 0.01, 10.0, max_jerk=jerk)
    for _ in range(20):
        corner = np.clip(rng.choice([-9.0, 0, 9], arm.dof), arm.lower, arm.upper)
        order, target = (
            (tracker.step_joints, corner),
            (tracker.step, arm.forward(corner)),
            (tracker.jog, rng.normal(size=6)),
        )[rng.integers(3)]
        for _ in range(4):
            lower, softer = rng.choice([1, 1, 0.5, 0.2, 0.03], 2)
            tracker.configure(max_acceleration=10.0 * lower, max_jerk=jerk * softer)
            commands += [order(target).q for _ in range(rng.integers(1, 50))]
    assert_comes_to_rest(arm, brake(tracker, commands), acceleration=10.0, jerk=jerk)


@pytest.mark.parametrize("side", [-1, 1])
def test_a_lower_jerk_does_not_turn_back_a_joint_that_is_outside_its_limits(side):
    arm = robots.chain(robots.joint(limits=(-1, 1), speed=3), robots.fixed((0.5, 0, 0)))
    for braking in range(1, 30):
        tracker, commands = Tracker(arm, [1.5 * side], max_jerk=20), [np.array([1.5 * side])]
        commands += [tracker.step_joints([0.0]).q for _ in range(40)]
        commands += [tracker.step(None).q for _ in range(braking)]
        tracker.configure(max_jerk=18)
        assert_comes_to_rest(arm, brake(tracker, commands), jerk=20)


def test_a_jerk_too_low_to_end_a_jog_with_waits_for_its_end():
    tracker, twist = Tracker(UR5E, UR5E_HOME), (0, 0, 0, 0, 0, 1.5)
    commands = [tracker.jog(twist).q for _ in range(50)]
    tracker.configure(max_jerk=0.3)
    commands += [tracker.jog(twist).q for _ in range(10)]
    assert np.abs(brake(tracker, [])[-1] - commands[-1]).max() < 0.5


@pytest.mark.parametrize(("arm", "start"), AT_HOME)
@pytest.mark.parametrize("jerk", [1000, 50, 5])
@pytest.mark.parametrize("axis", range(3))
def test_a_jog_keeps_its_line_up_to_the_edge_of_the_workspace(arm, start, jerk, axis):
    tracker = Tracker(arm, start, max_jerk=jerk)
    commands = [start, *(tracker.jog(0.5 * np.eye(6)[axis]).q for _ in range(500))]
    moved = (arm.forward(commands) - arm.forward(start))[:, :3, 3]
    assert moved[-1, axis] > 0.2
    assert np.abs(np.delete(moved, axis, 1)).max() < 0.005


@pytest.mark.parametrize(("arm", "home"), AT_HOME)
def test_sluggish_joints_neither_circle_a_target_nor_run_far_past_it(arm, home):
    rng = np.random.default_rng(0)
    for _ in range(100):
        start = np.clip(home + rng.uniform(-0.7, 0.7, arm.dof), arm.lower, arm.upper)
        end = np.clip(start + rng.uniform(-0.9, 0.9, arm.dof), arm.lower, arm.upper)
        _, commands = until_rest(Tracker(arm, start, max_jerk=10).step, arm.forward(end), start)
        points = arm.forward(commands)[:, :3, 3]
        line = (points[-1] - points[0]) / np.linalg.norm(points[-1] - points[0])
        assert ((points - points[-1]) @ line).max() < 0.02
        assert len(commands) < 600


def test_the_chains_own_jerk_limit_holds_too():
    limits = {"joint_limits": {"elbow_joint": {"has_jerk_limits": True, "max_jerk": 7}}}
    arm = Chain.from_urdf("ur5e", joint_limits=limits)
    _, commands = until_rest(Tracker(arm, UR5E_HOME).step_joints, UR5E_HOME + 0.5, UR5E_HOME)
    assert_comes_to_rest(arm, commands, jerk=arm.jerk_limits)


def test_the_tools_speed_limit_holds_without_chatter():
    tracker = Tracker(UR5E, UR5E_HOME, 0.01, 2.0, max_jerk=50, max_linear_speed=0.25)
    _, commands = until_rest(tracker.step, shifted(UR5E.forward(UR5E_HOME), (0, 0.5, 0)), UR5E_HOME)
    speeds = np.linalg.norm(np.diff(UR5E.forward(commands)[:, :3, 3], axis=0), axis=1) / 0.01
    assert speeds.max() == pytest.approx(0.25, rel=5e-3)
    assert np.abs(np.diff(commands, 3, axis=0)[60:150]).max() / 0.01**3 < 10


@pytest.mark.parametrize("value", [0, -1, np.nan, "high", [1, 2], [0] * 6])
def test_a_bad_jerk_is_named_and_changes_nothing(value):
    tracker = Tracker(UR5E, UR5E_HOME, max_jerk=20)
    with pytest.raises(InputError, match="max_jerk"):
        tracker.configure(max_jerk=value)
    assert_comes_to_rest(
        UR5E, until_rest(tracker.step_joints, UR5E_HOME + 0.2, UR5E_HOME)[1], jerk=20
    )
