"""Driving several tips."""

import numpy as np
import pytest

from ik_solver_ros import (
    AxisGoal,
    Box,
    InputError,
    Scene,
    Tracker,
    TrackingStatus,
    Tree,
    UnknownNameError,
    make_pose,
)
from support import robots
from support.coal_judge import CoalJudge
from support.limits import assert_within_limits
from support.obstacle_course import drive
from support.oracle import errors
from support.samples import draw
from support.trees import HANDS, TWO_ARMS

IDLE, TRACKING, REACHED, BLOCKED = list(TrackingStatus)[1:5]
HOME = TWO_ARMS.home
LEFT, RIGHT = TWO_ARMS.forward(HOME)
TORSO = Tree.from_urdf(robots.planar_torso(), "base", ["left_l3", "right_l3"])
TWINS = Tree.from_urdf(robots.twin_arms(), None, ["left_l8", "right_l8"])
SCENE = Scene(TWO_ARMS)
with_and_without_jerk = pytest.mark.parametrize("jerk", [np.inf, 50.0])


def shifted(pose, *offset):
    return make_pose(offset) @ pose


def circle(pose, seconds, radius=0.06):
    angle = 2 * seconds * min(seconds, 1) / (1 + min(seconds, 1))
    return shifted(pose, 0, radius * np.sin(angle), radius * (1 - np.cos(angle)))


def there_and_back(seconds):
    return np.sin(np.pi * min(seconds / 8, 1)) ** 2


def stream(targets_at, seconds, jerk=np.inf, **options):
    """The commands, and each hand's distance from its target or from home."""
    tracker = Tracker(TWO_ARMS, HOME, max_jerk=jerk, **options)
    targets = [targets_at(t) for t in np.arange(0, seconds, 0.01)]
    q = np.array([tracker.step(each).q for each in targets])
    assert_within_limits(TWO_ARMS, [HOME, *q], 0.01, jerk=jerk)
    wanted = [[each.get(HANDS[0], LEFT), each.get(HANDS[1], RIGHT)] for each in targets]
    gaps = np.linalg.norm((TWO_ARMS.forward(q) - wanted)[..., :3, 3], axis=2)
    return q, gaps, tracker


def statuses(tracker):
    return [state.status for state in tracker.tips.values()]


def shakes(values):
    """How often a joint's acceleration swings from over 1 rad/s^2 to as much the other way."""
    acceleration = np.diff(values, 2) / 0.01**2
    turns = acceleration[1:] * acceleration[:-1] < 0
    return np.count_nonzero(turns & (np.minimum(abs(acceleration[1:]), abs(acceleration[:-1])) > 1))


@with_and_without_jerk
def test_both_tips_arrive_in_straight_lines_within_the_limits(jerk):
    strays = []
    for step in np.random.default_rng(0).uniform(-0.6, 0.6, (15, 15)):
        ends = TWO_ARMS.forward(HOME + step)
        move = drive(
            Tracker(TWO_ARMS, HOME, max_jerk=jerk), HOME, dict(zip(HANDS, ends, strict=True))
        )
        assert move.status is REACHED
        assert_within_limits(TWO_ARMS, move.path, 0.01, jerk=jerk)
        poses = TWO_ARMS.forward(move.path)
        assert np.max(errors(poses[-1], ends)) <= 1e-5
        way = poses[..., :3, 3] - poses[0, :, :3, 3]
        line = way[-1] / np.linalg.norm(way[-1], axis=1, keepdims=True)
        strays.append(np.linalg.norm(np.cross(way, line), axis=2).max())
    assert np.median(strays) < 2e-3


@with_and_without_jerk
def test_a_tip_with_no_target_holds_its_pose_while_the_waist_turns(jerk):
    tracker = Tracker(TWO_ARMS, HOME, max_jerk=jerk)
    move = drive(tracker, HOME, {"left_hand": shifted(LEFT, 0.2, -0.05, 0.1)})
    assert (move.status, statuses(tracker)) == (REACHED, [REACHED, IDLE])
    assert np.ptp(move.path[:, 0]) > 0.2
    assert np.max(errors(TWO_ARMS.forward(move.path)[:, 1], RIGHT)) < 1e-4


def test_a_tip_whose_target_is_taken_away_in_flight_stops_and_stays():
    tracker, left = Tracker(TWO_ARMS, HOME), {"left_hand": shifted(LEFT, -0.1, 0.1, 0.2)}
    q = [tracker.step(left | {"right_hand": shifted(RIGHT, 0, -0.2, 0.3)}).q for _ in range(30)]
    move = drive(tracker, q[-1], left)
    assert move.status is REACHED
    assert_within_limits(TWO_ARMS, [HOME, *q, *move.path[1:]], 0.01)
    heights = TWO_ARMS.forward(move.path)[:, 1, 2, 3]
    assert heights[0] < heights[-1] < RIGHT[2, 3] + 0.2
    assert heights.max() - heights[-1] < 5e-3


