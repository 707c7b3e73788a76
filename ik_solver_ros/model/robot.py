"""The whole robot: a checked tree of links and joints."""

from collections import Counter
from collections.abc import Iterator

from ik_solver_ros.errors import ModelError, listed, unknown_name
from ik_solver_ros.model import urdf
from ik_solver_ros.model.source import Description, uses_xacro
from ik_solver_ros.model.urdf import Joint, Mimic

_XACRO_NOTE = "it holds xacro, which is expanded only when it is given as a file"


class Robot:
    """Links and joints by name, with one root and no loops."""

    def __init__(self, description: Description) -> None:
        self.name = description.root.get("name", "")
        self.xml = description.text
        self.path = description.path
        self.warnings: list[str] = []
        unexpanded = uses_xacro(description.root)
        try:
            self.links, joints = urdf.read(description.root)
            _refuse_duplicates("link", self.links)
            _refuse_duplicates("joint", [joint.name for joint in joints])
            self.joints = {joint.name: joint for joint in joints}
            self._connect()
            self.couplings = self._resolve_mimics()
        except ModelError as error:
            raise (ModelError(f"{error}; {_XACRO_NOTE}") if unexpanded else error) from None
        if unexpanded:
            self.warnings.append(f"part of the description was ignored: {_XACRO_NOTE}")
        if unrated := urdf.ignored_rates(description.root):
            self.warnings.append(
                f"the acceleration and jerk limits of {listed(unrated)} were ignored, as ROS "
                'ignores them: they need <robot version="1.2">'
            )
        guessed = [name for name in (*self.links, *self.joints) if not name.isascii()]
        if description.guessed_encoding and guessed:
            self.warnings.append(
                f"the file is not valid in its stated encoding, so {listed(guessed)} were read as "
                "Windows-1252; if that is wrong, save it as UTF-8"
            )

    def check_link(self, link: str) -> None:
        """Raise unless the link exists."""
        if not isinstance(link, str) or link not in self._children:
            raise unknown_name("link", link, self.links)

    def route(self, start: str, end: str) -> list[tuple[Joint, bool]]:
        """The joints from one link to another, each with whether it is crossed parent first."""
        self.check_link(start)
        self.check_link(end)
        up, down = list(self._ancestry(start)), list(self._ancestry(end))
        while up and down and up[-1] is down[-1]:
            up.pop()
            down.pop()
        return [(joint, False) for joint in up] + [(joint, True) for joint in reversed(down)]

    def candidate_tips(self, base: str) -> dict[str, int]:
        """Ends and forks of the tree below `base`, with how many joints move each; most first."""
        self.check_link(base)
        found, pending = {}, [(base, 0)]
        while pending:
            link, moving = pending.pop()
            below = self._children[link]
            if moving and len(below) != 1:
                found[link] = moving
            pending += [(joint.child, moving + (joint.kind != "fixed")) for joint in below]
        if not found and base != self.root:
            above = self.candidate_tips(self.root)
            found = {link: count for link, count in above.items() if self._moves(base, link)}
        return dict(sorted(found.items(), key=lambda item: (-item[1], item[0])))

    def only_tip(self, base: str) -> str:
        """The one end of the tree that moves relative to `base`."""
        candidates = self.candidate_tips(base)
        ends = [link for link in candidates if not self._children[link]]
        if not ends:
            raise ModelError(f"no link moves relative to {base!r}")
        if len(ends) > 1:
            raise ModelError(f"name the tip link, as there are several: {listed(candidates)}")
        return ends[0]

    def _moves(self, start: str, end: str) -> bool:
        return any(joint.moves for joint, _ in self.route(start, end))

    def _ancestry(self, link: str) -> Iterator[Joint]:
        while link in self._parent:
            yield self._parent[link]
            link = self._parent[link].parent

    def _connect(self) -> None:
        self._parent: dict[str, Joint] = {}
        self._children: dict[str, list[Joint]] = {link: [] for link in self.links}
        for joint in self.joints.values():
            for link in (joint.parent, joint.child):
                if link not in self._children:
                    raise ModelError(f"joint {joint.name!r} names the missing link {link!r}")
            if joint.child in self._parent:
                raise ModelError(
                    f"link {joint.child!r} is the child of both {self._parent[joint.child].name!r} "
                    f"and {joint.name!r}; a URDF cannot hold a loop"
                )
            self._parent[joint.child] = joint
            self._children[joint.parent].append(joint)
        roots = [link for link in self.links if link not in self._parent]
        if len(roots) > 1:
            raise ModelError(f"the URDF must have one root link, but has several: {listed(roots)}")
        reached = list(roots)
        for link in reached:
            reached += [joint.child for joint in self._children[link]]
        if looped := set(self.links) - set(reached):
            raise ModelError(f"the joints form a cycle through the links {listed(sorted(looped))}")
        self.root = roots[0]

    def _resolve_mimics(self) -> dict[str, Mimic]:
        """Every moving joint in terms of an independent one, which may be itself."""
        moving = {name: joint for name, joint in self.joints.items() if joint.moves}
        resolved = {name: Mimic(name) for name, joint in moving.items() if joint.mimic is None}
        for name in moving:
            followers: dict[str, Mimic] = {}
            while name not in resolved:
                mimic = moving[name].mimic
                if name in followers:
                    raise ModelError(f"the mimic joints {listed(followers)} form a cycle")
                if mimic is None or mimic.leader not in moving:
                    leader = mimic and mimic.leader
                    raise ModelError(f"joint {name!r} mimics {leader!r}, which is no moving joint")
                followers[name] = mimic
                name = mimic.leader
            for follower, mimic in reversed(followers.items()):
                first = resolved[mimic.leader]
                offset = mimic.multiplier * first.offset + mimic.offset
                multiplier = mimic.multiplier * first.multiplier
                resolved[follower] = Mimic(first.leader, multiplier, offset)
        return {name: resolved[name] for name in moving}


def _refuse_duplicates(kind: str, names: list[str]) -> None:
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise ModelError(f"more than one {kind} is named {repeated[0]!r}")
