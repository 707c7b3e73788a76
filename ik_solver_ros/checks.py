"""Turn what callers pass into float64 arrays and numbers, or say what is wrong with it."""

import math
import reprlib
import shlex
from collections.abc import Sequence
from enum import Enum
from numbers import Real
from typing import TypeVar

import numpy as np

from ik_solver_ros.errors import InputError, listed, unknown_name
from ik_solver_ros.kernel.constants import MAX_JOINT_VALUE, Array

_Choice = TypeVar("_Choice", bound=Enum)


def as_array(value: object, name: str) -> Array:
    """A contiguous float64 array; `value` itself if it already is one."""
    try:
        array = np.asarray(value)
        if array.dtype.kind in "fiub":
            return np.require(array, np.float64, ["C", "A", "E"])
    except (TypeError, ValueError):
        pass
    raise InputError(f"{name} must be an array of numbers, not {reprlib.repr(value)}")


def as_vector(value: object, size: int, name: str) -> Array:
    """A new array of exactly `size` finite numbers."""
    vector = as_array(value, name)
    if vector.shape != (size,):
        raise InputError(f"{name} must hold {size} numbers, but its shape is {vector.shape}")
    if not np.isfinite(vector).all():
        raise InputError(f"{name} must be finite, not {vector.tolist()}")
    return vector.copy()


def as_joint_values(value: object, joints: Sequence[str], name: str, many: bool = False) -> Array:
    """One configuration (dof,), or with `many` also a stack of them (N, dof)."""
    q = as_array(value, name)
    if q.ndim not in ((1, 2) if many else (1,)) or q.shape[-1] != len(joints):
        raise InputError(
            f"{name} must hold {len(joints)} values ({listed(joints)}), but its shape is {q.shape}"
        )
    if q.size and not np.abs(q).max() <= MAX_JOINT_VALUE:
        place = tuple(np.argwhere(~(np.abs(q) <= MAX_JOINT_VALUE))[0])
        row = f"[{place[0]}]" if q.ndim == 2 else ""
        raise InputError(
            f"{name}{row} gives joint {joints[place[-1]]!r} the value {q[place]}; "
            f"it must be finite and at most {MAX_JOINT_VALUE:g} in size"
        )
    return q


def as_positive(value: object, name: str, or_zero: bool = False) -> float:
    """A finite number above zero."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and (number > 0.0 or (or_zero and number == 0.0)):
            return number
    least = "zero or more" if or_zero else "above zero"
    raise InputError(f"{name} must be a finite number {least}, not {value!r}")


def as_limit(value: object, name: str) -> float:
    """A number above zero, where None and infinity both mean no limit."""
    unlimited = value is None or (isinstance(value, float) and value == math.inf)
    return math.inf if unlimited else as_positive(value, name)


def as_count(value: object, name: str, most: int) -> int:
    """A whole number from 1 to `most`."""
    if isinstance(value, int | np.integer) and not isinstance(value, bool) and 1 <= value <= most:
        return int(value)
    raise InputError(f"{name} must be a whole number from 1 to {most}, not {value!r}")


def as_choice(value: object, choices: type[_Choice], name: str) -> _Choice:
    """The member of an enum, given as itself or as its value."""
    try:
        return choices(value)
    except ValueError:
        raise unknown_name(name, value, [choice.value for choice in choices]) from None


def as_xacro_args(assignments: Sequence[str]) -> dict[str, str]:
    """Names and values from strings of the form name:=value."""
    for assignment in assignments:
        if ":=" not in assignment:
            raise InputError(f"a xacro argument must look like name:=value, not {assignment!r}")
    return {name: value for name, _, value in (each.partition(":=") for each in assignments)}


def as_names(text: str) -> list[str]:
    """The names in a launch argument: with spaces between them, or as a list in YAML."""
    return shlex.split(text.strip().strip("[]").replace(",", " "))
