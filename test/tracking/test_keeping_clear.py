"""Moving in a scene."""

import numpy as np
import pytest

from ik_solver_ros import Box, Chain, Mesh, Scene, Sphere, Tracker, TrackingStatus, make_pose
from ik_solver_ros.model.frames import LinkFrames
from support.coal_judge import CoalJudge, furnished
from support.limits import assert_within_limits
from support.obstacle_course import drive, trips
from support.solids import boom

UR5E, PANDA = Chain.from_urdf("ur5e"), Chain.from_urdf("panda")
ABOVE = np.array([0, -1.4, 1.6, -1.77, -np.pi / 2, 0])
START = UR5E.forward(ABOVE)
TABLE = Scene(UR5E).with_floor(0).with_object("table", Box(0.6, 1.2, 0.2), (0.6, 0, 0.1))
REACHED, BLOCKED = TrackingStatus.REACHED, TrackingStatus.BLOCKED


def shifted(x=0.0, y=0.0, z=0.0):
    return make_pose((x, y, z)) @ START


def finely(path, parts=8):
    """The ticks, and the lines between them."""
    return np.linspace(path[:-1], path[1:], parts).reshape(-1, path.shape[1])


@pytest.mark.parametrize("options", [{}, {"max_jerk": 60.0}, {"reconfigure": True}], ids=str)
@pytest.mark.parametrize("name", ["ur5e", "panda", "scorbot"])
def test_seeded_moves_touch_nothing_arrive_and_come_back(name, options):
    scene = furnished(Scene(Chain.from_urdf(name)))
    made = list(trips(scene, 24, **options))
    for trip in made:
        moves = list(filter(None, (trip.out, trip.back)))
        assert TrackingStatus.TRACKING not in [move.status for move in moves]
        path = np.vstack([trip.out.path[0], *(move.path[1:] for move in moves), moves[-1].path[-1]])
        assert not scene.collides(finely(path, 3)).any()
        assert_within_limits(scene.chain, path, 0.01, jerk=options.get("max_jerk", np.inf))
    assert {trip.out.status for trip in made if trip.straight_way_is_clear} == {REACHED}
    backs = [trip.back.status for trip in made if trip.back]
    assert backs.count(REACHED) >= max(len(backs) - 1, 3)


@pytest.mark.parametrize("margin", [0, 0.005])
@pytest.mark.parametrize("wall", [Box(2, 2, 0), Mesh([[(-1, -1, 0), (1, -1, 0), (0, 1, 0)]])])
def test_no_speed_carries_the_arm_through_a_wall_of_no_thickness(wall, margin):
    chain = boom(speed=500)
    scene = Scene(chain, margin).with_object("foil", wall, (1.2, 0, 0.5))
    tracker = Tracker(chain, [-1.2], period=0.05, max_acceleration=1e5, scene=scene)
    move = drive(tracker, np.array([-1.2]), [1.2], joints=True)
    assert (move.status, move.contact) == (BLOCKED, ("l1", "foil"))
    assert move.path.max() < 0
    assert margin < scene.closest(move.path[-1]).distance < margin + 0.004


def test_a_move_that_nothing_is_in_the_way_of_is_unchanged():
    target = shifted(-0.1, 0.4, 0.1)
    usual = drive(Tracker(UR5E, ABOVE), ABOVE, target).path
    assert np.array_equal(drive(Tracker(UR5E, ABOVE, scene=TABLE), ABOVE, target).path, usual)


@pytest.mark.parametrize("jerk", [None, 100.0])
def test_the_arm_slides_along_a_table_rests_still_and_leaves_at_full_speed(jerk):
    tracker, below = Tracker(UR5E, ABOVE, scene=TABLE, max_jerk=jerk), shifted(y=-0.35, z=-0.6)
    down = drive(tracker, ABOVE, below)
    assert (down.status, down.contact[1]) == (BLOCKED, "table")
    end = UR5E.forward(down.path[-1])
    np.testing.assert_allclose(end[:2, 3], below[:2, 3], atol=0.01)
    assert (end[2, 2] < -0.99, TABLE.closest(down.path[-1]).distance < 0.01) == (True, True)
    assert not any(tracker.step(below).velocity.any() for _ in range(100))

    up = drive(tracker, down.path[-1], START)
    usual = drive(Tracker(UR5E, down.path[-1], max_jerk=jerk), down.path[-1], START)
    assert (up.status, up.contact, len(up.path)) == (REACHED, (), len(usual.path))


