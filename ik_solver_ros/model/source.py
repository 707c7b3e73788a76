"""Find a robot description: XML itself, a URDF or xacro file, or a bundled name."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from xml.etree.ElementTree import Element

from ik_solver_ros.errors import InputError, ModelError, listed
from ik_solver_ros.model import document
from ik_solver_ros.model.expansion import expand
from ik_solver_ros.model.packages import HOW_TO_POINT, PackagePaths, Packages, package_of

Source = str | bytes | os.PathLike[str]

_BUNDLED = Path(__file__).parent / "bundled"
# The bundled robots that have several tips, with those.
_BUNDLED_TREES = {"two_arms": ("left_hand", "right_hand")}
_NOT_A_FILE = "it holds xacro, which is expanded only when it is given as a file"


@dataclass(frozen=True)
class Description:
    """URDF text and its parsed root.

    Attributes:
        path: The file that it came from, if any.
        packages: Finds its meshes.
        packages_used: The folder that each `$(find)` stood for.
        unexpanded: Why xacro in it was left as it is; empty if there is none.
    """

    text: str
    root: Element
    path: Path | None = None
    guessed_encoding: bool = False
    warnings: tuple[str, ...] = ()
    packages: Packages = field(default_factory=Packages)
    packages_used: Mapping[str, Path] = field(default_factory=dict)
    unexpanded: str = ""


def bundled_robots() -> list[str]:
    """The single arms whose names can stand for a file. So can "two_arms", which has two tips."""
    return sorted({path.stem for path in _BUNDLED.glob("*.urdf")} - _BUNDLED_TREES.keys())


def bundled_tips(path: Path | None) -> tuple[str, ...]:
    """Those of the bundled robot with several tips that this file is, if it is one."""
    bundled = path is not None and path.resolve().parent == _BUNDLED.resolve()
    return _BUNDLED_TREES.get(path.stem, ()) if path and bundled else ()


def from_xml(xml: str | bytes, package_paths: PackagePaths = ()) -> Description:
    """Read XML as it is. It never goes through xacro, which can execute code."""
    text, guessed = document.decode(xml) if isinstance(xml, bytes) else (xml, False)
    root, warnings = document.parse(text)
    return Description(
        document.without_declaration(text),
        root,
        guessed_encoding=guessed,
        warnings=warnings,
        packages=Packages(package_paths),
        unexpanded=_NOT_A_FILE if _uses_xacro(root) else "",
    )


def load(
    source: Source, xacro_args: Mapping[str, str] | None = None, package_paths: PackagePaths = ()
) -> Description:
    """Read any kind of source. Only a file may be expanded by xacro."""
    if not isinstance(xacro_args, Mapping | None):
        raise InputError(f"xacro_args must map names to values, not {xacro_args!r}")
    if isinstance(source, bytes) or (isinstance(source, str) and "<" in source):
        found = from_xml(source, package_paths)
    elif isinstance(source, str | os.PathLike):
        paths = Packages(package_paths).paths
        path = _locate(os.fspath(source), Packages(paths))
        found = replace(from_xml(read_file(path)), path=path, packages=Packages(paths, path))
        if path.suffix == ".xacro" or found.unexpanded:
            return _expanded(found, path, xacro_args or {})
    else:
        raise ModelError(f"a robot must be a path, XML or a bundled name, not {source!r}")
    if xacro_args:
        unused = (
            f"the xacro arguments {listed(map(str, xacro_args))} were ignored: xacro did not run"
        )
        return replace(found, warnings=(*found.warnings, unused))
    return found


def _expanded(plain: Description, path: Path, arguments: Mapping[str, str]) -> Description:
    try:
        expansion = expand(path, plain.root, arguments, plain.packages)
    except ModelError as error:
        # ROS passes over the xacro tags that an exporter left in a finished URDF.
        if path.suffix == ".xacro" or plain.root.find("joint") is None:
            raise
        return replace(plain, unexpanded=str(error))
    found = from_xml(expansion.text)
    if found.root.find("link") is None and plain.root.find("xacro:macro") is not None:
        raise ModelError(f"{path} only defines macros; load the file that calls them")
    return replace(
        found,
        path=path,
        warnings=tuple(expansion.warnings),
        packages=plain.packages,
        packages_used=expansion.packages,
    )


def read_file(path: Path) -> bytes:
    """The bytes of a regular file within the size limit."""
    try:
        if not path.is_file():
            raise ModelError(f"{path} is not a file")
        document.check_size(path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise ModelError(f"cannot read {path}: {error.strerror}") from None


def _uses_xacro(root: Element) -> bool:
    """Whether xacro has work to do. Exporters often leave an unused property behind."""
    if any(e.tag.startswith("xacro:") and e.tag != "xacro:property" for e in root.iter()):
        return True
    parts = (part for joint in root.findall("joint") for part in joint.iter())
    return any("${" in value or "$(" in value for part in parts for value in part.attrib.values())


def _locate(name: str, packages: Packages) -> Path:
    if package := package_of(name):
        if inside := packages.resolve(name):
            return inside
        if packages.find(package) is None:
            raise ModelError(f"the package {package!r} was not found; {HOW_TO_POINT}")
    path = os.path.expanduser(name)
    bundled = [*bundled_robots(), *_BUNDLED_TREES]
    if name in bundled and not os.path.isfile(path):
        return _BUNDLED / f"{name}.urdf"
    if not name or not os.path.exists(path):
        raise ModelError(
            f"no file or bundled robot is named {name[:300]!r}; bundled: {listed(bundled)}"
        )
    return Path(path)
