"""What a ROS parameter file holds for one node."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from ik_solver_ros.errors import InputError
from ik_solver_ros.model import document

_SECTION = "ros__parameters"
_WILDCARDS = {"**": r"(/\w+)*", "*": r"/\w+"}


class _Pairs(list[tuple[Any, Any]]):
    """A mapping in which a key may come twice."""


class _Loader(yaml.SafeLoader):
    """As ROS does, reads `1e-3` as a number, and both of two sections with one name."""


_Loader.add_constructor(
    "tag:yaml.org,2002:map", lambda loader, node: _Pairs(loader.construct_pairs(node, deep=True))
)
_Loader.add_implicit_resolver(
    "tag:yaml.org,2002:float", re.compile(r"[-+]?(\d+\.?\d*|\.\d+)[eE][-+]?\d+$"), "-+.0123456789"
)


def stored_parameters(file: str, node: str) -> dict[str, Any]:
    """The values for the node with this full name. A later section overrides an earlier one."""
    try:
        text, _ = document.decode(Path(file).read_bytes())
        content = yaml.load(text, _Loader)
        sections = list(_sections(content, []))
    except FileNotFoundError:
        raise InputError(f"params_file {file!r} does not exist") from None
    except (OSError, yaml.YAMLError, RecursionError, ValueError) as error:
        reason = " ".join(str(error).split())
        raise InputError(f"params_file {file!r} cannot be read: {reason}") from None
    if content and not sections:
        raise InputError(f"params_file {file!r} has no {_SECTION}: see config/ik_solver.yaml")
    values: dict[str, Any] = {}
    for parts, section in sections:
        pattern = "".join(_WILDCARDS.get(part) or re.escape(f"/{part}") for part in parts)
        if re.fullmatch(pattern, node):
            values.update(section)
    return values


def _sections(content: object, parts: list[str]) -> Iterator[tuple[list[str], _Pairs]]:
    """A node's name may be one key, or nested ones."""
    for key, inner in content if isinstance(content, _Pairs) else ():
        if key != _SECTION:
            yield from _sections(inner, [*parts, *filter(None, str(key).split("/"))])
        elif isinstance(inner, _Pairs):
            yield parts, inner
