import pytest

from ik_solver_ros.control.schedule import Schedule

MS = 1_000_000


def run(schedule, times, walls=None):
    """Every tick's time in ms, and the stalls, for a timer that fires at these times in ms."""
    dues = [
        schedule.due(round(t * MS), round(w * MS))
        for t, w in zip(times, walls or times, strict=True)
    ]
    return [time / MS for due in dues for time in due.times], [
        due.stall for due in dues if due.stall
    ]


def test_without_a_buffer_a_late_tick_is_left_out():
    assert run(Schedule(10 * MS, 10 * MS, 0), [10, 23, 55, 60]) == ([10, 20, 50, 60], [])


def test_within_the_buffer_late_ticks_are_made_up_for():
    assert run(Schedule(10 * MS, 10 * MS, 40 * MS), [10, 23, 55, 60]) == (
        [10, 20, 30, 40, 50, 60],
        [],
    )


@pytest.mark.parametrize(("buffer", "gap"), [(0, 100), (0, 190), (40, 60)])
def test_r8_a_gap_that_stops_the_arm_is_a_stall(buffer, gap):
    ticks, stalls = run(Schedule(10 * MS, 10 * MS, buffer * MS), [10, 20, 20 + gap])
    assert (ticks, stalls) == ([10, 20, 20 + gap], [pytest.approx(gap / 1000)])


@pytest.mark.parametrize("rate", [1000, 100, 60, 10, 4])
def test_r6_a_simulations_clock_of_any_rate_gives_every_tick(rate):
    times = [1000 * step / rate for step in range(2 * rate + 1)]
    assert run(Schedule(10 * MS, None, 0), times) == (list(range(0, 2001, 10)), [])


def test_a_simulation_that_jumps_or_pauses_gives_one_ordinary_tick():
    times, walls = [100, 110, 120, 9000, 9010, 50, 60, 70], [0, 10, 20, 30, 40, 50, 60, 5000]
    assert run(Schedule(10 * MS, None, 0), times, walls) == (times, [])


def test_a_simulation_that_runs_on_without_the_node_is_a_stall():
    ticks, stalls = run(Schedule(10 * MS, None, 0), [100, 110, 120, 270, 280])
    assert (ticks, stalls) == ([100, 110, 120, 270, 280], [pytest.approx(0.15)])
