"""The commands and their options."""

import argparse
from collections.abc import Sequence

from ik_solver_ros.cli import words

METHODS = ("dls", "pseudoinverse", "gradient_descent", "closed_form")

_Parser = argparse.ArgumentParser


def parse(given: Sequence[str]) -> argparse.Namespace:
    """Each command sets `run` to the module and function that carry it out."""
    parser, commands = _make_parsers()
    prepared = words.prepare(given)
    if prepared and prepared[0] in commands and "--" not in prepared:
        # Only a parser without subcommands can take options among its positional arguments.
        return commands[prepared[0]].parse_intermixed_args(prepared[1:])
    return parser.parse_args(prepared)


def _make_parsers() -> tuple[_Parser, dict[str, _Parser]]:
    parser = _Parser(
        prog="ik-solver",
        description="Inverse kinematics for any URDF arm. Units are metres and radians.",
        epilog="Exit codes: 0 done, 1 not solved, 2 bad input, 3 no answer from the node.",
    )
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, run: str, summary: str) -> _Parser:
        sub = commands.add_parser(name, help=summary, description=summary)
        sub.set_defaults(run=run)
        sub.add_argument(words.END_OF_NUMBERS, action="store_true", help=argparse.SUPPRESS)
        return sub

    command("demo", "demo:demo", "Start the node with a simulated arm and show what it does.")

    info = command("info", "kinematics:info", "Show a robot's joints, limits, tips and structure.")
    _add_robot(info)
    _add_scene(info, "list the pairs of links that are not checked")
    _add_output(info)

    fk = command("fk", "kinematics:fk", "Show where the tip is for some joint positions.")
    _add_robot(fk)
    fk.add_argument("q", type=float, nargs="*", help="joint positions, base to tip")
    fk.add_argument("--joints", type=float, nargs="+", metavar="Q", help="the same, as an option")
    _add_tool(fk, spins=False)
    _add_scene(fk, "show the closest pair")
    _add_output(fk)

    solve = command("solve", "kinematics:solve", "Find joint positions for a target.")
    _add_robot(solve)
    _add_target(solve, pointing=True)
    _add_question(solve)
    _add_method(solve)
    _add_scene(solve, "touch neither the robot itself nor the floor")
    solve.add_argument("--trace", action="store_true", help="show every iteration")
    _add_output(solve)

    plot = command("plot", "plot:plot", "Draw how the methods behave (needs matplotlib).")
    plot.add_argument("kind", choices=("convergence", "landscape", "gain"))
    _add_robot(plot)
    _add_target(plot)
    plot.add_argument("--seed", type=float, nargs="+", metavar="Q", help="where the methods start")
    plot.add_argument("--damping", type=float, help="the constant lambda to draw")
    plot.add_argument("--step-length", type=float, help="for every method")
    plot.add_argument("--safeguarded", action="store_true", help="with limits and restarts")
    plot.add_argument("--degrees", action="store_true", help="angles given are in degrees")
    plot.add_argument("-o", "--output", metavar="FILE", help="default: KIND.png")

    call = command("call", "remote:call", "Ask a running node for joint positions.")
    _add_target(call, pointing=True)
    _add_question(call)
    _add_node(call)
    _add_output(call)

    move = command("move", "remote:move", "Send a running node a target, and wait for the arm.")
    _add_target(move, pointing=True)
    _add_node(move)
    move.add_argument("--wait", type=float, default=60.0, help="seconds to allow for the move")
    _add_output(move)

    view = command("view", "view:view", "Drag a simulated arm in the browser (needs viser).")
    _add_robot(view, default="ur5e")
    view.add_argument(
        "--tip-links", nargs="+", default=[], metavar="LINK", help="several tips, in place of --tip"
    )
    _add_tool(view, spins=True)
    _add_scene(view, "default: on, with a floor, if the robot's shapes can be read")
    view.add_argument(
        "--attach", nargs="?", const="/ik_solver", metavar="NODE", help="show this running node"
    )
    view.add_argument("--allow-hardware", action="store_true", help="let dragging move a real arm")
    view.add_argument(
        "--mesh-path",
        action="append",
        default=[],
        metavar="FOLDER",
        help="also look for meshes here",
    )
    view.add_argument("--port", type=int, default=8080)
    return parser, dict(commands.choices)


def _text(word: str) -> str:
    """Bytes that are not text raise a ValueError here, which argparse reports."""
    return word.encode().decode()


