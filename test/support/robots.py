"""Robots for tests: written in code, random, or the real ones that IK_SOLVER_ROBOTS lists."""

import os
from pathlib import Path

import numpy as np
import pytest

from ik_solver_ros import Chain, bundled_robots
from support.samples import draw as draw
from support.samples import read_manifest

ROOT = Path(__file__).resolve().parents[2]

# To add to a robot whose root is base_link.
ODOM = (
    '<link name="odom"/><joint name="drive" type="planar">'
    '<parent link="odom"/><child link="base_link"/></joint>'
)


def words(values):
    return values if isinstance(values, str) else " ".join(repr(float(v)) for v in values)


def joint(
    kind="revolute", xyz=(0, 0, 0), axis=(0, 0, 1), rpy=(0, 0, 0), limits=(-3, 3), speed=2, extra=""
):
    """The type and body of a joint. None leaves an element out."""
    body = f'<origin xyz="{words(xyz)}" rpy="{words(rpy)}"/>'
    if axis is not None:
        body += f'<axis xyz="{words(axis)}"/>'
    if limits is not None and kind != "fixed":
        body += f'<limit lower="{limits[0]}" upper="{limits[1]}" velocity="{speed}" effort="1"/>'
    return kind, body + extra


def fixed(xyz=(0, 0, 0), rpy=(0, 0, 0)):
    return joint("fixed", xyz, None, rpy)


def branch(joints, parent="base", prefix=""):
    """Links l1, l2... and joints j1, j2... in a row below a parent."""
    parts = []
    for i, (kind, body) in enumerate(joints, 1):
        child = f"{prefix}l{i}"
        parts.append(
            f'<link name="{child}"/>\n<joint name="{prefix}j{i}" type="{kind}">'
            f'<parent link="{parent}"/><child link="{child}"/>{body}</joint>\n'
        )
        parent = child
    return "".join(parts)


def urdf(*joints, extra=""):
    return f'<robot name="test">\n<link name="base"/>\n{branch(joints)}{extra}</robot>'


def chain(*joints, **options):
    return Chain.from_urdf(urdf(*joints), **options)


def six_joint_arm(scale=1.0, **changes):
    """An elbow arm with a spherical wrist."""
    steps = [(0, 0, 0.3), (0.05, 0, 0.1), (0.4, 0, 0), (0.3, 0, 0.04), (0.1, 0, 0), (0.08, 0, 0)]
    axes = [(0, 0, 1), (0, 1, 0), (0, 1, 0), (1, 0, 0), (0, 1, 0), (1, 0, 0)]
    joints = [
        joint(xyz=np.multiply(s, scale), axis=a, **changes)
        for s, a in zip(steps, axes, strict=True)
    ]
    return [*joints, fixed((0.05 * scale, 0, 0))]


def hobby_arm(joints=5, **changes):
    """A turning base, three pitches and a roll, or the first so many. It lies along x."""
    steps = [(0, 0, 0.05), (0, 0, 0.05), (0.12, 0, 0), (0.15, 0, 0), (0.04, 0, 0)]
    axes = [(0, 0, 1), (0, 1, 0), (0, 1, 0), (0, 1, 0), (1, 0, 0)]
    rows = list(zip(steps, axes, strict=True))[:joints]
    return [joint(xyz=step, axis=axis, **changes) for step, axis in rows]


def renamed(text, **names):
    """A URDF with links and joints renamed, as in l7="tool0"."""
    for old, new in names.items():
        text = text.replace(f'"{old}"', f'"{new}"')
    return text


def with_gripper():
    """Six joints to l7, the finger j8 and its mimic other_j1, and a wheel."""
    finger = {"kind": "prismatic", "limits": (0, 0.04), "speed": 0.1}
    other = branch([joint(**finger, extra='<mimic joint="j8"/>')], "l7", "other_")
    wheel = branch([joint("continuous")], prefix="wheel_")
    return urdf(*six_joint_arm(), joint(**finger), extra=other + wheel)


