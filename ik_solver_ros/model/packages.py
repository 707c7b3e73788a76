"""Find ROS packages, and the files in them, with or without ROS."""

import html
import os
import re
from collections import deque
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path
from urllib.parse import unquote

from ik_solver_ros.errors import InputError, ModelError

PackagePaths = Iterable[str | os.PathLike[str]] | str | os.PathLike[str]

HOW_TO_POINT = "give the folder that holds it with --package-path or package_paths"

# One search goes no deeper, opens no more folders, and reads no more names than this.
_DEPTH, _OUTSKIRTS_DEPTH = 4, 2
_FOLDERS, _ENTRIES = 1000, 20_000
_LEVELS_ABOVE = 10
_BY_PRODUCTS = {"build", "log", "node_modules", "__pycache__"}
_IGNORE_MARKERS = {"COLCON_IGNORE", "CATKIN_IGNORE", "AMENT_IGNORE"}
_FILE_NAME = re.compile(r"""(<(?:mesh|texture)\s[^<>]*?filename\s*=\s*)(["'])([^<]*?)\2""")
_UNZIPPED = re.compile(r"-(main|master|ros2|\w*-?devel|v?\d[\d.]*)$")
_REFERENCE = re.compile(r"(?:(?:package|model)://|\$\(find\s+)([^/\s)]*)\)?/*(.*)", re.DOTALL)


class Packages:
    """Looks in the given folders, then in a sourced workspace, then above and beside a file."""

    def __init__(self, paths: PackagePaths = (), near: Path | None = None) -> None:
        self.paths = _folders(paths)
        self._near = None if near is None else near.resolve()
        self._searches: dict[Path, dict[str, list[Path]]] = {}

    def find(self, name: str) -> Path | None:
        """The folder of a package."""
        return next(self._candidates(name), None)

    def resolve(self, reference: str) -> Path | None:
        """The file behind `package://`, `file://` or a path. Nothing is ever downloaded."""
        for spelling in dict.fromkeys((reference.strip(), unquote(reference))):
            for place in self._places(spelling.removeprefix("file://")):
                if os.path.isfile(place):
                    return place
        return None

    def locate(self, reference: str) -> Path:
        """`resolve`, for a mesh that must be found."""
        if found := self.resolve(reference):
            return found.absolute()
        package, why = package_of(reference), "there is no such file"
        if package and self.find(package) is None:
            why = f"nor was the package {package!r}; {HOW_TO_POINT}"
        elif not package and re.match(r"(?!file)\w+://", reference):
            why = "nothing is fetched from a network"
        raise ModelError(f"the mesh {reference[:300]!r} was not found: {why}")

    def with_files_found(self, urdf: str) -> str:
        """URDF text in which each mesh that can be found is a `file://`, as RViz needs it."""

        def rewrite(tag: re.Match[str]) -> str:
            file = self.resolve(html.unescape(tag[3]))
            return tag[0] if file is None else f'{tag[1]}"{file.resolve().as_uri()}"'

        return _FILE_NAME.sub(rewrite, urdf)

    def _places(self, reference: str) -> Iterator[Path]:
        relatives = [reference]
        if found := _REFERENCE.fullmatch(reference):
            package, inside = found.groups()
            yield from (folder / inside for folder in self._candidates(package))
            # CAD exporters name a package that nobody ever made.
            relatives = [os.path.join(package, inside), inside]
        if os.path.isabs(reference):
            yield Path(reference)
        for folder in (*self.paths, *self._above()):
            yield from (folder / relative for relative in relatives)

    def _candidates(self, name: str) -> Iterator[Path]:
        if not name or name.startswith(".") or os.sep in name:
            return
        for folder in self.paths:
            yield from self._within(folder, name, _DEPTH)
        shares = (prefix / "share" / name for prefix in _from_environment("AMENT_PREFIX_PATH"))
        yield from filter(os.path.isdir, shares)
        for folder in _from_environment("ROS_PACKAGE_PATH"):
            yield from self._within(folder, name, _DEPTH)
        for folder, depth in self._surroundings():
            yield from filter(self._is_trusted, self._within(folder, name, depth))

    def _within(self, folder: Path, name: str, depth: int) -> Iterator[Path]:
        # The usual places come first: they need no search, and a search may be cut short.
        usual = (folder, folder / name)
        yield from (place for place in usual if _declared_name(place) == name)
        if folder not in self._searches:
            self._searches[folder] = _search(folder, depth)
        yield from self._searches[folder].get(name, ())
        if os.path.isdir(folder / name) and not _declared_name(folder):
            yield folder / name

    def _above(self) -> list[Path]:
        """The file's folder and its parents, up to the home folder and without the root."""
        above = [] if self._near is None else list(self._near.parents)[:-1][:_LEVELS_ABOVE]
        home = Path(os.path.expanduser("~"))
        return above[: above.index(home) + 1] if home in above else above

    def _surroundings(self) -> list[tuple[Path, int]]:
        """Where to search and how deep: out to the file's clone or workspace, and just beyond."""
        above = self._above()

        def level(marker: str, default: int) -> int:
            return next((i for i, f in enumerate(above) if os.path.exists(f / marker)), default)

        sources = next((i for i, folder in enumerate(above) if folder.name == "src"), 0)
        first = level("package.xml", 0)
        last = max(level("package.xml", 1) + 1, level(".git", 0) + 1, sources)
        return [
            (folder, _DEPTH if i <= last else _OUTSKIRTS_DEPTH)
            for i, folder in enumerate(above)
            if first <= i <= last + 1
        ]

    def _is_trusted(self, folder: Path) -> bool:
        """xacro runs what it includes, and anyone can put a folder beside a file in /tmp."""
        try:
            return self._near is not None and (
                folder.stat().st_uid in (0, os.getuid(), self._near.stat().st_uid)
            )
        except OSError:
            return False


