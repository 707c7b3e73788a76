"""The commands that need only a robot: info, fk and solve."""

import sys
import warnings
from argparse import Namespace
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from ik_solver_ros.cli import inputs, output
from ik_solver_ros.closed_form.structure import recognise
from ik_solver_ros.errors import InputError, ModelError, listed
from ik_solver_ros.kernel.constants import GoalKind
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.poses import quaternion_of
from ik_solver_ros.solver.solver import Solver
from ik_solver_ros.solver.trace import Trace

_SOLVER_OPTIONS = [
    "method",
    "position_tolerance",
    "orientation_tolerance",
    "max_iterations",
    "max_joint_step",
    "damping",
    "step_length",
    "plain",
    "null_space",
]


def info(arguments: Namespace) -> int:
    """Describe the robot, and its chain if the tip is known."""
    robot = inputs.load_robot(arguments)
    base = arguments.base or robot.root
    facts: dict[str, Any] = {"robot": robot.name, "base": base, "tip": None}
    facts["candidate_tips"] = list(robot.candidate_tips(base))
    facts["warnings"] = robot.warnings
    try:
        facts["tip"] = arguments.tip or robot.only_tip(base)
    except ModelError:
        if not facts["candidate_tips"]:
            raise
    if facts["tip"]:
        facts |= _chain_facts(inputs.load_chain(arguments, robot), arguments.degrees)
    if arguments.json:
        output.print_json(facts)
        return 0

    print(f"robot      {robot.name}")
    print(f"chain      {base} -> {facts['tip'] or '? (choose one with --tip)'}")
    print(f"tips       {listed(facts['candidate_tips'])}")
    if facts["tip"]:
        print(
            f"structure  {facts['structure'] or 'no closed form; solve_all searches numerically'}"
        )
        print(f"freedoms   {facts['rank']} of 6, with {len(facts['joints'])} joints")
        print(f"length     {facts['length']:.3f} m\n")
        columns = ["lower", "upper", "velocity"]
        rows = ([j["name"], j["type"], *(f"{j[c]:.4f}" for c in columns)] for j in facts["joints"])
        output.print_table(["joint", "type", *columns], rows)
    for warning in facts["warnings"]:
        print(f"warning: {warning}")
    return 0


def fk(arguments: Namespace) -> int:
    """Print the tip's pose."""
    chain = inputs.load_chain(arguments)
    if arguments.joints and arguments.q:
        raise InputError("give the joint positions once")
    q = inputs.read_joints(chain, arguments.joints or arguments.q, arguments.degrees, "the joints")
    pose = chain.forward(q)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # At gimbal lock any one of the equal answers will do.
        rpy = Rotation.from_matrix(pose[:3, :3]).as_euler("xyz", degrees=arguments.degrees)
    answer = {"position": pose[:3, 3], "quaternion": quaternion_of(pose), "rpy": rpy}
    singularity = output.singularity_fields(chain.singularity(q))
    outside = np.array(chain.joint_names)[(q < chain.lower) | (q > chain.upper)]
    if len(outside):
        print(f"warning: outside the limits of {listed(outside)}", file=sys.stderr)
    if arguments.json:
        output.print_json({**answer, "degrees": arguments.degrees, "singularity": singularity})
        return 0
    for name, values in answer.items():
        print(f"{name:13}{output.numbers(values)}")
    print(output.singularity_line(singularity))
    return 0


def solve(arguments: Namespace) -> int:
    """Print a solution, or all of them, or why there is none."""
    chain, goal = inputs.load_chain(arguments), inputs.read_goal(arguments)
    seed = None
    if arguments.seed:
        seed = inputs.read_joints(chain, arguments.seed, arguments.degrees, "--seed")
    given = {name: getattr(arguments, name) for name in _SOLVER_OPTIONS}
    solver = Solver(chain, **{name: value for name, value in given.items() if value is not None})
    result = solver.solve(goal, seed, trace=arguments.trace)
    units = inputs.joint_units(chain, arguments.degrees)
    hint = ""
    if not result.success and goal.kind is not GoalKind.POSITION and result.orientation_error > 0:
        hint = ". To ask for the position alone, leave out the orientation"
    answer = {
        "success": result.success,
        "status": result.status.name,
        "message": result.message + hint,
        "joint_names": chain.joint_names,
        "q": (result.q * units).tolist(),
        "degrees": arguments.degrees,
        "position_error": result.position_error,
        "orientation_error": result.orientation_error,
        "iterations": result.iterations,
        "singularity": output.singularity_fields(result.singularity),
    }
    if arguments.all:
        found = solver.solve_all(goal, seed)
        answer |= {
            "solutions": (found.q * units).tolist(),
            "multiplicity": found.multiplicity.name,
            "complete": found.complete,
            "free_joints": list(found.free_joints),
        }
    if result.trace is not None:
        trace = replace(result.trace, q=result.trace.q * units)
        answer["trace"] = vars(trace)
        if not arguments.json:
            _print_trace(chain, trace)
    output.print_answer(answer, arguments.json)
    return 0 if result.success else 1


def _chain_facts(chain: Chain, degrees: bool) -> dict[str, Any]:
    structure = recognise(chain)
    limits = np.array([chain.lower, chain.upper, chain.velocity_limits])
    columns = (limits * inputs.joint_units(chain, degrees)).T.tolist()
    return {
        "structure": structure and structure.family.value,
        "rank": chain.gauge(GoalKind.POSE).rank,
        "length": chain.length,
        "degrees": degrees,
        "joints": [
            {"name": name, "type": chain.robot.joints[name].kind}
            | dict(zip(("lower", "upper", "velocity"), column, strict=True))
            for name, column in zip(chain.joint_names, columns, strict=True)
        ],
        "warnings": chain.warnings,
    }


def _print_trace(chain: Chain, trace: Trace) -> None:
    measures = np.column_stack([trace.error, trace.smallest_singular_value, trace.step_size])
    rows = (
        [str(i), *map(output.number, q), *(f"{value:.3e}" for value in values)]
        for i, (q, values) in enumerate(zip(trace.q, measures, strict=True))
    )
    output.print_table(["", *chain.joint_names, "error", "sigma_min", "step"], rows)