def two_arms():
    """Two three-joint arms, each with a finger, and a head."""
    arms = "".join(
        branch(
            [
                joint(xyz=(0, side, 0.5)),
                joint(xyz=(0.1, 0, 0), axis=(0, 1, 0)),
                joint(xyz=(0.3, 0, 0), axis=(0, 1, 0)),
                fixed((0.3, 0, 0)),
                joint("prismatic", limits=(0.01, 0.04)),
            ],
            prefix=prefix,
        )
        for prefix, side in (("left_", 0.2), ("right_", -0.2))
    )
    return urdf(joint(xyz=(0, 0, 0.8)), extra=arms)


def random_urdf(
    rng, count, kinds=("revolute", "revolute", "continuous", "prismatic"), mimics=False
):
    joints = []
    for i in range(count):
        kind = rng.choice(kinds)
        reach = 0.4 if kind == "prismatic" else 3.0
        limits = (-rng.uniform(0.3, 1) * reach, rng.uniform(0.3, 1) * reach)
        extra = ""
        if mimics and i and rng.random() < 0.2:
            extra = (
                f'<mimic joint="j{rng.integers(i) + 1}" multiplier="{rng.choice([-1, 0.5, 2])}"/>'
            )
        place = {
            "xyz": rng.uniform(-0.3, 0.3, 3),
            "axis": rng.normal(size=3),
            "rpy": rng.uniform(-3, 3, 3),
        }
        joints.append(joint(kind, **place, limits=limits, speed=rng.uniform(0.5, 3), extra=extra))
    return urdf(*joints, fixed(rng.uniform(-0.2, 0.2, 3), rng.uniform(-3, 3, 3)))


def rail_arm():
    """A slow rail along x under a pan and two pitches."""
    return chain(
        joint("prismatic", axis=(1, 0, 0), limits=(-2, 2), speed=0.3),
        joint(xyz=(0, 0, 0.3)),
        joint(xyz=(0, 0, 0.1), axis=(0, 1, 0), limits=(-2, 2)),
        joint(xyz=(0.4, 0, 0), axis=(0, 1, 0), limits=(-2.6, 2.6)),
        fixed((0.4, 0, 0)),
    )


def planar_torso():
    """The waist j1, and two arms of two joints that end at left_l3 and right_l3, at z = 0.5."""
    arms = "".join(
        branch(
            [
                joint(xyz=(0, side, 0), limits=(-2, 2)),
                joint(xyz=(0.25, 0, 0), limits=(-2.5, 2.5)),
                fixed((0.25, 0, 0)),
            ],
            "l1",
            prefix,
        )
        for prefix, side in (("left_", 0.2), ("right_", -0.2))
    )
    return urdf(joint(xyz=(0, 0, 0.5), limits=(-1.5, 1.5)), extra=arms)


def hand(wrist=()):
    """Four fingers of four joints, which end at f0_l5 to f3_l5, beyond any joints of a wrist."""
    bend = {"axis": (0, 1, 0), "limits": (-0.2, 1.6)}
    fingers = "".join(
        branch(
            [
                joint(xyz=(0.08, 0.03 * k - 0.045, 0), limits=(-0.4, 0.4)),
                joint(xyz=(0.01, 0, 0), **bend),
                joint(xyz=(0.05, 0, 0), **bend),
                joint(xyz=(0.035, 0, 0), **bend),
                fixed((0.025, 0, 0)),
            ],
            f"l{len(wrist)}" if wrist else "base",
            f"f{k}_",
        )
        for k in range(4)
    )
    return urdf(*wrist, extra=fingers)


def twin_arms():
    """Two six-joint arms that share no joint, and end at left_l8 and right_l8."""
    sides = (("left_", 0.4), ("right_", -0.4))
    arms = (branch([fixed((0, y, 0)), *six_joint_arm()], prefix=prefix) for prefix, y in sides)
    return urdf(extra="".join(arms))


# IK_SOLVER_ROBOTS names a manifest.
REAL = read_manifest(Path(name)) if (name := os.environ.get("IK_SOLVER_ROBOTS")) else []
# Each is the arguments of Chain.from_urdf.
EVERY_ROBOT = [
    *(
        pytest.param((ROOT / "urdf" / f"{name}.urdf", None, None), id=name)
        for name in bundled_robots()
    ),
    *(pytest.param((e["file"], e["base"], e["tip"]), id=f"real-{e['name']}") for e in REAL),
]
