"""Say why a tip is at rest short of its target."""

from ik_solver_ros.collision.scene import spoken
from ik_solver_ros.errors import listed
from ik_solver_ros.kernel.constants import GoalKind
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.model.singularity import Singularity, SingularityLevel
from ik_solver_ros.solver.goals import Goal
from ik_solver_ros.tracking.state import TipState

# How the message starts when an arm that lacks joints for the orientation has done all it can.
REACHED_IN_POSITION = "reached the position"


def by_contact(contact: tuple[str, ...], state: TipState, jogging: bool) -> str:
    """For something in the way."""
    short = "" if jogging else f", {state.position_error:.3g} m from the target"
    return "blocked: {} would hit {}".format(*spoken(contact)) + short


def by_lack_of_joints(chain: Chain, goal: Goal, state: TipState) -> str:
    """For a position that is met by an arm too short of joints for the rest; else empty."""
    if goal.kind is GoalKind.AXIS:
        freedoms, needed, what = chain.gauge(goal.kind, goal.tool).judged, 5, "a direction"
    else:
        freedoms, needed, what = chain.gauge(GoalKind.POSE).rank, 6, "a pose"
    return (
        f"{REACHED_IN_POSITION}; the orientation is {state.orientation_error:.3g} rad away, since "
        f"the arm has only {freedoms} of the {needed} freedoms that {what} needs"
        if freedoms < needed
        else ""
    )


def by_the_arm(
    where: str, at_limit: tuple[str, ...], singularity: Singularity, among_others: bool
) -> str:
    """For the arm's own limits and reach."""
    causes = [f"at the limit of {listed(at_limit)}"] if at_limit else []
    if singularity.level is not SingularityLevel.OK:
        causes.append(singularity.describe())
    why = "; ".join(causes) or "no nearby configuration comes closer"
    return f"blocked: {where}; {why}" + ("; the other tips do not give way" if among_others else "")


def resting_place(state: TipState, placed: bool) -> str:
    """How far from its target a tip is."""
    turn = f"{state.orientation_error:.3g} rad"
    if placed:
        return f"at the position, but {turn} from the orientation"
    return f"at rest {state.position_error:.3g} m and {turn} away"
