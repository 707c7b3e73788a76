"""The whole robot: a checked tree of links and joints."""

from collections.abc import Iterator

from ik_solver_ros.errors import ModelError, listed, unknown_name
from ik_solver_ros.model import urdf
from ik_solver_ros.model.connections import connect, resolve_mimics
from ik_solver_ros.model.loops import loop_warnings
from ik_solver_ros.model.source import Description
from ik_solver_ros.model.urdf import Joint


class Robot:
    """Links and joints by name, with one root and no loops.

    Attributes:
        couplings: Every moving joint in terms of an independent one, which may be itself.
        packages: Finds the files that the description names.
        breaks: Faults for which ROS refuses the file. With any, a chain's tip must be named.
    """

    def __init__(self, description: Description) -> None:
        self.name = description.root.get("name", "")
        self.xml, self.path = description.text, description.path
        self.packages, self.packages_used = description.packages, description.packages_used
        self._unexpanded = description.unexpanded
        try:
            links, joints = urdf.read(description.root)
            tree = connect(links, joints)
        except ModelError as error:
            raise self.error(str(error)) from None
        self.root, self.links, self.joints = tree.root, tree.links, tree.joints
        self.breaks, self.couplings = tree.breaks, resolve_mimics(tree.joints)
        self._apart = set(links) - set(tree.links)
        self._parent = {joint.child: joint for joint in self.joints.values()}
        self._children: dict[str, list[Joint]] = {link: [] for link in self.links}
        for joint in self.joints.values():
            self._children[joint.parent].append(joint)

        defects = dict.fromkeys(joint.defect for joint in self.joints.values() if joint.defect)
        self.warnings = [
            *description.warnings,
            *self._reading_warnings(description),
            *(f"{fault}; ROS will refuse this file" for fault in self.breaks),
            *tree.warnings,
            *(f"{defect}; this was ignored, and no chain can pass there" for defect in defects),
            *loop_warnings(description.root),
        ]

    def error(self, message: str) -> ModelError:
        """An error about the description. Xacro that was left in it may be the real cause."""
        return ModelError(f"{message}; {self._unexpanded}" if self._unexpanded else message)

    def check_link(self, link: str) -> None:
        """Raise unless the link is part of the tree."""
        if isinstance(link, str) and link in self._apart:
            cause = self.breaks[0] if self.breaks else "its joints form a cycle"
            raise self.error(f"link {link!r} does not hang from {self.root!r}: {cause}")
        if not isinstance(link, str) or link not in self._children:
            unknown = unknown_name("link", link, self.links)
            raise type(unknown)(str(self.error(str(unknown))))

    def children(self, link: str) -> list[Joint]:
        """The joints that hang directly from a link."""
        return self._children[link]

    def below(self, link: str) -> Iterator[Joint]:
        """Every joint that hangs from a link, each after the one that carries it."""
        pending = [link]
        while pending:
            joints = self._children[pending.pop()]
            yield from joints
            pending += [joint.child for joint in joints]

    def above(self, link: str) -> Iterator[Joint]:
        """The joints that carry a link, from its own up to the root."""
        while link in self._parent:
            yield self._parent[link]
            link = self._parent[link].parent

    def route(self, start: str, end: str) -> list[tuple[Joint, bool]]:
        """The joints from one link to another, each with whether it is crossed parent first."""
        self.check_link(start)
        self.check_link(end)
        up, down = list(self.above(start)), list(self.above(end))
        while up and down and up[-1] is down[-1]:
            up.pop()
            down.pop()
        return [(joint, False) for joint in up] + [(joint, True) for joint in reversed(down)]

    def _reading_warnings(self, description: Description) -> Iterator[str]:
        if self._unexpanded:
            yield f"part of the description was ignored: {self._unexpanded}"
        if unrated := urdf.ignored_rates(description.root):
            yield (
                f"the acceleration and jerk limits of {listed(unrated)} were ignored, as ROS "
                'ignores them: they need <robot version="1.2">'
            )
        guessed = [name for name in (*self.links, *self.joints) if not name.isascii()]
        if description.guessed_encoding and guessed:
            yield (
                f"the file is not valid in its stated encoding, so {listed(guessed)} were read as "
                "Windows-1252; if that is wrong, save it as UTF-8"
            )
