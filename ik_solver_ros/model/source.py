"""Find a robot description: XML itself, a URDF or xacro file, or a bundled name."""

import contextlib
import io
import os
import threading
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from xml.etree.ElementTree import Element

from ik_solver_ros.errors import ModelError, listed
from ik_solver_ros.model import document

Source = str | bytes | os.PathLike[str]

_BUNDLED = Path(__file__).parent / "bundled"
# xacro keeps its state in module globals.
_XACRO_LOCK = threading.Lock()


@dataclass(frozen=True)
class Description:
    """URDF text, its parsed root, and the file that it came from, if any."""

    text: str
    root: Element
    path: Path | None = None
    guessed_encoding: bool = False


def bundled_robots() -> list[str]:
    """The names that can stand for a file."""
    return sorted(path.stem for path in _BUNDLED.glob("*.urdf"))


def from_xml(xml: str | bytes) -> Description:
    """Read XML as it is. It never goes through xacro, which can execute code."""
    text, guessed = document.decode(xml) if isinstance(xml, bytes) else (xml, False)
    return Description(document.without_declaration(text), document.parse(text), None, guessed)


def load(source: Source, xacro_args: Mapping[str, str] | None = None) -> Description:
    """Read any kind of source. Only a file may be expanded by xacro."""
    if isinstance(source, bytes) or (isinstance(source, str) and "<" in source):
        return from_xml(source)
    if not isinstance(source, str | os.PathLike):
        raise ModelError(f"a robot must be a path, XML or a bundled name, not {source!r}")
    path = _locate(os.fspath(source))
    found = from_xml(read_file(path))
    if path.suffix == ".xacro" or uses_xacro(found.root):
        found = from_xml(_expand(path, xacro_args or {}))
    return Description(found.text, found.root, path, found.guessed_encoding)


def read_file(path: Path) -> bytes:
    """The bytes of a regular file within the size limit."""
    try:
        if not path.is_file():
            raise ModelError(f"{path} is not a file")
        document.check_size(path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise ModelError(f"cannot read {path}: {error.strerror}") from None


def uses_xacro(root: Element) -> bool:
    """Whether xacro has work to do. Exporters often leave an unused property behind."""
    if any(e.tag.startswith("xacro:") and e.tag != "xacro:property" for e in root.iter()):
        return True
    parts = (part for joint in root.findall("joint") for part in joint.iter())
    return any("${" in value or "$(" in value for part in parts for value in part.attrib.values())


def _locate(name: str) -> Path:
    path = os.path.expanduser(name)
    if name in bundled_robots() and not os.path.isfile(path):
        return _BUNDLED / f"{name}.urdf"
    if not name or not os.path.exists(path):
        raise ModelError(
            f"no file or bundled robot is named {name[:300]!r}; bundled: {listed(bundled_robots())}"
        )
    return Path(path)


def _expand(path: Path, arguments: Mapping[str, str]) -> str:
    import xacro

    mappings = {name: str(value) for name, value in arguments.items()}
    try:
        # Its messages would otherwise land in the middle of a command's JSON.
        with _XACRO_LOCK, contextlib.redirect_stdout(io.StringIO()):
            return str(xacro.process_file(str(path), mappings=mappings).toxml())
    except Exception as error:  # Expressions in the file can raise anything.
        raise ModelError(f"xacro failed on {path}: {' '.join(str(error).split())}") from None
