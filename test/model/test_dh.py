import pickle

import numpy as np
import pytest

from ik_solver_ros import Chain, InputError, Solver, make_pose
from support.oracle import Oracle
from support.robots import draw


def textbook(a, alpha, d, theta, slides, modified, q):
    pose = np.eye(4)
    for i, value in enumerate(q):
        shift, turn = (value, 0) if slides[i] else (0, value)
        along_z = make_pose((0, 0, d[i] + shift), rpy=(0, 0, theta[i] + turn))
        along_x = make_pose((a[i], 0, 0), rpy=(alpha[i], 0, 0))
        pose = pose @ (along_x @ along_z if modified else along_z @ along_x)
    return pose


@pytest.mark.parametrize("modified", [False, True])
@pytest.mark.parametrize("count", [1, 3, 7])
def test_a_table_gives_the_textbook_product_and_a_urdf_that_ros_reads(count, modified, tmp_path):
    rng = np.random.default_rng(count)
    table, slides = rng.uniform(-1, 1, (4, count)), np.arange(count) % 3 == 1
    limits = {"lower": np.full(count, -1.0), "upper": np.full(count, 2.0)}
    arm = Chain.from_dh(*table, prismatic=slides, **limits, modified=modified)
    q = draw(arm, 20)
    expected = [textbook(*table, slides, modified, row) for row in q]
    np.testing.assert_allclose(arm.forward(q), expected, atol=1e-12)
    assert (arm.lower.tolist(), arm.upper.tolist(), arm.warnings) == ([-1] * count, [2] * count, ())

    assert arm.to_urdf(tmp_path / "arm.urdf") == (tmp_path / "arm.urdf").read_text()
    saved = pickle.loads(pickle.dumps(Chain.from_urdf(tmp_path / "arm.urdf")))
    assert np.array_equal(saved.forward(q), arm.forward(q))
    np.testing.assert_allclose(Oracle(tmp_path / "arm.urdf", arm).poses(q), expected, atol=1e-12)


def test_a_stanford_arm_without_limits_solves_and_can_be_drawn():
    right = np.pi / 2
    arm = Chain.from_dh(
        [0] * 6,
        [-right, right, 0, -right, right, 0],
        [0.4, 0.15, 0, 0, 0, 0.1],
        prismatic=[False, False, True, False, False, False],
    )
    assert (arm.upper[0], arm.base, arm.tip, arm.warnings) == (np.inf, "base_link", "tool0", ())
    assert np.abs(arm.home).max() < 4
    q = np.random.default_rng(0).uniform(-2, 2, (300, 6))
    assert Solver(arm).solve_batch(arm.forward(q)).success.all()
    pytest.importorskip("trimesh", reason="the view's dependencies are not installed")
    from ik_solver_ros.viewer.shapes import link_shapes

    shapes, skeletons = link_shapes(arm.robot, [])
    assert (skeletons, sum(map(len, shapes.values()))) == (0, 9)


@pytest.mark.slow
@pytest.mark.parametrize("model", ["Puma560", "Panda", "Stanford"])
def test_from_dh_agrees_with_the_robotics_toolbox(model):
    toolbox = pytest.importorskip("roboticstoolbox", reason="it is not installed; .ci/run does so")
    theirs = getattr(toolbox.models.DH, model)()
    slides = [link.isprismatic for link in theirs.links]
    assert bool(theirs.mdh) == (model == "Panda")
    arm = Chain.from_dh(
        theirs.a,
        theirs.alpha,
        np.where(slides, theirs.offset, theirs.d),
        np.where(slides, theirs.theta, theirs.offset),
        prismatic=slides,
        lower=theirs.qlim[0],
        upper=theirs.qlim[1],
        modified=bool(theirs.mdh),
    )
    q = draw(arm, 200)
    expected = [theirs.fkine(row).A for row in q]
    np.testing.assert_allclose(arm.forward(q) @ theirs.tool.A, expected, atol=1e-12)
    assert Solver(arm).solve_batch(arm.forward(q)).success.all()


def test_c10_a_table_in_degrees_and_millimetres_is_hinted_at():
    arm = Chain.from_dh([0, 400], [90, 0], [300, 0], lower=[-170, -1], upper=[170, 1])
    assert ["millimetres" in hint for hint in arm.hints] == [True, False, False]
    assert all("degrees" in hint for hint in arm.hints[1:])


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"a": []}, "a must hold 1 to 256"),
        ({"alpha": [0]}, "alpha must hold 2 values"),
        ({"d": None}, "d must be an array"),
        ({"theta": [0, np.nan]}, "theta must hold finite"),
        ({"prismatic": [0, 2]}, "true or false"),
        ({"modified": "standard"}, "True or False"),
        ({"prismatic": "RP"}, "prismatic must be an array"),
        ({"lower": [np.inf, 0]}, "lower must hold finite"),
    ],
)
def test_a_bad_table_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        Chain.from_dh(**{"a": [1, 1], "alpha": [0, 0], "d": [0, 0]} | changes)


def test_a_file_that_cannot_be_written_is_named(tmp_path):
    with pytest.raises(InputError, match=r"cannot write.*nowhere"):
        Chain.from_urdf("planar2").to_urdf(tmp_path / "nowhere/arm.urdf")
