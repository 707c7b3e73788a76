"""The commands that need only a robot: info, fk and solve."""

import warnings
from argparse import Namespace
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.spatial.transform import Rotation

from ik_solver_ros.cli import inputs, output, remarks, words
from ik_solver_ros.closed_form.structure import recognise
from ik_solver_ros.collision.scene import Scene
from ik_solver_ros.errors import InputError, listed
from ik_solver_ros.kernel.constants import GoalKind
from ik_solver_ros.model import slips
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.model.tips import Tips
from ik_solver_ros.poses import quaternion_of
from ik_solver_ros.solver.first_seed import first_seed
from ik_solver_ros.solver.goals import Goal
from ik_solver_ros.solver.result import Result
from ik_solver_ros.solver.solver import Solver
from ik_solver_ros.solver.tool import OFFSET_LENGTHS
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
    tips = Tips(robot, base)
    facts: dict[str, Any] = {"robot": robot.name, "base": base, "tip": None}
    facts["candidate_tips"] = tips.candidates()
    facts["packages"] = {name: str(folder) for name, folder in robot.packages_used.items()}
    facts |= {"warnings": robot.warnings, "notes": []}
    hints: tuple[str, ...] = ()
    if arguments.tip or tips.obvious():
        chain = inputs.make_chain(arguments, robot)
        facts |= _chain_facts(chain, arguments.degrees)
        hints = chain.hints
        if scene := inputs.load_scene(arguments, chain):
            facts["collisions"] = _scene_facts(scene)
    if arguments.json:
        remarks.say("hint", hints)
        output.print_json(facts)
        return 0

    print(f"robot      {robot.name}")
    print(f"chain      {base} -> {facts['tip'] or '? (choose one with --tip)'}")
    print(f"tips       {listed(facts['candidate_tips'])}")
    for name, folder in facts["packages"].items():
        print(f"package    {name} in {folder}")
    if facts["tip"]:
        print(
            f"structure  {facts['structure'] or 'no closed form; solve_all searches numerically'}"
        )
        print(f"freedoms   {facts['rank']} of 6, with {len(facts['joints'])} joints")
        print(f"length     {facts['length']:.3f} m")
        print(f"home       {output.numbers(facts['home'])}\n")
        columns = ["lower", "upper", "velocity"]
        rows = ([j["name"], j["type"], *(f"{j[c]:.4f}" for c in columns)] for j in facts["joints"])
        output.print_table(["joint", "type", *columns], rows)
    if "collisions" in facts:
        _print_pairs(facts["collisions"])
    for kind, lines in (("note", facts["notes"]), ("warning", facts["warnings"]), ("hint", hints)):
        for line in lines:
            print(f"{kind}: {line}")
    return 0


def fk(arguments: Namespace) -> int:
    """Print the tip's pose."""
    chain = inputs.load_chain(arguments)
    if arguments.joints and arguments.q:
        raise InputError("give the joint positions once")
    typed = arguments.joints or arguments.q
    typed = typed or words.reclaim(arguments, chain.dof, {"tool_offset": OFFSET_LENGTHS})
    q = inputs.read_joints(chain, typed, arguments.degrees, "the joints")
    tool = inputs.read_tool(arguments)
    remarks.say("hint", [slips.in_tool(tool.offset, chain.length)])
    pose = tool.at(chain.forward(q))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # At gimbal lock any one of the equal answers will do.
        rpy = Rotation.from_matrix(pose[:3, :3]).as_euler("xyz", degrees=arguments.degrees)
    answer = {"position": pose[:3, 3], "quaternion": quaternion_of(pose), "rpy": rpy}
    singularity = output.singularity_fields(chain.gauge(chain.natural_kind, tool.offset).measure(q))
    outside = np.array(chain.joint_names)[(q < chain.lower) | (q > chain.upper)]
    if len(outside):
        remarks.say("warning", [f"outside the limits of {listed(outside)}"])
    scene = inputs.load_scene(arguments, chain)
    if arguments.json:
        more = {"degrees": arguments.degrees, "singularity": singularity, "tip": chain.tip}
        if scene:
            more |= {"collides": scene.collides(q), "closest": scene.closest(q)._asdict()}
        output.print_json(answer | more)
        return 0
    for name, values in answer.items():
        print(f"{name:13}{output.numbers(values)}")
    print(output.singularity_line(singularity))
    if scene:
        print(f"{'collides' if scene.collides(q) else 'clear':13}{scene.closest(q).describe()}")
    return 0


