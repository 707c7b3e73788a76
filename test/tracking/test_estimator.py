"""The first stage alone: targets in, an estimate out."""

import numpy as np
import pytest

from ik_solver_ros import AxisGoal, make_pose
from ik_solver_ros.kernel.constants import GoalKind
from ik_solver_ros.tracking.estimator import JointEstimator, PoseEstimator
from support import streams
from support.oracle import errors
from support.samples import UR5E


def estimates(targets, smoothing=0.0, anticipate=True, kind=GoalKind.POSE, period=0.01):
    estimator = PoseEstimator(UR5E.mechanism, period)
    estimator.configure(smoothing, anticipate)
    return np.array([estimator.estimate for each in targets if estimator.update(each, kind)])


def along_x(values, **options):
    return estimates([make_pose((x, 0, 0)) for x in values], **options)[:, 0, 3]


def ramp(rate, ticks=600, speed=0.2, period=0.01):
    """A steady hand as a sender at this rate reports it, at each tick."""
    return speed * np.floor(np.arange(ticks) * period * rate + 1e-9) / rate


def test_a_target_in_every_tick_passes_unchanged_through_corners_steps_and_dwells():
    values = np.concatenate(
        [ramp(100, 80), np.full(10, 0.158), 0.158 - ramp(100, 80), ramp(100, 50)]
    )
    values[200:] += 0.03
    assert np.array_equal(along_x(values), values)


@pytest.mark.parametrize("gap", [5, 20, 100])
def test_separate_targets_pass_at_once_and_are_no_velocity(gap):
    values = np.repeat([0.0, 0.05, 0.05, 0.05], gap)
    assert np.array_equal(along_x(values, smoothing=0.01), values)


@pytest.mark.parametrize(
    ("rate", "period"), [(10.3, 0.01), (27, 0.01), (60, 0.01), (90, 0.01), (120, 0.01), (60, 0.001)]
)
def test_the_senders_clock_is_recovered_so_a_steady_hand_has_a_steady_speed(rate, period):
    values = along_x(ramp(rate, round(8 / period), period=period), period=period)
    speeds = np.diff(values)[round(4 / period) :] / period
    assert np.abs(speeds - 0.2).max() < 0.006


def test_a_lost_sample_is_coasted_through():
    values = ramp(30)
    values[400:404] = values[399]
    assert np.abs(np.diff(along_x(values))[300:] / 0.01 - 0.2).max() < 0.01


@pytest.mark.parametrize("smoothing", [0.05, 0.2])
def test_smoothing_is_the_lag_that_it_adds(smoothing):
    values = ramp(100)
    assert (values - along_x(values, smoothing=smoothing))[-1] / 0.2 == pytest.approx(smoothing)


@pytest.mark.parametrize("rate", [10, 27, 60, 100])
@pytest.mark.parametrize(("anticipate", "overshoot"), [(True, 0.016), (False, 1e-12)])
def test_after_a_dead_stop_it_lands_exactly_on_the_last_sample(rate, anticipate, overshoot):
    values = np.pad(ramp(rate), (0, 200), "edge")
    followed = along_x(values, anticipate=anticipate)
    assert followed.max() - values[-1] < overshoot
    assert (followed[-50:] == values[-1]).all()


def test_a_jump_in_a_stream_is_not_filtered():
    values = ramp(60)
    values[300:] += 0.5
    assert along_x(values)[300] == values[300]


def test_noise_in_the_turn_is_filtered_like_noise_in_the_position():
    hand = streams.Hand(np.eye(4), 0, speed=0.0)
    followed = estimates(streams.receive(hand, streams.Stream((90,), degrees=1.0), 0), 0.18)[200:]
    assert np.sqrt(np.square(errors(followed, np.eye(4))[1]).mean()) < np.radians(0.5)
    np.testing.assert_allclose(np.linalg.det(followed), 1, atol=1e-12)


def test_the_arbitrary_spin_of_an_axis_goal_is_no_motion():
    wobble = 1e-3 * np.random.default_rng(0).normal(size=(300, 2))
    frames = [AxisGoal((0, 0, 0), (x, y, -1)).frame for x, y in wobble]
    assert errors(np.array(frames[1:]), np.array(frames[:-1]))[1].max() > 1
    followed = estimates(frames, 0.1, kind=GoalKind.AXIS)[50:]
    assert errors(followed[1:], followed[:-1])[1].max() < 1e-3


def test_joints_are_estimated_in_the_same_way():
    estimator, values = JointEstimator(UR5E.mechanism, 0.01), []
    for value in ramp(30):
        estimator.update(np.full(6, value))
        values.append(estimator.estimate)
    assert np.abs(np.diff(values, axis=0)[400:] / 0.01 - 0.2).max() < 0.006
