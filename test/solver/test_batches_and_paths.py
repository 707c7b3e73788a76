import multiprocessing
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest

from ik_solver_ros import Chain, InputError, Solver, Status
from support.robots import chain, draw, fixed, joint


@pytest.mark.parametrize("name", ["panda", "ur5e", "scorbot"])
def test_the_same_input_gives_the_same_bits(name):
    arm = Chain.from_urdf(name)
    solver, targets, seeds = Solver(arm), arm.forward(draw(arm, 3001)), draw(arm, 3001, 1)
    expected = np.array([solver.solve(*pair).q for pair in zip(targets, seeds, strict=True)])
    for threads in (1, 2, 7):
        assert np.array_equal(solver.solve_batch(targets, seeds, threads=threads).q, expected)
    assert np.array_equal(solver.solve_batch(targets[::-1], seeds[::-1]).q[::-1], expected)
    with ThreadPoolExecutor(4) as pool:
        assert np.array_equal([r.q for r in pool.map(solver.solve, targets, seeds)], expected)


def test_a_solver_keeps_its_options_in_another_process(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    arm = Chain.from_urdf("panda")
    solver, targets = Solver(arm, position_tolerance=1e-9), arm.forward(draw(arm, 100))
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        remote = pool.submit(solver.solve_batch, targets).result(60)
    assert np.array_equal(remote.q, solver.solve_batch(targets).q)
    assert remote.position_error.max() <= 1e-9


def test_failures_in_a_batch_stay_in_their_rows():
    batch = Solver(Chain.from_urdf("planar2")).solve_batch([[1, 1, 0], [0, 3, 0], [0, 1, 0]])
    assert batch.success.tolist() == [True, False, True]
    assert batch.position_error[1] == pytest.approx(1.0, abs=0.01)


def test_empty_and_malformed_batches():
    solver = Solver(Chain.from_urdf("planar2"))
    assert (
        solver.solve_batch([]).q.shape == solver.solve_batch(np.empty((0, 4, 4))).q.shape == (0, 2)
    )
    targets = np.ones((2000, 3))
    targets[1500, 1] = np.nan
    with pytest.raises(InputError, match=r"targets\[1500\] must be finite"):
        solver.solve_batch(targets)
    with pytest.raises(InputError, match="3 targets but 2 seeds"):
        solver.solve_batch(targets[:3], np.zeros((2, 2)))
    with pytest.raises(InputError, match="shape"):
        solver.solve_batch(np.eye(4))


def test_ctrl_c_interrupts_a_million_targets(tmp_path):
    # Every target is out of reach, so the whole batch would take many minutes.
    script = """
import signal, threading, numpy as np
from ik_solver_ros import Chain, Solver
signal.signal(signal.SIGINT, signal.default_int_handler)
def announce():
    while threading.active_count() < 3:
        pass
    print("working", flush=True)
threading.Thread(target=announce, daemon=True).start()
try:
    Solver(Chain.from_urdf("panda")).solve_batch(np.full((1_000_000, 3), 5.0), threads=2)
except KeyboardInterrupt:
    print("interrupted")
"""
    command = [sys.executable, "-c", script]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=tmp_path) as process:
        try:
            assert process.stdout.readline() == "working\n"
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=60)[0] == "interrupted\n"
        finally:
            process.kill()


def line(start, direction, count):
    poses = np.tile(start, (count, 1, 1))
    poses[:, :3, 3] += 0.001 * np.outer(np.arange(count), direction)
    return poses


@pytest.mark.parametrize(
    ("name", "seed"),
    [("ur5e", [0, -1.4, 1.6, -1.8, -1.6, 0]), ("panda", [0, -0.3, 0, -2.2, 0, 1.9, 0.8])],
)
def test_s1_millimetre_steps_never_jump(name, seed):
    arm = Chain.from_urdf(name)
    path = Solver(arm).solve_path(line(arm.forward(seed), (0, 1, 0), 300), seed)
    assert path.success.all()
    assert (path.first_failure, path.status) == (None, Status.SOLVED)
    assert np.abs(np.diff([seed, *path.q], axis=0)).max() < 0.05


def test_s1_the_end_of_a_branch_is_reported():
    # Only the other elbow keeps the shoulder inside its limit further along this line.
    arm = chain(joint(limits=(0, 3)), joint(xyz=(1, 0, 0)), fixed((1, 0, 0)))
    seed, solver = [0.2, 1.5], Solver(arm)
    points = line(arm.forward(seed), (0, -1, 0), 600)[:, :3, 3]
    path = solver.solve_path(points, seed)
    assert solver.solve_batch(points).success.all()
    assert 0 < path.first_failure < 599
    assert path.success.tolist() == [i < path.first_failure for i in range(600)]
    assert path.status is Status.JOINT_JUMP
    assert f"target {path.first_failure}" in path.message
    assert (path.q[:, 1] > 0).all()


def test_a_path_resumes_after_an_unreachable_pose():
    path = Solver(Chain.from_urdf("planar2")).solve_path(
        [[1, 1, 0], [5, 0, 0], [1, 1.01, 0]], [0, 1.5]
    )
    assert path.success.tolist() == [True, False, True]
    assert (path.first_failure, path.status) == (1, Status.OUT_OF_REACH)
