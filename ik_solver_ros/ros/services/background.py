"""Run slow work beside the control loop, not in it."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from rclpy.node import Node
from rclpy.task import Future

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.solver.goals import Goal
from ik_solver_ros.solver.result import Result
from ik_solver_ros.solver.solver import Solver

# About 0.1 ms on seven joints: less than handing over to the thread, and enough for most targets.
_QUICK_ITERATIONS = 300

_T = TypeVar("_T")


class Background:
    """One worker thread. A callback that awaits it needs a callback group of its own."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._pool = ThreadPoolExecutor(1)

    async def run(self, work: Callable[[], _T]) -> _T:
        """The result of `work`, which must not touch anything that the executor changes."""
        executor = self._node.executor
        done = Future(executor=executor)

        def wake(_: object) -> None:
            done.set_result(None)
            executor.wake()

        job = self._pool.submit(work)
        job.add_done_callback(wake)
        await done
        return job.result()

    async def solve(self, solver: Solver, goal: Goal | dict[str, Goal], seed: Array) -> Result:
        """Solve an easy target at once, and go on with any other on the thread."""
        begun = solver.begin(goal, seed, _QUICK_ITERATIONS)
        return begun if isinstance(begun, Result) else await self.run(begun)

    def close(self) -> None:
        """Wait for the work in hand, so that it does not wake an executor that is gone."""
        self._pool.shutdown(cancel_futures=True)
