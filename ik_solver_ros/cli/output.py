"""Print an answer for a person, or as JSON."""

import json
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

# Raised only if a key ever changes its meaning; new keys may appear without it.
JSON_FORMAT = 1


def print_json(content: Mapping[str, Any]) -> None:
    """Strict JSON, in which an infinite number is null."""
    print(json.dumps(_plain({"format": JSON_FORMAT, **content}), indent=2, allow_nan=False))


def number(value: float) -> str:
    """Six decimals, with no negative zero."""
    return f"{round(value, 6) + 0.0:.6f}"


def numbers(values: Iterable[float]) -> str:
    """Values separated by spaces, ready to paste into another command."""
    return " ".join(map(number, values))


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Aligned columns: the first to the left, the others to the right."""
    lines = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for first, *rest in lines:
        cells = (cell.rjust(width) for cell, width in zip(rest, widths[1:], strict=True))
        print("  ".join([first.ljust(widths[0]), *cells]))


def singularity_fields(report: Any) -> dict[str, Any]:
    """From the library's report or the ROS message, which have the same attributes."""
    same = ("margin", "singular_values", "condition_number", "manipulability", "lost_direction")
    return {
        "level": ("OK", "NEAR", "SINGULAR")[report.level],
        **{name: np.asarray(getattr(report, name)).tolist() for name in same},
        "kind": getattr(report.kind, "value", report.kind) or None,
        "joints": list(report.joints),
    }


def singularity_line(fields: Mapping[str, Any]) -> str:
    """One line from `singularity_fields`."""
    where = f", {fields['kind']}: {', '.join(fields['joints'])}" if fields["kind"] else ""
    return f"singularity  {fields['level']} (margin {fields['margin']:.3g}{where})"


def print_answer(answer: Mapping[str, Any], as_json: bool) -> None:
    """The answer of `solve` or `call`."""
    if as_json:
        print_json(answer)
        return
    print(answer["message"])
    if not answer["q"]:
        return
    if "solutions" in answer:
        extent = "complete" if answer["complete"] else "others may exist"
        free = f"; free joints: {', '.join(answer['free_joints'])}" if answer["free_joints"] else ""
        print(f"solutions: {len(answer['solutions'])} ({answer['multiplicity']}, {extent}{free})")
    if answer.get("solutions"):
        rows = ([str(i), *map(number, q)] for i, q in enumerate(answer["solutions"], 1))
        print_table(["", *answer["joint_names"]], rows)
        return
    values = zip(answer["joint_names"], map(number, answer["q"]), strict=True)
    print_table(["joint", "position" if answer["success"] else "closest"], values)
    print(f"error        {answer['position_error']:.2g} m, {answer['orientation_error']:.2g} rad")
    print(singularity_line(answer["singularity"]))


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
