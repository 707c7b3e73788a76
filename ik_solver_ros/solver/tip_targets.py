"""Read the targets of a tree: a mapping from tips to targets, or poses in the order of its tips."""

import reprlib
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ik_solver_ros.checks import as_array
from ik_solver_ros.errors import InputError, listed
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.tree import Tree
from ik_solver_ros.solver.goals import Goal, Target, as_goal

TipTargets = Mapping[str, Target] | ArrayLike
ManyTipTargets = Mapping[str, Iterable[Target]] | Iterable[TipTargets]


def as_tip_goals(tree: Tree, targets: Any) -> dict[str, Goal]:
    """A goal for each tip that has a target, in the tree's order. A target of None is none."""
    if _is_a_pose_for_each(tree, targets):
        targets = dict(zip(tree.tips, targets, strict=True))
    if not isinstance(targets, Mapping):
        shown = f"one of shape {targets.shape}" if isinstance(targets, np.ndarray) else None
        raise InputError(
            f"a tree takes a mapping from its tips, {listed(tree.tips)}, to their targets, or an "
            f"array of shape ({len(tree.tips)}, 4, 4); not {shown or reprlib.repr(targets)}"
        )
    for name in targets:
        tree.check_tip(name)
    goals = {}
    for tip in tree.tips:
        try:
            if (target := targets.get(tip)) is not None:
                goals[tip] = as_goal(target)
        except InputError as error:
            raise InputError(f"for the tip {tip!r}, {error}") from None
    return goals


def read_many(tree: Tree, targets: Any) -> Array | list[dict[str, Goal]]:
    """Poses (N, tips, 4, 4) as they are; or goals, from N mappings or a mapping to N targets."""
    if isinstance(targets, np.ndarray) and targets.shape[1:] == (len(tree.tips), 4, 4):
        return as_array(targets, "the targets")
    if isinstance(targets, Mapping):
        given = {tree.check_tip(tip): many for tip, many in targets.items()}
        columns = {
            tip: _as_list(many, f"the targets of {tip!r}")
            for tip, many in given.items()
            if many is not None
        }
        if len({len(many) for many in columns.values()}) > 1:
            counts = ", ".join(f"{len(many)} for {tip!r}" for tip, many in columns.items())
            raise InputError(f"each tip needs as many targets, not {counts}")
        rows = zip(*columns.values(), strict=True)
        targets = [dict(zip(columns, row, strict=True)) for row in rows]
    goals: list[dict[str, Goal]] = []
    for each in _as_list(targets, "the targets"):
        try:
            goals.append(some_goals(tree, each))
        except InputError as error:
            raise type(error)(f"targets[{len(goals)}]: {error}") from None
    return goals


def some_goals(tree: Tree, targets: object) -> dict[str, Goal]:
    """`as_tip_goals`, of which there must be at least one."""
    if goals := as_tip_goals(tree, targets):
        return goals
    raise InputError(f"no tip has a target; the tips are {listed(tree.tips)}")


def _is_a_pose_for_each(tree: Tree, targets: Any) -> bool:
    try:
        is_listed = isinstance(targets, np.ndarray | list | tuple)
        return is_listed and np.shape(targets) == (len(tree.tips), 4, 4)
    except ValueError:  # Ragged.
        return False


def _as_list(targets: object, what: str) -> list[Any]:
    if not isinstance(targets, Iterable) or isinstance(targets, str | bytes):
        raise InputError(f"{what} must be a sequence, not {targets!r}")
    return list(targets)
