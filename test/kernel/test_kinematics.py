import json
import subprocess
import sys

import numpy as np
import pytest

from ik_solver_ros import Chain
from ik_solver_ros.kernel.constants import GoalKind
from support import robots
from support.oracle import Oracle, finite_jacobian


@pytest.mark.parametrize("robot", robots.EVERY_ROBOT)
def test_every_robot_loads_quietly_and_matches_pinocchio(robot, capfd):
    chain = Chain.from_urdf(*robot)
    assert capfd.readouterr() == ("", "")
    oracle, q = Oracle(robot[0], chain), robots.draw(chain, 21)
    np.testing.assert_allclose(chain.forward(q), oracle.poses(q), atol=1e-12)
    np.testing.assert_allclose(chain.jacobian(q[0]), finite_jacobian(oracle.pose, q[0]), atol=1e-7)


@pytest.mark.parametrize("seed", range(40))
def test_random_chains_match_pinocchio_in_both_directions(seed):
    rng = np.random.default_rng(seed)
    count = rng.integers(1, 13)
    text = robots.random_urdf(rng, count, mimics=True)
    for ends in (("base", f"l{count + 1}"), (f"l{count + 1}", "base")):
        chain = Chain.from_urdf(text, *ends)
        oracle, q = Oracle(text, chain), robots.draw(chain, 5, seed)
        np.testing.assert_allclose(chain.forward(q), oracle.poses(q), atol=1e-12)
        np.testing.assert_allclose(
            chain.jacobian(q[0]), finite_jacobian(oracle.pose, q[0]), atol=1e-7
        )


def test_sine_and_cosine_are_accurate_over_many_turns():
    chain = robots.chain(robots.joint("continuous"), robots.fixed((1, 0, 0)))
    angles = np.concatenate([np.linspace(-1000, 1000, 20001), np.arange(-16, 17) * np.pi / 4])
    tips = chain.forward(angles[:, None])[:, :2, 3]
    np.testing.assert_allclose(tips, np.column_stack([np.cos(angles), np.sin(angles)]), atol=2e-13)


@pytest.mark.parametrize("name", ["planar2", "scorbot", "ur5e", "panda"])
def test_the_svd_matches_lapack(name):
    chain = Chain.from_urdf(name)
    for q in [np.zeros(chain.dof), *robots.draw(chain, 20)]:
        scaled = chain.jacobian(q) / np.repeat([chain.length, 1.0], 3)[:, None]
        values, left, right = chain.gauge(GoalKind.POSE).objective.decompose(q)
        expected = np.linalg.svd(scaled, compute_uv=False)
        np.testing.assert_allclose(values[: len(expected)], expected, atol=1e-12)
        np.testing.assert_allclose(left.T * values @ right, scaled, atol=1e-12)


def test_the_build_for_processors_without_avx2_agrees(tmp_path):
    script = """
import json, ik_solver_ros.kernel as kernel
kernel.__path__[:] = [folder for folder in kernel.__path__ if not folder.endswith("avx2")]
from ik_solver_ros import Chain, Solver
from ik_solver_ros.kernel import search
chain = Chain.from_urdf("panda")
poses = chain.forward(chain.mechanism.spread(5000)[3000:])
print(json.dumps([search.__file__, Solver(chain).solve_batch(poses).q.tolist(), poses.tolist()]))
"""
    output = subprocess.check_output([sys.executable, "-c", script], cwd=tmp_path)
    module, q, poses = json.loads(output)
    assert "avx2" not in module
    np.testing.assert_allclose(Chain.from_urdf("panda").forward(q), poses, atol=1e-5)