def test_a_stream_that_dips_into_the_table_is_followed_along_it():
    tracker, judge = Tracker(UR5E, ABOVE, scene=TABLE), CoalJudge(TABLE)
    times = np.linspace(0, np.pi, 600)
    targets = [shifted(y=-0.4 * t / np.pi, z=-0.35 * np.sin(t)) for t in times]
    path = np.array([tracker.step(target).q for target in targets])
    assert not TABLE.collides(path).any()
    assert not any(map(judge.touches, path))
    assert_within_limits(UR5E, path, 0.01)
    pressed = UR5E.forward(path[300])[:3, 3]
    assert TABLE.closest(path[300]).distance < 0.01
    assert abs(pressed[1] - targets[300][1, 3]) < 0.04
    assert drive(tracker, path[-1], targets[-1]).status is REACHED


@pytest.mark.parametrize("jerk", [None, 100.0])
def test_a_jog_stops_at_the_table_upright_and_goes_on_along_it_or_away(jerk):
    tracker = Tracker(UR5E, ABOVE, scene=TABLE, max_jerk=jerk)

    def jog(twist, ticks):
        states = [tracker.jog([*twist, 0, 0, 0]) for _ in range(ticks)]
        assert not TABLE.collides([state.q for state in states]).any()
        return states[-1].status, UR5E.forward(states[-1].q)

    status, rest = jog((0, 0, -0.3), 300)
    assert (status, tracker.contact[1]) == (BLOCKED, "table")
    np.testing.assert_allclose(rest[:2], START[:2], atol=0.01)
    np.testing.assert_allclose(jog((0, 0, -0.3), 300)[1], rest, atol=1e-3)
    along = jog((0, -0.1, 0), 200)[1]
    assert along[1, 3] - rest[1, 3] == pytest.approx(-0.2, abs=0.03)
    assert jog((0, 0, 0.1), 100)[1][2, 3] - along[2, 3] == pytest.approx(0.1, abs=0.015)


def test_braking_and_weaker_limits_never_run_the_arm_in():
    for ticks in range(5, 70, 4):
        tracker = Tracker(UR5E, ABOVE, max_acceleration=10, scene=TABLE)
        path = [tracker.step(shifted(z=-0.6)).q for _ in range(ticks)]
        tracker.configure(max_acceleration=0.5, max_jerk=2.0)
        path += [tracker.step(None if ticks % 8 == 5 else shifted(z=-0.6)).q for _ in range(300)]
        assert not TABLE.collides(path).any()


@pytest.mark.parametrize("depth", [-0.003, 0.0, 0.02])
def test_the_arm_leaves_a_contact_that_it_started_in_and_goes_no_deeper(depth):
    gap = (
        Scene(UR5E).with_object("a", Box(0.3, 0.3, 0.2), shifted(z=-0.2)[:3, 3]).clearance(ABOVE, 1)
    )
    place = shifted(z=-0.2 + gap[1].distance + depth)[:3, 3]
    scene = Scene(UR5E).with_object("crate", Box(0.3, 0.3, 0.2), place)
    assert scene.collides(ABOVE)
    pushed = drive(Tracker(UR5E, ABOVE, scene=scene), ABOVE, shifted(z=-0.1))
    assert (pushed.status, pushed.contact[1]) == (BLOCKED, "crate")
    assert UR5E.forward(pushed.path)[:, 2, 3].min() > START[2, 3] - 5e-4

    tracker = Tracker(UR5E, ABOVE, scene=scene)
    away = drive(tracker, ABOVE, shifted(z=0.15))
    usual = drive(Tracker(UR5E, ABOVE), ABOVE, shifted(z=0.15))
    assert (away.status, len(away.path)) == (REACHED, len(usual.path))
    again = drive(tracker, away.path[-1], START)
    assert (again.status, scene.collides(again.path).any()) == (BLOCKED, False)


