"""Plots of how the iterative methods behave."""

import math
from argparse import Namespace
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from scipy.ndimage import maximum_filter, minimum_filter
from scipy.spatial.transform import Rotation

from ik_solver_ros.checks import as_positive
from ik_solver_ros.cli import inputs
from ik_solver_ros.errors import IKError, InputError
from ik_solver_ros.kernel.constants import Array, GoalKind
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.solver.goals import Goal
from ik_solver_ros.solver.result import Result
from ik_solver_ros.solver.solver import Solver

_ITERATIONS = 200
_GRID = 240


@dataclass(frozen=True, eq=False)
class _Scene:
    chain: Chain
    goal: Goal
    seed: Array
    arguments: Namespace

    @property
    def rows(self) -> int:
        return 3 if self.goal.kind is GoalKind.POSITION else 6

    def damping(self, default: float) -> float:
        given = self.arguments.damping
        return default if given is None else as_positive(given, "--damping")


def plot(arguments: Namespace) -> int:
    """Write one figure to a file."""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise IKError('plots need matplotlib: pip install ".[plot]"') from None
    chain = inputs.load_chain(arguments)
    (goal, _), seed = inputs.read_goal(arguments, chain), chain.home
    if arguments.seed:
        seed = inputs.read_joints(chain, arguments.seed, arguments.degrees, "--seed")
    scene = _Scene(chain, goal, seed, arguments)
    size = (7.5, 6.5) if arguments.kind == "landscape" else (11, 4.2)
    figure = Figure(figsize=size, dpi=90, constrained_layout=True)
    {"convergence": _convergence, "landscape": _landscape, "gain": _gain}[arguments.kind](
        figure, scene
    )
    where = ", ".join(f"{value:g}" for value in scene.goal.frame[:3, 3])
    figure.suptitle(f"{chain.robot.name}, target ({where})", parse_math=False)
    path = arguments.output or f"{arguments.kind}.png"
    try:
        figure.savefig(path, format=Path(path).suffix[1:] or "png")
    except (OSError, ValueError) as error:
        raise InputError(f"cannot write {path}: {error}") from None
    print(f"wrote {path}")
    return 0


def _run_methods(scene: _Scene) -> dict[str, Result]:
    damping = scene.damping(float(f"{0.25 * scene.chain.length:.1g}"))
    methods: dict[str, dict[str, Any]] = {
        "gradient descent": {"method": "gradient_descent"},
        "pseudoinverse": {"method": "pseudoinverse"},
        f"damped, λ = {damping:g}": {"damping": damping},
        "damped, adaptive": {},
    }
    shared = {
        "plain": not scene.arguments.safeguarded,
        "step_length": scene.arguments.step_length,
        "max_iterations": _ITERATIONS,
    }
    results = {}
    for name, options in methods.items():
        result = Solver(scene.chain, **options, **shared).solve(scene.goal, scene.seed, trace=True)
        steps = f"{result.iterations} steps" if result.success else "not solved"
        results[f"{name}: {steps}"] = result
    return results


def _panels_over_key(figure: Any, count: int, key_height: float) -> tuple[list[Any], Any]:
    """A row of axes, and a blank one for their legend: before 3.7, matplotlib leaves it no room."""
    grid = figure.add_gridspec(2, count, height_ratios=(1, key_height))
    key = figure.add_subplot(grid[1, :])
    key.set_axis_off()
    return [figure.add_subplot(grid[0, column]) for column in range(count)], key


def _convergence(figure: Any, scene: _Scene) -> None:
    (errors, steps), key = _panels_over_key(figure, 2, 0.08)
    steps.sharex(errors)
    for label, result in _run_methods(scene).items():
        if result.trace is not None:
            errors.semilogy(np.maximum(result.trace.error, 1e-12), ".-", label=label)
            steps.semilogy(np.maximum(result.trace.step_size[:-1], 1e-12), ".-")
    for axes, name in ((errors, "error ‖e‖"), (steps, "step size ‖Δq‖")):
        axes.set_xscale("symlog", linthresh=10, linscale=1.5)
        axes.set_xticks([0, 5, 10, 20, 50, 100, 200], ["0", "5", "10", "20", "50", "100", "200"])
        axes.set(xlabel="iteration", ylabel=name, xlim=(0, None))
        axes.grid(alpha=0.3)
    key.legend(*errors.get_legend_handles_labels(), loc="center", ncol=4)


