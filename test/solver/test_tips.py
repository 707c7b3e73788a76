"""One solve for several tips."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from ik_solver_ros import (
    AxisGoal,
    Box,
    InputError,
    PoseGoal,
    PositionGoal,
    Scene,
    Solver,
    Status,
    Tree,
    UnknownNameError,
    make_pose,
)
from support import robots
from support.coal_judge import ROBOT_DATA, CoalJudge
from support.oracle import errors
from support.robots import joint
from support.samples import draw
from support.trees import FOUR_TREES, HANDS, TWO_ARMS, TreeOracle, real_tree

TORSO = Tree.from_urdf(robots.planar_torso(), "base", ["left_l3", "right_l3"])
TWINS = Tree.from_urdf(robots.twin_arms(), None, ["left_l8", "right_l8"])
FINGERS = [f"f{k}_l5" for k in range(4)]
RAIL = joint("prismatic", axis=(0, 0, 1), limits=(0, 0.5))
TREES = {
    "two_arms": TWO_ARMS,
    "from_a_hand": Tree.from_urdf("two_arms", "left_hand", ["right_hand", "base_link"]),
    "elbow_and_hand": Tree.from_urdf("two_arms", None, ["left_elbow_cap", "left_hand"]),
    "two_tips_on_one_body": Tree.from_urdf("two_arms", None, ["left_palm", "left_hand"]),
    "one_tip": Tree.from_urdf("two_arms", None, ["left_hand"]),
    "planar": TORSO,
    "twins": TWINS,
    "hand": Tree.from_urdf(robots.hand(), None, FINGERS),
    "hand_on_an_arm": Tree.from_urdf(robots.hand([RAIL, *robots.six_joint_arm()]), None, FINGERS),
}
HOME = TWO_ARMS.forward(TWO_ARMS.home)


def named(tree, poses, position_only=False):
    return dict(zip(tree.tips, poses[:, :3, 3].copy() if position_only else poses, strict=True))


def share_solved(tree, count, position_only=False):
    """Of reachable sets of poses. Pinocchio must bear out every success."""
    oracle, solver, solved = TreeOracle(tree), Solver(tree), 0
    for q in draw(tree, count):
        poses = oracle.poses(q)
        result = solver.solve(named(tree, poses, position_only))
        assert result.success == oracle.accepts(result.q, poses, position_only=position_only)
        solved += result.success
    return solved / count


@pytest.mark.parametrize("position_only", [False, True])
@pytest.mark.parametrize("name", TREES)
def test_reachable_targets_are_solved(name, position_only):
    assert share_solved(TREES[name], 300, position_only) == 1


@pytest.mark.slow
@pytest.mark.skipif(not ROBOT_DATA, reason="EXAMPLE_ROBOT_DATA names no folder")
@pytest.mark.parametrize(
    ("tree", "position_only"),
    [
        *(pytest.param(tree, False, id=name) for name, tree in FOUR_TREES.items()),
        pytest.param(
            ("allegro_right_hand", None, [f"link_{k}.0_tip" for k in (3, 7, 11, 15)]),
            True,
            id="allegro",
        ),
    ],
)
def test_real_trees(tree, position_only):
    assert share_solved(real_tree(*tree), 5000, position_only) >= 0.999


def test_c17_one_answer_settles_the_waist_for_both_hands():
    targets = {"left_l3": (0.2, 0.45, 0.5), "right_l3": (0.4, -0.1, 0.5)}
    result = Solver(TORSO).solve(targets)
    assert (result.status, result.missed) == (Status.SOLVED, ())
    np.testing.assert_allclose(TORSO.forward(result.q)[:, :3, 3], [*targets.values()], atol=1e-5)


def test_each_tip_takes_any_kind_of_goal():
    solver, tool = Solver(TWO_ARMS), make_pose((0, 0.02, 0.1), rpy=(0.3, 0, 0))
    for left, right in TWO_ARMS.forward(draw(TWO_ARMS, 40)):
        tip = right @ tool
        goals = {"left_hand": AxisGoal(left[:3, 3], left[:3, 0], axis=(1, 0, 0))}
        result = solver.solve(goals | {"right_hand": PositionGoal(tip[:3, 3], tool=tool)})
        found = TWO_ARMS.forward(result.q)
        np.testing.assert_allclose(found[0, :3, [0, 3]], left[:3, [0, 3]].T, atol=1e-5)
        np.testing.assert_allclose((found[1] @ tool)[:3, 3], tip[:3, 3], atol=1e-5)

        banded = PoseGoal(right, tolerances=[0, 0, 0.05, 0, 0, np.inf])
        found = TWO_ARMS.forward(solver.solve({"left_hand": left, "right_hand": banded}).q)
        assert max(errors(found[0], left)) <= 1e-5
        off = np.linalg.inv(right) @ found[1]
        assert (np.abs(off[:3, 3]) <= [1e-5, 1e-5, 0.05 + 1e-5]).all()
        assert off[2, 2] > 1 - 1e-9


@pytest.mark.parametrize("options", [{}, {"null_space": "limits"}, {"joint_weights": {"waist": 9}}])
def test_a_tip_that_is_left_out_keeps_its_own_joints(options):
    solver = Solver(TWO_ARMS, **options)
    for seed, q in zip(draw(TWO_ARMS, 20, 1), draw(TWO_ARMS, 20), strict=True):
        result = solver.solve({"left_hand": TWO_ARMS.forward(q)[0], "right_hand": None}, seed)
        assert result.success
        assert (result.q[8:] == seed[8:]).all()
        assert list(result.tips) == ["left_hand"]


def test_limbs_that_share_no_joint_are_solved_apart():
    solver, alone = Solver(TWINS), [Solver(chain) for chain in TWINS.chains.values()]
    for poses in TWINS.forward(draw(TWINS, 100)):
        apart = [each.solve(pose) for each, pose in zip(alone, poses, strict=True)]
        result = solver.solve(poses)
        assert (result.q == np.concatenate([each.q for each in apart])).all()
        assert result.iterations == max(each.iterations for each in apart)


def test_a_seed_near_a_solution_gets_that_solution():
    truths = draw(TWO_ARMS, 300)
    seeds = truths + np.random.default_rng(1).uniform(-0.03, 0.03, truths.shape)
    found = Solver(TWO_ARMS).solve_batch(TWO_ARMS.forward(truths), seeds)
    assert found.success.all()
    assert np.abs(found.q - truths).max() < 0.3


def test_every_way_of_asking_gives_the_same_bits():
    solver, poses = Solver(TWO_ARMS), TWO_ARMS.forward(draw(TWO_ARMS, 60))
    mappings = [named(TWO_ARMS, each) for each in poses]
    expected = np.array([solver.solve(each).q for each in mappings])
    with ThreadPoolExecutor(4) as pool:
        assert (np.array([r.q for r in pool.map(solver.solve, mappings)]) == expected).all()
    copy = pickle.loads(pickle.dumps(solver))
    for each, q in zip(mappings, expected, strict=True):
        assert (copy.solve(dict(reversed(each.items()))).q == q).all()
        assert (copy.solve({tip: pose.tolist() for tip, pose in each.items()}).q == q).all()
    assert (solver.solve(list(poses[0])).q == expected[0]).all()
    for many in (
        poses,
        poses.tolist(),
        mappings,
        dict(zip(HANDS, poses.swapaxes(0, 1), strict=True)),
    ):
        assert (solver.solve_batch(many, threads=2).q == expected).all()


def test_a_batch_may_mix_tips_and_kinds_and_be_empty():
    many = [{"left_hand": HOME[0]}, {"right_hand": (5, 0, 0)}, named(TWO_ARMS, HOME, True)]
    assert Solver(TWO_ARMS).solve_batch(many).success.tolist() == [True, False, True]
    assert Solver(TWO_ARMS).solve_batch({"left_hand": HOME[:1], "right_hand": None}).success.all()
    assert Solver(TWO_ARMS).solve_batch([]).q.shape == (0, 15)


def test_a_path_keeps_to_its_branch_and_says_where_it_breaks():
    path = [make_pose((x, 0, 0)) @ HOME for x in np.linspace(0, 0.5, 51)]
    found = Solver(TWO_ARMS).solve_path(path, TWO_ARMS.home)
    assert 10 < found.first_failure < 30
    assert np.abs(np.diff(found.q[: found.first_failure], axis=0)).max() <= 0.5
    assert "missed left_hand by" in found.message


@pytest.mark.parametrize("tree", [TWO_ARMS, TWINS], ids=["shared", "apart"])
def test_a_tip_out_of_reach_is_named_and_the_other_is_met(tree):
    first, second = tree.tips
    for poses in tree.forward(draw(tree, 15)):
        result = Solver(tree).solve({first: (3.0, 0, 0.5), second: poses[1]})
        assert (result.status, result.missed) == (Status.OUT_OF_REACH, (first,))
        found = tree.forward(result.q)
        gap = np.linalg.norm(found[0, :3, 3] - (3, 0, 0.5))
        assert max(errors(found[1], poses[1])) <= 1e-5
        assert result.tips[first].position_error == result.position_error == pytest.approx(gap)
        assert result.message.startswith(f"missed {first} by {gap:.3g} m")
        assert second not in result.message
    assert pickle.loads(pickle.dumps(result)).tips[second].reached


def test_tips_that_exclude_each_other_are_told_from_one_that_fails_alone():
    result = Solver(TORSO).solve({"left_l3": (0.68, 0, 0.5), "right_l3": (0.68, 0, 0.5)})
    assert len(result.missed) == 1
    assert "can be reached by itself, but not with" in result.message

    tilted = make_pose((0.2, 0.45, 0.5), rpy=(1, 0, 0))
    result = Solver(TORSO).solve({"left_l3": tilted, "right_l3": (0.4, -0.1, 0.5)})
    assert (result.status, result.missed) == (Status.ORIENTATION_UNREACHABLE, ("left_l3",))
    assert result.position_error <= 1e-5

    behind = TORSO.forward([0, 0, 3.0, 0, 1])[0]
    result = Solver(TORSO).solve({"left_l3": behind})
    assert (result.status, result.joints) == (Status.JOINT_LIMITS, ("left_j2",))


def test_budgets_and_steps_bind_as_for_a_chain():
    far = TWO_ARMS.forward(draw(TWO_ARMS, 1)[0])
    assert Solver(TWO_ARMS, max_iterations=2).solve(far).status is Status.NOT_CONVERGED
    result = Solver(TWO_ARMS).solve(far, TWO_ARMS.home, max_joint_step=0.1)
    assert (result.status, result.missed) == (Status.JOINT_JUMP, HANDS)
    assert np.abs(result.q - TWO_ARMS.home).max() <= 0.1
    for options in ({"damping": 0.05}, {"step_length": 0.5}):
        assert Solver(TWO_ARMS, **options).solve(far).success


def test_spare_joints_serve_a_second_aim():
    for q in draw(TWO_ARMS, 5):
        poses = TWO_ARMS.forward(q)
        plain, resting = (
            Solver(TWO_ARMS).solve(poses),
            Solver(TWO_ARMS, rest_posture=q).solve(poses),
        )
        assert TreeOracle(TWO_ARMS).accepts(resting.q, poses)
        assert np.linalg.norm(resting.q - q) < np.linalg.norm(plain.q - q)


def test_a_result_has_the_singularity_of_each_tip_and_of_all():
    result = Solver(TWO_ARMS).solve(HOME, TWO_ARMS.home)
    assert result.singularity.margin == TWO_ARMS.singularity(result.q).margin
    for tip, each in result.tips.items():
        assert each.singularity.margin == TWO_ARMS.singularity(result.q, tip=tip).margin


def test_answers_touch_neither_the_other_arm_nor_an_object():
    scene = (
        Scene(TWO_ARMS, 0.0).with_floor(0).with_object("table", Box(0.4, 1, 0.02), (0.45, 0, 0.4))
    )
    judge, many = CoalJudge(scene), draw(TWO_ARMS, 600)
    poses = TWO_ARMS.forward([q for q in many if not judge.touches(q)])
    assert scene.collides(Solver(TWO_ARMS).solve_batch(poses).q).mean() > 0.05
    found = pickle.loads(pickle.dumps(Solver(TWO_ARMS, scene=scene))).solve_batch(poses)
    assert found.success.all()
    assert (
        np.max(errors(*(p.reshape(-1, 4, 4) for p in (TWO_ARMS.forward(found.q), poses)))) <= 1e-5
    )
    assert not any(map(judge.touches, found.q))


def test_hands_that_are_sent_into_each_other_are_a_collision():
    between = make_pose((0.35, 0, 0.6)) @ make_pose((0, 0, 0), rpy=(0, np.pi / 2, 0))
    result = Solver(TWO_ARMS, scene=Scene(TWO_ARMS)).solve(dict.fromkeys(HANDS, between))
    assert (result.status, result.missed) == (Status.COLLISION, ())
    assert {name.split("_")[0] for name in result.contact} == {"left", "right"}


def test_a_failure_says_if_its_closest_configuration_touches_something():
    scene = Scene(TWO_ARMS).with_object("box", Box(0.1, 0.1, 0.1), HOME[0, :3, 3])
    result = Solver(TWO_ARMS, scene=scene).solve({"left_hand": HOME[0], "right_hand": (2, 0, 0)})
    assert (result.status, result.contact[1]) == (Status.OUT_OF_REACH, "box")
    assert result.message.endswith(f"in that configuration {result.contact[0]} touches box")


def test_a_joint_that_is_locked_is_called_so():
    locked = Tree.from_urdf("two_arms", None, HANDS, locked={"waist": 0.0})
    assert "(locked at 0)" in Solver(locked).solve({"left_hand": (-0.3, -0.7, 0.8)}).message


def test_a_free_limb_is_moved_only_if_it_is_in_the_way():
    scene = Scene(TWO_ARMS).with_object("box", Box(0.1, 0.1, 0.1), HOME[1, :3, 3])
    locked = Tree.from_urdf("two_arms", None, HANDS, locked={"waist": 0.0})
    result = Solver(locked, scene=scene).solve({"left_hand": HOME[0]}, TWO_ARMS.home)
    assert result.success
    assert not scene.collides(result.q)
    np.testing.assert_allclose(result.q[:8], TWO_ARMS.home[:8], atol=1e-9)


@pytest.mark.parametrize(
    ("call", "kind", "words"),
    [
        (lambda s: s.solve_all(HOME), InputError, "solve_all is for a single tip"),
        (lambda s: s.solve(HOME, trace=True), InputError, "a trace is for a single tip"),
        (lambda s: Solver(TWO_ARMS, "closed_form"), InputError, "'closed_form' is for a single"),
        (lambda s: Solver(TWO_ARMS, plain=True), InputError, "plain is for a single tip"),
        (lambda s: s.solve(HOME[0]), InputError, r"mapping from its tips.*shape \(4, 4\)"),
        (lambda s: s.solve({}), InputError, "no tip has a target"),
        (lambda s: s.solve({"chest": HOME[0]}), UnknownNameError, "unknown tip 'chest'"),
        (lambda s: s.solve({"left_hand": HOME[0] * np.nan}), InputError, "for the tip 'left_hand'"),
        (lambda s: s.solve({"left_hand": HOME[0]}, np.zeros(8)), InputError, "must hold 15 values"),
        (lambda s: s.solve_batch(np.array([HOME, 2 * HOME])), InputError, r"targets\[1\]"),
        (lambda s: s.solve_batch([HOME, {"left": 0}]), UnknownNameError, r"targets\[1\]: unknown"),
        (lambda s: s.solve_batch({HANDS[0]: HOME, HANDS[1]: HOME[:1]}), InputError, "1 for 'right"),
        (lambda s: Solver(TWO_ARMS, scene=Scene(TREES["one_tip"])), InputError, "another robot"),
    ],
)
def test_what_makes_no_sense_says_why(call, kind, words):
    solver = Solver(TWO_ARMS)
    assert solver.solve({"left_hand": HOME[0]})
    with pytest.raises(kind, match=words):
        call(solver)
