"""Find a way of writing a real arm's loop that the elimination can solve.

Parallel and meeting axes make most orderings of the loop degenerate. So all twelve are tried on
sample poses, each also with the geometry slightly disturbed, and those that work are kept.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ik_solver_ros.closed_form.elimination import Roots, close_loop
from ik_solver_ros.closed_form.structure import Structure
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.poses import frame_along, inverse, make_pose

# Angles are counted from these, so that the root which the substitution misses is no round number.
_OFFSETS = np.array([0.37, -0.61, 0.83, -0.29, 0.53, -0.71])
_DISTURBANCE = 1e-5
_TRIAL_POSES = 6


class Candidates(NamedTuple):
    """Rough configurations `q` (k, dof).

    Attributes:
        covered: No isolated solution can be missing.
        doubtful: A continuum may be, because disturbing the geometry makes one vanish.
    """

    q: Array
    covered: bool
    doubtful: bool


@dataclass(frozen=True, eq=False)
class _Plan:
    """Where the loop starts, which way it runs, and what is done to its links (6, 4, 4)."""

    joints: list[int]
    links: list[int]
    backward: bool
    before: Array
    exact: bool

    def solve(self, links: Array) -> Roots | None:
        chosen = inverse(links[self.links]) if self.backward else links[self.links]
        roots = close_loop(self.before @ chosen)
        if roots is None:
            return None
        angles = np.empty_like(roots.angles)
        angles[:, self.joints] = (roots.angles + _OFFSETS) * (-1.0 if self.backward else 1.0)
        return Roots(angles, roots.gap)


class GeneralSolver:
    """Candidates for every solution of a six-revolute arm with no special structure."""

    def __init__(self, chain: Chain, structure: Structure) -> None:
        self._structure, self._length = structure, chain.length
        frames = np.array([frame_along(structure.directions[i]) for i in structure.turning])
        frames[:, :3, 3] = structure.points[structure.turning]
        self._first, self._last_to_tip = frames[0], inverse(frames[5]) @ structure.home
        self._links = inverse(frames) @ np.roll(frames, -1, axis=0)

        samples = np.tile(structure.zero, (_TRIAL_POSES, 1))
        samples[:, structure.turning] = np.random.default_rng(0).uniform(-3, 3, (_TRIAL_POSES, 6))
        loops = [self._loop(pose) for pose in chain.forward(samples)]
        self._plans: list[_Plan] = []
        for disturbance in (0.0, _DISTURBANCE):
            plans = _plans(disturbance)
            scores = [_score(plan, loops, samples[:, structure.turning]) for plan in plans]
            best = [plans[i] for i in np.argsort(scores) if scores[i] < 100 * disturbance + 1e-6]
            self._plans += best[: 2 if disturbance else 4]

    def candidates(self, tip_pose: Array) -> Candidates:
        """What the elimination finds for a (4, 4) pose."""
        found, sound, doubtful = [np.empty((0, 6))], False, True
        # Beyond this there is no solution, and the squares of distances swamp the elimination.
        if np.linalg.norm(tip_pose[:3, 3] - self._structure.home[:3, 3]) > 2.001 * self._length:
            sound, doubtful = True, False
        else:
            loop = self._loop(tip_pose)
            for plan in self._plans:
                if (roots := plan.solve(loop)) is not None:
                    found.append(roots.angles)
                    if roots.are_sound():
                        sound, doubtful = True, not plan.exact
                        break
        angles = np.concatenate(found)
        q = self._structure.zero[None].repeat(len(angles), axis=0)
        q[:, self._structure.turning] = angles
        return Candidates(q, sound, doubtful)

    def _loop(self, tip_pose: Array) -> Array:
        links = self._links.copy()
        links[5] = self._last_to_tip @ inverse(tip_pose) @ self._first
        links[:, :3, 3] /= self._length
        return links


def _plans(disturbance: float) -> list[_Plan]:
    noise = disturbance * np.random.default_rng(1).uniform(-1, 1, (6, 2, 3))
    before = np.array([make_pose((0, 0, 0), rpy=(0, 0, offset)) for offset in _OFFSETS])
    before = before @ np.array([make_pose(xyz, rpy=rpy) for xyz, rpy in noise])
    plans = []
    for start in range(6):
        onward = [(start + k) % 6 for k in range(6)]
        back = [(start - k) % 6 for k in range(6)]
        plans.append(_Plan(onward, onward, False, before, not disturbance))
        plans.append(
            _Plan(back, [(joint - 1) % 6 for joint in back], True, before, not disturbance)
        )
    return plans


def _score(plan: _Plan, loops: list[Array], truths: Array) -> float:
    """The second-worst miss, of a known solution or in closing the loop, over the sample poses."""
    scores = []
    for loop, truth in zip(loops, truths, strict=True):
        roots = plan.solve(loop)
        if roots is None or not len(roots.angles):
            scores.append(np.inf)
            continue
        misses = np.abs((roots.angles - truth + np.pi) % (2 * np.pi) - np.pi).max(axis=1)
        scores.append(max(roots.gap, misses.min()))
    return sorted(scores)[-2]
