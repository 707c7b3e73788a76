"""The service ~/solve_tips."""

from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.node import Node

from ik_solver_ros.control.joint_memory import JointMemory
from ik_solver_ros.errors import IKError, InputError
from ik_solver_ros.model import slips
from ik_solver_ros.model.tree import Tree
from ik_solver_ros.msg import TipOutcome
from ik_solver_ros.ros.services.background import Background
from ik_solver_ros.ros.services.kinematics import KinematicsServices, refuse
from ik_solver_ros.ros.services.requests import with_options
from ik_solver_ros.ros.transport.messages import write_joints, write_singularity
from ik_solver_ros.solver.goals import Goal
from ik_solver_ros.srv import SolveTips


class TipService:
    """It takes its solvers, and its reading of a target, from the other services."""

    def __init__(
        self,
        node: Node,
        tree: Tree,
        memory: JointMemory,
        others: KinematicsServices,
        background: Background,
    ) -> None:
        self._tree, self._memory, self._others, self._background = tree, memory, others, background
        group = MutuallyExclusiveCallbackGroup()
        node.create_service(SolveTips, "~/solve_tips", self._solve, callback_group=group)

    async def _solve(
        self, request: SolveTips.Request, response: SolveTips.Response
    ) -> SolveTips.Response:
        try:
            positions = self._memory.overlaid(request.seed.name, request.seed.position, "the seed")
            goals = self._goals(request, positions)
            values = with_options(self._others.values, request)
            solver = await self._others.solver(positions, values=values)
            seed = self._memory.configuration(positions)
            result = await self._background.solve(solver, goals, seed)
        except IKError as error:
            return refuse(response, error)

        response.success, response.status = result.success, int(result.status)
        response.message, response.iterations = result.message, result.iterations
        write_joints(response.solution, self._tree.joint_names, result.q)
        write_singularity(response.singularity, result.singularity)
        found = result.tips
        for tip, goal in goals.items():
            outcome = TipOutcome(tip=tip, reached=found[tip].reached)
            outcome.position_error = found[tip].position_error
            outcome.orientation_error = found[tip].orientation_error
            write_singularity(outcome.singularity, found[tip].singularity)
            response.tips.append(outcome)
            far = slips.in_position(goal.frame[:3, 3], self._tree.chains[tip].reach)
            response.message += slips.appended(far if not outcome.reached else "")
        return response

    def _goals(self, request: SolveTips.Request, positions: dict[str, float]) -> dict[str, Goal]:
        goals = {}
        for asked in request.targets:
            if self._tree.check_tip(asked.tip) in goals:
                raise InputError(f"the tip {asked.tip!r} has two targets")
            try:
                goals[asked.tip] = self._others.goal(asked, positions)
            except IKError as error:
                raise InputError(f"for the tip {asked.tip!r}, {error}") from None
        return goals
