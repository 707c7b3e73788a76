"""Seven arms of example-robot-data with their own meshes, judged by coal."""

import numpy as np
import pytest

from ik_solver_ros import Scene, Solver, TrackingStatus
from support.coal_judge import ROBOT_DATA, SEVEN_ARMS, CoalJudge, free_poses, furnished, real_arm
from support.obstacle_course import trips

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not ROBOT_DATA, reason="EXAMPLE_ROBOT_DATA is not set; .ci/run sets it"),
]


@pytest.mark.parametrize("name", SEVEN_ARMS)
def test_poses_that_have_a_free_solution_get_one_and_none_touches(name):
    scene = furnished(Scene(real_arm(name), margin=0), SEVEN_ARMS[name].has_floor)
    judge = CoalJudge(scene, own_pairs=True)
    found = Solver(scene.chain, scene=scene).solve_batch(free_poses(scene.chain, judge, 2000))
    assert not any(map(judge.touches, found.q[found.success]))
    assert found.success.mean() >= 0.995


def test_a_thousand_moves_touch_nothing_arrive_and_come_back():
    arrivals, returns = [], []
    for number, name in enumerate(SEVEN_ARMS):
        scene = furnished(Scene(real_arm(name)), SEVEN_ARMS[name].has_floor)
        judge = CoalJudge(scene)
        for trip in trips(scene, 144, max_jerk=100.0 if number % 2 else None):
            for move in filter(None, (trip.out, trip.back)):
                assert move.status is not TrackingStatus.TRACKING
                assert not scene.collides(move.path).any()
                assert not any(map(judge.touches, move.path))
            arrivals += [trip.out.status] if trip.straight_way_is_clear else []
            returns += [trip.back.status] if trip.back else []
    for statuses in (arrivals, returns):
        assert len(statuses) > 300
        assert np.mean(np.equal(statuses, TrackingStatus.REACHED)) >= 0.95
