"""Run xacro on a file, with this package's way of finding packages, and explain its failures."""

import contextlib
import glob
import io
import os
import re
import threading
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

from ik_solver_ros.errors import ModelError, listed, suggestion
from ik_solver_ros.model.packages import HOW_TO_POINT, Packages

# xacro keeps its state in module globals.
_LOCK = threading.Lock()


@dataclass(frozen=True)
class Expansion:
    """The URDF, what was odd on the way to it, and the folder that each `$(find)` stood for."""

    text: str
    warnings: list[str]
    packages: dict[str, Path]


class _Arguments(dict[str, str]):
    """xacro's table of arguments, which notes the names that the files ask for."""

    def __init__(self, given: Mapping[str, str], root: Element) -> None:
        super().__init__(given)
        self.asked: dict[str, None] = {}
        self.missing: str | None = None
        declared = ((e.get("name"), e.get("default")) for e in root.findall("xacro:arg"))
        self._defaults = {n: text for n, text in declared if text is not None and "$" not in text}

    def __contains__(self, name: object) -> bool:
        self.asked[str(name)] = None
        return super().__contains__(name)

    def __getitem__(self, name: str) -> str:
        self.asked[name] = None
        return super().__getitem__(name)

    def __missing__(self, name: str) -> str:
        # Makers use an argument in <robot name>, above the line that gives its default.
        if name not in self._defaults:
            self.missing = name
            raise KeyError(name)
        return self._defaults[name]


def expand(path: Path, root: Element, given: Mapping[str, str], packages: Packages) -> Expansion:
    """Expand the file whose unexpanded content is `root`."""
    import xacro

    arguments = _Arguments({name: str(value) for name, value in given.items()}, root)
    folders: dict[str, Path | None] = {}

    def find(name: str) -> str:
        # A package that only a controller's settings or a mesh is in need not stop the robot.
        if name not in folders:
            folders[name] = packages.find(name)
        return str(folders[name] or f"package://{name}")

    try:
        # Its messages would otherwise land in the middle of a command's JSON.
        with _LOCK, _finding_with(find), contextlib.redirect_stdout(io.StringIO()):
            text = str(xacro.process_file(str(path), mappings=arguments).toxml())
    except Exception as error:  # Expressions in the file can raise anything.
        lost = [name for name, folder in folders.items() if folder is None]
        cause = _cause(" ".join(str(error).split()), arguments, lost)
        misspelt = [note for note in _unused(given, arguments) if "did you mean" in note]
        raise ModelError("; ".join([f"xacro failed on {path}: {cause}", *misspelt])) from None

    warnings = _unused(given, arguments)
    warnings += [
        f"the package {name!r} was not found, so its files were not read; {HOW_TO_POINT}"
        for name, folder in folders.items()
        if folder is None
    ]
    found = {name: folder for name, folder in folders.items() if folder is not None}
    return Expansion(text.replace("file://package://", "package://"), warnings, found)


@contextlib.contextmanager
def _finding_with(find: Callable[[str], str]) -> Iterator[None]:
    """xacro has no hook for `$(find)`, and asks ROS's index."""
    from xacro import substitution_args as module

    before = module._eval_find
    module._eval_find = module._eval_dict["find"] = find
    try:
        yield
    finally:
        module._eval_find = module._eval_dict["find"] = before


def _unused(given: Mapping[str, str], arguments: _Arguments) -> list[str]:
    known = [name for name in arguments.asked if name not in given]
    return [
        f"the xacro argument {name!r} was ignored, as the file does not use it"
        f"{suggestion(name, known) or f'; it takes: {listed(arguments.asked)}'}"
        for name in given
        if name not in arguments.asked
    ]


def _cause(error: str, arguments: _Arguments, lost: list[str]) -> str:
    if name := arguments.missing:
        return f"the argument {name!r} has no value; {_how_to_pass(name)}"
    for package in lost:
        if re.search(rf"package:/+{re.escape(package)}(?![\w-])", error):
            return f"the package {package!r} was not found; {HOW_TO_POINT}, or source its workspace"
    absent = re.search(r"No such file or directory: '([^']+)'", error)
    if absent and (choices := list(_arguments_behind(absent[1], arguments))):
        return "; ".join([f"there is no {absent[1]}", *choices])
    return error


def _arguments_behind(file: str, arguments: _Arguments) -> Iterator[str]:
    """A file that does not exist is most often named after a model that was left unchosen."""
    for name, value in arguments.items():
        pieces = re.split(rf"(?<![^\W_]){re.escape(value)}(?![^\W_])", file)
        if not value or "/" in value or len(pieces) == 1:
            continue
        # The value may also be in the name of a folder that does exist.
        while len(pieces) > 2 and os.path.isdir(pieces[0] + value + pieces[1].partition("/")[0]):
            pieces[:2] = [pieces[0] + value + pieces[1]]
        first, *rest = map(re.escape, pieces)
        pattern = first + "([^/]+)" + r"(?:\1)".join(rest)
        files = glob.glob("*".join(map(glob.escape, pieces)))
        if choices := sorted(found[1] for f in files if (found := re.fullmatch(pattern, f))):
            yield (
                f"the argument {name!r} is {value!r}, and there are files for "
                f"{listed(choices)}; {_how_to_pass(name)}"
            )


def _how_to_pass(name: str) -> str:
    return f"pass it with --xacro-arg {name}:=VALUE, or in xacro_args"
