"""Decide which pairs of a robot's links to check, and with what margin."""

import math
from collections.abc import Collection, Mapping, Sequence
from itertools import combinations, product

import numpy as np
from numpy.typing import NDArray

from ik_solver_ros.collision.parts import Part
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.frames import LinkFrames
from ik_solver_ros.model.linkage import Linkage
from ik_solver_ros.poses import inverse

# Metres. Shapes that are nearer than this touch.
TOUCH = 1e-7
ALWAYS = 0.95
_MOSTLY = 0.5
# A margin that would rule out more than this share of a pair's free configurations is lowered.
_CRAMPED = 0.2
_SAMPLES, _MEASURED, _SCREENED = 1000, 200, 64

LinkPair = tuple[str, str]


class PairChoice:
    """Judged on random configurations of the whole robot, which are the same every time.

    Attributes:
        margins: For each pair that is checked, in metres; those that touch most often come first.
        skipped: The reason for each that is not, of the pairs that the chain moves.
        warnings: About checked pairs that touch more often than not, as crude shapes do.
        level: The links that neither tilt nor rise.
    """

    def __init__(
        self,
        chain: Linkage,
        parts: Sequence[Part],
        body_of: Mapping[str, int],
        margin: float,
        disabled: Collection[frozenset[str]],
    ) -> None:
        self._parts: dict[str, list[Part]] = {}
        for part in parts:
            self._parts.setdefault(part.link or chain.base, []).append(part)
        frames, positions = LinkFrames(chain.robot, chain.base), _random_positions(chain)
        poses = {link: frames.poses(link, positions) for link in self._parts}
        self.level = {
            link for link, each in poses.items() if np.ptp(each[:, 2], axis=0).max() < 1e-6
        }
        self.skipped: dict[LinkPair, str] = {}
        found = []
        for a, b in combinations(self._parts, 2):
            if body_of[a] == body_of[b]:
                continue
            if frozenset((a, b)) in disabled:
                self.skipped[a, b] = "the SRDF disables them"
            elif self._are_neighbours(chain, a, b):
                self.skipped[a, b] = "they are neighbours"
            else:
                touching, kept = self._judge(a, b, poses, max(margin, TOUCH))
                if touching >= ALWAYS:
                    self.skipped[a, b] = f"they touch in {touching:.0%} of all configurations"
                else:
                    found.append((touching, (a, b), kept))
        self.margins = {pair: kept for _, pair, kept in sorted(found, key=lambda row: -row[0])}
        self.warnings = [
            f"{a} and {b} touch in {touching:.0%} of all configurations; if only their shapes "
            "do, disable the pair in an SRDF"
            for touching, (a, b), _ in found
            if touching > _MOSTLY
        ]

    def _are_neighbours(self, chain: Linkage, a: str, b: str) -> bool:
        """One hangs from the other, by one moving joint and through links that have no shape."""
        route = chain.robot.route(a, b)
        between = {link for joint, _ in route for link in (joint.parent, joint.child)} - {a, b}
        return (
            len({downward for _, downward in route}) == 1
            and sum(joint.moves for joint, _ in route) == 1
            and between.isdisjoint(self._parts)
        )

    def _judge(self, a: str, b: str, poses: dict[str, Array], margin: float) -> tuple[float, float]:
        """How often the links touch, and the margin that they can keep."""

        def distances(
            rows: slice | NDArray[np.intp], bound: float, precision: float = 0.0
        ) -> Array:
            a_in_b = inverse(poses[b][rows]) @ poses[a][rows]
            least = np.full(len(a_in_b), math.inf)
            for own, other in product(self._parts[a], self._parts[b]):
                placed = inverse(other.pose) @ a_in_b @ own.pose
                found = own.shape.solid.distances(other.shape.solid, placed, bound, precision)
                least = np.minimum(least, found)
            return least

        near = float(np.isfinite(distances(slice(_SCREENED), margin)).mean())
        if near < 0.5 * _CRAMPED:
            return near, margin
        free = np.flatnonzero(np.isinf(distances(slice(_SAMPLES), TOUCH)))
        touching = 1.0 - len(free) / _SAMPLES
        if touching < ALWAYS and margin > TOUCH:
            gaps = np.sort(distances(free[:_MEASURED], margin, precision=0.75))
            if np.isfinite(gaps).mean() > _CRAMPED:
                margin = max(0.5 * float(gaps[len(gaps) // 10]), TOUCH)
        return touching, margin


def _random_positions(chain: Linkage) -> dict[str, Array]:
    """Within the URDF's limits: what a user narrows them to says nothing about the links."""
    random, positions = np.random.default_rng(0), {}
    own = dict(zip(chain.joint_names, zip(chain.lower, chain.upper, strict=True), strict=True))
    for name, mimic in chain.robot.couplings.items():
        if mimic.leader == name:
            joint = chain.robot.joints[name]
            lower, upper = joint.limits or (0.0, 0.0)
            lower, upper = (lower, upper) if lower < upper else own.get(name, (lower, lower))
            span = 5.0 * chain.length if joint.kind == "prismatic" else 2.0 * math.tau
            if not upper - lower < max(1e3, span):
                centre = min(max(0.0, lower), upper)
                lower, upper = max(lower, centre - span), min(upper, centre + span)
            positions[name] = random.uniform(lower, upper, _SAMPLES)
    return positions
