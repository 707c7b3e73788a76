"""Warnings and hints for the person at the keyboard. They go to stderr, and change no result."""

import sys
from argparse import Namespace
from collections.abc import Iterable, Sequence

import numpy as np

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model import slips
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.model.frames import LinkFrames
from ik_solver_ros.model.linkage import Linkage
from ik_solver_ros.solver.tool import Z_AXIS, Tool


def say(kind: str, remarks: Iterable[str]) -> None:
    """Print each remark that is not empty."""
    for remark in filter(None, remarks):
        print(f"{kind}: {remark}", file=sys.stderr)


def on_chain(chain: Linkage) -> None:
    """What was odd in the robot, and which tip was taken where there was a choice."""
    say("warning", (warning for warning in chain.warnings if warning not in chain.hints))
    say("hint", chain.hints)
    reasons = (limb.choice.reason for limb in chain.chains.values())
    say("note", (reason for reason in reasons if reason in chain.notes))


def on_angles(option: str, angles: Sequence[float], degrees: bool) -> None:
    """For angles as they were typed."""
    typed = f"{option} {' '.join(f'{angle:g}' for angle in angles)}"
    if degrees and slips.are_radians(angles):
        say("hint", [f"{typed}: {slips.RADIANS}; leave out --degrees"])
    elif not degrees and slips.are_degrees(angles):
        say("hint", [f"{typed}: {slips.DEGREES}; add --degrees"])


def on_joints(chain: Chain, option: str, values: Array, degrees: bool) -> None:
    """For a configuration (dof,) as it was typed."""
    joints = [chain.robot.joints[name] for name in chain.joint_names]
    named = list(zip(joints, values.tolist(), strict=True))
    if degrees:
        on_angles(option, [value for joint, value in named if joint.kind != "prismatic"], degrees)
        named = [(joint, value) for joint, value in named if joint.kind == "prismatic"]
    hint = slips.in_joints(named)
    say("hint", [f"{hint}; add --degrees" if slips.DEGREES in hint else hint])


def on_axis(chain: Chain, tool: Tool, arguments: Namespace) -> None:
    """For a free spin about z, where the tool seems to point along another of its axes."""
    if not tool.free_spin or arguments.tool_axis or tool.axis != Z_AXIS:
        return
    frames = LinkFrames(chain.robot, chain.base)
    positions = dict(zip(chain.joint_names, chain.home, strict=True))
    pose = tool.at(chain.forward(chain.home))
    # The way from the last joint that is not at the tool itself.
    for joint, _ in reversed(chain.robot.route(chain.base, chain.tip)):
        way = pose[:3, :3].T @ (pose[:3, 3] - frames.pose(joint.child, positions)[:3, 3])
        if joint.moves and (size := np.linalg.norm(way)) > 0.01 * chain.length:
            axis = np.where(np.abs(way) > 0.9 * size, np.sign(way), 0).astype(int)
            if axis.any() and axis[2] != 1:
                likely = " ".join(map(str, axis))
                say("hint", [f"z is taken as the tool's axis, but it may be --tool-axis {likely}"])
            return
