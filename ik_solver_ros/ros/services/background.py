"""Run slow work beside the control loop, not in it."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from rclpy.node import Node
from rclpy.task import Future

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

    def close(self) -> None:
        """Wait for the work in hand, so that it does not wake an executor that is gone."""
        self._pool.shutdown(cancel_futures=True)
