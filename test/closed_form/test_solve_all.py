import numpy as np
import pytest

from ik_solver_ros import AxisGoal, Chain, Multiplicity, PoseGoal, PositionGoal, Solver, make_pose
from ik_solver_ros.closed_form.structure import Family, recognise
from support import robots
from support.oracle import Oracle, errors, turn_gap
from support.robots import chain, draw, fixed, joint

PI = np.pi
SIX_REVOLUTE = [
    robot
    for robot in robots.EVERY_ROBOT
    if (arm := Chain.from_urdf(*robot.values[0])).dof == 6 and not any(arm.layout.linear)
]


def check(arm, truths, misses=0, goal=lambda pose: pose, oriented=True, forward=None):
    """Each pose's own configuration is found, and nothing that is returned misses the pose."""
    solver, missed, complete = Solver(arm), 0, 0
    for q, pose in zip(truths, arm.forward(truths), strict=True):
        found = solver.solve_all(goal(pose))
        missed += turn_gap(found.q, q) > 1e-4
        complete += found.complete
        if len(found.q):
            distance, angle = errors((forward or arm.forward)(found.q), pose)
            assert distance.max() <= 1e-5
            assert not oriented or angle.max() <= 1e-5
        assert ((found.q >= arm.lower) & (found.q <= arm.upper)).all()
        assert all(turn_gap(found.q[:i], row) > 1e-6 for i, row in enumerate(found.q))
    assert missed <= misses
    return complete / len(truths)


def random_six(rng, shape="general", first=0, rounding=0.0):
    """Six random axes, of which three from `first` on may meet or be parallel."""
    joints = []
    for i in range(6):
        xyz, rpy, axis = rng.uniform(-0.3, 0.3, 3), rng.uniform(-3, 3, 3), rng.normal(size=3)
        if shape == "spherical" and first < i <= first + 2:
            xyz = rounding * rng.normal(size=3)
        if shape == "parallel" and first <= i <= first + 2:
            axis = (0, 0, rng.choice([-1, 1]))
            rpy = rpy if i == first else (rounding, 0, rpy[2])
        joints.append(joint("continuous", xyz, axis, rpy))
    return chain(*joints, fixed(rng.uniform(-0.1, 0.1, 3), rng.uniform(-3, 3, 3)))


@pytest.mark.parametrize(
    ("target", "multiplicity", "solutions"),
    [
        ((0, 2**0.5, 0), Multiplicity.FINITE, [(PI / 4, PI / 2), (3 * PI / 4, -PI / 2)]),
        ((0, 2, 0), Multiplicity.UNIQUE, [(PI / 2, 0)]),
        ((0, 2.1, 0), Multiplicity.NONE, []),
    ],
)
def test_the_worked_values_of_the_two_link_arm(target, multiplicity, solutions):
    found = Solver(Chain.from_urdf("planar2")).solve_all(target)
    assert (found.multiplicity, found.complete) == (multiplicity, True)
    np.testing.assert_allclose(found.q, np.reshape(solutions, (-1, 2)), atol=1e-6)


def test_the_folded_two_link_arm_can_turn_freely():
    found = Solver(Chain.from_urdf("planar2")).solve_all((0, 0, 0))
    assert (found.multiplicity, found.free_joints) == (Multiplicity.INFINITE, ("joint1",))
    np.testing.assert_allclose(np.abs(found.q[:, 1]), PI, atol=1e-6)
    assert np.ptp(found.q[:, 0]) > 3


def test_three_planar_links_have_a_continuum_for_a_position_and_two_for_a_pose():
    arm = Chain.from_urdf("planar3")
    found = Solver(arm).solve_all((1, 1, 0))
    assert (found.multiplicity, len(found.free_joints)) == (Multiplicity.INFINITE, 3)
    assert np.abs(arm.forward(found.q)[:, :3, 3] - (1, 1, 0)).max() <= 1e-5
    assert len(Solver(arm).solve_all(make_pose((1, 1, 0))).q) == 2
    assert check(arm, draw(arm, 300)) == 1