def test_an_obstacle_that_comes_and_goes_in_flight_stops_and_frees_the_arm():
    tracker, target = Tracker(UR5E, ABOVE), shifted(z=-0.3)
    q = [tracker.step(target).q for _ in range(5)][-1]
    tracker.configure(scene=TABLE)
    stopped = drive(tracker, q, target)
    assert (stopped.status, TABLE.collides(stopped.path).any()) == (BLOCKED, False)
    tracker.configure(scene=TABLE.without_object("table"))
    assert drive(tracker, stopped.path[-1], target).status is REACHED


def test_a_redundant_arm_takes_its_elbow_round_an_obstacle():
    start, end = (np.array([turn, -0.3, 0, -2.0, 0, 1.8, 0.8]) for turn in (-1.5, 0.3))
    usual = drive(Tracker(PANDA, start), start, PANDA.forward(end)).path[-1]
    positions = dict(zip(PANDA.joint_names, usual, strict=True))
    elbow = LinkFrames(PANDA.robot, PANDA.base).pose("panda_link4", positions)[:3, 3]
    scene = Scene(PANDA).with_object("lamp", Sphere(0.03), np.add(elbow, (0, 0.06, 0.03)))
    assert scene.collides([start, usual]).tolist() == [False, True]
    move = drive(Tracker(PANDA, start, scene=scene), start, PANDA.forward(end))
    assert (move.status, scene.collides(move.path).any()) == (REACHED, False)


def test_reconfigure_takes_only_a_swing_that_is_clear():
    chain, start = Chain.from_urdf("planar2"), np.array([-0.6, 1.2])
    target = chain.forward([0.2, 1.2])[:3, 3]
    post = Scene(chain).with_object("post", Sphere(0.05), (np.cos(0.2), np.sin(0.2), 0))
    kept = drive(Tracker(chain, start, scene=post), start, target)
    swung = drive(Tracker(chain, start, reconfigure=True, scene=post), start, target)
    assert (kept.status, swung.status, post.collides(swung.path).any()) == (BLOCKED, BLOCKED, False)

    limits = {"joint_limits": {"joint1": {"lower": -0.7, "upper": 2}}}
    chain = Chain.from_urdf("planar2", joint_limits=limits)
    target, free = chain.forward([0.0, -1.2])[:3, 3], Scene(chain)
    for scene, status in (
        (free, REACHED),
        (free.with_object("a", Sphere(0.1), (1.9, -0.5, 0)), BLOCKED),
    ):
        tracker = Tracker(chain, start, reconfigure=True, scene=scene)
        states = [tracker.step(target) for _ in range(600)]
        assert states[-1].status is status
        assert any(state.reconfiguring for state in states) == (status is REACHED)


@pytest.mark.parametrize("sheet", [Box(0.4, 0.4, 0), [[(-1, -1, 0), (1, -1, 0), (0, 1, 0)]]])
def test_a_blocked_arm_rests_in_a_scene_that_keeps_changing_until_the_obstacle_does(sheet):
    def scene(tick, depth=0.1):
        shape = sheet if isinstance(sheet, Box) else Mesh(sheet, 0.2)
        busy = TABLE.with_object(f"bird{tick % 3}", Sphere(0.1), (2, 0.01 * tick, 1))
        if tick % 2:
            busy = busy.with_object("ring", Sphere(0.001), (0, 0, -0.15), link="forearm_link")
        return busy.with_object("sheet", shape, START[:3, 3] - (0, 0, depth))

    tracker, states = Tracker(UR5E, ABOVE, scene=scene(0)), []
    for tick in range(400):
        tracker.configure(scene=scene(tick, 0.1 if tick < 300 else 0.3))
        states.append(tracker.step(shifted(z=-0.15)))
        if 150 <= tick < 300:
            assert (states[-1].status, tracker.contact[1]) == (BLOCKED, "sheet")
            assert not states[-1].velocity.any()
    assert states[-1].status is REACHED
