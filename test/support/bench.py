"""The node's decisions in a loop with an arm, tick by tick and without ROS."""

from collections import deque
from dataclasses import replace

import numpy as np

from ik_solver_ros import Chain, Tracker
from ik_solver_ros.control.arm_control import ArmControl
from ik_solver_ros.control.joint_memory import JointMemory
from ik_solver_ros.control.settings import DEFAULTS
from ik_solver_ros.control.status_report import make_report
from ik_solver_ros.solver.goals import as_goal

HOME = np.array([0, -1.4, 1.6, -1.77, -1.57, 0])


class Servo:
    """Holds its last command, late and imperfectly. Times are seconds, and distances radians."""

    def __init__(self, lag=0.03, dead_time=0.0, sag=0.0, deadband=0.0, top_speed=np.inf):
        self.lag, self.sag, self.deadband, self.top_speed = lag, sag, deadband, top_speed
        self.setpoint, self.active, self.blocked = None, True, False
        self._under_way = deque([None] * round(dead_time / 0.01))

    def move(self, q, command):
        self._under_way.append(command)
        command = self._under_way.popleft()
        if command is not None and self.active:
            self.setpoint = command
        if self.setpoint is None or not self.active:
            return q
        error = self.setpoint - self.sag - q
        error -= np.clip(error, -self.deadband, self.deadband)
        step = np.clip(
            error * (1 - np.exp(-0.01 / self.lag)), *np.multiply([-0.01, 0.01], self.top_speed)
        )
        return q + np.where(self.blocked, 0.0, step)


class Bench:
    """The arm obeys at once, unless it has a `servo`. Its readings pass through `read`."""

    def __init__(
        self, name="ur5e", q=HOME, locked=None, servo=None, tip=None, side=(), jerk=None, **settings
    ):
        self.chain = Chain.from_urdf(name, tip=tip, locked=locked)
        self.memory, self.q, self.now = JointMemory(self.chain), np.array(q, float), 0.0
        tracker = Tracker(self.chain, self.q[: self.chain.dof], max_jerk=jerk)
        self.control = ArmControl(tracker, self.memory, replace(DEFAULTS, **settings))
        self.control.side.hold(side)
        self.names, self.servo = [*self.chain.joint_names, *side], servo
        self.read = (lambda q: q) if servo else (lambda q: q + 0.002)
        self.gaps = []

    def run(self, ticks):
        commands = []
        for _ in range(ticks):
            if self.read and (reading := self.read(self.q)) is not None:
                self.memory.merge(self.names, reading.tolist(), self.now)
            self.now += 0.01
            command = None
            if self.control.tick(self.now):
                command = np.array([self.control.commands[name] for name in self.names])
                commands.append(command)
                self.gaps.append(np.abs(command - self.q).max())
            if self.servo:
                self.q = self.servo.move(self.q, command)
            elif command is not None:
                self.q = command
        return np.array(commands)

    def go_to(self, q):
        self.control.follow(as_goal(self.chain.forward(q)), self.now)

    def report(self):
        return make_report(self.chain, self.memory, self.control)
