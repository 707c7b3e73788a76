"""Python's view of the constants in structs.pxd and geometry.pxd."""

from enum import IntEnum

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

MAX_CHAIN_JOINTS = 256
MAX_TIPS = 16
MAX_BODIES = 300
MAX_SHAPES = 2000
OBSTACLES = -1
# Beyond these, double precision cannot hold a joint value or the square of a distance.
MAX_JOINT_VALUE = 1e9
MAX_COORDINATE = 1e100


class GoalKind(IntEnum):
    """Which parts of a target pose count."""

    POSE = 0
    POSITION = 1
    AXIS = 2
    BANDS = 3


class StepRule(IntEnum):
    """How an iteration turns an error into a joint step."""

    DAMPED = 0
    PSEUDOINVERSE = 1
    GRADIENT = 2


class Form(IntEnum):
    """The kinds of shape."""

    BOX = 0
    CYLINDER = 1
    CAPSULE = 2
    FLOOR = 3
    MESH = 4
