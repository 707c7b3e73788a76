"""Declare the parameter table on a node, and vet changes to it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from difflib import get_close_matches
from typing import Any

from rcl_interfaces.msg import (
    FloatingPointRange,
    IntegerRange,
    ParameterDescriptor,
    SetParametersResult,
)
from rclpy.exceptions import InvalidParameterValueException
from rclpy.node import Node

from ik_solver_ros.errors import IKError, InputError
from ik_solver_ros.ros.parameters.table import DEFAULTS, SPECS, Parameters, Spec, checked


class DeclaredParameters:
    """`values` is always whole and valid. `apply` may refuse new values by raising."""

    def __init__(self, node: Node) -> None:
        values: dict[str, Any] = {}
        for name, spec in SPECS.items():
            default = getattr(DEFAULTS, name)
            if name == "interactive_marker":
                default = values["output"] == "simulated"
            try:
                start = [] if spec.items else default
                declared = node.declare_parameter(name, start, _descriptor(spec, default))
            except InvalidParameterValueException as error:
                raise InputError(" ".join(str(error.args[0]).split())) from None
            values[name] = checked(name, declared.value)
        self.values = Parameters(**values)
        _warn_of_misspellings(node)
        self.apply: Callable[[Parameters], None] = lambda _: None
        node.add_on_set_parameters_callback(self._vet)

    def _vet(self, changes: Sequence[Any]) -> SetParametersResult:
        try:
            if unset := [p.name for p in changes if p.name in SPECS and p.value is None]:
                raise InputError(f"parameter {unset[0]} cannot be unset")
            ours = {p.name: checked(p.name, p.value) for p in changes if p.name in SPECS}
            if ours:
                values = replace(self.values, **ours)
                self.apply(values)
                self.values = values
        except IKError as error:
            return SetParametersResult(successful=False, reason=str(error))
        return SetParametersResult(successful=True)


def _warn_of_misspellings(node: Node) -> None:
    """ROS passes over a parameter that is not declared, and a speed limit may be among them."""
    for name in getattr(node, "_parameter_overrides", {}):
        if not node.has_parameter(name) and (close := get_close_matches(name, SPECS, 1, 0.7)):
            node.get_logger().warning(f"the parameter {name} is unknown; did you mean {close[0]}?")


def _descriptor(spec: Spec, default: object) -> ParameterDescriptor:
    # Dynamic typing lets `rate:=500` stand for 500.0; `checked` does the real checking.
    descriptor = ParameterDescriptor(
        description=spec.description, read_only=not spec.live, dynamic_typing=True
    )
    if spec.choices:
        descriptor.additional_constraints = f"one of {', '.join(spec.choices)}"
    if spec.limits and isinstance(default, float):
        low, high = spec.limits
        descriptor.floating_point_range = [FloatingPointRange(from_value=low, to_value=high)]
    elif spec.limits:
        low, high = spec.limits
        descriptor.integer_range = [IntegerRange(from_value=low, to_value=high, step=1)]
    return descriptor
