import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from ik_solver_ros import AxisGoal, Chain, InputError, Solver, Tracker, TrackingStatus, make_pose
from support import robots
from support.limits import assert_within_limits
from support.moves import shifted, until_rest
from support.oracle import errors
from support.robots import chain, draw, fixed, joint
from support.samples import IRB120, PANDA, PANDA_HOME, UR5E, UR5E_HOME

TRACKING, REACHED, BLOCKED = TrackingStatus.TRACKING, TrackingStatus.REACHED, TrackingStatus.BLOCKED


def settle(arm, start, target, **options):
    """The last state and every command of a move, which must keep to the limits and end."""
    state, commands = until_rest(Tracker(arm, start, **options).step, target, start)
    assert_within_limits(arm, commands, 0.01, scale=options.get("speed_scale", 1.0))
    return state, commands


@pytest.mark.parametrize(("arm", "start"), [(UR5E, UR5E_HOME), (PANDA, PANDA_HOME)])
@pytest.mark.parametrize("offset", [(0, 0.5, 0), (0.1, -0.3, -0.2), (0.001, 0, 0)])
def test_d6_a_move_is_straight_within_limits_and_without_overshoot(arm, start, offset):
    state, commands = settle(arm, start, shifted(arm.forward(start), offset))
    assert state.status is REACHED
    travelled, length = (
        arm.forward(commands)[:, :3, 3] - arm.forward(start)[:3, 3],
        np.linalg.norm(offset),
    )
    progress = travelled @ offset / length
    assert np.linalg.norm(np.cross(travelled, offset), axis=1).max() / length < 0.004 * length
    assert np.diff(progress).min() > -1e-9
    assert len(commands) < 250


@pytest.mark.parametrize("name", ["ur5e", "planar2", "planar3", "irb120", "scorbot"])
def test_d1_an_arm_leaves_the_singularity_that_it_starts_in(name):
    arm = Chain.from_urdf(name)
    start = np.zeros(arm.dof)
    # Straight back along the arm, which is the direction that it has lost.
    target = arm.forward(start)[:3, 3] * (0.7, 1, 1)
    assert arm.singularity(start).level > 0
    assert settle(arm, start, target)[0].status is REACHED


def test_a_move_passes_through_a_wrist_singularity():
    start, end = np.array([0.2, 0.3, 0.1, 0.2, 0.5, 0]), np.array([0.2, 0.3, 0.1, 0.2, -0.5, 0])
    state, _ = settle(IRB120, start, IRB120.forward(end))
    assert state.status is REACHED
    np.testing.assert_allclose(state.q, end, atol=1e-6)


@pytest.mark.parametrize(("arm", "start"), [(UR5E, UR5E_HOME), (PANDA, PANDA_HOME)])
def test_an_unreachable_target_brings_the_arm_to_rest_at_the_closest_position(arm, start):
    target = shifted(arm.forward(start), (1.0, 0.3, 0.2))
    state, _ = settle(arm, start, target)
    assert state.status is BLOCKED
    assert state.position_error == pytest.approx(Solver(arm).solve(target).position_error, abs=1e-3)
    assert settle(arm, state.q, arm.forward(start)[:3, 3])[0].status is REACHED


def test_five_joints_meet_the_position_first():
    arm, start = Chain.from_urdf("scorbot"), np.array([0, -0.6, 1.0, -0.4, 0])
    target = make_pose((0.35, 0.1, 0.3), rpy=(0.5, 1.5, 1.0))
    state, _ = settle(arm, start, target)
    assert state.status is BLOCKED
    assert state.position_error < 1e-5 < state.orientation_error


def test_another_branch_is_taken_only_with_reconfigure():
    arm = chain(joint(limits=(0, 3)), joint(xyz=(1, 0, 0)), fixed((1, 0, 0)))
    start, target = np.array([0.2, 1.5]), arm.forward([1.2, -1.6])[:3, 3]
    state, commands = settle(arm, start, target)
    assert state.status is BLOCKED
    assert (commands[:, 1] > 0).all()
    state, _ = settle(arm, start, target, reconfigure=True)
    assert state.status is REACHED
    assert state.q[1] < 0


