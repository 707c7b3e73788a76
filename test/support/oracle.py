"""Kinematics that owe nothing to the package: Pinocchio, and finite differences."""

import re
from pathlib import Path
from xml.dom import expatbuilder

import numpy as np
import pinocchio
from scipy.spatial.transform import Rotation


class Oracle:
    def __init__(self, source, chain):
        text = source.read_text() if isinstance(source, Path) else source
        # Pinocchio refuses a negative effort or velocity, neither of which is kinematics.
        self.model = pinocchio.buildModelFromXML(re.sub(r'(effort|velocity)="-', r'\1="', text))
        self.data = self.model.createData()
        body = pinocchio.FrameType.BODY
        self.ends = [self.model.getFrameId(link, body) for link in (chain.base, chain.tip)]
        mimics = {}
        for mimic in expatbuilder.parseString(text.encode(), False).getElementsByTagName("mimic"):
            numbers = mimic.getAttribute("multiplier") or 1, mimic.getAttribute("offset") or 0
            name = mimic.parentNode.getAttribute("name")
            mimics[name] = (mimic.getAttribute("joint"), *map(float, numbers))

        def row(name):
            """A joint's value as a linear function of (q, 1)."""
            constant = np.eye(chain.dof + 1)[-1]
            if name in mimics:
                leader, multiplier, offset = mimics[name]
                return multiplier * row(leader) + offset * constant
            return np.append([float(name == own) for own in chain.joint_names], 0.0)

        self.coupling = np.zeros((self.model.nv, chain.dof + 1))
        for name, joint in list(zip(self.model.names, self.model.joints, strict=True))[1:]:
            self.coupling[joint.idx_v] = row(name)
        self.neutral = pinocchio.neutral(self.model)

    def pose(self, q):
        values = self.coupling @ np.append(q, 1.0)
        pinocchio.forwardKinematics(
            self.model, self.data, pinocchio.integrate(self.model, self.neutral, values)
        )
        base, tip = (
            pinocchio.updateFramePlacement(self.model, self.data, end) for end in self.ends
        )
        return base.actInv(tip).homogeneous

    def poses(self, many):
        return np.array([self.pose(q) for q in many])


def errors(a, b):
    """Metres and radians between poses, or between stacks of them."""
    turn = Rotation.from_matrix(np.swapaxes(a[..., :3, :3], -1, -2) @ b[..., :3, :3]).magnitude()
    return np.linalg.norm(a[..., :3, 3] - b[..., :3, 3], axis=-1), turn


def finite_jacobian(forward, q, step=1e-6):
    columns = []
    for nudge in step * np.eye(len(q)):
        a, b = forward(q - nudge), forward(q + nudge)
        turn = Rotation.from_matrix(b[:3, :3] @ a[:3, :3].T).as_rotvec()
        columns.append(np.append(b[:3, 3] - a[:3, 3], turn) / (2 * step))
    return np.array(columns).T


def turn_gap(solutions, q):
    """From q to the nearest row, whole turns aside."""
    gaps = np.abs((np.asarray(solutions) - q + np.pi) % (2 * np.pi) - np.pi)
    return gaps.max(axis=1).min() if len(gaps) else np.inf


def assert_within_limits(chain, commands, period, acceleration=5.0, scale=1.0):
    """Commands that start from rest keep to the position, velocity and acceleration limits."""
    q = np.array([commands[0], *commands])
    velocity = np.diff(q, axis=0) / period
    assert np.isfinite(q).all()
    assert (q >= np.minimum(chain.lower, q[0])).all()
    assert (q <= np.maximum(chain.upper, q[0])).all()
    assert (np.abs(velocity) <= scale * chain.velocity_limits + 1e-8).all()
    assert (np.abs(np.diff(velocity, axis=0)) / period <= np.add(acceleration, 1e-6)).all()
