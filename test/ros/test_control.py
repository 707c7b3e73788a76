"""The node's decisions, tick by tick and without ROS."""

from dataclasses import replace

import numpy as np
import pytest

from ik_solver_ros import Chain, InputError, SingularityLevel, Tracker, TrackingStatus
from ik_solver_ros.ros.control import ArmControl
from ik_solver_ros.ros.joint_memory import JointMemory
from ik_solver_ros.ros.parameter_table import DEFAULTS
from ik_solver_ros.ros.report import make_report, settled_level
from ik_solver_ros.solver.goals import as_goal
from support.oracle import assert_within_limits

HOME = np.array([0, -1.4, 1.6, -1.77, -1.57, 0])


class Bench:
    """An arm that obeys at once, and whose readings pass through `read`."""

    def __init__(self, name="ur5e", q=HOME, **parameters):
        self.chain = Chain.from_urdf(name)
        self.memory, self.q, self.now = JointMemory(self.chain), np.array(q, float), 0.0
        self.control = ArmControl(
            Tracker(self.chain, q), self.memory, replace(DEFAULTS, **parameters)
        )
        self.read = lambda q: q + 0.002

    def run(self, ticks):
        commands = []
        for _ in range(ticks):
            if self.read:
                self.memory.merge(self.chain.joint_names, self.read(self.q).tolist())
            self.now += 0.01
            if command := self.control.tick(self.now):
                self.q = command.q
                commands.append(command.q)
        return np.array(commands)

    def go_to(self, q):
        self.control.follow(as_goal(self.chain.forward(q)), self.now)

    def report(self):
        return make_report(self.chain, self.memory, self.control)


def test_d2_a_bias_does_not_creep_in_a_minute():
    bench = Bench()
    bench.go_to(HOME + 0.2)
    commands = bench.run(6200)
    assert bench.report().status is TrackingStatus.REACHED
    assert (commands[200:] == commands[200]).all()


def test_a_bias_does_not_add_up_over_many_short_jogs():
    bench = Bench()
    for _ in range(50):
        bench.control.jog(np.zeros(6), "base", bench.now)
        bench.run(40)
    np.testing.assert_allclose(bench.q, HOME + 0.002)


def test_a_target_from_before_the_first_feedback_is_kept_only_briefly():
    for ticks, moves in ((100, True), (600, False)):
        bench = Bench()
        bench.read = None
        bench.go_to(HOME + 0.2)
        assert len(bench.run(ticks)) == 0
        bench.read = lambda q: q
        assert (len(bench.run(10)) > 0) is moves


def test_stale_feedback_brakes_and_drops_the_target():
    bench = Bench(max_following_error=9.0)
    bench.go_to(HOME + 0.9)
    commands = bench.run(20)
    bench.read = None
    commands = np.vstack([commands, bench.run(300)])
    assert_within_limits(bench.chain, [*commands, commands[-1]], 0.01)
    assert len(commands) < 100
    assert "stale" in bench.report().message
    with pytest.raises(InputError, match="stale"):
        bench.go_to(HOME)
    bench.read = lambda q: q
    assert len(bench.run(50)) == 0


def test_a_fault_can_disable_the_node():
    bench = Bench(disable_on_fault=True)
    bench.read = lambda _: HOME
    bench.go_to(HOME + 0.9)
    bench.run(300)
    assert "behind" in bench.report().message
    with pytest.raises(InputError, match="disabled"):
        bench.go_to(HOME)


def test_a_wrapped_reading_of_a_continuous_joint_is_no_fault():
    bench = Bench("planar2", [3.0, 1.0])
    bench.read = lambda q: (q + np.pi) % (2 * np.pi) - np.pi
    bench.go_to([4.0, 1.0])
    np.testing.assert_allclose(bench.run(300)[-1], [4.0, 1.0], atol=1e-6)
    assert bench.report().status is TrackingStatus.REACHED


def test_the_singularity_level_does_not_flicker_at_its_threshold():
    level, levels = SingularityLevel.OK, []
    for margin in (0.2, 0.099, 0.101, 0.099, 0.14, 0.16, 0.009, 0.012, 0.02, 0.5):
        levels.append(level := settled_level(level, margin))
    assert levels == [0, 1, 1, 1, 1, 0, 2, 2, 1, 0]
