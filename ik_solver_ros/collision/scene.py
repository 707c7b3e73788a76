"""A robot's shapes, among objects and above a floor."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import product
from types import MappingProxyType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ik_solver_ros import checks
from ik_solver_ros.collision.bodies import Skeleton
from ik_solver_ros.collision.pairs import TOUCH, PairChoice
from ik_solver_ros.collision.parts import Part, read_parts
from ik_solver_ros.collision.shapes import LARGEST, Floor, Shape
from ik_solver_ros.collision.srdf import read_disabled
from ik_solver_ros.errors import InputError, ModelError, unknown_name
from ik_solver_ros.kernel.constants import MAX_BODIES, MAX_SHAPES, OBSTACLES, Array
from ik_solver_ros.kernel.values import BodyJoint, Nearest
from ik_solver_ros.kernel.world import Obstacles, Solid, Surroundings
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.model.linkage import Linkage
from ik_solver_ros.model.source import Source
from ik_solver_ros.model.tree import Tree
from ik_solver_ros.poses import as_pose, inverse, make_pose, moved_along_z

FLOOR = "floor"
MAX_OBJECTS = 100_000
MAX_MARGIN = 1.0

_THE_FLOOR = Floor()
_CACHES = ("surroundings", "_outward", "_placed", "_pairs", "_carried", "_standing", "_obstacles")


class Closest(NamedTuple):
    """The two things that are nearest each other.

    Attributes:
        distance: In metres; zero if they overlap, and infinite if no pair is checked.
        names: A link or a carried object, and then a link, an object or "floor".
        points: (2, 3), one on each, in the base frame.
    """

    distance: float
    names: tuple[str, ...]
    points: Array

    def describe(self) -> str:
        """For a person."""
        if not self.names:
            return "no pair is checked"
        a, b = spoken(self.names)
        return (
            f"{a} is {1e3 * self.distance:.3g} mm from {b}" if self.distance else f"{a} touches {b}"
        )


class Scene:
    """What a chain or a tree must not touch: its own robot, a floor and objects.

    A scene is constant, so threads may share it, and it can be pickled. Each `with_` method returns
    another, which shares the meshes' trees.

    Args:
        margin: Things that are nearer than this many metres collide.
        srdf: A file or XML, whose `<disable_collisions>` pairs are not checked.

    Attributes:
        skipped: The reason for each pair of links that is not checked.
        margins: The smaller margin of each pair of links that is near by design.
        warnings: About links that are not checked at all, or that mostly touch.
        floor: Its height in the base frame, or None.
    """

    def __init__(
        self, chain: Chain | Tree, margin: float = 0.005, srdf: Source | None = None
    ) -> None:
        if not isinstance(chain, Chain | Tree):
            raise InputError(f"a Scene needs a Chain or a Tree, not {chain!r}")
        self.chain, self.margin = chain, checks.as_positive(margin, "margin", or_zero=True)
        if self.margin > MAX_MARGIN:
            raise InputError(f"margin is in metres, and at most {MAX_MARGIN:g}, not {margin:g}")
        robot, self._skeleton = chain.robot, Skeleton(chain)
        body_of = self._skeleton.body_of
        disabled, doubts = (
            (set(), []) if srdf is None else read_disabled(srdf, robot.links, robot.packages.paths)
        )
        self._parts, warnings = read_parts(robot, body_of)
        if not any(part.link and body_of[part.link] for part in self._parts):
            raise ModelError("no link that the chain moves has a <collision> shape to check")
        if len(self._parts) >= MAX_SHAPES // 2 or max(body_of.values()) >= MAX_BODIES:
            raise ModelError(
                f"a scene takes under {MAX_SHAPES // 2} shapes, on under {MAX_BODIES} moving links"
            )
        choice = PairChoice(chain, self._parts, body_of, self.margin, disabled)
        self.skipped, self.warnings = choice.skipped, (*warnings, *doubts, *choice.warnings)
        self.margins = {pair: kept for pair, kept in choice.margins.items() if kept < self.margin}
        self._level, self._own_pairs = choice.level, self._between_links(choice.margins)
        self.floor: float | None = None
        self._objects: dict[str, Part] = {}
        self._positions = {name: chain.resting(name) for name in chain.other_joints}

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in _CACHES}

    def __repr__(self) -> str:
        floor = "no floor" if self.floor is None else f"a floor at {self.floor:g}"
        return f"<Scene of {len(self._parts)} shapes, {len(self._objects)} objects and {floor}>"

    @property
    def objects(self) -> Mapping[str, Part]:
        """By name; each has its `shape`, its `pose` and the `link` that carries it, if any."""
        return MappingProxyType(self._objects)

    @property
    def other_positions(self) -> Mapping[str, float]:
        """Internal: where the independent joints off the chain are."""
        return MappingProxyType(self._positions)

    def with_floor(self, height: float | None) -> "Scene":
        """With all solid below this height in the base frame; or, for None, with no floor."""
        floor = None if height is None else _coordinate(height, "the floor's height")
        return self._changed(("_carried", "_standing", "_obstacles"), floor=floor)

    def with_object(
        self,
        name: str,
        shape: Shape,
        pose: ArrayLike = (0.0, 0.0, 0.0),
        link: str | None = None,
        *,
        touching: Iterable[str] = (),
    ) -> "Scene":
        """With an object, in place of any of that name, at a (4, 4) pose or a position (3,).

        The pose is in the base frame, or in a `link`, which then carries the object. That is not
        checked against links that move as one with it, nor against those named in `touching`.
        """
        return self.with_objects({name: self.part(name, shape, pose, link, touching)})

    def without_object(self, name: str) -> "Scene":
        """Without the object of that name."""
        if not isinstance(name, str) or name not in self._objects:
            raise unknown_name("object", name, self._objects)
        return self.with_objects({name: None})

    def with_joints(self, positions: Mapping[str, float]) -> "Scene":
        """With joints off the chain at these positions. At first each is as near zero as it can."""
        if not isinstance(positions, Mapping):
            raise InputError(f"the positions must map joint names to numbers, not {positions!r}")
        couplings, changed = self.chain.robot.couplings, dict(self._positions)
        for name, value in positions.items():
            if name not in couplings:
                raise unknown_name("joint", name, changed)
            mimic = couplings[name]
            if mimic.leader not in changed:
                raise InputError(f"joint {name!r} moves with the chain, so q gives its position")
            position = _coordinate(value, f"the position of joint {name!r}")
            if mimic.leader == name or (mimic.multiplier and mimic.leader not in positions):
                changed[mimic.leader] = (position - mimic.offset) / mimic.multiplier
        return self._changed(("_pairs", "_carried", "_standing", "_obstacles"), _positions=changed)

    def collides(self, q: ArrayLike) -> bool | NDArray[np.bool_]:
        """Whether anything is nearer than its margin at `q` (dof,); or (N,) for (N, dof)."""
        values = checks.as_joint_values(q, self.chain.joint_names, "q", many=True)
        found = self.surroundings.collide(values.reshape(-1, self.chain.dof)) > 0.0
        return found if values.ndim == 2 else bool(found[0])

    def closest(self, q: ArrayLike) -> Closest:
        """The nearest of the checked pairs at `q` (dof,)."""
        values = checks.as_joint_values(q, self.chain.joint_names, "q")
        return self.named(self.surroundings.nearest(values))

    def contact(self, q: Array) -> Closest | None:
        """Internal: a pair that collides at `q` (dof,), if any does."""
        found = self.surroundings.nearest(q, 0.0)
        return None if found is None else self.named(found)

    def clearance(self, q: Array, precision: float) -> tuple[Closest, Closest]:
        """Internal: `closest`, and the same for the floor and the standing objects alone."""
        worlds = self.surroundings, self._outward
        own, outward = (self.named(world.nearest(q, precision)) for world in worlds)
        return min(own, outward, key=lambda each: each.distance), outward

    def touches_outward(self, q: Array) -> bool:
        """Internal: `collides`, for the floor and the standing objects alone."""
        return self._outward.nearest(q, 0.0) is not None

    def named(self, found: Nearest | None) -> Closest:
        """Internal: the kernel's answer, with names."""
        if found is None:
            return Closest(np.inf, (), np.empty((0, 3)))
        return Closest(found.distance, self.names_of(found.shapes), found.points)

    def names_of(self, shapes: tuple[int, int]) -> tuple[str, ...]:
        """Internal: those of the kernel's shapes."""
        own = [*(part.link or "" for part in self._parts), *self._carried, FLOOR]
        return tuple(own[i] if i >= 0 else self._standing[~i] for i in shapes)

    def find_again(self, before: "Scene", number: int) -> tuple[int, bool] | None:
        """Internal: the number that another scene's shape has here, and whether it is as it was."""
        if before._parts is not self._parts:
            return None
        own = len(self._parts)
        if 0 <= number < own:
            return number, self._holds_still(before, self._parts[number].link)
        if number == own + len(before._carried):
            floor = own + len(self._carried), self.floor == before.floor
            return None if self.floor is None else floor
        name = before._standing[~number] if number < 0 else [*before._carried][number - own]
        old, new = before._objects[name], self._objects.get(name)
        if new is None or not old.is_like(new):
            return None
        found = ~self._standing.index(name) if number < 0 else own + [*self._carried].index(name)
        return found, np.array_equal(old.pose, new.pose) and self._holds_still(before, new.link)

    def _holds_still(self, before: "Scene", link: str | None) -> bool:
        """Whether no joint off the chain has moved this link."""
        if link is None or self._positions == before._positions:
            return True
        robot = self.chain.robot
        way = (joint.name for joint, _ in robot.route(self.chain.base, link) if joint.moves)
        leaders = (robot.couplings[name].leader for name in way)
        return all(self._positions.get(name) == before._positions.get(name) for name in leaders)

    def part(
        self, name: str, shape: Shape, pose: ArrayLike, link: str | None, touching: Iterable[str]
    ) -> Part:
        """Internal: the arguments of `with_object`, checked."""
        if not isinstance(name, str) or not name:
            raise InputError(f"an object's name must be text, not {name!r}")
        if not isinstance(shape, Shape):
            raise InputError(
                f"object {name!r} needs a Box, Sphere, Cylinder, Capsule or Mesh, not {shape!r}"
            )
        links = (touching,) if isinstance(touching, str) else tuple(touching)
        for each in links if link is None else (link, *links):
            self.chain.robot.check_link(each)
        if link is not None and link not in self._skeleton.body_of:
            raise InputError(f"link {link!r} cannot carry {name!r}: its own place is unknown")
        frame = as_pose(pose, f"the pose of {name!r}")
        _coordinate(float(np.abs(frame).max()), f"the position of {name!r}")
        frame.flags.writeable = False
        shape.solid  # noqa: B018  A mesh's tree is built now, and not in the middle of a move.
        return Part(shape, frame, link, links)

    def with_objects(self, changes: Mapping[str, Part | None]) -> "Scene":
        """Internal: with several objects at once, and without those that are None."""
        objects = dict(self._objects)
        for name, part in changes.items():
            objects.pop(name, None)
            if part is not None:
                objects[name] = part
        if len(objects) > MAX_OBJECTS:
            raise InputError(f"a scene takes at most {MAX_OBJECTS} objects")
        scene = self._changed((), _objects=objects)
        carries = any(part and part.link for part in changes.values())
        if carries and len(scene._carried) > MAX_SHAPES // 2:
            raise InputError(f"a robot can carry at most {MAX_SHAPES // 2} objects")
        return scene

    def check_chain(self, chain: Linkage) -> None:
        """Internal: raise unless the scene is for this chain's joints."""
        own = self.chain
        if (own.robot.xml, own.base, own.joint_names) != (
            chain.robot.xml,
            chain.base,
            chain.joint_names,
        ):
            raise InputError(f"the scene is of another robot or chain, {own!r}, than {chain!r}")

    @cached_property
    def surroundings(self) -> Surroundings:
        """Internal: the kernel's form."""
        return self._with_pairs(self._pairs)

    @cached_property
    def _outward(self) -> Surroundings:
        floor = len(self._parts) + len(self._carried)
        outward = np.isin(self._pairs[:, 1], (OBSTACLES, floor))
        return self._with_pairs(self._pairs[outward])

    def _with_pairs(self, pairs: Array) -> Surroundings:
        joints, solids, bodies, poses = self._placed
        return Surroundings(self.chain.dof, joints, solids, bodies, poses, pairs, self._obstacles)

    @cached_property
    def _carried(self) -> dict[str, Part]:
        return {name: part for name, part in self._objects.items() if part.link}

    @cached_property
    def _standing(self) -> list[str]:
        return [name for name, part in self._objects.items() if not part.link]

    @cached_property
    def _obstacles(self) -> Obstacles | None:
        parts = [self._objects[name] for name in self._standing]
        poses = np.array([part.pose for part in parts])
        return Obstacles([part.shape.solid for part in parts], poses) if parts else None

    @cached_property
    def _placed(self) -> tuple[list[BodyJoint], list[Solid], list[int], Array]:
        """As `Surroundings` takes them: the robot's shapes, what it carries, the floor."""
        joints, in_body = self._skeleton.fold(self._positions)
        parts = [*self._parts, *self._carried.values()]
        parts.append(Part(_THE_FLOOR, make_pose((0.0, 0.0, self.floor or 0.0)), None))
        links = [part.link or self.chain.base for part in parts]
        poses = np.array([in_body[link] for link in links]) @ np.array([p.pose for p in parts])
        bodies = [self._skeleton.body_of[link] for link in links]
        return joints, [part.shape.solid for part in parts], bodies, poses

    @cached_property
    def _pairs(self) -> Array:
        """Rows of two shapes' numbers and a margin. The first moves; the likely hits come first."""
        parts = [*self._parts, *self._carried.values()]
        bodies = [self._skeleton.body_of[part.link or self.chain.base] for part in parts]
        moving, margin = [i for i, body in enumerate(bodies) if body][::-1], max(self.margin, TOUCH)
        rows: list[tuple[int, int, float]] = []
        if self.floor is not None:
            margins = ((i, self._floor_margin(i, parts[i])) for i in moving)
            rows += [(i, len(parts), kept) for i, kept in margins if kept is not None]
        if self._standing:
            rows += [(i, OBSTACLES, margin) for i in moving]
        for i in range(len(self._parts), len(parts)):
            others = (k for k in range(i) if parts[k].link not in parts[i].touching)
            rows += [_row(i, k, bodies, margin) for k in others if bodies[k] != bodies[i]]
        return np.vstack([np.reshape(rows, (-1, 3)), self._own_pairs])

    def _floor_margin(self, index: int, part: Part) -> float | None:
        """A link that stays level cannot keep away from the floor; the first may even be in it."""
        margin = max(self.margin, TOUCH)
        if part.link not in self._level:
            return margin
        joints, solids, bodies, poses = self._placed
        pose, body = poses[index], bodies[index]
        while body:
            joint = joints[body - 1]
            pose = joint.origin @ moved_along_z(joint.offset, joint.prismatic) @ pose
            body = joint.parent
        (height,) = solids[index].distances(solids[-1], inverse(poses[-1:]) @ pose, margin, 1.0)
        if height < TOUCH and joints[bodies[index] - 1].parent == 0:
            return None
        return margin if height >= margin else max(0.5 * height, TOUCH)

    def _between_links(self, margins: Mapping[tuple[str, str], float]) -> Array:
        bodies = [self._skeleton.body_of[part.link or self.chain.base] for part in self._parts]
        numbers: dict[str | None, list[int]] = {}
        for i, part in enumerate(self._parts):
            numbers.setdefault(part.link, []).append(i)
        rows = [
            _row(i, k, bodies, margin)
            for (a, b), margin in margins.items()
            for i, k in product(numbers[a], numbers[b])
        ]
        return np.array(rows, dtype=float).reshape(-1, 3)

    def _changed(self, kept: tuple[str, ...], **changes: Any) -> "Scene":
        """A copy with some attributes changed, and with those caches that are `kept`."""
        scene = object.__new__(type(self))
        shared = {name: getattr(self, name) for name in kept}
        vars(scene).update(self.__getstate__() | shared | changes)
        return scene


def spoken(names: Iterable[str]) -> list[str]:
    """The names of a pair, as they stand in a sentence."""
    return [f"the {FLOOR}" if name == FLOOR else name for name in names]


def _row(i: int, k: int, bodies: list[int], margin: float) -> tuple[int, int, float]:
    return (i, k, margin) if bodies[i] > bodies[k] else (k, i, margin)


def _coordinate(value: object, name: str) -> float:
    number = checks.as_array(value, name)
    if number.shape or isinstance(value, bool) or not abs(number) <= LARGEST:
        raise InputError(f"{name} must be a finite number of at most {LARGEST:g}, not {value!r}")
    return float(number)


def as_scene(scene: object, chain: Linkage) -> Scene | None:
    """A solver's or a tracker's `scene` argument, checked."""
    if scene is None:
        return None
    if not isinstance(scene, Scene):
        raise InputError(f"scene must be a Scene or None, not {scene!r}")
    scene.check_chain(chain)
    return scene
