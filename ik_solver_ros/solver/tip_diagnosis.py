"""Say why a search for several tips failed: first for each tip alone, then for more and more."""

import numpy as np

from ik_solver_ros.errors import listed
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.kernel.values import Answer
from ik_solver_ros.solver import diagnosis
from ik_solver_ros.solver.problem import Problem
from ik_solver_ros.solver.result import Result
from ik_solver_ros.solver.settings import DEFAULT_ITERATIONS
from ik_solver_ros.solver.status import Status
from ik_solver_ros.solver.tip_problem import TipProblem

_PROBE_ITERATIONS = 600


def explain(problem: TipProblem, frames: Array, seed: Array, failed: Answer) -> Result:
    """A configuration that meets as many tips as were found to go together, and why not all."""
    tree, tips = problem.chain, list(problem.limbs)
    if not problem.settings.is_thorough:
        standard = problem.probe(DEFAULT_ITERATIONS).solve(frames, seed)
        if standard.solved:
            reason = f"dls stopped after {failed.iterations} iterations"
            return diagnosis.not_converged(problem, failed, f"{reason}, though all can be reached")

    alone = {
        tip: _alone(limb, frame, seed[tree.columns[tip]])
        for (tip, limb), frame in zip(problem.limbs.items(), frames, strict=True)
    }
    q, met = np.clip(seed, tree.lower, tree.upper), list[str]()
    for tip in filter(alone.get, _nearest_first(problem, frames, q)):
        together = [each for each in tips if each in (*met, tip)]
        some = TipProblem(tree, problem.settings, {each: problem.limbs[each] for each in together})
        wanted = frames[[tips.index(each) for each in together]]
        found = some.probe(_PROBE_ITERATIONS if met else DEFAULT_ITERATIONS).solve(wanted, q)
        if found.solved:
            q, met = found.q, together

    # A tip that is missed may get nearer from where it would be by itself.
    other, taken = q.copy(), {i for tip in met for i in tree.columns[tip]}
    for tip in reversed(tips):
        for i, value in zip(tree.columns[tip], alone[tip].q, strict=True):
            other[i] = q[i] if i in taken else value
    ends = [problem.probe(0).closest(frames, start) for start in (q, other)]
    closest = min(ends, key=lambda end: _shortfall(problem, frames, end.q))
    closest = problem.place(frames, seed, closest.q, failed.iterations)
    if closest.solved:
        return Result(problem, closest)
    return _failure(problem, closest, frames, alone)


def _alone(limb: Problem, frame: Array, seed: Array) -> Result:
    answer = limb.probe(DEFAULT_ITERATIONS).solve(frame, seed)
    return Result(limb, answer) if answer.solved else diagnosis.explain(limb, frame, seed, answer)


def _nearest_first(problem: TipProblem, frames: Array, q: Array) -> list[str]:
    """A tip that is on its target at the seed is the last to be given up."""
    errors = problem.tip_errors(frames, q)
    length = problem.chain.length
    return sorted(errors, key=lambda tip: errors[tip].position / length + errors[tip].orientation)


def _shortfall(problem: TipProblem, frames: Array, q: Array) -> tuple[int, float, float]:
    """Less is better. Positions within a hundredth of a millimetre count as equal."""
    missed = [each for each in problem.tip_errors(frames, q).values() if not each.solved]
    distance = round(sum(each.position for each in missed), 5)
    return len(missed), distance, sum(each.orientation for each in missed)


def _failure(
    problem: TipProblem, closest: Answer, frames: Array, alone: dict[str, Result]
) -> Result:
    errors, columns = problem.tip_errors(frames, closest.q), problem.chain.columns
    missed = [tip for tip, each in errors.items() if not each.solved]
    hopeless = [tip for tip in missed if not alone[tip]]
    reasons = [f"{tip}, even by itself: {alone[tip].message}" for tip in hopeless]
    for tip in filter(alone.get, missed):
        rivals = [each for each in errors if each != tip and set(columns[each]) & set(columns[tip])]
        reasons.append(
            f"out of reach together: {tip} can be reached by itself, but not with "
            f"{listed(rivals or list(errors))}"
        )
    status = alone[hopeless[0]].status if hopeless else Status.OUT_OF_REACH
    joints = tuple(dict.fromkeys(name for tip in hopeless for name in alone[tip].joints))
    return Result(problem, closest, status, "; ".join(reasons), joints)
