"""Each solver behind one interface, with settings that ask for 1e-5 m and 1e-5 rad."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ik_solver_ros import Chain, Solver
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.poses import quaternion_of

OURS = "ik_solver_ros"


@dataclass(frozen=True)
class Contender:
    """Only `solve(*arguments)` is timed. `read` gives the joints, or None for no claim."""

    solve: Callable[..., Any]
    prepare: Callable[[Array], tuple[Any, ...]]
    read: Callable[[Any], Array | None]


def _ours(chain: Chain, _: Path, seed: Array) -> Contender:
    return Contender(
        Solver(chain).solve, lambda pose: (pose, seed), lambda r: r.q if r.success else None
    )


def _trac_ik(_: Chain, path: Path, seed: Array) -> Contender:
    import pytracik

    solver = pytracik.TRAC_IK(
        "base", "tip", path.read_text(), 0.005, 1e-5, pytracik.SolveType.Speed
    )
    return Contender(
        pytracik.ik,
        lambda pose: (solver, seed, *pose[:3, 3].tolist(), *quaternion_of(pose)),
        lambda answer: answer[1:] if answer[0] >= 0 else None,
    )


def _optik(chain: Chain, path: Path, seed: Array) -> Contender:
    import optik

    if not np.isfinite(chain.upper).all():
        raise ValueError("it panics on continuous joints")
    robot = optik.Robot.from_urdf_file(str(path), "base", "tip")
    robot.set_parallelism(1)
    config = optik.SolverConfig(solution_mode="speed", max_time=0.005, tol_f=1e-10)
    return Contender(
        robot.ik,
        lambda pose: (config, pose.tolist(), seed.tolist()),
        lambda answer: answer and np.array(answer[0]),
    )


def _toolbox(_: Chain, path: Path, seed: Array) -> Contender:
    from roboticstoolbox import Robot
    from roboticstoolbox.models.URDF.URDFRobot import URDF_read

    ets = Robot(URDF_read(path)[0]).ets(start="base", end="tip")
    # After the pose and the seed: ilimit, slimit, tol, mask, joint_limits and k.
    return Contender(
        ets.ik_LM,
        lambda pose: (np.asfortranarray(pose), seed, 30, 100, 5e-11, None, True, 0.1),
        lambda answer: answer.q if answer.success else None,
    )


def _cartan(_: Chain, path: Path, seed: Array) -> Contender:
    import cartan

    chain = cartan.load_urdf(path).chain
    config = cartan.IkConfig(
        position_tol=1e-5,
        orientation_tol=1e-5,
        max_total_work_units=2000,
        max_total_iterations=2000,
    )
    return Contender(
        cartan.solve_ik_speed,
        lambda pose: (chain, cartan.SE3.from_matrix(pose), seed, config),
        lambda answer: np.array(answer.q) if answer.converged else None,
    )


MAKERS = {"TRAC-IK": _trac_ik, "OptIK": _optik, "Toolbox": _toolbox, "cartan": _cartan, OURS: _ours}
