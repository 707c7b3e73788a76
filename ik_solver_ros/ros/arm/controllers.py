"""Find out who listens to the command, and how they are set up, without ever waiting."""

import time
from typing import Any

from rcl_interfaces.srv import GetParameters, ListParameters
from rclpy.node import Node
from rclpy.parameter import parameter_value_to_python
from rclpy.publisher import Publisher

from ik_solver_ros.control.controller_fit import PARAMETERS

# Seconds to wait for a subscriber's parameters: discovery alone can take three.
_PATIENCE = 3.5
# The same for one that shows no parameter services, whose discovery may only be late.
_BRIEF_PATIENCE = 0.5
# Seconds between looks at the graph while nothing seems to change, and before asking again.
_INTERVAL = 1.0
# The same while a new subscriber has no name yet, which holds up a target.
_NAMING_INTERVAL = 0.05
_UNKNOWN_NODE = "_NODE_NAME_UNKNOWN_"


class _Inquiry:
    """Lists a node's parameters and then reads some: asking for one that it lacks gets none."""

    def __init__(self, node: Node, name: str) -> None:
        self.name = name
        self.parameters: dict[str, Any] | None = None
        self._node, self._began = node, time.monotonic()
        self._list = node.create_client(ListParameters, f"{name}/list_parameters")
        self._get = node.create_client(GetParameters, f"{name}/get_parameters")
        self._asked: tuple[Any, Any, float] | None = None
        self._names: list[str] | None = None

    @property
    def is_awaited(self) -> bool:
        """Whether an answer is still likely. A later one is taken all the same."""
        if self.parameters is not None:
            return False
        patience = _PATIENCE if self._list.service_is_ready() else _BRIEF_PATIENCE
        return time.monotonic() - self._began < patience

    def advance(self) -> bool:
        """Take an answer that has come, and ask the next question. True when that is the last."""
        if self._asked is not None:
            client, future, when = self._asked
            if not future.done() and time.monotonic() - when < _INTERVAL:
                return False
            self._asked = None
            if not future.done():  # A reply is lost if its way back was not yet discovered.
                client.remove_pending_request(future)
            elif self._names is None:
                self._names = [name for name in future.result().result.names if name in PARAMETERS]
            else:
                values = map(parameter_value_to_python, future.result().values)
                self.parameters = dict(zip(self._names, values, strict=False))
        if self._names == []:
            self.parameters = {}
        if self.parameters is not None:
            self.close()
            return True
        client, request = self._list, ListParameters.Request()
        if self._names is not None:
            client, request = self._get, GetParameters.Request(names=self._names)
        if client.service_is_ready():
            self._asked = client, client.call_async(request), time.monotonic()
        return False

    def close(self) -> None:
        """Stop asking."""
        self._node.destroy_client(self._list)
        self._node.destroy_client(self._get)


class Controllers:
    """The subscribers of a publisher. Call `refresh` often; it is cheap when nothing is new.

    Attributes:
        absent: Says, with the topic and its type, that nobody listens; empty if somebody does.
    """

    def __init__(self, node: Node, publisher: Publisher, reads_parameters: bool) -> None:
        self._node, self._publisher, self._reads = node, publisher, reads_parameters
        kind = publisher.msg_type
        self._type = f"{kind.__module__.partition('.')[0]}/msg/{kind.__name__}"
        self._inquiries: dict[bytes, _Inquiry] = {}
        self._matched, self._looked_at, self._changed_at = -1, 0.0, 0.0
        self._unnamed = False
        self.absent = ""

    @property
    def known(self) -> dict[str, dict[str, Any]]:
        """The parameters of those that have answered, by node name."""
        found = {each.name: each.parameters for each in self._inquiries.values() if each.parameters}
        return {name: found[name] for name in sorted(found)}

    @property
    def awaited(self) -> str:
        """The name of one that is still being asked, if any."""
        if self._awaits_a_name():
            return f"a subscriber of {self._publisher.topic_name}"
        return next((each.name for each in self._inquiries.values() if each.is_awaited), "")

    @property
    def mute(self) -> str:
        """The name of one that has not answered in time, if any. Tools such as echo are hidden."""
        silent = (
            i.name for i in self._inquiries.values() if i.parameters is None and not i.is_awaited
        )
        return next((name for name in silent if "/_" not in name), "")

    def refresh(self) -> bool:
        """True if `known` may have changed."""
        matched, now = self._publisher.get_subscription_count(), time.monotonic()
        changed = False
        if matched != self._matched:
            self._changed_at = now
        interval = _NAMING_INTERVAL if self._awaits_a_name() else _INTERVAL
        if matched != self._matched or now - self._looked_at > interval:
            self._matched, self._looked_at = matched, now
            changed = self._look()
        for inquiry in self._inquiries.values():
            changed |= inquiry.parameters is None and inquiry.advance()
        return changed

    def _awaits_a_name(self) -> bool:
        """A subscription is matched before the graph says whose it is, if it ever does."""
        return self._unnamed and time.monotonic() - self._changed_at < _PATIENCE

    def _look(self) -> bool:
        topic = self._publisher.topic_name
        everyone = self._node.get_subscriptions_info_by_topic(topic)
        self.absent = "" if self._matched else self._describe_absence(topic, everyone)
        if not self._reads:
            return False
        fitting = [each for each in everyone if each.topic_type == self._type]
        named = {bytes(e.endpoint_gid): _name(e) for e in fitting if e.node_name != _UNKNOWN_NODE}
        self._unnamed = len(named) < self._matched
        gone = self._inquiries.keys() - named.keys()
        for key in gone:
            self._inquiries.pop(key).close()
        for key in named.keys() - self._inquiries.keys():
            self._inquiries[key] = _Inquiry(self._node, named[key])
        return bool(gone)

    def _describe_absence(self, topic: str, everyone: list[Any]) -> str:
        words = f"nothing subscribes to {topic} as {self._type}"
        if other := next((each for each in everyone if each.topic_type != self._type), None):
            return f"{words}, but {_name(other)} does as {other.topic_type}: check output"
        return words


def _name(endpoint: Any) -> str:
    return f"{endpoint.node_namespace.rstrip('/')}/{endpoint.node_name}"
