"""A good place for an arm to start."""

import numpy as np

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.chain import Chain


def regular_pose(chain: Chain) -> Array:
    """A configuration (dof,) far from singularities and limits, with the arm held up."""
    middle = chain.layout.middle
    candidates = np.vstack([middle, 0.5 * (middle + chain.mechanism.spread(255))])
    if chain.dof > 2:
        candidates[:, 0] = middle[0]  # Most arms then face forward.
    gauge = chain.gauge(chain.natural_kind)
    margins = np.array([min(gauge.margin(q), 0.8) for q in candidates])
    heights = np.minimum(chain.forward(candidates)[:, 2, 3] / chain.length, 0.6)
    effort = np.abs(candidates - middle).mean(axis=1)
    best: Array = candidates[np.argmax(3.0 * margins + heights - 0.2 * effort)]
    return best
