"""Many targets at once, spread over threads."""

import os
import threading
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from ik_solver_ros.checks import as_array
from ik_solver_ros.errors import InputError
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.kernel.searcher import Searcher
from ik_solver_ros.kernel.tip_searcher import TipSearcher
from ik_solver_ros.kernel.values import Answer, Answers
from ik_solver_ros.poses import as_pose
from ik_solver_ros.solver.goals import Goal, Target, as_goal
from ik_solver_ros.solver.status import Status

Targets = Array | Iterable[Target]

# Iterations that a chunk may cost at worst. Ctrl-C is noticed between chunks.
_CHUNK_ITERATIONS = 2_000_000
_LARGEST_CHUNK = 512


@dataclass(frozen=True, eq=False)
class BatchResult:
    """The answers to N targets: `q` is (N, dof), and the others are (N,).

    For a tree, the errors are the largest of any tip. Failures are not diagnosed: their `q` is the
    best that the search met, inside the limits.
    """

    q: Array
    success: NDArray[np.bool_]
    position_error: Array
    orientation_error: Array
    iterations: NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class PathResult(BatchResult):
    """A batch in which each pose continues from the last that was solved.

    `first_failure` is the index at which the branch was first lost, or None; `status` and
    `message` say why.
    """

    first_failure: int | None
    status: Status
    message: str


_Batch = TypeVar("_Batch", bound=BatchResult)


def as_result(kind: type[_Batch], answers: Answers, **more: Any) -> _Batch:
    """The public form of the kernel's columns, with any further fields that `kind` has."""
    return kind(
        q=answers.q,
        success=answers.solved > 0.0,
        position_error=answers.position_error,
        orientation_error=answers.orientation_error,
        iterations=answers.iterations.astype(int),
        **more,
    )


def read_targets(targets: Targets) -> Array | list[Goal]:
    """Poses (N, 4, 4) or positions (N, 3) as an array, or else one goal for each target."""
    if not isinstance(targets, np.ndarray):
        if not isinstance(targets, Iterable) or isinstance(targets, str | bytes):
            raise InputError(f"the targets must be a sequence, not {targets!r}")
        listed = list(targets)
        plain = not any(isinstance(target, Goal) for target in listed)
        if not plain or len({as_array(target, "a target").shape for target in listed}) != 1:
            return goals_of(listed)
        targets = as_array(listed, "the targets")
    array = as_array(targets, "the targets")
    if array.shape[1:] not in ((4, 4), (3,)):
        raise InputError(f"the targets must have the shape (N, 4, 4) or (N, 3), not {array.shape}")
    return array


def goals_of(targets: Iterable[Target]) -> list[Goal]:
    """One goal for each target; a bad one is named by its index."""
    goals: list[Goal] = []
    try:
        for target in targets:
            goals.append(as_goal(target))
    except InputError as error:
        raise InputError(f"targets[{len(goals)}]: {error}") from None
    return goals


def usable_cores() -> int:
    """How many cores this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def solve_in_chunks(
    searcher: Searcher | TipSearcher,
    targets: Array,
    seeds: Array,
    max_iterations: int,
    threads: int,
) -> Answers:
    """`Searcher.solve_many`, shared among threads."""
    count, dof = len(targets), seeds.shape[-1]
    answers = Answers.empty(count, dof)
    size = min(_LARGEST_CHUNK, max(4, _CHUNK_ITERATIONS * 7 // (max_iterations * max(dof, 7))))

    def solve_chunk(first: int) -> None:
        part = slice(first, first + size)
        start = seeds[part] if seeds.ndim == 2 else seeds
        unsound = searcher.solve_many(targets[part], start, answers.rows(part))
        if unsound >= 0:
            target = targets[first + unsound]
            for pose in target if target.ndim == 3 else [target]:
                as_pose(pose, f"targets[{first + unsound}]")
            raise InputError(f"targets[{first + unsound}] changed while it was being solved")

    _share_out(solve_chunk, range(0, count, size), threads)
    return answers


def tabulate(singles: Sequence[Answer], dof: int) -> Answers:
    """Single answers as columns."""
    if not singles:
        return Answers.empty(0, dof)
    return Answers(*(np.array(column, dtype=float) for column in zip(*singles, strict=True)))


def _share_out(work: Callable[[int], None], items: range, threads: int) -> None:
    pending, stop, lock = iter(items), threading.Event(), threading.Lock()

    def drain() -> None:
        try:
            while not stop.is_set():
                with lock:
                    item = next(pending, None)
                if item is None:
                    return
                work(item)
        finally:
            stop.set()

    helpers = min(threads, len(items)) - 1
    if helpers < 1:
        drain()
        return
    with ThreadPoolExecutor(helpers) as pool:
        try:
            futures = [pool.submit(drain) for _ in range(helpers)]
            drain()  # The caller works too, and is the one that Ctrl-C reaches.
        finally:
            stop.set()
    for future in futures:
        future.result()
