"""Subscriptions that are read when the node is ready for them, not when a message comes.

rclpy rebuilds its wait set for every wake-up, which costs more than a control tick. Targets and
joint states only matter at the next tick, so a flood of them need not wake anything.
"""

from collections.abc import Callable
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.node import Node
from rclpy.qos import QoSProfile


class _NeverRun(ReentrantCallbackGroup):  # type: ignore[misc]
    def can_execute(self, _: object) -> bool:
        return False


class Mailbox:
    """Callbacks run only inside `deliver`."""

    def __init__(self, node: Node) -> None:
        self._node, self._group = node, _NeverRun()
        self._subscriptions: list[tuple[Any, int]] = []

    def subscribe(
        self, kind: type, topic: str, take: Callable[[Any], None], qos: QoSProfile
    ) -> None:
        """Like `create_subscription`. The depth of `qos` must cover the time between deliveries."""
        subscription = self._node.create_subscription(
            kind, topic, take, qos, callback_group=self._group
        )
        self._subscriptions.append((subscription, qos.depth))

    def deliver(self) -> None:
        """Pass on every waiting message, in the order of arrival."""
        waiting = []
        for subscription, depth in self._subscriptions:
            for _ in range(depth):
                taken = subscription.handle.take_message(subscription.msg_type, False)
                if taken is None:
                    break
                waiting.append((taken[1]["received_timestamp"], subscription.callback, taken[0]))
        waiting.sort(key=lambda entry: entry[0])
        for _, take, message in waiting:
            take(message)