def test_a_limb_that_shares_no_joint_does_not_stir():
    poses = TWINS.forward(TWINS.home)
    move = drive(Tracker(TWINS, TWINS.home), TWINS.home, {"left_l8": shifted(poses[0], 0, 0.2, 0)})
    assert move.status is REACHED
    assert np.ptp(move.path[:, 6:], axis=0).max() < 1e-12


@with_and_without_jerk
@pytest.mark.parametrize("held", [True, False])
def test_a_tip_that_is_sent_out_of_reach_does_not_drag_the_other(held, jerk):
    for direction in np.random.default_rng(0).normal(size=(8, 3)):
        far = shifted(LEFT, *(2 * direction / np.linalg.norm(direction)))
        right = RIGHT if held else shifted(RIGHT, -0.05, -0.1, 0.1)
        tracker = Tracker(TWO_ARMS, HOME, max_jerk=jerk)
        move = drive(tracker, HOME, {"left_hand": far, "right_hand": None if held else right})
        assert (move.status, statuses(tracker)) == (BLOCKED, [BLOCKED, IDLE if held else REACHED])
        poses = TWO_ARMS.forward(move.path)
        assert max(errors(poses[-1, 1], right)) <= 1e-5
        assert not held or errors(poses[:, 1], RIGHT)[0].max() < 1e-3
        assert errors(poses[-1, 0], far)[0] < 1.95


@with_and_without_jerk
def test_nor_does_one_that_is_led_out_of_reach_or_faster_than_the_joints_can_go(jerk):
    def leaving(t):
        return {"left_hand": shifted(LEFT, 0.8 * there_and_back(t), 0, 0), "right_hand": RIGHT}

    q, gaps, tracker = stream(leaving, 10, jerk)
    assert gaps[:, 0].max() > 0.4
    assert gaps[:, 1].max() < 1e-3
    assert statuses(tracker) == [REACHED, REACHED]
    assert shakes(q[:, 0]) <= 3

    _, gaps, _ = stream(lambda t: {"left_hand": circle(LEFT, 5 * t, 0.1)}, 5, jerk)
    assert gaps[:, 0].max() > 0.1
    assert gaps[:, 1].max() < 1e-4