def solve(arguments: Namespace) -> int:
    """Print a solution, or all of them, or why there is none."""
    chain = inputs.load_chain(arguments)
    (goal, tool), seed = inputs.read_goal(arguments, chain), chain.home
    if arguments.seed:
        seed = inputs.read_joints(chain, arguments.seed, arguments.degrees, "--seed")
    given = {name: getattr(arguments, name) for name in _SOLVER_OPTIONS}
    given["scene"] = inputs.load_scene(arguments, chain)
    solver = Solver(chain, **{name: value for name, value in given.items() if value is not None})
    if not arguments.seed and not arguments.plain and not arguments.max_joint_step:
        seed = first_seed(chain, solver, goal)
    result = solver.solve(goal, seed, trace=arguments.trace)
    units = inputs.joint_units(chain, arguments.degrees)
    if arguments.direction or not result.success:
        remarks.on_axis(chain, tool, arguments)
    answer = {
        "success": result.success,
        "status": result.status.name,
        "message": result.message + _advice(chain, goal, result),
        "tip": chain.tip,
        "joint_names": chain.joint_names,
        "q": (result.q * units).tolist(),
        "degrees": arguments.degrees,
        "position_error": result.position_error,
        "orientation_error": result.orientation_error,
        "iterations": result.iterations,
        "singularity": output.singularity_fields(result.singularity),
    }
    if result.contact:
        answer["contact"] = result.contact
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


def _advice(chain: Chain, goal: Goal, result: Result) -> str:
    reached = result.success or result.contact
    if reached or goal.kind is GoalKind.POSITION or not result.orientation_error > 0:
        return ""
    advice = ". To ask for the position alone, leave out the orientation"
    if goal.kind is GoalKind.POSE and chain.gauge(GoalKind.POSE).rank in (4, 5):
        advice += "; to only point the tool, use --down, --direction or --free-spin"
    return advice


def _chain_facts(chain: Chain, degrees: bool) -> dict[str, Any]:
    structure = recognise(chain)
    limits = np.array([chain.lower, chain.upper, chain.velocity_limits])
    columns = (limits * inputs.joint_units(chain, degrees)).T.tolist()
    return {
        "tip": chain.tip,
        "structure": structure and structure.family.value,
        "rank": chain.gauge(GoalKind.POSE).rank,
        "length": chain.length,
        "degrees": degrees,
        "joints": [
            {"name": name, "type": chain.robot.joints[name].kind}
            | dict(zip(("lower", "upper", "velocity"), column, strict=True))
            for name, column in zip(chain.joint_names, columns, strict=True)
        ],
        "home": chain.home * inputs.joint_units(chain, degrees),
        "warnings": [warning for warning in chain.warnings if warning not in chain.hints],
        "notes": chain.notes,
    }


def _scene_facts(scene: Scene) -> dict[str, Any]:
    return {
        "margin": scene.margin,
        "skipped": [{"links": pair, "reason": why} for pair, why in scene.skipped.items()],
        "narrowed": [{"links": pair, "margin": kept} for pair, kept in scene.margins.items()],
    }


def _print_pairs(facts: dict[str, Any]) -> None:
    print(f"\nmargin     {1e3 * facts['margin']:g} mm")
    for pair in facts["narrowed"]:
        print(f"narrowed   {' and '.join(pair['links'])}: {1e3 * pair['margin']:.2g} mm")
    for pair in facts["skipped"]:
        print(f"skipped    {' and '.join(pair['links'])}: {pair['reason']}")


def _print_trace(chain: Chain, trace: Trace) -> None:
    measures = np.column_stack([trace.error, trace.smallest_singular_value, trace.step_size])
    rows = (
        [str(i), *map(output.number, q), *(f"{value:.3e}" for value in values)]
        for i, (q, values) in enumerate(zip(trace.q, measures, strict=True))
    )
    output.print_table(["", *chain.joint_names, "error", "sigma_min", "step"], rows)