def _landscape(figure: Any, scene: _Scene) -> None:
    chain = scene.chain
    if chain.dof != 2:
        raise InputError(f"a landscape needs an arm with two joints, and this one has {chain.dof}")
    paths = {name: r.trace.q for name, r in _run_methods(scene).items() if r.trace is not None}
    visited = np.vstack(list(paths.values()))
    reach = np.where(chain.layout.linear, chain.length, math.pi)
    centre = np.median([path[-1] for path in paths.values()] + [scene.seed] * 4, axis=0)
    low = np.clip(visited.min(axis=0) - 0.1 * reach, centre - 2 * reach, centre - reach)
    high = np.clip(visited.max(axis=0) + 0.1 * reach, centre + reach, centre + 2 * reach)
    first, second = np.meshgrid(*np.linspace(low, high, _GRID).T)
    grid = np.column_stack([first.ravel(), second.ravel()])
    error = np.linalg.norm(_errors(scene, chain.forward(grid)), axis=1).reshape(first.shape)

    (axes,), key = _panels_over_key(figure, 1, 0.14)
    shading = axes.contourf(first, second, error, levels=20, cmap="Greys", alpha=0.6)
    figure.colorbar(shading, ax=axes, label="error ‖e‖")
    gauge = chain.gauge(chain.natural_kind)
    margin = np.array([gauge.margin(q) for q in grid]).reshape(first.shape)
    # A singular line is the floor of a valley in the margin, which no contour level would trace.
    floor = minimum_filter(margin, (1, 3)), minimum_filter(margin, (3, 1))
    rises = maximum_filter(margin, (1, 3)) - margin, maximum_filter(margin, (3, 1)) - margin
    singular = np.any((margin == floor) & (np.array(rises) > margin), axis=0)
    axes.plot(first[singular], second[singular], "s", color="purple", markersize=1.5)
    axes.plot([], [], color="purple", label="singular")
    for label, path in paths.items():
        axes.plot(*path.T, ".-", label=label)
    axes.plot(*scene.seed, "k*", markersize=14, label="seed")
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    axes.set_xlabel(chain.joint_names[0], parse_math=False)
    axes.set_ylabel(chain.joint_names[1], parse_math=False)
    key.legend(*axes.get_legend_handles_labels(), loc="center", ncol=2)


def _gain(figure: Any, scene: _Scene) -> None:
    """Along the straight move from the seed's pose to the target."""
    chain, damping = scene.chain, scene.damping(0.05)
    start = chain.forward(scene.seed)
    way = _errors(scene, start[None])[0]
    shares = np.linspace(0.0, 1.0, 401)
    poses = np.tile(start, (len(shares), 1, 1))
    poses[:, :3, 3] += shares[:, None] * way[:3]
    if scene.rows == 6:
        poses[:, :3, :3] = (
            Rotation.from_rotvec(shares[:, None] * way[3:]).as_matrix() @ start[:3, :3]
        )
    path = Solver(chain).solve_path(poses if scene.rows == 6 else poses[:, :3, 3], scene.seed)
    rank = max(chain.gauge(scene.goal.kind).rank, 1)
    jacobians = np.array([chain.jacobian(q)[: scene.rows] for q in path.q])
    values = np.maximum(np.linalg.svd(jacobians, compute_uv=False)[:, :rank], 1e-6)

    left, right = figure.subplots(1, 2, sharex=True)
    left.semilogy(shares, values)
    left.axhline(damping, color="black", linestyle=":", label=f"λ = {damping:g}")
    smallest = values[:, -1]
    right.semilogy(shares, 1.0 / smallest, label="pseudoinverse")
    right.semilogy(shares, smallest / (smallest**2 + damping * damping), label="damped")
    right.axhline(0.5 / damping, color="black", linestyle=":", label="bound, 1 / (2λ)")
    for axes, name in ((left, "singular values"), (right, "gain in the weakest direction")):
        if not path.success.all():
            band = {"transform": axes.get_xaxis_transform(), "color": "red", "alpha": 0.1}
            axes.fill_between(shares, 0, 1, where=~path.success, label="not reached", **band)
        axes.set(xlabel="share of the move", ylabel=name)
        axes.grid(alpha=0.3)
        axes.legend()


def _errors(scene: _Scene, poses: Array) -> Array:
    """From poses (N, 4, 4) to the goal: (N, 3), or (N, 6) with the rotation vector."""
    offset: Array = scene.goal.frame[:3, 3] - poses[:, :3, 3]
    if scene.rows == 3:
        return offset
    turns = scene.goal.frame[:3, :3] @ poses[:, :3, :3].swapaxes(1, 2)
    return np.hstack([offset, Rotation.from_matrix(turns).as_rotvec()])
