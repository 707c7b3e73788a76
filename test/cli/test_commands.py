import json
import os

import numpy as np
import pytest

from ik_solver_ros import Chain
from support import robots


def test_info(run, tmp_path):
    text = run("info irb120")
    assert "three of whose axes meet" in text
    assert "joint3  revolute  -1.9199  1.2217" in text
    assert run("info planar2 --json")["joints"][0] == {
        "name": "joint1",
        "type": "continuous",
        "lower": None,
        "upper": None,
        "velocity": 2,
    }
    (tmp_path / "two.urdf").write_text(robots.two_arms().replace('velocity="2"', 'velocity="0"'))
    assert "left_l5, right_l5" in run(f"info {tmp_path}/two.urdf")
    assert "warning: joint 'left_j1' has no usable velocity" in run(
        f"info {tmp_path}/two.urdf --tip left_l4"
    )


def test_fk_and_solve_agree_in_degrees_and_with_negative_numbers(run):
    joints = "-20 -80 100 -1.5e1 -90 -.5"
    pose = run(f"fk ur5e {joints} --degrees --json")
    expected = Chain.from_urdf("ur5e").forward(np.radians(np.array(joints.split(), float)))
    np.testing.assert_allclose(pose["position"], expected[:3, 3])
    position = " ".join(map(str, pose["position"]))
    for form in ("rpy", "quaternion"):
        turn = " ".join(map(str, pose[form]))
        answer = run(
            f"solve ur5e --position {position} --{form} {turn} --seed -25 -75 "
            "95 -10 -85 0 --degrees --json"
        )
        np.testing.assert_allclose(answer["q"], np.array(joints.split(), float), atol=0.01)


def test_solve_lists_all_solutions_and_traces(run):
    answer = run("solve planar2 0 1.41421356237 0 --all --degrees --json")
    assert (answer["format"], answer["multiplicity"], answer["complete"]) == (1, "FINITE", True)
    np.testing.assert_allclose(answer["solutions"], [[45, 90], [135, -90]], atol=1e-6)
    assert "free joints: joint1" in run("solve planar2 0 0 0 --all")
    line = (
        "solve planar2 0 1.2 0 --seed 3.14159265 1.57079633 --plain --damping "
        "0.5 --step-length 0.5 --trace"
    )
    assert len(run(f"{line} --json")["trace"]["error"]) == 35
    assert "2.451937  2.522520" in run(line)


def test_unsolved_and_bad_input_have_their_own_exit_codes(run):
    assert run("solve planar2 0 2.1 0 --json", 1)["status"] == "OUT_OF_REACH"
    assert "leave out the orientation" in run("solve scorbot 0.3 0.1 0.3 --rpy 1 1 1", 1)
    for line, cause in (
        ("solve planar2 0 nan 0", "finite"),
        ("solve planar2 0 1", "X Y Z"),
        ("solve planar2 0 1 0 --quaternion 0 0 0 0", "zero"),
        ("solve planar2 0 1 0 --lock joint1", "JOINT=VALUE"),
        ("fk planar2 0", "2 values"),
        ("fk nothing.urdf 0", "no file"),
        ("plot landscape ur5e 0.3 0 0.3", "two joints"),
    ):
        assert cause in run(line, 2)


@pytest.mark.parametrize(
    "line",
    [
        "convergence panda 0.4 0.1 0.4 --rpy 3 0 0 --safeguarded",
        "landscape planar2 0 1.2 0 --seed 3.14 1.57 --step-length 0.3",
        "gain planar2 2.5 0 0",
    ],
)
def test_plots_are_drawn(run, line, tmp_path):
    image = pytest.importorskip("matplotlib.image")
    run(f"plot {line} -o {tmp_path}/plot.png")
    pixels = image.imread(tmp_path / "plot.png")[..., :3]
    assert (np.ptp(pixels, axis=2) > 0.3).sum() > 500


def test_call_and_move_reach_a_running_node(ros, process):
    node = f"--node {ros.simulate().name}"
    answer = json.loads(process(f"call 0.4 -0.2 0.3 --rpy 180 0 0 --degrees --all --json {node}"))
    tips = Chain.from_urdf("ur5e").forward(np.radians(answer["solutions"]))
    np.testing.assert_allclose(tips[:, :3, 3], [(0.4, -0.2, 0.3)] * 8, atol=1e-5)
    assert "out of reach" in process(f"call 3 0 0 {node}", 1)
    assert "unknown frame 'moon'" in process(f"call 0.4 0 0.3 --frame moon {node}", 2)
    assert "reached" in process(f"move 0.4 -0.2 0.3 {node}")
    assert "blocked" in process(f"move 1.2 -0.2 0.3 {node}", 1)
    assert "unknown frame 'moon'" in process(f"move 0.4 0 0.3 --frame moon {node}", 2)
    assert "/nobody" in process("call 0.4 0 0.3 --node nobody --timeout 0.5", 3)


def test_the_demo_runs_to_its_end_in_a_domain_of_its_own(process):
    pytest.importorskip("rclpy", reason="ROS 2 is not installed")
    account = process("demo")
    assert f"domain {os.environ['ROS_DOMAIN_ID']}." not in account
    assert account.count("reached the target") == 4
    assert all(word in account for word in ("out of reach", "blocked", "at the wrist"))