def _add_robot(parser: _Parser, default: str | None = None) -> None:
    parser.add_argument(
        "robot",
        nargs="?" if default else None,
        default=default,
        help="a URDF or xacro file, or a bundled name",
    )
    parser.add_argument("--base", metavar="LINK", help="default: the root")
    parser.add_argument(
        "--tip", metavar="LINK", help="default: the only moving end, or the obvious tool frame"
    )
    parser.add_argument("--soft-limits", action="store_true", help="keep within soft limits too")
    parser.add_argument("--joint-limits", metavar="YAML", help="a joint_limits.yaml")
    parser.add_argument(
        "--unlock-zero-limits", action="store_true", help="take limits of 0 to 0 to mean none"
    )
    parser.add_argument(
        "--lock", action="append", default=[], metavar="JOINT=VALUE", help="hold a joint"
    )
    parser.add_argument("--xacro-arg", action="append", default=[], metavar="NAME:=VALUE")
    parser.add_argument(
        "--package-path",
        action="append",
        default=[],
        metavar="FOLDER",
        help="look here first for $(find ...) and package://",
    )


def _add_target(parser: _Parser, pointing: bool = False) -> None:
    parser.add_argument("xyz", type=float, nargs="*", metavar="X Y Z", help="the target position")
    parser.add_argument(
        "--position", type=float, nargs=3, metavar=("X", "Y", "Z"), help="the same, as an option"
    )
    turn = parser.add_mutually_exclusive_group()
    turn.add_argument("--quaternion", type=float, nargs=4, metavar=("X", "Y", "Z", "W"))
    turn.add_argument(
        "--rpy",
        type=float,
        nargs=3,
        metavar=("ROLL", "PITCH", "YAW"),
        help="with no such option, any orientation will do",
    )
    if pointing:
        turn.add_argument(
            "--direction",
            type=float,
            nargs=3,
            metavar=("X", "Y", "Z"),
            help="point the tool's axis this way, with free spin",
        )
        turn.add_argument(
            "--down",
            action="store_const",
            const=[0.0, 0.0, -1.0],
            dest="direction",
            help="the same as --direction 0 0 -1",
        )
        _add_tool(parser, spins=True)


def _add_tool(parser: _Parser, spins: bool) -> None:
    parser.add_argument(
        "--tool-offset",
        type=float,
        nargs="+",
        metavar="N",
        help="the tool in the tip frame: X Y Z, alone or with ROLL PITCH YAW or a quaternion",
    )
    if spins:
        parser.add_argument(
            "--free-spin", action="store_true", help="leave the turn about the tool's axis free"
        )
        parser.add_argument(
            "--tool-axis", type=float, nargs=3, metavar=("X", "Y", "Z"), help="default: z"
        )


def _add_scene(parser: _Parser, effect: str) -> None:
    parser.add_argument("--avoid-collisions", action=argparse.BooleanOptionalAction, help=effect)
    implies = "implies --avoid-collisions"
    parser.add_argument("--floor-height", type=float, metavar="Z", help=implies)
    parser.add_argument("--srdf", metavar="FILE", help=f"skip its disabled pairs; {implies}")
    parser.add_argument(
        "--collision-margin", type=float, metavar="M", help=f"default: 0.005; {implies}"
    )


def _add_question(parser: _Parser) -> None:
    parser.add_argument("--seed", type=float, nargs="+", metavar="Q", help="where to start")
    parser.add_argument("--all", action="store_true", help="list every solution")
    parser.add_argument("--max-joint-step", type=float, help="refuse to move a joint further")
    parser.add_argument("--method", choices=METHODS)
    parser.add_argument("--null-space", choices=("none", "rest", "limits", "manipulability"))
    parser.add_argument("--position-tolerance", type=float, metavar="M")
    parser.add_argument("--orientation-tolerance", type=float, metavar="RAD")


def _add_method(parser: _Parser) -> None:
    parser.add_argument("--damping", type=float, help="a constant lambda for dls")
    parser.add_argument("--step-length", type=float)
    parser.add_argument("--plain", action="store_true", help="no restarts or safeguards")
    parser.add_argument("--max-iterations", type=int)


def _add_node(parser: _Parser) -> None:
    parser.add_argument("--node", type=_text, default="/ik_solver", help="default: %(default)s")
    parser.add_argument(
        "--frame", type=_text, default="", help="of the target; default: the base link"
    )
    parser.add_argument("--timeout", type=float, default=10.0, help="seconds to wait for the node")


def _add_output(parser: _Parser) -> None:
    parser.add_argument("--degrees", action="store_true", help="angles in and out are in degrees")
    parser.add_argument("--json", action="store_true")
