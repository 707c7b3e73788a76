"""Subscriptions that are read when the node is ready for them, not when a message comes.

rclpy rebuilds its wait set for every wake-up, which costs more than a control tick. Targets and
joint states only matter at the next tick, so a flood of them need not wake anything.
"""

from collections.abc import Callable
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import QoSProfile


class _NeverRun(ReentrantCallbackGroup):  # type: ignore[misc]
    def can_execute(self, _: object) -> bool:
        return False


class Mailbox:
    """Callbacks run only inside `deliver`, which passes what they raise to `on_error`.

    Attributes:
        received_at: When the message being delivered came, in nanoseconds on the wall clock.
        sent_at: When it was published, on its publisher's wall clock.
    """

    def __init__(self, node: Node, on_error: Callable[[Exception], None]) -> None:
        self._node, self._group, self._on_error = node, _NeverRun(), on_error
        self.received_at = self.sent_at = 0
        self._subscriptions: list[tuple[Any, int]] = []

    def subscribe(
        self,
        kind: type,
        topic: str,
        take: Callable[[Any], None],
        qos: QoSProfile,
        raw: bool = False,
    ) -> None:
        """Like `create_subscription`. The depth of `qos` must cover the time between deliveries."""
        subscription = self._node.create_subscription(
            kind, topic, take, qos, callback_group=self._group, raw=raw
        )
        self._subscriptions.append((subscription, qos.depth))

    def deliver(self) -> None:
        """Pass on every waiting message, in the order of arrival."""
        try:
            for times, take, message in self._collect():
                self.received_at = times["received_timestamp"]
                self.sent_at = times["source_timestamp"]
                take(message)
        except Exception as error:
            self._on_error(error)

    def _collect(self) -> list[tuple[dict[str, int], Callable[[Any], None], Any]]:
        waiting = []
        for subscription, depth in self._subscriptions:
            for _ in range(depth):
                taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
                if taken is None:
                    break
                waiting.append((taken[1], subscription.callback, taken[0]))
        waiting.sort(key=lambda entry: entry[0]["received_timestamp"])
        return waiting


class DeliveringExecutor(SingleThreadedExecutor):  # type: ignore[misc]
    """Empties the mailbox before every callback, so that none can act on old news."""

    def __init__(self, mailbox: Mailbox) -> None:
        super().__init__()
        self._mailbox = mailbox

    def wait_for_ready_callbacks(self, *arguments: Any, **options: Any) -> Any:
        """The next callback, which the executor runs as soon as this returns."""
        ready = super().wait_for_ready_callbacks(*arguments, **options)
        self._mailbox.deliver()
        return ready
