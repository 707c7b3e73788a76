"""What a scene finds, against coal and against distances that are known."""

import pickle

import coal
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from ik_solver_ros import (
    Box,
    Capsule,
    Chain,
    Cylinder,
    IKError,
    Mesh,
    ModelError,
    Scene,
    Sphere,
    bundled_robots,
    make_pose,
)
from support.coal_judge import CoalJudge, furnished, to_coal
from support.robots import ODOM, branch, draw, fixed, hobby_arm, joint, urdf
from support.solids import ball, blob, boom, rod, shaped


def random_shape(rng, kind):
    sizes = rng.uniform(0.01, 0.3, 3)
    if kind == "mesh":
        return Mesh(blob(rng), sizes * rng.choice([-1, 1], 3))
    return {"box": Box(*sizes), "sphere": Sphere(sizes[0])}.get(kind) or {
        "cylinder": Cylinder,
        "capsule": Capsule,
    }[kind](*sizes[:2])


KINDS = ["box", "sphere", "cylinder", "capsule", "mesh"]


@pytest.mark.parametrize("other", KINDS)
@pytest.mark.parametrize("own", KINDS)
def test_every_pair_of_shapes_agrees_with_coal(own, other):
    rng, bare = np.random.default_rng(0), Scene(boom(), margin=0.01)
    hits = 0
    for number in range(60):
        a, b = random_shape(rng, own), random_shape(rng, other)
        # Every third lies square to the other, where faces and edges are parallel.
        turn = Rotation.random(random_state=rng).as_quat() if number % 3 else None
        place = make_pose(np.add(rng.uniform(-0.25, 0.25, 3), (0, 0, 5)), turn)
        scene = bare.with_object("a", a, (0, 0, 4.5), "l1").with_object("b", b, place)
        frames = (
            coal.Transform3s(np.array([0, 0, 5.0])),
            coal.Transform3s(place[:3, :3], place[:3, 3]),
        )
        request, result = coal.DistanceRequest(), coal.DistanceResult()
        request.gjk_tolerance = 1e-9
        expected = max(
            coal.distance(to_coal(a), frames[0], to_coal(b), frames[1], request, result), 0
        )
        found = scene.closest([0])
        assert found.distance == pytest.approx(expected, abs=2e-6)
        assert np.linalg.norm(np.diff(found.points, axis=0)) == pytest.approx(expected, abs=2e-6)
        assert (found.names, scene.collides([0])) == (("a", "b"), expected < 0.01)
        hits += expected == 0
    assert 0 < hits < 55


@pytest.mark.parametrize("name", bundled_robots())
def test_the_bundled_arms_agree_with_coal_and_are_free_at_home(name):
    chain = Chain.from_urdf(name)
    bare = Scene(chain)
    assert (bare.collides(chain.home), bare.warnings) == (False, ())
    scene = furnished(Scene(chain, margin=0), floor=chain.dof > 3)
    judge, q = CoalJudge(scene), draw(chain, 400)
    touching = scene.collides(q)
    assert touching.tolist() == [judge.touches(row) for row in q]
    assert 0.05 < touching.mean() < 0.8
    for row in q[~touching][:20]:
        assert scene.closest(row).distance == pytest.approx(judge.closest(row)[0], abs=2e-6)


def test_primitives_and_the_floor_are_solid():
    scene = Scene(boom())
    assert scene.with_object("room", Box(9, 9, 9)).closest([0])[:2] == (0, ("l1", "room"))
    assert scene.with_object("speck", Sphere(0.001), (0.5, 0, 0.5)).collides([0])
    assert scene.with_floor(5).collides([1])
    assert not scene.with_floor(5).with_floor(None).collides([1])


def test_the_margin_and_the_closest_points_are_exact():
    scene = Scene(boom(), margin=0.02).with_object("ball", Sphere(0.1), (0.5, 0, 0.5 + 0.15))
    distance, names, points = scene.closest([0])
    assert (distance, names) == (pytest.approx(0.03), ("l1", "ball"))
    np.testing.assert_allclose(points, [(0.5, 0, 0.52), (0.5, 0, 0.55)], atol=1e-7)
    lifted = [[-np.arcsin(gap / 0.5)] for gap in (0.0095, 0.0105)]
    assert scene.collides(lifted).tolist() == [False, True]
    assert Scene(boom()).closest([0])[:2] == (np.inf, ())