@pytest.mark.parametrize("robot", robots.EVERY_ROBOT)
def test_near_targets_are_reached_on_the_branch_and_all_with_reconfigure(robot):
    arm, rng = Chain.from_urdf(*robot), np.random.default_rng(0)
    reached = 0
    for start, far in zip(draw(arm, 60), draw(arm, 60, 1), strict=True):
        near = arm.forward(np.clip(start + rng.uniform(-0.3, 0.3, arm.dof), arm.lower, arm.upper))
        reached += settle(arm, start, near)[0].status is REACHED
        for target in (near, arm.forward(far)):
            state, _ = settle(arm, start, target, reconfigure=True)
            assert state.status is REACHED
            assert np.max(errors(arm.forward(state.q), target)) <= 1e-5
    assert reached >= 0.95 * 60


@pytest.mark.parametrize("seed", range(60))
def test_no_sequence_of_targets_takes_a_random_arm_past_a_limit(seed):
    rng = np.random.default_rng(seed)
    arm = Chain.from_urdf(robots.random_urdf(rng, rng.integers(1, 10), mimics=True))
    period, acceleration = rng.choice([0.002, 0.01, 0.05]), rng.uniform(0.5, 20, arm.dof)
    commands = [draw(arm, 1, seed)[0]]
    options = {"reconfigure": seed % 2, "max_linear_speed": 0.3 if seed % 3 == 0 else None}
    tracker = Tracker(arm, commands[0], period, acceleration, **options)
    on_limits = np.clip(rng.choice([-9.0, 0, 9], (30, arm.dof)), arm.lower, arm.upper)
    for reachable, cornered in zip(
        arm.forward(draw(arm, 30, seed + 1)), arm.forward(on_limits), strict=True
    ):
        kind, drift, twist = rng.integers(8), rng.normal(size=3) * period, rng.normal(size=6)
        here = arm.forward(commands[-1])
        for tick in range(rng.integers(1, 150)):
            target = (
                reachable,
                cornered,
                shifted(reachable, (9, 9, 9)),
                reachable[:3, 3],
                shifted(here, tick * drift),
                shifted(here, tick * drift * 0.1),
                None,
                None,
            )[kind]
            commands.append((tracker.jog(twist) if kind == 7 else tracker.step(target)).q)
    assert_within_limits(arm, commands, period, acceleration)


@pytest.mark.parametrize(("every", "allowed"), [(1, 1e-6), (4, 2e-3)])
def test_a_moving_target_is_followed_closely(every, allowed):
    tracker, home, gaps = Tracker(PANDA, PANDA_HOME), PANDA.forward(PANDA_HOME), []
    for tick in range(400):
        now = shifted(home, 0.1 * np.array([np.cos(tick / 60) - 1, np.sin(tick / 60), 0]))
        if tick % every == 0:
            target = now
        gaps.append(errors(PANDA.forward(tracker.step(target).q), now)[0])
    assert max(gaps[100:]) < allowed


def test_a_line_that_grazes_a_wrist_singularity_is_held_without_a_flip():
    singular = np.array([0, 0.3, 0.1, 0, 0, 0])
    share = np.linspace(0, 1, 400)
    heights = 0.3 * (share - np.sin(2 * np.pi * share) / (2 * np.pi) - 0.5)
    targets = [shifted(IRB120.forward(singular), (0, 0.002, height)) for height in heights]
    start = Solver(IRB120).solve(targets[0], [0, 0.5, 0.3, 0, -0.8, 0]).q
    tracker = Tracker(IRB120, start)
    commands = np.array([tracker.step(target).q for target in targets])
    assert errors(IRB120.forward(commands), np.array(targets))[0].max() < 1e-3
    assert np.abs(commands[:, 3]).max() < 1.0
    assert commands[0, 4] * commands[-1, 4] < 0


