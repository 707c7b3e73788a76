"""Kinematics that owe nothing to the package: Pinocchio, and finite differences."""

import re
from collections.abc import Callable
from pathlib import Path
from typing import Any
from xml.dom import expatbuilder

import numpy as np
import pinocchio
from scipy.spatial.transform import Rotation

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.linkage import Linkage


class Oracle:
    def __init__(self, source: Path | str, chain: Linkage) -> None:
        text = source.read_text() if isinstance(source, Path) else source
        # Pinocchio refuses a negative effort or velocity, neither of which is kinematics.
        self.model = pinocchio.buildModelFromXML(re.sub(r'(effort|velocity)="-', r'\1="', text))
        self.data = self.model.createData()
        body = pinocchio.FrameType.BODY
        self.ends = [self.model.getFrameId(link, body) for link in (chain.base, chain.tips[0])]
        mimics: dict[str, tuple[str, float, float]] = {}
        mimic: Any
        for mimic in expatbuilder.parseString(text.encode(), False).getElementsByTagName("mimic"):
            numbers = mimic.getAttribute("multiplier") or 1, mimic.getAttribute("offset") or 0
            name = mimic.parentNode.getAttribute("name")
            mimics[name] = (mimic.getAttribute("joint"), float(numbers[0]), float(numbers[1]))

        def row(name: str) -> Array:
            """A joint's value as a linear function of (q, 1)."""
            constant: Array = np.eye(chain.dof + 1)[-1]
            if name in mimics:
                leader, multiplier, offset = mimics[name]
                return multiplier * row(leader) + offset * constant
            return np.append([float(name == own) for own in chain.joint_names], 0.0)

        self.coupling = np.zeros((self.model.nv, chain.dof + 1))
        for name, joint in list(zip(self.model.names, self.model.joints, strict=True))[1:]:
            self.coupling[joint.idx_v] = row(name)
        self.neutral = pinocchio.neutral(self.model)

    def pose(self, q: Array) -> Array:
        values = self.coupling @ np.append(q, 1.0)
        pinocchio.forwardKinematics(
            self.model, self.data, pinocchio.integrate(self.model, self.neutral, values)
        )
        base, tip = (
            pinocchio.updateFramePlacement(self.model, self.data, end) for end in self.ends
        )
        return np.array(base.actInv(tip).homogeneous)

    def poses(self, many: Array) -> Array:
        return np.array([self.pose(q) for q in many])


def errors(a: Array, b: Array) -> tuple[Array, Array]:
    """Metres and radians between poses, or between stacks of them."""
    turn = Rotation.from_matrix(np.swapaxes(a[..., :3, :3], -1, -2) @ b[..., :3, :3]).magnitude()
    return np.linalg.norm(a[..., :3, 3] - b[..., :3, 3], axis=-1), turn


def finite_jacobian(forward: Callable[[Array], Array], q: Array, step: float = 1e-6) -> Array:
    columns = []
    for nudge in step * np.eye(len(q)):
        a, b = forward(q - nudge), forward(q + nudge)
        turn = Rotation.from_matrix(b[:3, :3] @ a[:3, :3].T).as_rotvec()
        columns.append(np.append(b[:3, 3] - a[:3, 3], turn) / (2 * step))
    return np.array(columns).T


def turn_gap(solutions: Array, q: Array) -> float:
    """From q to the nearest row, whole turns aside."""
    gaps = np.abs((np.asarray(solutions) - q + np.pi) % (2 * np.pi) - np.pi)
    return float(gaps.max(axis=1).min()) if len(gaps) else np.inf
