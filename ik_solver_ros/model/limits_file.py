"""Read a joint_limits.yaml, as MoveIt, ros2_control and the makers of arms write it."""

import ast
import math
import operator
import os
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from pathlib import Path
from typing import Any

import yaml

from ik_solver_ros.errors import InputError, ModelError, listed, suggestion, unknown_name
from ik_solver_ros.model import document
from ik_solver_ros.model.bounds import Limits, as_number
from ik_solver_ros.model.source import read_file

LimitsSource = str | os.PathLike[str] | Mapping[str, Any]

# The tags that xacro knows, and their size in radians or metres.
_UNITS = {
    "!radians": 1.0,
    "!degrees": math.pi / 180.0,
    "!meters": 1.0,
    "!millimeters": 0.001,
    "!foot": 0.3048,
    "!inches": 0.0254,
}
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_KEYS = (
    ("min_position", "lower", "position"),
    ("max_position", "upper", "position"),
    ("max_velocity", "velocity", "velocity"),
    ("max_acceleration", "acceleration", "acceleration"),
    ("max_jerk", "jerk", "jerk"),
)
# A namespace, a node, ros__parameters and robot_description_planning, with room to spare.
_WRAPPINGS = 6


def read_limits(
    source: LimitsSource, joints: Collection[str]
) -> tuple[dict[str, Limits], list[str]]:
    """The limits of those of the robot's moving `joints` that are in the file, and warnings."""
    content = source if isinstance(source, Mapping) else _read_yaml(source)
    written: dict[str, Limits] = {}
    for name, entry in (pair for table in _tables(content) for pair in table.items()):
        written.setdefault(str(name), Limits()).narrow(_entry(name, entry))

    prefixes, warnings = _prefixes(written, joints), []
    limits = {
        p + name: each for p in prefixes for name, each in written.items() if p + name in joints
    }
    extra = [name for name in written if not any(p + name in joints for p in prefixes)]
    if extra and not limits:
        raise unknown_name("joint", extra[0], joints)
    if prefixes != [""]:
        warnings.append(
            f"the joint limits name no joint exactly, so they were applied to {listed(limits)}"
        )
    if extra:
        unset = [name for name in joints if name not in limits]
        names = listed(f"{name}{suggestion(name, unset)}" for name in extra)
        warnings.append(f"the joint limits of {names} were ignored: no such joint moves")
    return limits, warnings


def _tables(content: object) -> list[Mapping[Any, Any]]:
    """Every `joint_limits:` in its wrappings, or else Franka's joints, each with a `limit:`."""
    tables, level = [], [content]
    for _ in range(_WRAPPINGS):
        # By identity, since aliases can repeat a mapping without end.
        mappings = {id(each): each for each in level if isinstance(each, Mapping)}
        level = []
        for key, value in (pair for mapping in mappings.values() for pair in mapping.items()):
            if str(key).rpartition(".")[2] == "joint_limits" and isinstance(value, Mapping):
                tables.append(value)
            else:
                level.append(value)
    if not tables and isinstance(content, Mapping):
        tables = [{name: entry} for name, entry in content.items() if _urdf_style(entry)]
    if not tables:
        raise ModelError(
            "the joint limits need a `joint_limits:` with joints under it, either top-level or "
            "within a node's `ros__parameters:`"
        )
    return tables


def _urdf_style(entry: object) -> dict[str, Any]:
    """The keys of a `limit:` that copies the URDF's attributes, under MoveIt's names."""
    limit = entry.get("limit") if isinstance(entry, Mapping) else None
    if not isinstance(limit, Mapping):
        return {}
    return {key: limit[attribute] for key, attribute, _ in _KEYS if attribute in limit}


def _entry(name: str, entry: object) -> Limits:
    if not isinstance(entry, Mapping):
        raise ModelError(f"the joint limits of {name!r} must be a mapping of keys to values")
    limits, entry = Limits(), {**_urdf_style(entry), **entry}
    for key, attribute, kind in _KEYS:
        enabled = entry.get(f"has_{kind}_limits", True)
        if not isinstance(enabled, bool):
            raise ModelError(f"has_{kind}_limits of joint {name!r} must be true or false")
        if enabled and key in entry:
            value = as_number(entry[key], f"{key} of joint {name!r}")
            # MoveIt's Setup Assistant writes zero for a rate that the URDF left at zero.
            if kind == "position" or value > 0.0:
                setattr(limits, attribute, value)
    return limits


def _prefixes(names: Collection[str], joints: Collection[str]) -> list[str]:
    """A maker's file leaves out the prefix that its xacro puts before each name."""
    if any(name in joints for name in names):
        return [""]
    counts = Counter(prefix for joint in joints for prefix in _splits(joint, names))
    return [prefix for prefix, count in counts.items() if count == max(counts.values())] or [""]


def _splits(joint: str, names: Collection[str]) -> Iterator[str]:
    for end, character in enumerate(joint, 1):
        if not character.isalnum() and joint[end:] in names:
            yield joint[:end]


class _Loader(yaml.SafeLoader):
    """Knows the units."""


def _with_unit(loader: _Loader, node: yaml.ScalarNode) -> float:
    text = loader.construct_scalar(node)
    try:
        return _UNITS[node.tag] * _evaluate(ast.parse(text.strip()[:200], mode="eval").body)
    except (SyntaxError, ValueError, ArithmeticError):
        problem = f"{node.tag} needs a number, or sums and products with pi, not {text[:50]!r}"
        raise yaml.MarkedYAMLError(problem=problem, problem_mark=node.start_mark) from None


def _evaluate(node: ast.expr) -> float:
    if isinstance(node, ast.Constant) and isinstance(node.value, int | float):
        return float(node.value)
    if isinstance(node, ast.Name) and node.id == "pi":
        return math.pi
    if isinstance(node, ast.UnaryOp) and type(node.op) in _OPERATORS:
        return _OPERATORS[type(node.op)](_evaluate(node.operand))
    if isinstance(node, ast.BinOp) and type(node.op) in _OPERATORS:
        return _OPERATORS[type(node.op)](_evaluate(node.left), _evaluate(node.right))
    raise ValueError


for _tag in _UNITS:
    _Loader.add_constructor(_tag, _with_unit)


def _read_yaml(path: object) -> Any:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"joint_limits must be a file or a mapping, not {path!r}")
    text, _ = document.decode(read_file(Path(path).expanduser()))
    try:
        return yaml.load(text, _Loader)
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        raise ModelError(f"{path} is not valid YAML: {' '.join(str(error).split())}") from None