@with_and_without_jerk
def test_a_stream_is_followed_whatever_the_other_tip_is_told(jerk):
    def both(left):
        return lambda t: {"left_hand": left(t), "right_hand": circle(RIGHT, t)}

    for left, last in (
        (lambda t: circle(LEFT, 1.3 * t), TRACKING),
        (lambda t: shifted(LEFT, 0, 0.2 * (t // 2 % 2), 0), REACHED),
        (lambda t: shifted(LEFT, 2.0 * (t > 1), 0, 0), BLOCKED),
    ):
        q, gaps, tracker = stream(both(left), 6, jerk)
        assert gaps[50:, 1].max() < (1e-3 if jerk == np.inf else 5e-3)
        assert shakes(q[:, 0]) <= 5
        assert statuses(tracker) == [last, TRACKING]


def test_a_tip_far_out_of_reach_does_not_draw_a_streaming_limb_taut():
    for far in np.random.default_rng(99).normal(0, 1.5, (8, 3)):
        tracker, gaps = Tracker(TWO_ARMS, HOME), []
        for t in np.arange(0, 8, 0.01):
            tracker.step({"left_hand": circle(LEFT, 2.5 * t), "right_hand": far})
            gaps.append(tracker.tips["left_hand"].position_error)
        assert max(gaps[300:]) < 0.01


@pytest.mark.parametrize("options", [{}, {"max_jerk": 20.0}, {"reconfigure": True}])
def test_a_held_tip_stays_while_the_other_is_sent_about_from_near_the_limits(options):
    random = np.random.default_rng(9)
    for start in HOME + 0.9 * (draw(TWO_ARMS, 25) - HOME):
        tracker, path = Tracker(TWO_ARMS, start, **options), [start]
        for pose in TWO_ARMS.forward(random.uniform(TWO_ARMS.lower, TWO_ARMS.upper, (3, 15)))[:, 0]:
            aside = pose[:3, 3] + random.normal(0, 0.4, 3)
            target = {"left_hand": pose if random.random() < 0.5 else aside}
            path += [tracker.step(target).q for _ in range(60)]
        move = drive(tracker, path[-1], target)
        assert move.status is not TRACKING
        right = TWO_ARMS.forward([*path, *move.path])[:, 1]
        assert errors(right, right[0])[0].max() < 5e-3


def test_a_waist_that_starts_beyond_its_limit_comes_back_under_the_held_tip():
    start = np.array([TWO_ARMS.upper[0] + 0.1, *HOME[1:]])
    left, right = TWO_ARMS.forward(start)
    move = drive(Tracker(TWO_ARMS, start), start, {"left_hand": left})
    assert move.path[-1, 0] <= TWO_ARMS.upper[0]
    assert errors(TWO_ARMS.forward(move.path)[:, 1], right)[0].max() < 1e-4


def test_smoothing_keeps_noise_out_of_the_waist_and_the_other_hand():
    def waist_acceleration(smoothing):
        random = np.random.default_rng(0)
        noisy = lambda t: {"left_hand": shifted(circle(LEFT, t), *random.normal(0, 1e-3, 3))}  # noqa: E731
        q, gaps, _ = stream(noisy, 4, target_smoothing=smoothing)
        assert gaps[:, 0].max() < 0.03
        assert gaps[:, 1].max() < 1e-4
        return np.diff(q[:, 0], 2).std()

    assert waist_acceleration(0.1) < 0.3 * waist_acceleration(0.0)


def test_each_tool_keeps_to_the_speed_limit():
    tracker = Tracker(TWO_ARMS, HOME, max_linear_speed=0.1)
    move = drive(
        tracker, HOME, {"left_hand": shifted(LEFT, 0, 0, 0.05), "right_hand": (0.3, -0.4, 0.7)}
    )
    speeds = np.linalg.norm(np.diff(TWO_ARMS.forward(move.path)[..., :3, 3], axis=0), axis=2) / 0.01
    assert move.status is REACHED
    assert 0.09 < speeds.max() < 0.101


def test_goals_of_any_kind_even_from_a_singular_start():
    targets = {"left_l3": (0.2, 0.45, 0.5), "right_l3": AxisGoal((0.4, -0.1, 0.5), (0, 0, 1))}
    move = drive(Tracker(TORSO, np.zeros(5)), np.zeros(5), targets)
    assert move.status is REACHED
    ends = TORSO.forward(move.path[-1])[:, :3, 3]
    np.testing.assert_allclose(ends, [(0.2, 0.45, 0.5), (0.4, -0.1, 0.5)], atol=1e-5)


def test_a_pose_that_a_limb_cannot_turn_to_is_met_in_position():
    tracker = Tracker(TORSO, TORSO.home)
    targets = {"left_l3": make_pose((0.2, 0.45, 0.5), rpy=(1, 0, 0)), "right_l3": (0.4, -0.1, 0.5)}
    assert drive(tracker, TORSO.home, targets).status is BLOCKED
    assert statuses(tracker) == [BLOCKED, REACHED]
    assert tracker.tips["left_l3"].position_error <= 1e-5


def test_four_fingertips_on_an_arm():
    tips = [f"f{k}_l5" for k in range(4)]
    hand = Tree.from_urdf(robots.hand(robots.six_joint_arm()), None, tips)
    start = hand.home + np.append([0, -0.5, 1, 0, 0.5, 0], np.zeros(16))
    for step in np.random.default_rng(0).uniform(-0.3, 0.3, (5, hand.dof)):
        ends = hand.forward(np.clip(start + step, hand.lower, hand.upper))[:, :3, 3]
        move = drive(Tracker(hand, start), start, dict(zip(tips, ends, strict=True)))
        assert move.status is REACHED
        assert_within_limits(hand, move.path, 0.01)


@with_and_without_jerk
def test_hands_that_are_sent_through_each_other_do_not_touch_and_come_back(jerk):
    def crossing(t):
        across = 0.5 * there_and_back(t)
        return {
            "left_hand": shifted(LEFT, 0, -across, 0),
            "right_hand": shifted(RIGHT, 0, across, 0),
        }

    assert SCENE.collides(stream(crossing, 5, jerk)[0]).any()
    q, _, tracker = stream(crossing, 13, jerk, scene=SCENE)
    assert not any(map(CoalJudge(SCENE).touches, q))
    assert statuses(tracker) == [REACHED, REACHED]


def test_a_hand_that_pushes_against_something_leaves_the_other_where_it_is():
    scene = SCENE.with_object("wall", Box(0.02, 0.5, 1), (0.55, 0.35, 0.6))
    for right in (None, shifted(RIGHT, 0, -0.1, 0.1)):
        tracker = Tracker(TWO_ARMS, HOME, scene=scene)
        move = drive(tracker, HOME, {"left_hand": shifted(LEFT, 0.2, 0, 0), "right_hand": right})
        assert (move.status, move.contact[1]) == (BLOCKED, "wall")
        assert statuses(tracker) == [BLOCKED, IDLE if right is None else REACHED]
        assert not scene.collides(move.path).any()
        assert right is not None or errors(TWO_ARMS.forward(move.path)[:, 1], RIGHT)[0].max() < 1e-3


def test_random_moves_in_a_scene_end_and_touch_nothing():
    scene = SCENE.with_floor(0).with_object("table", Box(0.3, 1, 0.02), (0.5, 0, 0.35))
    tracker, q, ends = Tracker(TWO_ARMS, HOME, scene=scene, reconfigure=True), HOME, []
    for number, poses in enumerate(TWO_ARMS.forward(draw(TWO_ARMS, 18))):
        targets = dict(list(zip(HANDS, poses, strict=True))[number % 3 % 2 : 1 + bool(number % 3)])
        move = drive(tracker, q, targets if number % 4 else dict(zip(HANDS, poses, strict=True)))
        assert not scene.collides(move.path).any()
        assert_within_limits(TWO_ARMS, move.path, 0.01)
        q = move.path[-1]
        ends.append(move.status)
    assert set(ends) == {REACHED, BLOCKED}


def test_reconfiguring_swings_only_the_limb_that_needs_it():
    sides = (("left_", 0.4), ("right_", -0.4))
    arms = (
        robots.branch([robots.fixed((0, y, 0)), *robots.six_joint_arm()], "l1", prefix)
        for prefix, y in sides
    )
    tree = Tree.from_urdf(robots.urdf(robots.joint(), extra="".join(arms)), None, TWINS.tips)
    home, gained = tree.home, 0
    for own in draw(tree, 60)[:, 1:7]:
        target = {"left_l8": tree.forward([0, *own, *home[7:]])[0]}
        moves = [drive(Tracker(tree, home, reconfigure=on), home, target) for on in (False, True)]
        gained += (moves[1].status is REACHED) - (moves[0].status is REACHED)
        strays = [errors(tree.forward(m.path)[:, 1], tree.forward(home)[1])[0].max() for m in moves]
        assert strays[1] < strays[0] + 1e-4
    assert gained >= 2


def test_reconfiguring_swings_the_waist_too_when_no_tip_is_on_its_target():
    starts, ends = np.split(draw(TWO_ARMS, 60), 2)
    for start, poses in zip(HOME + 0.8 * (starts - HOME), TWO_ARMS.forward(ends), strict=True):
        assert drive(Tracker(TWO_ARMS, start, reconfigure=True), start, poses).status is REACHED


def test_joint_targets_and_braking():
    tracker = Tracker(TWO_ARMS, HOME)
    assert statuses(tracker) == [IDLE, IDLE]
    move = drive(tracker, HOME, HOME - 0.2, joints=True)
    assert (move.status, statuses(tracker)) == (REACHED, [REACHED, REACHED])
    q = [tracker.step({"right_hand": RIGHT}).q for _ in range(20)]
    states = [tracker.step(nothing) for nothing in [{}, None, {"left_hand": None}] * 20]
    assert {state.status for state in states} == {IDLE}
    assert not states[-1].velocity.any()
    assert_within_limits(TWO_ARMS, [*move.path, *q, *(state.q for state in states)], 0.01)


@pytest.mark.parametrize(
    ("call", "kind", "words"),
    [
        (lambda t: t.jog([0.1, 0, 0, 0, 0, 0]), InputError, "jog is for a single tip"),
        (lambda t: t.step(LEFT), InputError, "mapping from its tips"),
        (lambda t: t.step({"chest": LEFT}), UnknownNameError, "unknown tip 'chest'"),
        (lambda t: t.step({HANDS[0]: RIGHT, HANDS[1]: [1, 2]}), InputError, "tip 'right_hand'"),
    ],
)
def test_a_bad_call_names_its_cause_and_leaves_the_move_as_it_was(call, kind, words):
    trackers = Tracker(TWO_ARMS, HOME), Tracker(TWO_ARMS, HOME)
    target = {"left_hand": shifted(LEFT, 0, 0, 0.1)}
    for _ in range(10):
        first, second = (tracker.step(target).q for tracker in trackers)
        assert (first == second).all()
        with pytest.raises(kind, match=words):
            call(trackers[0])