def test_speed_limits_hold():
    target = shifted(UR5E.forward(UR5E_HOME + np.array([0, 0, 0, 0, 0, 2])), (0, 0.4, -0.1))
    for limits in ((0.1, 9), (9, 0.3)):
        _, commands = settle(
            UR5E, UR5E_HOME, target, max_linear_speed=limits[0], max_angular_speed=limits[1]
        )
        poses = UR5E.forward(commands)
        usage = np.max(errors(poses[1:], poses[:-1]), axis=1) / 0.01 / limits
        assert usage.max() == pytest.approx(1, abs=2e-3)
    assert settle(UR5E, UR5E_HOME, target, speed_scale=0.1)[0].status is REACHED


def test_lowering_the_speed_in_flight_brakes_within_the_acceleration():
    tracker, target = (
        Tracker(UR5E, UR5E_HOME),
        UR5E.forward(UR5E_HOME + np.array([0, 0, 0, 0, 0, 3])),
    )
    commands = [UR5E_HOME, *(tracker.step(target).q for _ in range(40))]
    with pytest.raises(InputError, match="speed_scale"):
        tracker.configure(speed_scale=2)
    tracker.configure(speed_scale=0.1)
    commands += [tracker.step(target).q for _ in range(60)]
    assert_within_limits(UR5E, commands, 0.01)
    assert np.abs(commands[-1] - commands[-2]).max() == pytest.approx(0.1 * np.pi * 0.01)


def test_d5_an_arm_beyond_a_limit_holds_and_then_returns_slowly():
    start = np.array([IRB120.upper[0] + 0.5, 0.2, 0.2, 0, 0.8, 0])
    assert np.array_equal(Tracker(IRB120, start).step(None).q, start)
    state, commands = settle(IRB120, start, IRB120.forward([2.0, *start[1:]]))
    assert state.status is REACHED
    outside = commands[commands[:, 0] > IRB120.upper[0]]
    assert_within_limits(IRB120, outside, 0.01, scale=0.1)


def test_a_redundant_arm_keeps_from_its_limits_but_only_while_it_moves():
    start = Solver(PANDA).solve(PANDA.forward(PANDA_HOME), [2.6, 0.3, -2.6, -2.2, 0, 1.9, 0.8]).q
    assert np.abs(settle(PANDA, start, PANDA.forward(start))[1] - start).max() < 1e-9
    target = shifted(PANDA.forward(start), (0.1, 0.2, 0.1))
    middle = (PANDA.lower + PANDA.upper) / 2
    crowding = {
        aim: (
            ((settle(PANDA, start, target, null_space=aim)[0].q - middle) / (PANDA.upper - middle))
            ** 4
        ).sum()
        for aim in ("limits", "none")
    }
    assert crowding["limits"] < crowding["none"]


def test_goals_can_be_mixed_and_bad_ones_change_nothing():
    tracker = Tracker(UR5E, UR5E_HOME)
    for target in (
        np.array([0.4, 0.2, 0.3]),
        AxisGoal((0.4, 0, 0.4), (1, 0, -1)),
        UR5E.forward(UR5E_HOME),
    ):
        state = [tracker.step(target) for _ in range(400)][-1]
        assert state.status is REACHED
    with pytest.raises(InputError, match="finite"):
        tracker.step(np.full((4, 4), np.nan))
    assert np.array_equal(tracker.step(None).q, state.q)


@pytest.mark.parametrize("frame", ["base", "tip"])
def test_a_jog_moves_at_the_twist(frame):
    tracker, twist = Tracker(UR5E, UR5E_HOME), np.array([0.05, -0.1, 0.02, 0.1, 0, 0.2])
    before, after = UR5E.forward([tracker.jog(twist, frame).q for _ in range(60)][-2:])
    turn = Rotation.from_matrix(after[:3, :3] @ before[:3, :3].T).as_rotvec()
    measured = np.array([after[:3, 3] - before[:3, 3], turn]) / 0.01
    axes = before[:3, :3] if frame == "tip" else np.eye(3)
    np.testing.assert_allclose((measured @ axes).ravel(), twist, atol=1e-3)


