"""Read a node's tool from its parameters."""

import math
import time
from typing import Any

from rcl_interfaces.srv import GetParameters
from rclpy.node import Node

from ik_solver_ros.solver.tool import TIP, Tool

_NAMES = ["tool_offset", "tool_axis", "free_spin"]
# Seconds between questions, and after which one is given up, as a node that restarts drops it.
_PERIOD, _PATIENCE = 0.5, 2.0


class ToolWatch:
    """`latest` is None until the node has answered. Answers arrive while the client spins."""

    def __init__(self, node: Node, name: str) -> None:
        self._service = node.create_client(GetParameters, f"{name}/get_parameters")
        self._pending: Any = None
        self._asked_at = -math.inf
        self.latest: Tool | None = None

    def ask(self) -> Tool | None:
        """Ask again if it is time to, without waiting. Returns `latest`."""
        waited = time.monotonic() - self._asked_at
        if self._pending is not None and self._pending.done():
            self.latest, self._pending = _read(self._pending.result().values), None
        elif self._pending is not None and waited > _PATIENCE:
            self._service.remove_pending_request(self._pending)
            self._pending = None
        if self._pending is None and waited > _PERIOD and self._service.service_is_ready():
            self._pending = self._service.call_async(GetParameters.Request(names=_NAMES))
            self._asked_at = time.monotonic()
        return self.latest


def _read(values: list[Any]) -> Tool:
    if len(values) != len(_NAMES):  # A node of release 0.1 has no such parameters.
        return TIP
    offset, axis, free_spin = values
    return Tool.of(_numbers(offset), _numbers(axis), free_spin.bool_value)


def _numbers(value: Any) -> list[float]:
    return [*map(float, value.double_array_value or value.integer_array_value)]