@pytest.mark.parametrize("slide_at", range(4))
def test_scara(slide_at):
    joints = [joint(xyz=(0.3, 0.05, 0.1), axis=(0, 0, sign)) for sign in (1, -1, 1)]
    joints.insert(slide_at, joint("prismatic", (0.02, 0, 0), (0, 0, -1), limits=(0, 0.3)))
    arm = chain(*joints, fixed((0.05, 0, -0.1)))
    assert recognise(arm).family is Family.SCARA
    assert check(arm, draw(arm, 300)) == 1


@pytest.mark.parametrize("seed", range(10))
def test_three_joint_positioning_arms(seed):
    elbow = robots.urdf(*robots.six_joint_arm()[:3], fixed((0.3, 0, 0)))
    arm = Chain.from_urdf(
        robots.random_urdf(np.random.default_rng(seed), 3, ["revolute"]) if seed else elbow
    )
    assert recognise(arm).family is Family.POSITIONING
    assert check(arm, draw(arm, 300), goal=lambda pose: pose[:3, 3], oriented=False) == 1
    assert check(arm, draw(arm, 50)) == 1


@pytest.mark.parametrize("robot", SIX_REVOLUTE)
def test_every_six_revolute_robot(robot):
    arm = Chain.from_urdf(*robot)
    complete = check(arm, draw(arm, 1000), misses=1, forward=Oracle(robot[0], arm).poses)
    assert complete > 0.99 if recognise(arm) else complete == 0


@pytest.mark.parametrize("rounding", [0.0, 4e-6, 5e-5])
@pytest.mark.parametrize("first", range(4))
@pytest.mark.parametrize("shape", ["spherical", "parallel"])
def test_three_special_axes_anywhere_and_with_rounding(shape, first, rounding):
    arm = random_six(np.random.default_rng(first), shape, first, rounding)
    expected = Family.SPHERICAL_WRIST if shape == "spherical" else Family.THREE_PARALLEL
    assert (recognise(arm).family, recognise(arm).triple) == (expected, first)
    assert check(arm, draw(arm, 1000), misses=1) > 0.99


@pytest.mark.parametrize("seed", range(5))
def test_random_general_geometries(seed):
    arm = random_six(np.random.default_rng(seed))
    assert recognise(arm).family is Family.GENERAL_SIX
    assert check(arm, draw(arm, 1000), misses=1) > 0.99


@pytest.mark.parametrize("shape", ["general", "spherical", "parallel"])
def test_a_complete_list_holds_whatever_the_search_finds(shape):
    arm = random_six(np.random.default_rng(7), shape, 1)
    solver = Solver(arm, position_tolerance=1e-10, orientation_tolerance=1e-10)
    for pose in arm.forward(draw(arm, 30)):
        found, searched = (
            solver.solve_all(pose),
            solver.solve_batch([pose] * 200, draw(arm, 200, 1)),
        )
        assert found.complete
        assert max(turn_gap(found.q, q) for q in searched.q[searched.success]) < 1e-5


@pytest.mark.parametrize("shape", ["general", "spherical", "parallel"])
def test_joints_at_exactly_pi(shape):
    arm = random_six(np.random.default_rng(3), shape, 2)
    truths = np.where(np.random.default_rng(0).random((200, 6)) < 0.4, PI, draw(arm, 200))
    assert check(arm, truths) > 0.99


@pytest.mark.parametrize("robot", SIX_REVOLUTE)
def test_s7_multiples_of_45_degrees_are_found_or_lie_on_a_continuum(robot):
    arm = Chain.from_urdf(*robot)
    solver = Solver(arm)
    for q in np.clip(np.round(draw(arm, 150) / (PI / 4)) * PI / 4, arm.lower, arm.upper):
        found = solver.solve_all(arm.forward(q))
        assert np.max(errors(arm.forward(found.q), arm.forward(q))) <= 1e-5
        settled = [name not in found.free_joints for name in arm.joint_names]
        assert not any(settled) or turn_gap(found.q[:, settled], q[settled]) < 2e-3
        assert not (found.free_joints and found.complete)


def test_a_straight_wrist_frees_its_two_outer_joints():
    arm = Chain.from_urdf("irb120")
    found = Solver(arm).solve_all(arm.forward([0.3, 0.2, 0.1, 0.5, 0, -0.2]))
    assert (found.multiplicity, found.free_joints) == (Multiplicity.INFINITE, ("joint4", "joint6"))


