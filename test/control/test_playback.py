import copy
from itertools import pairwise

import numpy as np
import pytest

from ik_solver_ros.control.joint_history import JointHistory
from ik_solver_ros.control.playback import LOOK_BACK, ClockComparison, CommandWindow, playback_delay

MS = 1_000_000


def windows(ticks, position, period=10 * MS):
    window = CommandWindow(period)
    for tick in ticks:
        window.add(tick, np.array([position(1e-9 * tick)]), 50 * MS)
        yield tick, copy.deepcopy(list(window.points))


@pytest.mark.parametrize("period", [MS, 3 * MS, 10 * MS, 40 * MS])
def test_what_is_being_played_is_the_same_in_every_message(period):
    played = {}
    for tick, points in windows(range(0, 1000 * MS, period), np.sin, period):
        assert (points[-1].time, points[-1].velocities) == (tick + 50 * MS, 0)
        assert all(a.time < b.time for a, b in pairwise(points))
        assert len(points) <= 23
        if tick > 200 * MS:
            assert points[0].time <= tick - LOOK_BACK
            for point in (each for each in points[1:] if each.time < tick + 5 * MS):
                values = point.positions[0], point.velocities[0]
                assert played.setdefault(point.time, values) == values
    for time, values in played.items():
        seconds = 1e-9 * (time - 50 * MS)
        assert values == pytest.approx((np.sin(seconds), np.cos(seconds)), abs=1e-3)


@pytest.mark.parametrize("period", [MS, 10 * MS, 50 * MS, 100 * MS])
def test_the_next_message_comes_before_the_controller_reaches_the_last_segment(period):
    assert playback_delay(period, 40 * MS, 0) - period >= period + 20 * MS


def test_a_point_beside_a_rest_has_no_velocity():
    *_, (_, points) = windows(range(0, 80 * MS, 10 * MS), lambda seconds: min(seconds, 0.04))
    assert [point.velocities[0] for point in points] == pytest.approx([0, 1, 1, 1, 0, 0, 0, 0])


@pytest.mark.parametrize(("moved", "count"), [(0.0, 2), (0.3, 1)])
def test_after_a_silence_the_old_rest_is_kept_only_if_the_arm_is_still_there(moved, count):
    ticks = [0, 10 * MS, 20 * MS, 5000 * MS]
    *_, (tick, points) = windows(ticks, lambda seconds: moved * (seconds > 1))
    assert len(points) == count
    assert points[0].time > tick - 100 * MS


@pytest.mark.parametrize(("lead", "expected"), [(0, 0), (-10, 0), (15, 0), (-6000, -6), (80, 0.08)])
def test_clocks_are_compared_by_the_quickest_message(lead, expected):
    clocks = ClockComparison()
    for delay in (200, 0, 35):
        assert not clocks.disagreement(20 * MS)
        clocks.add((10_000 + lead - delay) * MS, 10_000 * MS)
        clocks.add(0, 10_000 * MS)
    assert clocks.disagreement(20 * MS) == pytest.approx(expected)


def test_clocks_that_agree_again_are_believed():
    clocks = ClockComparison()
    for lead, disagree in ((-40, True), (-25, True), (-5, False)):
        for _ in range(3):
            clocks.add((10_000 + lead) * MS, 10_000 * MS)
        assert bool(clocks.disagreement(20 * MS)) is disagree


def test_the_history_interpolates_each_publisher_and_ignores_other_clocks():
    history = JointHistory()
    for stamp in np.arange(100, 130, 0.5):
        history.record(stamp, {"a": 0.1 * stamp})
        history.record(stamp + 0.2, {"b": 3.1 if stamp < 125 else -3.1})
    assert history.at(124.8) == pytest.approx({"a": 12.48, "b": 3.1 + 0.2 * (2 * np.pi - 6.2)})
    assert history.at(131) == history.at(5) == {}
    history.record(1.0, {"a": 0.0})
    assert "a" not in history.at(124.8)
