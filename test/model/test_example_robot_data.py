"""Every URDF of PyPI's example-robot-data, where EXAMPLE_ROBOT_DATA names its folder."""

import contextlib
import os
from pathlib import Path

import numpy as np
import pinocchio
import pytest

from ik_solver_ros import Chain, ModelError, Solver
from ik_solver_ros.model import source
from ik_solver_ros.model.limits import Narrowing
from ik_solver_ros.model.robot import Robot
from support.oracle import Oracle, errors
from support.robots import draw

FOLDER = os.environ.get("EXAMPLE_ROBOT_DATA")
FILES = sorted(Path(FOLDER).rglob("*.urdf")) if FOLDER else []

pytestmark = [
    pytest.mark.slow,
    pytest.mark.skipif(not FOLDER, reason="EXAMPLE_ROBOT_DATA is not set; .ci/run sets it"),
]


def urdfdom_model(path):
    with contextlib.suppress(ValueError):
        return pinocchio.buildModelFromUrdf(str(path))


def longest_sound_chain(robot):
    chains = []
    for link in robot.links:
        with contextlib.suppress(ModelError):
            chains.append(Chain(robot, None, link, Narrowing(unlock_zero_limits=True)))
    return max(chains, key=lambda chain: (chain.dof, chain.length), default=None)


def test_the_whole_collection_is_there():
    assert len(FILES) >= 69


@pytest.mark.parametrize("path", FILES, ids=[f"{path.parts[-3]}-{path.stem}" for path in FILES])
def test_what_urdfdom_accepts_loads_and_solves(path):
    model = urdfdom_model(path)
    if model is None:
        with pytest.raises(ModelError):
            Chain.from_urdf(path)
        return
    arm = longest_sound_chain(Robot(source.load(path)))
    assert (arm is None) == (model.nv == 0)
    if arm is not None:
        assert not arm.hints
        oracle = Oracle(path, arm)
        targets = oracle.poses(draw(arm, 1000))
        found = Solver(arm).solve_batch(targets)
        assert found.success.sum() == 1000
        assert np.max(errors(oracle.poses(found.q), targets)) <= 1e-5