def test_solutions_come_nearest_the_seed_first():
    arm = Chain.from_urdf("ur5e")
    for q in draw(arm, 50):
        found = Solver(arm).solve_all(arm.forward(q), q)
        np.testing.assert_allclose(found.q[0], q, atol=1e-8)
        assert (np.diff(np.linalg.norm(found.q - q, axis=1)) >= 0).all()


def test_tools_and_locked_joints_keep_the_closed_form():
    tool = make_pose((0.1, 0, 0.2), rpy=(1, 2, 3))
    for arm in (Chain.from_urdf("ur5e"), Chain.from_urdf("panda", locked={"panda_joint7": 0.4})):
        assert check(arm, draw(arm, 200), goal=lambda pose: PoseGoal(pose @ tool, tool=tool)) == 1
    arm = Chain.from_urdf("planar2")
    assert len(Solver(arm).solve_all(PositionGoal((2.5, 0, 0), tool=(1, 0, 0))).q) == 2


def test_everything_else_is_enumerated_and_never_called_complete():
    five, seven = Chain.from_urdf("scorbot"), Chain.from_urdf("panda")
    assert check(five, draw(five, 100)) == 0
    pose = seven.forward(draw(seven, 1)[0])
    for goal in (pose, AxisGoal(pose[:3, 3], pose[:3, 2]), PoseGoal(pose, tolerances=[0.01] * 6)):
        found = Solver(seven).solve_all(goal)
        assert (found.multiplicity, found.complete) == (Multiplicity.INFINITE, False)
    nothing = Solver(seven).solve_all((5, 0, 0))
    assert (nothing.multiplicity, nothing.complete, nothing.q.shape) == (
        Multiplicity.NONE,
        False,
        (0, 7),
    )


def test_fine_tolerances_lose_no_solution_and_bands_make_a_continuum():
    arm = random_six(np.random.default_rng(0))
    solver = Solver(arm, position_tolerance=1e-12, orientation_tolerance=1e-12)
    for q in draw(arm, 100):
        assert turn_gap(solver.solve_all(arm.forward(q)).q, q) < 1e-6
    assert not Solver(arm, position_tolerance=1e-17).solve_all(arm.forward(q)).complete
    banded = PoseGoal(arm.forward(q), tolerances=[1e-3] * 6)
    assert Solver(arm).solve_all(banded).multiplicity is Multiplicity.INFINITE


@pytest.mark.parametrize("name", ["panda", "planar3"])
def test_sixteen_representatives_are_spread_along_a_continuum(name):
    arm = Chain.from_urdf(name)
    solver, counts = Solver(arm), []
    for pose in arm.forward(draw(arm, 100)):
        target = pose if arm.dof == 7 else pose[:3, 3]
        found = solver.solve_all(target)
        counts.append(len(found.q))
        assert errors(arm.forward(found.q), pose)[0].max() <= 1e-8
        assert ((found.q >= arm.lower) & (found.q <= arm.upper)).all()

        def apart(q, rows):
            return np.linalg.norm((q[:, None] - rows + PI) % (2 * PI) - PI, axis=2)

        spacing = np.sort(apart(found.q, found.q), axis=1)[:, 1].min()
        searched = solver.solve_batch([target] * 60, draw(arm, 60, 1)).q
        # Most other solutions are about as near one of them as they are to each other.
        assert np.quantile(apart(searched, found.q).min(axis=1), 0.75) < 1.2 * spacing
    assert set(counts) == {16}


def test_the_elbow_of_an_arm_with_a_spherical_shoulder_and_wrist_is_not_free():
    axes = [(0, 0, 1), (0, 1, 0)] * 3 + [(0, 0, 1)]
    steps = [0.3, 0, 0, 0.4, 0, 0.4, 0]
    arm = chain(*(joint(xyz=(0, 0, z), axis=a) for z, a in zip(steps, axes, strict=True)))
    seed = np.array([0.3, 0.7, -0.4, 1.2, 0.5, -0.9, 0.2])
    found = Solver(arm).solve_all(arm.forward(seed), seed)
    assert found.free_joints == ("j1", "j2", "j3", "j5", "j6", "j7")
    np.testing.assert_allclose(found.q[0], seed, atol=1e-9)
