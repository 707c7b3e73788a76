"""Collisions as Pinocchio and coal see them, on the meshes themselves."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import coal
import numpy as np
import pinocchio

from ik_solver_ros import Box, Capsule, Chain, Cylinder, Mesh, Scene, Sphere, Tree, make_pose
from ik_solver_ros.kernel.constants import Array
from support.oracle import Oracle
from support.samples import draw


class RealArm(NamedTuple):
    base: str
    tip: str
    has_floor: bool


# Of example-robot-data, by file name.
SEVEN_ARMS = {
    "panda": RealArm("panda_link0", "panda_hand_tcp", True),
    "ur5_robot": RealArm("world", "tool0", True),
    "xarm7": RealArm("world", "link_eef", True),
    "z1": RealArm("world", "link06", True),
    "so101": RealArm("base_link", "gripper_frame_link", True),
    "baxter": RealArm("base", "left_gripper", False),
    "g1_29dof_rev_1_0": RealArm("pelvis", "left_rubber_hand", False),
}
ROBOT_DATA = os.environ.get("EXAMPLE_ROBOT_DATA", "")


def real_arm(name: str, folder: str = ROBOT_DATA) -> Chain:
    base, tip, _ = SEVEN_ARMS[name]
    return Chain.from_urdf(next(Path(folder).rglob(f"{name}.urdf")), base, tip)


def furnished(scene: Scene, floor: bool = True) -> Scene:
    """With a post, a shelf and a thin wall, sized for the arm and placed round its first joint."""
    chain = scene.chain
    size, centre = chain.length, chain.layout.base[:3, 3]
    for name, sides, place in (
        ("post", (0.06, 0.06, 1.2), (0.4, 0.3, 0.2)),
        ("shelf", (0.3, 0.5, 0.02), (0.5, -0.3, 0.35)),
        ("wall", (0.4, 0.002, 0.5), (-0.2, 0.55, 0.1)),
    ):
        pose = make_pose(centre + size * np.array(place), rpy=(0, 0, 0.3))
        scene = scene.with_object(name, Box(*(size * side for side in sides)), pose)
    return scene.with_floor(0.0 if floor else None)


def to_coal(shape: Any) -> Any:
    if isinstance(shape, Box):
        return coal.Box(shape.x, shape.y, shape.z)
    if isinstance(shape, Sphere):
        return coal.Sphere(shape.radius)
    if isinstance(shape, Cylinder | Capsule):
        return getattr(coal, type(shape).__name__)(shape.radius, shape.length)
    assert isinstance(shape, Mesh)
    model = coal.BVHModelOBBRSS()
    model.beginModel(0, 0)
    for corners in shape.triangles:
        model.addTriangle(*corners)
    model.endModel()
    return model


class CoalJudge:
    """The robot's shapes are read by Pinocchio. Of the scene it takes the objects and the floor.

    The pairs are the scene's, or with `own_pairs` the usual choice: all but those of neighbouring
    bodies and those that touch in 95% of all configurations. The base must be the URDF's root.
    """

    def __init__(self, scene: Scene, own_pairs: bool = False) -> None:
        chain, robot = scene.chain, scene.chain.robot
        self._joints = chain.joint_names
        self._oracle = oracle = Oracle(robot.xml, chain)
        for name in chain.other_joints:
            joint = oracle.model.joints[oracle.model.getJointId(name)]
            oracle.coupling[joint.idx_v, -1] = chain.resting(name)
        self.geometry = pinocchio.buildGeomFromUrdfString(
            oracle.model, robot.packages.with_files_found(robot.xml), pinocchio.COLLISION
        )
        frames = oracle.model.frames
        self.names = [frames[each.parentFrame].name for each in self.geometry.geometryObjects]
        self._links: list[str] = list(self.names)
        own = len(self.names)
        for name, part in scene.objects.items():
            self._add(name, to_coal(part.shape), part.pose, part.link or chain.base)
        if scene.floor is not None:
            # coal's half-space is a hundred times slower against a mesh.
            slab = make_pose((0, 0, scene.floor - 5.0))
            self._add("floor", coal.Box(20.0, 20.0, 10.0), slab, chain.base)

        for i, a in enumerate(self._links):
            for k, b in enumerate(self._links[:i]):
                route = (joint for joint, _ in robot.route(a, b) if joint.moves)
                apart = sum(robot.couplings[j.name].leader in chain.joint_names for j in route)
                skipped = (
                    apart == 1 if own_pairs else not {(a, b), (b, a)}.isdisjoint(scene.skipped)
                )
                if apart and not (skipped and i < own):
                    self.geometry.addCollisionPair(pinocchio.CollisionPair(k, i))
        if own_pairs:
            self._drop_pairs_that_always_touch(chain)
        self._data = self._new_data(0.0)

    def arguments(self, q: Array) -> tuple[Any, ...]:
        """Those of Pinocchio's functions on collisions."""
        oracle = self._oracle
        values = oracle.coupling @ np.append(q, 1.0)
        whole = pinocchio.integrate(oracle.model, oracle.neutral, values)
        return oracle.model, oracle.data, self.geometry, self._data, whole

    def touches(self, q: Array) -> bool:
        return bool(pinocchio.computeCollisions(*self.arguments(q), True))

    def quick_check(self) -> Callable[[Array], bool]:
        """`touches` with the least overhead, for a chain with no mimic or continuous joint."""
        model, data, geometry, _, whole = self.arguments(np.zeros(len(self._joints)))
        results, shapes = self._new_data(0.0), geometry.geometryObjects
        for pair, request in zip(geometry.collisionPairs, results.collisionRequests, strict=True):
            # Without the contact point it is faster on meshes, but misses overlaps of cylinders.
            ends = shapes[pair.first].geometry, shapes[pair.second].geometry
            request.enable_contact = all(isinstance(end, coal.ShapeBase) for end in ends)
        places = np.array([model.joints[model.getJointId(name)].idx_q for name in self._joints])

        def touches(q: Array) -> bool:
            whole[places] = q
            return bool(pinocchio.computeCollisions(model, data, geometry, results, whole, True))

        return touches

    def closest(self, q: Array) -> tuple[float, set[str]]:
        index = pinocchio.computeDistances(*self.arguments(q))
        pair = self.geometry.collisionPairs[index]
        distance = max(self._data.distanceResults[index].min_distance, 0.0)
        return distance, {self.names[pair.first], self.names[pair.second]}

    def _add(self, name: str, shape: Any, pose: Array, link: str) -> None:
        model = self._oracle.model
        frame = model.frames[model.getFrameId(link, pinocchio.FrameType.BODY)]
        placement = frame.placement * pinocchio.SE3(np.array(pose))
        self.geometry.addGeometryObject(
            pinocchio.GeometryObject(name, frame.parentJoint, placement, shape)
        )
        self.names.append(name)
        self._links.append(link)

    def _drop_pairs_that_always_touch(self, chain: Chain | Tree) -> None:
        # Some cylinders only graze each other, whatever the joints do.
        hits, self._data = np.zeros(len(self.geometry.collisionPairs)), self._new_data(1e-6)
        for q in chain.mechanism.spread(200):
            pinocchio.computeCollisions(*self.arguments(q), False)
            hits += [result.isCollision() for result in self._data.collisionResults]
        pairs = [(pair.first, pair.second) for pair in self.geometry.collisionPairs]
        for index in np.flatnonzero(hits >= 190):
            self.geometry.removeCollisionPair(pinocchio.CollisionPair(*pairs[index]))

    def _new_data(self, margin: float) -> Any:
        """Set to end as soon as a pair is seen to be apart, which is faster than the default."""
        data = self.geometry.createData()
        for request in data.collisionRequests:
            request.enable_contact, request.break_distance = True, 0.0
            request.security_margin, request.distance_upper_bound = margin, margin + 1e-6
        return data


def free_poses(chain: Chain, judge: CoalJudge, count: int) -> Array:
    """The tip's poses (count, 4, 4) at random configurations that touch nothing."""
    free = (q for q in draw(chain, 100 * count) if not judge.touches(q))
    return chain.forward([next(free) for _ in range(count)])
