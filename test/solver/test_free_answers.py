"""Solving in a scene."""

import pickle

import numpy as np
import pytest

from ik_solver_ros import (
    AxisGoal,
    Box,
    Chain,
    InputError,
    PoseGoal,
    PositionGoal,
    Scene,
    Solver,
    Sphere,
    Status,
    make_pose,
)
from ik_solver_ros.model.frames import LinkFrames
from support.coal_judge import CoalJudge, furnished
from support.oracle import errors
from support.robots import draw

UR5E, PANDA = Chain.from_urdf("ur5e"), Chain.from_urdf("panda")
ROOMS = {chain: furnished(Scene(chain)) for chain in (UR5E, PANDA)}
GOALS = {
    "pose": lambda pose: pose,
    "position": lambda pose: pose[:3, 3],
    "axis": lambda pose: AxisGoal(pose[:3, 3], pose[:3, 2]),
    "tool": lambda pose: PositionGoal((pose @ (0, 0, 0.05, 1))[:3], tool=(0, 0, 0.05)),
    "bands": lambda pose: PoseGoal(pose, tolerances=(0, 0, 0.01, 0.1, 0.1, np.inf)),
}


def free_poses(scene, count):
    q = draw(scene.chain, 5 * count)
    q = q[~scene.collides(q)][:count]
    return q, scene.chain.forward(q)


def on_link(chain, link, q):
    positions = dict(zip(chain.joint_names, q, strict=True))
    return LinkFrames(chain.robot, chain.base).pose(link, positions)[:3, 3]


@pytest.mark.parametrize("kind", GOALS)
@pytest.mark.parametrize("chain", ROOMS, ids=["ur5e", "panda"])
def test_every_kind_of_goal_gets_a_free_answer_alone_and_in_a_batch(chain, kind):
    scene = ROOMS[chain]
    solver, judge = Solver(chain, scene=scene), CoalJudge(scene)
    goals = [GOALS[kind](pose) for pose in free_poses(scene, 200)[1]]
    found = solver.solve_batch(goals)
    assert found.success.all()
    assert not scene.collides(found.q).any()
    assert not any(map(judge.touches, found.q))
    assert np.array_equal(found.q, [solver.solve(goal).q for goal in goals])
    assert scene.collides(Solver(chain).solve_batch(goals).q).sum() > 10


@pytest.mark.parametrize("chain", ROOMS, ids=["ur5e", "panda"])
def test_a_free_solution_near_the_seed_is_the_one_that_there_is_with_no_scene(chain):
    q, poses = free_poses(ROOMS[chain], 200)
    usual = Solver(chain).solve_batch(poses, q + 0.02).q
    free = ~ROOMS[chain].collides(usual)
    assert free.sum() > 190
    kept = Solver(chain, scene=ROOMS[chain]).solve_batch(poses, q + 0.02).q
    assert np.array_equal(kept[free], usual[free])


def test_a_redundant_arm_moves_its_elbow_aside_before_it_changes_branch():
    q = np.array([0, -0.3, 0, -2.0, 0, 1.8, 0.8])
    scene = Scene(PANDA).with_object("lamp", Sphere(0.03), on_link(PANDA, "panda_link4", q))
    result = Solver(PANDA, scene=scene).solve(PANDA.forward(q), q)
    assert (result.success, scene.collides(result.q)) == (True, False)
    assert np.abs(result.q - q)[[3, 5]].max() < 0.2
    assert scene.closest(result.q).distance < 0.03


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"method": "closed_form"},
        {"method": "pseudoinverse"},
        {"method": "gradient_descent"},
        {"plain": True},
        {"timeout": 1.0},
        {"max_joint_step": 0.5},
        {"max_iterations": 3},
    ],
    ids=str,
)
def test_with_no_free_solution_the_two_that_touch_are_named(options):
    target = UR5E.forward(UR5E.home)
    scene = Scene(UR5E).with_object("vase", Sphere(0.02), target)
    solver = pickle.loads(pickle.dumps(Solver(UR5E, scene=scene, **options)))
    result = pickle.loads(pickle.dumps(solver.solve(target, UR5E.home, trace=not options)))
    assert (result.status, result.success, int(result.status)) == (Status.COLLISION, False, 7)
    assert result.contact[1] == "vase"
    assert f"{result.contact[0]} touches vase" in result.message
    assert not solver.solve_batch([target], UR5E.home).success[0]
    assert not len(solver.solve_all(target).q)
    assert solver.solve(make_pose((3, 0, 0))).status is not Status.COLLISION


def test_all_solutions_are_the_free_ones_and_a_formula_takes_the_nearest():
    scene, target = Scene(UR5E).with_floor(0), make_pose((0.4, 0.2, 0.05), rpy=(np.pi, 0, 0))
    every = Solver(UR5E).solve_all(target).q
    free = Solver(UR5E, scene=scene).solve_all(target)
    assert (free.complete, 0 < len(free.q) < len(every)) == (True, True)
    np.testing.assert_allclose(free.q, every[~scene.collides(every)], atol=1e-9)
    formula = Solver(UR5E, "closed_form", scene=scene).solve(target)
    np.testing.assert_allclose(formula.q, free.q[0], atol=1e-9)


def test_a_continuum_and_a_second_aim_keep_to_free_configurations():
    scene = ROOMS[PANDA]
    for pose in free_poses(scene, 8)[1]:
        found = Solver(PANDA, scene=scene).solve_all(pose).q
        aimed = Solver(PANDA, scene=scene, null_space="rest").solve(pose).q
        q = np.vstack([found, aimed])
        assert len(found)
        assert not scene.collides(q).any()
        assert np.max(errors(PANDA.forward(q), pose)) <= 1e-5


def test_a_path_breaks_where_it_meets_an_obstacle():
    poses = np.array(
        [make_pose((0.5, y, 0.3), rpy=(np.pi, 0, 0)) for y in np.linspace(-0.4, 0.4, 41)]
    )
    scene = Scene(UR5E).with_object("wall", Box(0.2, 0.002, 0.1), (0.5, 0.1, 0.3))
    path = Solver(UR5E, scene=scene).solve_path(poses, UR5E.home)
    assert (path.status, 18 < path.first_failure < 25) == (Status.COLLISION, True)
    assert "wall" in path.message
    assert not scene.collides(path.q[path.success]).any()


def test_a_scene_of_another_robot_is_refused():
    with pytest.raises(InputError, match="another robot"):
        Solver(UR5E, scene=ROOMS[PANDA])
    with pytest.raises(InputError, match="must be a Scene"):
        Solver(UR5E, scene=True)