def test_objects_come_and_go_and_leave_the_scene_before_as_it_was():
    empty = Scene(boom())
    full = empty.with_object("a", Sphere(0.1), (0.5, 0, 0.5))
    moved = full.with_object("a", Sphere(0.1), (5, 0, 0))
    found = [each.collides([0]) for each in (empty, full, moved, full.without_object("a"))]
    assert found == [False, True, False, False]
    assert pickle.loads(pickle.dumps(full)).closest([0]).names == ("l1", "a")


def test_the_nearest_of_a_thousand_objects_is_found():
    rng, scene = np.random.default_rng(1), Scene(boom())
    places = rng.uniform(-2, 2, (1000, 3)) * (1, 0.4, 1) + (0, 0.9, 0)
    for number, place in enumerate(places):
        scene = scene.with_object(str(number), Sphere(0.01), place)
    along = np.clip(places[:, :1], 0, 1) * (1, 0, 0) + (0, 0, 0.5)
    gaps = np.linalg.norm(places - along, axis=1) - 0.03
    assert scene.closest([0])[:2] == (pytest.approx(gaps.min()), ("l1", str(gaps.argmin())))


def test_a_carried_object_meets_the_floor_and_the_arm_but_not_its_carrier():
    chain = Chain.from_urdf("ur5e")
    scene = (
        Scene(chain).with_floor(0).with_object("cup", Cylinder(0.04, 0.1), (0, 0, 0.06), "tool0")
    )
    assert not scene.collides(chain.home)
    pole = scene.with_object("pole", Capsule(0.01, 0.7), make_pose((0, 0, 0.3)), "tool0")
    judge, q = CoalJudge(pole), draw(chain, 200)
    contacts = [pole.closest(row) for row in q]
    assert [each.distance == 0 for each in contacts] == [judge.touches(row) for row in q]
    big = scene.with_object("cup", Sphere(0.12), link="tool0")
    assert big.closest(chain.home).names[0] == "cup"
    wrist = [f"wrist_{i}_link" for i in (1, 2)]
    assert not big.with_object("cup", Sphere(0.08), link="tool0", touching=wrist).collides(
        chain.home
    )


def test_joints_off_the_chain_and_followers_of_it_move_their_shapes():
    finger = branch([joint("prismatic", (1, 0, 0), (1, 0, 0), limits=(0.1, 0.5))], "l1", "finger_")
    mirror = branch([joint(extra='<mimic joint="j1" multiplier="-1"/>')], prefix="mirror_")
    text = shaped(
        urdf(joint(), extra=finger + mirror), finger_l1=ball(0.05), mirror_l1=ball(0.05, 2)
    )
    scene = Scene(Chain.from_urdf(text, tip="l1")).with_object("post", Sphere(0.05), (1.5, 0, 0))
    assert scene.closest([0]).distance == pytest.approx(0.3)
    assert scene.with_joints({"finger_j1": 0.45}).closest([0])[:2] == (0, ("finger_l1", "post"))
    assert scene.with_object("post", Sphere(0.05), (0, -2, 0)).collides([np.pi / 2])


def test_a_base_in_the_middle_of_the_robot_carries_the_links_above_it():
    whole = Chain.from_urdf("irb120")
    backward = Scene(Chain.from_urdf("irb120", "tool0", "base_link"), margin=0)
    q = draw(whole, 100)
    expected = [Scene(whole, margin=0).closest(row).distance for row in q[:3]]
    np.testing.assert_allclose(
        [backward.closest(row[::-1]).distance for row in q[:3]], expected, atol=1e-7
    )


def test_what_is_skipped_is_shown_with_its_reason():
    text = shaped(
        urdf(*hobby_arm(4), fixed((0.1, 0, 0))),
        base=ball(0.03),
        l1=ball(0.06),
        l2=ball(0.08) + rod(0.12),
        l3=rod(0.15),
        l5=ball(0.02),
    )
    chain = Chain.from_urdf(text)
    scene = Scene(chain)
    assert scene.skipped == {
        ("base", "l1"): "they are neighbours",
        ("l1", "l2"): "they are neighbours",
        ("l2", "l3"): "they are neighbours",
        ("l3", "l5"): "they are neighbours",
        ("base", "l2"): "they touch in 100% of all configurations",
    }
    folded = [0, 0, 2.9, 0]
    assert scene.closest(folded).names == ("l3", "l1")
    rules = "".join(f'<disable_collisions link1="{link}" link2="l3"/>' for link in ("l1", "x"))
    srdf = f"<robot>{rules}</robot>"
    relaxed = Scene(chain, srdf=srdf)
    assert relaxed.skipped["l1", "l3"] == "the SRDF disables them"
    assert set(relaxed.closest(folded).names) != {"l1", "l3"}
    assert relaxed.warnings == ("the SRDF names links that the robot lacks: x",)


