"""A solver's options."""

import math
from dataclasses import dataclass
from enum import Enum
from typing import Any

from ik_solver_ros.collision.scene import Scene
from ik_solver_ros.kernel.constants import Array, StepRule
from ik_solver_ros.kernel.world import Surroundings

DEFAULT_ITERATIONS = 4000
# The other rules converge linearly, so they need more steps for the same answer.
SLOW_RULE_ITERATIONS = 20_000


class Method(str, Enum):
    """How a solver looks for an answer."""

    DLS = "dls"
    PSEUDOINVERSE = "pseudoinverse"
    GRADIENT_DESCENT = "gradient_descent"
    CLOSED_FORM = "closed_form"


class NullSpace(str, Enum):
    """What a redundant arm does with the motion that leaves its tip in place."""

    NONE = "none"
    REST = "rest"
    LIMITS = "limits"
    MANIPULABILITY = "manipulability"


STEP_RULES = {
    Method.DLS: StepRule.DAMPED,
    Method.PSEUDOINVERSE: StepRule.PSEUDOINVERSE,
    Method.GRADIENT_DESCENT: StepRule.GRADIENT,
    Method.CLOSED_FORM: StepRule.DAMPED,
}


@dataclass(frozen=True, eq=False)
class Settings:
    """Checked options; `Solver` describes them."""

    position_tolerance: float
    orientation_tolerance: float
    method: Method = Method.DLS
    max_iterations: int = DEFAULT_ITERATIONS
    timeout: float = math.inf
    max_joint_step: float = math.inf
    damping: float | None = None
    step_length: float | None = None
    plain: bool = False
    null_space: NullSpace = NullSpace.NONE
    rest_posture: Array | None = None
    scene: Scene | None = None
    weights: Array | None = None

    @property
    def surroundings(self) -> Surroundings | None:
        """The kernel's form of the scene."""
        return None if self.scene is None else self.scene.surroundings

    @property
    def search_options(self) -> dict[str, Any]:
        """Those that the kernel's searches for one tip and for several both take."""
        return {
            "max_iterations": self.max_iterations,
            "step_length": self.step_length or 0.0,
            "damping": -1.0 if self.damping is None else self.damping,
            "timeout": self.timeout,
            "surroundings": None if self.plain else self.surroundings,
        }

    @property
    def is_thorough(self) -> bool:
        """Whether a failure of this search says something about the target, not the search."""
        return (
            self.method is Method.DLS
            and self.max_iterations >= DEFAULT_ITERATIONS
            and self.damping is None
            and self.step_length is None
            and not self.plain
        )

    @property
    def success_is_final(self) -> bool:
        """Whether a search that succeeds leaves nothing to judge or improve."""
        return (
            self.method is not Method.CLOSED_FORM
            and not self.plain
            and self.null_space is NullSpace.NONE
            and self.max_joint_step == math.inf
            and self.weights is None
        )
