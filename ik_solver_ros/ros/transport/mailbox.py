"""Subscriptions that are read when the node is ready for them, not when a message comes.

rclpy rebuilds its wait set for every wake-up, which costs more than a control tick. Targets and
joint states only matter at the next tick, so a flood of them need not wake anything.
"""

import time
from collections.abc import Callable
from typing import Any

from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.qos import QoSProfile

# When a message came, and when it was sent.
_Times = tuple[int, int]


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
        self._collected_at = time.time_ns()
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
            for _, times, take, message in self._collect():
                self.received_at, self.sent_at = times
                take(message)
        except Exception as error:
            self._on_error(error)

    def _collect(self) -> list[tuple[_Times, _Times, Callable[[Any], None], Any]]:
        waiting = []
        since, now = self._collected_at, time.time_ns()
        self._collected_at = now
        for subscription, depth in self._subscriptions:
            place = (0, 0)
            for _ in range(depth):
                taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
                if taken is None:
                    break
                message, info = taken
                sent = info["source_timestamp"]
                times = arrival(info["received_timestamp"], sent, since, now), sent
                # Whatever the clocks say, one topic's messages keep their order.
                place = max(place, times)
                waiting.append((place, times, subscription.callback, message))
        waiting.sort(key=lambda entry: entry[0])
        return waiting


def arrival(received: int, sent: int, since: int, now: int) -> int:
    """When a message came that was not there at `since`, all in nanoseconds on the wall clock.

    Cyclone DDS gives zero for `received`, or the time of asking. The sender's time is then the
    best guess, as far as it can be true: its clock may be anywhere.
    """
    return received if 0 < received < now else min(max(sent, since), now)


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