def test_links_that_are_near_by_design_keep_their_range_and_are_still_checked():
    """A disc turns 2 mm above a plate, and a peg on it meets a stop."""
    disc = rod(0.01, radius=0.1, along="z", at=0.002) + ball(0.01, 0.2)
    plate = rod(0.01, radius=0.1, along="z", at=-0.01) + ball(0.01, -0.2)
    chain = Chain.from_urdf(shaped(urdf(joint(), joint()), base=plate, l2=disc))
    scene = Scene(chain)
    assert scene.margins == {("base", "l2"): pytest.approx(0.001)}
    assert scene.collides(draw(chain, 500)).mean() < 0.1
    assert scene.collides([2, np.pi - 2])


def test_a_turret_that_stands_on_the_floor_is_no_collision_but_its_arm_can_be():
    text = shaped(urdf(*hobby_arm(2)), l1=rod(0.1, along="z", at=-0.05), l2=rod(0.3))
    scene = Scene(Chain.from_urdf(text)).with_floor(0)
    assert scene.collides([[0, 0], [0, 1]]).tolist() == [False, True]


def test_links_that_are_not_checked_are_named():
    text = urdf(joint(), joint(), extra=ODOM.replace("base_link", "base"))
    text = shaped(text, odom=ball(1), l1=ball(0.1), l2=ball(0.1).replace("collision", "visual"))
    drawn, adrift = Scene(Chain.from_urdf(text, "base")).warnings
    assert "l2 are drawn, but have no <collision>" in drawn
    assert "odom are not checked" in adrift
    with pytest.raises(ModelError, match="no link that the chain moves has a <collision>"):
        Scene(Chain.from_urdf(urdf(joint())))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda s: Scene(s.chain, margin=-1), "margin"),
        (lambda s: Scene(s.chain, margin=5), "margin is in metres"),
        (lambda s: Scene(s.chain, srdf="none.srdf"), "cannot read the SRDF"),
        (lambda s: Scene(s.chain, srdf=s.chain.robot.xml), "must be an SRDF"),
        (lambda s: s.with_floor(np.nan), "floor's height"),
        (lambda s: s.with_object("a", Box(1, -1, 1)), "the y of a Box"),
        (lambda s: s.with_object("a", "box"), "needs a Box"),
        (lambda s: s.with_object("", Sphere(1)), "name must be text"),
        (lambda s: s.with_object("a", Sphere(1), np.ones((4, 4))), "pose of 'a'"),
        (lambda s: s.with_object("a", Sphere(1), link="l9"), "unknown link 'l9'"),
        (lambda s: s.with_object("a", Mesh(np.ones((2, 4)))), r"\(N, 3, 3\)"),
        (lambda s: s.with_object("a", Mesh(np.full((1, 3, 3), np.nan))), "not a finite"),
        (lambda s: s.without_object("a"), "unknown object 'a'"),
        (lambda s: s.with_joints({"j1": 0}), "moves with the chain"),
        (lambda s: s.with_joints({"j9": 0}), "unknown joint 'j9'"),
        (lambda s: s.collides([0, 0]), "1 values"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(IKError, match=message):
        change(Scene(boom()))


@pytest.mark.parametrize(("radius", "warned"), [(0.95, True), (0.3, False)])
def test_a_pair_that_mostly_touches_is_checked_and_warned_of(radius, warned):
    # A small ball circles at 0.5 m, past a large one that is 0.5 m from the axis.
    text = urdf(joint(), joint(), fixed((0.5, 0, 0)))
    text = shaped(text, base=ball(radius, 0.5), l1=ball(0.001, 5), l2=ball(0.01, 0.5))
    scene = Scene(Chain.from_urdf(text))
    assert scene.collides([0, 0])
    assert any("base and l2 touch in" in warning for warning in scene.warnings) is warned
