"""Read a joint_limits.yaml, as MoveIt, ros2_control and the makers of arms write it."""

import ast
import math
import operator
import os
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping
from itertools import product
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
# MoveIt's keys and the URDF's, each with its field of `Limits` and the word in its has_ switch.
_KEYS = {
    "min_position": ("lower", "position"),
    "max_position": ("upper", "position"),
    "max_velocity": ("velocity", "velocity"),
    "max_acceleration": ("acceleration", "acceleration"),
    "max_deceleration": ("acceleration", "deceleration"),
    "max_jerk": ("jerk", "jerk"),
}
_KEYS |= {field: (field, kind) for field, kind in _KEYS.values() if kind != "deceleration"}
_COLUMNS = {"maximum_velocities": "max_velocity", "maximum_accelerations": "max_acceleration"}
_NO_LIMIT_OF_OURS = re.compile(r"has_\w+_limits|(max_)?effort|angle_wraparound|k_\w+")
# A namespace, a node, ros__parameters and robot_description_planning, with room to spare.
_WRAPPINGS = 6


def read_limits(
    source: LimitsSource, joints: Collection[str]
) -> tuple[dict[str, Limits], list[str]]:
    """The limits of those of the robot's moving `joints` that are in the file, and warnings."""
    content = source if isinstance(source, Mapping) else _read_yaml(source)
    written = [(str(name), entry) for table in _tables(content) for name, entry in table.items()]
    names = dict(written)
    prefixes = _prefixes(names, joints)
    warnings: list[str] = []
    limits: dict[str, Limits] = {}
    for prefix, (name, entry) in product(prefixes, written):
        if prefix + name in joints:
            limits.setdefault(prefix + name, Limits()).narrow(_entry(name, entry, warnings))
    extra = [name for name in names if not any(p + name in joints for p in prefixes)]
    if extra and not limits:
        raise unknown_name("joint", extra[0], joints)
    if prefixes != [""]:
        warnings.append(
            f"the joint limits name no joint exactly, so they were applied to {listed(limits)}"
        )
    if extra:
        unset = [name for name in joints if name not in limits]
        strangers = listed(f"{name}{suggestion(name, unset)}" for name in extra)
        warnings.append(f"the joint limits of {strangers} were ignored: no such joint moves")
    return limits, warnings


def _tables(content: object) -> list[Mapping[Any, Any]]:
    """Entries by joint: every `joint_limits:` in its wrappings, or else a maker's own form."""
    tables, level = [], [content]
    for _ in range(_WRAPPINGS):
        # By identity, since aliases can repeat a mapping without end.
        mappings = {id(each): each for each in level if isinstance(each, Mapping)}
        level = []
        for mapping in mappings.values():
            tables += _in_columns(mapping)
            for key, value in mapping.items():
                found = re.fullmatch(r"(?:.*\.)?joint_limits(?:\.(.+))?", str(key))
                if found and (found[1] or isinstance(value, Mapping)):
                    tables += _undotted({found[1]: value} if found[1] else value)
                else:
                    level.append(value)
    if not tables and isinstance(content, Mapping):
        entries = ((name, entry) for name, entry in content.items() if isinstance(entry, Mapping))
        tables = [{name: entry["limit"]} for name, entry in entries if "limit" in entry]
    if not tables:
        raise ModelError(
            "the joint limits need a `joint_limits:` with joints under it, either top-level or "
            "within a node's `ros__parameters:`"
        )
    return tables


def _undotted(table: Mapping[Any, Any]) -> list[Mapping[Any, Any]]:
    """ROS parameters may be written as `joint.key: value`."""
    whole: dict[Any, Any] = {}
    dotted: dict[str, dict[str, Any]] = {}
    for key, value in table.items():
        joint, _, last = str(key).rpartition(".")
        if joint and not isinstance(value, Mapping | None):
            dotted.setdefault(joint, {})[last] = value
        else:
            whole[key] = value
    return [whole, dotted]


def _in_columns(mapping: Mapping[Any, Any]) -> list[Mapping[Any, Any]]:
    """Kinova's form: a list of names, and a list for each kind of limit."""
    names = mapping.get("joint_names")
    tables: list[Mapping[Any, Any]] = []
    for column, key in _COLUMNS.items():
        if isinstance(names, list) and isinstance(values := mapping.get(column), list):
            if len(values) != len(names):
                raise ModelError(f"{column} has {len(values)} values for {len(names)} joint_names")
            bare = (re.sub(r"\$\(arg \w+\)", "", str(name)) for name in names)
            tables.append({name: {key: value} for name, value in zip(bare, values, strict=True)})
    return tables


def _entry(name: str, entry: object, warnings: list[str]) -> Limits:
    if not isinstance(entry, Mapping | None):
        raise ModelError(f"the joint limits of {name!r} must be a mapping of keys to values")
    limits, given = Limits(), entry or {}
    for key, written in given.items():
        where = f"{key} of joint {name!r}"
        if key not in _KEYS:
            if not _NO_LIMIT_OF_OURS.fullmatch(str(key)):
                warnings.append(f"{where} was ignored{suggestion(str(key), _KEYS)}")
            continue
        attribute, kind = _KEYS[key]
        enabled = given.get(f"has_{kind}_limits", True)
        if not isinstance(enabled, bool):
            raise ModelError(f"has_{kind}_limits of joint {name!r} must be true or false")
        if not enabled:
            continue
        value = as_number(written, where)
        # Pilz writes a deceleration as negative, and MoveIt a rate that is not known as zero.
        value = abs(value) if kind == "deceleration" else value
        if kind == "position" or value > 0.0:
            limits.narrow(Limits(**{attribute: value}))
        elif value < 0.0:
            warnings.append(f"{where} is negative, and was ignored")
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
