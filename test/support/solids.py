"""Collision shapes for robots that are written in code."""

import numpy as np
from scipy.spatial import ConvexHull

from ik_solver_ros import Chain
from support.robots import fixed, joint, urdf


def collision(geometry, xyz="0 0 0", rpy="0 0 0"):
    return (
        f'<collision><origin xyz="{xyz}" rpy="{rpy}"/><geometry>{geometry}</geometry></collision>'
    )


def ball(radius, x=0.0):
    return collision(f'<sphere radius="{radius}"/>', f"{x} 0 0")


def rod(length, radius=0.02, along="x", at=0.0, kind="cylinder"):
    """From `at` onward along an axis."""
    geometry, middle = f'<{kind} radius="{radius}" length="{length}"/>', at + length / 2
    if along == "z":
        return collision(geometry, f"0 0 {middle}")
    return collision(geometry, f"{middle} 0 0", f"0 {np.pi / 2} 0")


def shaped(text, **links):
    for link, shapes in links.items():
        text = text.replace(f'<link name="{link}"/>', f'<link name="{link}">{shapes}</link>')
    return text


def boom(shapes=None, speed=2):
    """One link, by default a capsule 1 m along x and 2 cm in radius, that tilts 0.5 m up."""
    text = urdf(joint(xyz=(0, 0, 0.5), axis=(0, 1, 0), speed=speed), fixed((1, 0, 0)))
    return Chain.from_urdf(shaped(text, l1=shapes or rod(1, kind="capsule")))


def blob(rng):
    """The triangles of a closed surface about a metre across, with dents in it."""
    points = rng.normal(size=(60, 3))
    points /= np.linalg.norm(points, axis=1, keepdims=True)
    return (points * rng.uniform(0.3, 1, (60, 1)))[ConvexHull(points).simplices]
