"""The pairs of links that an SRDF says not to check."""

from collections.abc import Collection

from ik_solver_ros.errors import ModelError, listed
from ik_solver_ros.model import source
from ik_solver_ros.model.packages import PackagePaths


def read_disabled(
    srdf: source.Source, links: Collection[str], package_paths: PackagePaths
) -> tuple[set[frozenset[str]], list[str]]:
    """The pairs, and warnings. `srdf` is a file, which may hold xacro, or XML."""
    try:
        root = source.load(srdf, None, package_paths).root
    except ModelError as error:
        reason = str(error).replace("the URDF", "it")
        raise ModelError(f"cannot read the SRDF: {reason}") from None
    if (
        root.tag != "robot"
        or root.find("link/collision") is not None
        or root.find("joint") is not None
    ):
        raise ModelError("srdf must be an SRDF, with <disable_collisions> in a <robot>")

    def pairs(tag: str) -> set[frozenset[str]]:
        return {frozenset((e.get("link1", ""), e.get("link2", ""))) for e in root.findall(tag)}

    lone = [element.get("link", "") for element in root.findall("disable_default_collisions")]
    by_default = {frozenset((link, other)) for link in lone for other in links}
    disabled = (by_default - pairs("enable_collisions")) | pairs("disable_collisions")
    strangers = sorted({link for pair in disabled for link in pair} - set(links))
    if not strangers:
        return disabled, []
    return disabled, [f"the SRDF names links that the robot lacks: {listed(strangers)}"]
