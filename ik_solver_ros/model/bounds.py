"""Bounds on one joint."""

import math
from dataclasses import dataclass
from typing import Any

from ik_solver_ros.errors import InputError


@dataclass
class Limits:
    """Bounds on one joint's position and its three rates; infinite where there is none."""

    lower: float = -math.inf
    upper: float = math.inf
    velocity: float = math.inf
    acceleration: float = math.inf
    jerk: float = math.inf

    def narrow(self, other: "Limits", multiplier: float = 1.0, offset: float = 0.0) -> None:
        """Also keep `multiplier * value + offset` within the other limits."""
        if multiplier == 0.0:
            return
        ends = [(other.lower - offset) / multiplier, (other.upper - offset) / multiplier]
        lower, upper = ends if multiplier > 0.0 else ends[::-1]
        self.lower, self.upper = max(self.lower, lower), min(self.upper, upper)
        self.velocity = min(self.velocity, other.velocity / abs(multiplier))
        self.acceleration = min(self.acceleration, other.acceleration / abs(multiplier))
        self.jerk = min(self.jerk, other.jerk / abs(multiplier))


def as_number(value: Any, name: str) -> float:
    """A bound or a position, from a value in YAML or in a mapping."""
    try:
        # YAML reads 1e-3 as text.
        number = float(value)
    except (TypeError, ValueError, OverflowError):
        number = math.nan
    if math.isnan(number) or isinstance(value, bool):
        shown = (
            repr(value) if isinstance(value, str | float | bool | None) else type(value).__name__
        )
        raise InputError(f"{name} must be a number with a decimal point, not {shown}")
    return number