def package_of(reference: str) -> str | None:
    """The package that a mesh's file name points into."""
    found = _REFERENCE.fullmatch(reference.strip().removeprefix("file://"))
    return (found[1] or None) if found else None


def _folders(paths: PackagePaths) -> tuple[Path, ...]:
    if isinstance(paths, str | os.PathLike) or not isinstance(paths, Iterable):
        paths = [paths]
    folders = []
    for path in paths:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"a package path must be a folder, not {path!r}")
        folder = os.path.expanduser(path)
        if not os.path.isdir(folder):
            raise InputError(f"the package path {folder!r} is not a folder")
        folders.append(Path(folder).resolve())
    return tuple(folders)


def _from_environment(variable: str) -> list[Path]:
    return [Path(part).absolute() for part in os.getenv(variable, "").split(os.pathsep) if part]


def _declared_name(folder: Path) -> str | None:
    manifest = folder / "package.xml"
    if not os.path.isfile(manifest):
        return None
    try:
        with manifest.open(errors="replace") as file:
            text = re.sub(r"(?s)<!--.*?-->", "", file.read(2**14))
    except OSError:
        return None
    found = re.search(r"<name>\s*([^<\s]+)\s*</name>", text)
    return found[1] if found else None


def _search(top: Path, depth: int) -> dict[str, list[Path]]:
    """Folders by name, nearest first, with those that a package.xml names before the others."""
    found: dict[str, list[Path]] = {}
    visited: list[Path] = []
    pending, entries_left = deque([(top, 0)]), _ENTRIES
    while pending and len(visited) < _FOLDERS and entries_left:
        folder, level = pending.popleft()
        visited.append(folder)
        if name := _declared_name(folder):
            found.setdefault(name, []).append(folder)
        # A repository that is a package may still hold others.
        if level < depth and not (name and level):
            inside, read = _subfolders(folder, entries_left, honour_markers=level > 0)
            pending += [(each, level + 1) for each in inside]
            entries_left -= read
    # The folders inside a package are named for what they hold, as config/ur5 is.
    for folder in visited[:1] if _declared_name(top) else visited:
        found.setdefault(_UNZIPPED.sub("", folder.name), []).append(folder)
    return found


def _subfolders(folder: Path, most: int, honour_markers: bool) -> tuple[list[Path], int]:
    """The folders worth a look, and how many names were read. A folder of data has none."""
    allowed = min(most, _ENTRIES // 10)
    try:
        with os.scandir(folder) as listing:
            entries = list(islice(listing, allowed))
    except OSError:
        return [], 0
    if honour_markers and (
        len(entries) == allowed or any(entry.name in _IGNORE_MARKERS for entry in entries)
    ):
        return [], len(entries)
    wanted = (e for e in entries if not e.name.startswith(".") and e.name not in _BY_PRODUCTS)
    return sorted(Path(entry.path) for entry in wanted if os.path.isdir(entry)), len(entries)
