"""What a message asks of the scene's objects, in terms that need no ROS."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import NamedTuple

from ik_solver_ros.collision.shapes import Shape
from ik_solver_ros.errors import InputError, unknown_name
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.poses import inverse


class MeshFile(NamedTuple):
    """A mesh that has not been read yet."""

    resource: str
    scale: tuple[float, float, float]


Piece = tuple[Shape | MeshFile, Array]


@dataclass(frozen=True, eq=False)
class Item:
    """An object: shapes, each at a (4, 4) pose in the object's own frame.

    Attributes:
        pose: (4, 4), in the `link` that carries it, or else in the base frame.
        touching: The links that it may touch.
        namespace: A marker's; None for an object of MoveIt's.
    """

    pieces: tuple[Piece, ...]
    pose: Array
    link: str | None = None
    touching: tuple[str, ...] = ()
    namespace: str | None = None


class Draft:
    """The objects by name, while one message changes them.

    Args:
        place: Gives a frame's present (4, 4) pose in the base frame.
    """

    def __init__(self, items: dict[str, Item], place: Callable[[str], Array]) -> None:
        self.items, self._place = dict(items), place

    def known(self, name: str) -> Item:
        """The object of that name, which must exist."""
        if name not in self.items:
            raise unknown_name("object", name, self.items)
        return self.items[name]

    def between(self, pose: Array, frame: str | None, link: str | None) -> Array:
        """A pose in `frame`, as it is in `link`. None is the base."""
        if frame == link:
            return pose
        return inverse(self._place(link or "")) @ self._place(frame or "") @ pose


class Put(NamedTuple):
    """Add an item whose pose is in `frame`, in place of any of that name or appended to it."""

    name: str
    frame: str
    item: Item
    appends: bool = False

    def apply(self, draft: Draft) -> None:
        """Raises if it cannot be done, as the other edits do."""
        if not self.name:
            raise InputError("an object has no id")
        item = replace(self.item, pose=draft.between(self.item.pose, self.frame, self.item.link))
        if self.appends and (old := draft.items.get(self.name)):
            shift = inverse(old.pose) @ draft.between(item.pose, item.link, old.link)
            added = tuple((shape, shift @ pose) for shape, pose in item.pieces)
            item = replace(old, pieces=old.pieces + added, touching=old.touching + item.touching)
        draft.items[self.name] = item


class Move(NamedTuple):
    """Give an object a new pose in `frame`."""

    name: str
    frame: str
    pose: Array

    def apply(self, draft: Draft) -> None:
        """See `Put`."""
        item = draft.known(self.name)
        draft.items[self.name] = replace(item, pose=draft.between(self.pose, self.frame, item.link))


class Attach(NamedTuple):
    """Have a link pick an object up where it is."""

    name: str
    link: str
    touching: tuple[str, ...]

    def apply(self, draft: Draft) -> None:
        """See `Put`."""
        item = draft.known(self.name)
        pose = draft.between(item.pose, item.link, self.link)
        draft.items[self.name] = replace(item, pose=pose, link=self.link, touching=self.touching)


class Detach(NamedTuple):
    """Leave MoveIt's carried objects where they are. An empty name or link stands for any."""

    name: str
    link: str

    def apply(self, draft: Draft) -> None:
        """See `Put`."""
        for name, item in list(draft.items.items()):
            chosen = self.name in ("", name) and self.link in ("", item.link)
            if chosen and item.link and item.namespace is None:
                pose = draft.between(item.pose, item.link, None)
                draft.items[name] = replace(item, pose=pose, link=None, touching=())


class RemoveStanding(NamedTuple):
    """Remove one of MoveIt's objects that is not carried, or for an empty name all of them."""

    name: str

    def apply(self, draft: Draft) -> None:
        """See `Put`."""
        for name, item in list(draft.items.items()):
            if self.name in ("", name) and not item.link and item.namespace is None:
                del draft.items[name]


class RemoveMarkers(NamedTuple):
    """Remove the marker of that name; or else those of a namespace; or else all."""

    name: str = ""
    namespace: str = ""

    def apply(self, draft: Draft) -> None:
        """See `Put`."""
        for name in [self.name] if self.name else list(draft.items):
            namespace = draft.items[name].namespace if name in draft.items else None
            if namespace is not None and self.namespace in ("", namespace):
                del draft.items[name]


Edit = Put | Move | Attach | Detach | RemoveStanding | RemoveMarkers
