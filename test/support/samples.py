"""The robots and configurations that tests and benchmarks both run on."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from ik_solver_ros import Chain
from ik_solver_ros.kernel.constants import Array


def read_manifest(manifest: Path) -> list[dict[str, Any]]:
    """A JSON list of {name, file, base, tip, dof}, whose files are relative to it."""
    entries = json.loads(manifest.read_text())
    return [entry | {"file": manifest.parent / entry["file"]} for entry in entries]


def draw(chain: Chain, count: int, seed: int = 0) -> Array:
    """Configurations (count, dof), uniform inside the limits; one turn of a continuous joint."""
    lower = np.where(np.isfinite(chain.lower), chain.lower, -np.pi)
    upper = np.where(np.isfinite(chain.upper), chain.upper, np.pi)
    return np.random.default_rng(seed).uniform(lower, upper, (count, chain.dof))
