"""How the tips are spelled in topic names, and in the status."""

import re

from ik_solver_ros.model.linkage import Linkage
from ik_solver_ros.model.tree import Tree

# Characters. A whole topic name may have about 250.
_LONGEST = 100


def tip_infixes(chain: Linkage) -> dict[str, str]:
    """By tip, what stands between the node's name and "/target_pose": nothing for a chain's."""
    if not isinstance(chain, Tree):
        return dict.fromkeys(chain.tips, "")
    taken = {tip for tip in chain.tips if _spelled(tip) == tip}
    infixes = {}
    for tip in chain.tips:
        name, count = _spelled(tip), 1
        while name != tip and name in taken:
            count += 1
            name = f"{_spelled(tip)}_{count}"
        taken.add(name)
        infixes[tip] = f"/{name}"
    return infixes


def tips_in_status(chain: Linkage) -> str:
    """For ArmStatus.tip_link: a chain's tip, or a tree's as [left, right]."""
    return f"[{', '.join(chain.tips)}]" if isinstance(chain, Tree) else chain.tips[0]


def _spelled(link: str) -> str:
    parts = [re.sub(r"[^A-Za-z0-9_]", "_", part) for part in link[:_LONGEST].split("/") if part]
    return "/".join(f"tip_{part}" if part[0].isdigit() else part for part in parts) or "tip"
