import pytest

from ik_solver_ros import Chain, Scene
from ik_solver_ros.collision.showcase import demo_settings
from support import robots

BUNDLED = ["irb120", "panda", "planar2", "planar3", "scorbot", "ur5e"]


def test_solve_names_what_touches_and_only_when_asked(run):
    line = "solve ur5e 0.4 0.2 -0.1 --down --json"
    assert run(line)["success"]
    assert run(f"{line} --floor-height -0.2")["success"]
    answer = run(f"{line} --floor-height 0", 1)
    assert (answer["status"], answer["contact"][1]) == ("COLLISION", "floor")
    assert "need collisions checked" in run("solve ur5e 0 0 1 --no-avoid-collisions --srdf x", 2)


def test_fk_shows_the_closest_pair(run):
    answer = run("fk planar2 0 0 --floor-height -0.5 --json")
    expected = Scene(Chain.from_urdf("planar2")).with_floor(-0.5).closest([0, 0])
    assert (answer["collides"], answer["closest"]["distance"]) == (False, expected.distance)
    assert "touches the floor" in run("fk ur5e 0 1 0 0 0 0 --floor-height 0")


def test_info_lists_the_skipped_pairs_with_those_of_an_srdf(run, tmp_path):
    rule = '<disable_collisions link1="base_link" link2="wrist_3_link"/>'
    (tmp_path / "arm.srdf").write_text(f"<robot>{rule}</robot>")
    assert "skipped" not in run("info ur5e")
    assert "SRDF" not in run("info ur5e --avoid-collisions")
    shown = run(f"info ur5e --srdf {tmp_path}/arm.srdf --collision-margin 0.002")
    assert "skipped    base_link and wrist_3_link: the SRDF disables them" in shown
    assert "margin     2 mm" in shown


@pytest.mark.parametrize("name", BUNDLED)
def test_the_demos_start_each_bundled_arm_clear_of_a_floor(name):
    chain = Chain.from_urdf(name)
    settings, remark = demo_settings(chain)
    assert (settings["avoid_collisions"], remark) == (True, "")
    assert (settings["floor_height"] < 0) == name.startswith("planar")
    assert not Scene(chain).with_floor(settings["floor_height"]).collides(chain.home)


def test_the_demos_go_on_without_a_scene_and_say_why():
    settings, remark = demo_settings(robots.chain(*robots.six_joint_arm()))
    assert (settings, "<collision>" in remark) == ({}, True)


def test_an_arm_from_a_table_has_shapes():
    chain = Chain.from_dh([0.5, 0.4, 0.3], [0, 0, 0], [0, 0, 0])
    assert Scene(chain).collides([[0, 0, 0], [0, 2.8, 2.8]]).tolist() == [False, True]
