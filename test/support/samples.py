"""The robots and configurations that tests and benchmarks both run on."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from ik_solver_ros import Chain, Tree
from ik_solver_ros.kernel.constants import Array

UR5E, PANDA, IRB120 = map(Chain.from_urdf, ("ur5e", "panda", "irb120"))
UR5E_HOME = np.array([0, -1.4, 1.6, -1.77, -1.57, 0])
PANDA_HOME = np.array([0, -0.3, 0, -2.2, 0, 1.9, 0.8])
AT_HOME = [(UR5E, UR5E_HOME), (PANDA, PANDA_HOME)]


def read_manifest(manifest: Path) -> list[dict[str, Any]]:
    """A JSON list of {name, file, base, tip, dof}, whose files are relative to it."""
    entries = json.loads(manifest.read_text())
    return [entry | {"file": manifest.parent / entry["file"]} for entry in entries]


def draw(chain: Chain | Tree, count: int, seed: int = 0) -> Array:
    """Configurations (count, dof), uniform inside the limits; one turn of a continuous joint."""
    lower = np.where(np.isfinite(chain.lower), chain.lower, -np.pi)
    upper = np.where(np.isfinite(chain.upper), chain.upper, np.pi)
    return np.random.default_rng(seed).uniform(lower, upper, (count, chain.dof))
