"""A good place for an arm to start."""

import numpy as np

from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.model.frames import LinkFrames


def regular_pose(chain: Chain) -> Array:
    """A configuration (dof,) far from singularities and limits, elbow up and tool ahead."""
    middle = chain.layout.middle
    candidates = np.vstack([middle, middle + 0.7 * (chain.mechanism.spread(511) - middle)])
    if chain.dof > 2:
        candidates[:, 0] = middle[0]  # Most arms then face forward.
    gauge = chain.gauge(chain.natural_kind)
    margins = np.array([min(gauge.margin(q), 0.8) for q in candidates])
    regular = candidates[margins >= 0.9 * margins.max()]

    route = [joint.child for joint, _ in chain.robot.route(chain.base, chain.tip) if joint.moves]
    frames, elbow = LinkFrames(chain.robot, chain.base), route[(len(route) - 1) // 2]
    named = (dict(zip(chain.joint_names, q, strict=True)) for q in regular)
    elbows = np.array([frames.pose(elbow, positions)[2, 3] for positions in named]) / chain.length
    tips = chain.forward(regular)
    ahead, _, height = tips[:, :3, 3].T / chain.length
    score = 2.0 * elbows + np.minimum(ahead, 0.45) + 2.0 * np.minimum(height, 0.4)
    # A tool that points down, and joints that stay near mid-range, look natural.
    score -= 0.1 * tips[:, 2, 2] + 0.1 * np.abs(regular - middle).mean(axis=1)
    best: Array = regular[np.argmax(score)]
    return best