def test_a_jog_stops_at_the_edge_without_turning_the_tool_and_can_come_back():
    tracker, outward = Tracker(UR5E, UR5E_HOME), np.array([0.2, 0, 0, 0, 0, 0])
    states = [tracker.jog(outward) for _ in range(1000)]
    home, edge = UR5E.forward([UR5E_HOME, states[-1].q])
    assert states[-1].status is BLOCKED
    assert errors(home, edge)[1] < 0.01
    assert np.abs(edge[1:3, 3] - home[1:3, 3]).max() < 0.005
    states += [tracker.jog(-outward) for _ in range(200)]
    assert UR5E.forward(states[-1].q)[0, 3] < edge[0, 3] - 0.2
    assert_within_limits(UR5E, [UR5E_HOME, *(state.q for state in states)], 0.01)


@pytest.mark.parametrize(("arm", "start"), [(UR5E, UR5E_HOME), (PANDA, PANDA_HOME)])
@pytest.mark.parametrize(("noise", "creep"), [(1e-12, 0), (1e-4, 0), (0, 1e-4)])
def test_an_unreachable_target_that_wavers_does_not_shake_the_arm(arm, start, noise, creep):
    target, rng = make_pose((1.5, 0, 0.5), rpy=(np.pi, 0, 0)), np.random.default_rng(0)
    tracker = Tracker(arm, settle(arm, start, target)[0].q)
    offsets = noise * rng.normal(size=(900, 3)) + np.outer(np.arange(900), (0, creep, 0))
    commands = np.array([tracker.step(shifted(target, offset)).q for offset in offsets])[400:]
    assert np.ptp(commands, axis=0).max() < (0.1 if creep else 0.01)
    assert np.abs(np.diff(commands, axis=0)).max() / 0.01 < 0.1


@pytest.mark.parametrize("gaps", [[9, 11], [7, 13], [3, 3, 4], [1, 1, 2, 1]], ids=str)
def test_a_stream_with_jitter_is_followed_at_a_steady_speed(gaps):
    tracker, home, commands = Tracker(UR5E, UR5E_HOME), UR5E.forward(UR5E_HOME), []
    for number in range(int(500 / np.mean(gaps))):
        target = shifted(home, (0, 0.05 * 0.01 * number * np.mean(gaps), 0))
        commands += [tracker.step(target).q for _ in range(gaps[number % len(gaps)])]
    speeds = np.diff(UR5E.forward(commands)[100:, 1, 3]) / 0.01
    assert 0.02 < speeds.min() <= speeds.max() < 0.08


def test_a_lower_acceleration_waits_until_the_arm_can_stop_with_it():
    tracker, goal = Tracker(UR5E, UR5E_HOME), UR5E_HOME + np.array([0, 0, 0, 0, 0, 2])
    commands = [tracker.step(UR5E.forward(goal)).q for _ in range(40)]
    tracker.configure(max_acceleration=0.2)
    commands += [tracker.step(UR5E.forward(goal)).q for _ in range(200)]
    assert np.max(commands, axis=0)[5] < goal[5] + 0.02
    back = [commands[-1], *(tracker.step(UR5E.forward(UR5E_HOME)).q for _ in range(100))]
    assert_within_limits(UR5E, back, 0.01, acceleration=0.2)


def test_an_arm_stopped_by_a_limit_does_not_swing_round_its_base():
    beyond = np.array([0, IRB120.upper[1] + 0.5, 0, 0, 0.5, 0])
    state, commands = settle(IRB120, beyond, IRB120.forward(beyond))
    assert state.status is BLOCKED
    assert np.abs(commands[:, 0]).max() < 0.1


@pytest.mark.parametrize("name", ["scorbot", "planar2", "planar3"])
def test_a_jog_of_an_arm_with_few_joints_does_not_veer_at_the_edge(name):
    arm = Chain.from_urdf(name)
    start = np.array([0, -0.6, 1.0, -0.4, 0] if arm.dof == 5 else [0, 1.0, 0.5][: arm.dof])
    tracker = Tracker(arm, start)
    state = [tracker.jog([0, 0.1, 0, 0, 0, 0]) for _ in range(2000)][-1]
    moved = (arm.forward(state.q) - arm.forward(start))[:3, 3]
    assert state.status is BLOCKED
    assert moved[1] > 0.1
    assert np.abs(moved[[0, 2]]).max() < 0.01
