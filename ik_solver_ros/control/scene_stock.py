"""The objects that messages have named, and the scene that holds them."""

import os
from collections.abc import Callable, Iterable
from functools import cache, lru_cache
from pathlib import Path

from ik_solver_ros.collision.parts import Part
from ik_solver_ros.collision.scene import Scene
from ik_solver_ros.collision.shapes import Mesh, Shape
from ik_solver_ros.control.scene_edits import Draft, Edit, Item, MeshFile
from ik_solver_ros.kernel.constants import Array

_Scale = tuple[float, float, float]
_KEPT_MESHES = 32


class SceneStock:
    """For one thread beside the control loop: a change may take seconds.

    Args:
        read_mesh: Does what `Mesh(file, scale)` does.
    """

    def __init__(self, scene: Scene, read_mesh: Callable[[Path, _Scale], Mesh]) -> None:
        self._scene, self._chain = scene, scene.chain
        self._items: dict[str, Item] = {}
        # Markers are often sent again and again. A file is read again only once it has changed.
        self._mesh = lru_cache(_KEPT_MESHES)(lambda file, scale, _time: read_mesh(file, scale))

    def change(self, edits: Iterable[Edit], place: Callable[[str], Array]) -> Scene:
        """The scene after all the edits; if one raises, none has happened. See `Draft`."""
        draft = Draft(self._items, cache(place))
        for edit in edits:
            edit.apply(draft)
        changes: dict[str, Part | None] = {}
        for name, item in self._items.items():
            if draft.items.get(name) is not item:
                changes |= dict.fromkeys(_part_names(name, item))
        for name, item in draft.items.items():
            if self._items.get(name) is not item:
                changes |= self._parts(name, item, draft)
        scene = self._scene.with_objects(changes)
        scene.surroundings  # noqa: B018  The objects' tree is built here, and not in a tick.
        self._scene, self._items = scene, draft.items
        return scene

    def _parts(self, name: str, item: Item, draft: Draft) -> dict[str, Part]:
        link = item.link if item.link and self._moves(item.link) else None
        pose = draft.between(item.pose, item.link, link)
        return {
            each: self._scene.part(each, self._shape(shape), pose @ within, link, item.touching)
            for each, (shape, within) in zip(_part_names(name, item), item.pieces, strict=True)
        }

    def _moves(self, link: str) -> bool:
        route = self._chain.robot.route(self._chain.base, link)
        return any(joint.kind != "fixed" for joint, _ in route)

    def _shape(self, shape: Shape | MeshFile) -> Shape:
        if isinstance(shape, Shape):
            return shape
        file = self._chain.robot.packages.locate(shape.resource)
        return self._mesh(file, shape.scale, os.stat(file).st_mtime_ns)


def _part_names(name: str, item: Item) -> list[str]:
    count = len(item.pieces)
    return [name] if count == 1 else [f"{name}[{i}]" for i in range(count)]
