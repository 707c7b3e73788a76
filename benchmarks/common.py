"""The robots, targets and judge that the benchmarks share."""

import argparse
import platform
import sysconfig
from collections.abc import Iterator, Sequence
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np
import pinocchio

from ik_solver_ros import Chain
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.solver.batch import usable_cores
from support.coal_judge import ROBOT_DATA
from support.oracle import Oracle, errors
from support.samples import read_manifest

# Of example-robot-data.
ROBOT_FOLDER = ROBOT_DATA or str(Path(sysconfig.get_path("purelib"), "cmeel.prefix/share"))


def make_parser(summary: str | None, robots: Sequence[str]) -> argparse.ArgumentParser:
    """A parser that takes robots."""
    parser = argparse.ArgumentParser(description=summary)
    parser.add_argument("robots", nargs="*", help="bundled names, or FILE[:BASE:TIP]")
    parser.add_argument(
        "--manifest", type=Path, help="a JSON list of {name, file, base, tip} to take robots from"
    )
    parser.set_defaults(default_robots=robots)
    return parser


def chains(arguments: argparse.Namespace) -> Iterator[tuple[str, Chain]]:
    """The robots that the arguments name."""
    if arguments.manifest:
        for entry in read_manifest(arguments.manifest):
            if not arguments.robots or entry["name"] in arguments.robots:
                yield entry["name"], Chain.from_urdf(entry["file"], entry["base"], entry["tip"])
        return
    for robot in arguments.robots or arguments.default_robots:
        source, *ends = robot.split(":")
        yield Path(source).stem, Chain.from_urdf(source, *ends)


def print_machine() -> None:
    """Figures mean little without this line."""
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    model = next((line.split(":")[1].strip() for line in lines if "model name" in line), "")
    print(
        f"{model or platform.machine()}, {usable_cores()} cores, Python {platform.python_version()}"
    )


def chain_urdf(chain: Chain) -> str | None:
    """Only the chain, from `base` to `tip`, so that no peer's parser decides its result.

    None if the chain has a mimic joint or runs up the tree, which the peers cannot take.
    """
    route = chain.robot.route(chain.base, chain.tip)
    if any(joint.mimic or not downward for joint, downward in route):
        return None
    links = ["base", *(f"link{i}" for i in range(1, len(route))), "tip"]
    robot = Element("robot", name="chain")
    for link in links:
        SubElement(robot, "link", name=link)
    for i, (joint, _) in enumerate(route):
        element = SubElement(robot, "joint", name=f"joint{i}", type=joint.kind)
        SubElement(element, "parent", link=links[i])
        SubElement(element, "child", link=links[i + 1])
        rpy = pinocchio.rpy.matrixToRpy(joint.origin[:3, :3].copy())
        SubElement(element, "origin", xyz=_words(joint.origin[:3, 3]), rpy=_words(rpy))
        if joint.moves:
            index = chain.joint_names.index(joint.name)
            SubElement(element, "axis", xyz=_words(joint.axis))
            limit = SubElement(
                element, "limit", effort="1", velocity=str(chain.velocity_limits[index])
            )
            if joint.kind != "continuous":
                limit.attrib |= {"lower": str(chain.lower[index]), "upper": str(chain.upper[index])}
    return tostring(robot, encoding="unicode")


class Judge:
    """Forward kinematics by Pinocchio, on the text from `chain_urdf`."""

    def __init__(self, chain: Chain, urdf: str) -> None:
        self._chain = chain
        self.pose = Oracle(urdf, Chain.from_urdf(urdf, "base", "tip")).pose

    def accepts(self, q: Array | None, target: Array, tolerance: float, slack: float) -> bool:
        """Whether `q` meets the target, and is at most `slack` outside the limits."""
        if q is None or not np.isfinite(q).all():
            return False
        inside = (q >= self._chain.lower - slack).all() and (q <= self._chain.upper + slack).all()
        return bool(inside and max(errors(self.pose(q), target)) <= tolerance)


def _words(values: Array) -> str:
    return " ".join(map(repr, values.tolist()))
