"""Tracker.step beside Pink, following the same moving targets under the same limits."""

import logging
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pink
import pinocchio
from pink.exceptions import NoSolutionFound
from pink.limits import AccelerationLimit, ConfigurationLimit, VelocityLimit
from scipy.spatial import KDTree

from benchmarks import common
from ik_solver_ros import Chain, Tracker
from ik_solver_ros.kernel.constants import Array
from support.oracle import errors
from support.samples import IRB120, PANDA, PANDA_HOME, UR5E, UR5E_HOME

PERIOD, ACCELERATION = 0.01, 5.0
# Pink's task gain and damping: each of these is run, and the best by path error is shown.
PINK_SETTINGS = [(gain, damping) for gain in (1.0, 0.5, 0.2, 0.1) for damping in (0.0, 0.1, 10.0)]

Step = Callable[[Array], Array]


def eased(seconds: float) -> Array:
    """From 0 to 1 with no jump in speed, for each tick, and then a second at rest."""
    share = np.minimum(np.arange(1, round((seconds + 1) / PERIOD)) * PERIOD / seconds, 1.0)
    return share - np.sin(2 * np.pi * share) / (2 * np.pi)


def circle(chain: Chain, q: Array) -> tuple[Array, Array]:
    """Once round a radius of 0.1 m in 4 s."""
    angle = 2 * np.pi * eased(4.0)
    poses = np.tile(chain.forward(q), (len(angle), 1, 1))
    poses[:, 0, 3] += 0.1 * (np.cos(angle) - 1)
    poses[:, 1, 3] += 0.1 * np.sin(angle)
    return q, poses


def past_the_wrist(
    chain: Chain, singular: Array, along: int, beside: int, miss: float
) -> tuple[Array, Array]:
    """0.3 m in 4 s, in a straight line that passes `miss` metres from a wrist singularity."""
    share = eased(4.0)
    poses = np.tile(chain.forward(singular), (len(share), 1, 1))
    poses[:, along, 3] += 0.3 * (share - 0.5)
    poses[:, beside, 3] += miss
    tracker, start = Tracker(chain, singular), poses[0].copy()
    start[beside, 3] -= miss
    # Leaving along the line through the singularity keeps the wrist from starting twisted.
    for target in (start, poses[0]):
        for _ in range(1000):
            q = tracker.step(target).q
    return q, poses


def our_step(chain: Chain, q: Array) -> Step:
    """The tracker with its defaults."""
    tracker = Tracker(chain, q, PERIOD, ACCELERATION)
    return lambda target: tracker.step(target).q


def pink_step(chain: Chain, q: Array, gain: float, damping: float) -> Step:
    """Pink with position, velocity and acceleration limits."""
    model = pinocchio.buildModelFromXML(common.chain_urdf(chain))
    configuration = pink.Configuration(model, model.createData(), q.copy())
    task = pink.FrameTask("tip", 1.0, 0.3, lm_damping=damping, gain=gain)
    accelerations = AccelerationLimit(model, np.full(chain.dof, ACCELERATION))
    limits = [ConfigurationLimit(model), VelocityLimit(model), accelerations]

    velocity = np.zeros(chain.dof)

    def step(target: Array) -> Array:
        task.set_target(pinocchio.SE3(target))
        try:
            velocity[:] = pink.solve_ik(
                configuration, [task], PERIOD, "daqp", 1e-8, limits, safety_break=False
            )
        except NoSolutionFound:  # Its limits can contradict each other; braking is the way out.
            velocity[:] -= np.clip(velocity, -ACCELERATION * PERIOD, ACCELERATION * PERIOD)
        configuration.integrate_inplace(velocity, PERIOD)
        accelerations.set_last_integration(velocity.copy(), PERIOD)
        return np.array(configuration.q)

    return step


def follow(chain: Chain, step: Step, poses: Array) -> dict[str, Any]:
    """Run one motion. Path error is the distance to the path, and lag the time behind on it."""
    began = time.perf_counter()
    joints = [step(pose) for pose in poses]
    micros = 1e6 * (time.perf_counter() - began) / len(poses)
    tips = chain.forward(np.array(joints))
    times = np.arange(0, len(poses) - 1, 0.002)
    path = np.column_stack(
        [np.interp(times, np.arange(len(poses)), axis) for axis in poses[:, :3, 3].T]
    )
    off_path, nearest = KDTree(path).query(tips[:, :3, 3])
    moving = slice(50, 350)
    return {
        "step": micros,
        "lag": 1e3 * PERIOD * np.abs(np.arange(len(poses)) - times[nearest])[moving].mean(),
        "path": 1e3 * off_path.max(),
        "turn": np.degrees(errors(tips, poses)[1].max()),
    }


def best_pink(chain: Chain, q: Array, poses: Array) -> tuple[str, dict[str, Any]]:
    """Pink's least path error over its settings."""
    runs = {
        f"Pink, gain {gain:g}, damping {damping:g}": follow(
            chain, pink_step(chain, q, gain, damping), poses
        )
        for gain, damping in PINK_SETTINGS
    }
    return min(runs.items(), key=lambda run: run[1]["path"])


def print_paths() -> None:
    """Print a Markdown table."""
    logging.disable(logging.WARNING)  # Pink logs each tick that it spends past a limit.
    motions = {
        "panda, circle": (PANDA, *circle(PANDA, PANDA_HOME)),
        "ur5e, circle": (UR5E, *circle(UR5E, UR5E_HOME)),
    }
    for miss in (0.05, 0.005, 0.0005):
        line = past_the_wrist(IRB120, np.array([0, 0.3, 0.1, 0, 0, 0]), 2, 1, miss)
        motions[f"irb120, {1e3 * miss:g} mm past the wrist"] = (IRB120, *line)
    print("\n| Motion | Tracker | Step µs | Mean lag ms | Max path error mm | Max turn error ° |")
    print("|---" * 6 + "|")
    for motion, (chain, q, poses) in motions.items():
        ours = follow(chain, our_step(chain, q), poses)
        for name, run in (("ik_solver_ros", ours), best_pink(chain, q, poses)):
            print(
                "| {} | {} | {step:.1f} | {lag:.2f} | {path:.4f} | {turn:.3f} |".format(
                    motion, name, **run
                )
            )
