"""The services ~/solve_ik and ~/solve_fk."""

from functools import lru_cache, partial
from typing import Any

from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.node import Node
from sensor_msgs.msg import JointState

from ik_solver_ros.control.joint_memory import JointMemory
from ik_solver_ros.errors import IKError, InputError, listed
from ik_solver_ros.kernel.constants import GoalKind
from ik_solver_ros.model import slips
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.model.tree import Tree
from ik_solver_ros.poses import inverse
from ik_solver_ros.ros.parameters.builders import build_solver
from ik_solver_ros.ros.parameters.table import Parameters
from ik_solver_ros.ros.scene.avoidance import Avoidance
from ik_solver_ros.ros.services.background import Background
from ik_solver_ros.ros.services.requests import goal_of, with_options
from ik_solver_ros.ros.transport.frames import Frames
from ik_solver_ros.ros.transport.messages import (
    read_time,
    write_joints,
    write_pose,
    write_singularity,
)
from ik_solver_ros.solver.first_seed import first_seed
from ik_solver_ros.solver.goals import Goal
from ik_solver_ros.solver.result import Result
from ik_solver_ros.solver.solver import Solver
from ik_solver_ros.solver.status import Status
from ik_solver_ros.srv import SolveFK, SolveIK


class KinematicsServices:
    """An easy request is answered at once; any other goes to the background thread."""

    def __init__(
        self,
        node: Node,
        chain: Chain | Tree,
        values: Parameters,
        memory: JointMemory,
        frames: Frames,
        background: Background,
        avoidance: Avoidance | None,
    ) -> None:
        self._chain, self._names, self._avoidance = chain, chain.joint_names, avoidance
        self._memory, self._frames, self._background = memory, frames, background
        self._solver_for = lru_cache(16)(partial(build_solver, chain))
        self.configure(values)
        group = MutuallyExclusiveCallbackGroup()
        node.create_service(SolveIK, "~/solve_ik", self._solve_ik, callback_group=group)
        node.create_service(SolveFK, "~/solve_fk", self._solve_fk)

    def configure(self, values: Parameters) -> None:
        """Use new parameters, or raise and keep the old."""
        self._solver = self._solver_for(values)
        self.values = values

    async def solver(
        self, positions: dict[str, float], checked: bool = True, values: Parameters | None = None
    ) -> Solver:
        """For a request with these joints and options; with the scene, if there is one to check."""
        values = values or self.values
        if checked and self._avoidance:
            return self._solver_for(values, await self._avoidance.for_request(positions))
        return self._solver if values is self.values else self._solver_for(values)

    def goal(self, request: Any, positions: dict[str, float]) -> Goal:
        """That of a SolveIK request or a TipTarget, whose seed makes these positions."""
        header = request.target.header
        # A moving frame is where the arm was at the stamp; the seed only fills in the unknown.
        seen = positions | self._memory.positions
        if header.frame_id and (stamp := read_time(header.stamp)):
            seen |= self._memory.history.at(1e-9 * stamp)
        return goal_of(request, self._frames.to_base(header.frame_id, seen, header.stamp))

    async def _solve_ik(
        self, request: SolveIK.Request, response: SolveIK.Response
    ) -> SolveIK.Response:
        memory, chain = self._memory, self._chain
        if isinstance(chain, Tree):
            return refuse(
                response, f"the node has the tips {listed(chain.tips)}; call ~/solve_tips"
            )
        try:
            positions = memory.overlaid(request.seed.name, request.seed.position, "the seed")
            seed, goal = memory.configuration(positions), self.goal(request, positions)
            values = with_options(self.values, request)
            solver = await self.solver(positions, values=values)
            result, found = await self._background.solve(solver, goal, seed), None
            unseeded = positions.keys().isdisjoint(self._names) and not values.max_joint_step
            if unseeded and result.success and chain.elbow.is_down(result.q):
                seed = await self._background.run(partial(first_seed, chain, solver, goal))
                result = await self._background.solve(solver, goal, seed)
            if request.all_solutions:
                found = await self._background.run(partial(solver.solve_all, goal, seed))
        except IKError as error:
            return refuse(response, error)

        response.success, response.status = result.success, int(result.status)
        response.message = result.message
        if not result.success:
            response.message += _advice(result, goal, request) + _hint(chain, goal)
        write_joints(response.solution, self._names, result.q)
        response.position_error = result.position_error
        response.orientation_error = result.orientation_error
        response.iterations = result.iterations
        write_singularity(response.singularity, result.singularity)
        if found is not None:
            response.solutions = [write_joints(JointState(), self._names, q) for q in found.q]
            response.multiplicity, response.complete = int(found.multiplicity), found.complete
            response.free_joints = list(found.free_joints)
        return response

    def _solve_fk(self, request: SolveFK.Request, response: SolveFK.Response) -> SolveFK.Response:
        given, chain = request.joint_state, self._chain
        link = request.link or chain.tips[0]
        try:
            if not request.link and len(chain.tips) > 1:
                raise InputError(f"name the link, as there are several tips: {listed(chain.tips)}")
            positions = self._memory.overlaid(given.name, given.position, "joint_state")
            pose = self._frames.links.pose(link, positions)
            to_base = self._frames.to_base(request.frame_id, positions)
        except IKError as error:
            response.message = f"invalid request: {error}"
            return response
        response.success, response.message = True, "solved"
        response.pose.header.frame_id = request.frame_id or self._chain.base
        write_pose(response.pose.pose, pose if to_base is None else inverse(to_base) @ pose)
        q = self._memory.configuration(positions)
        own = chain.chains.get(link)
        singularity = own.singularity(q[chain.columns[link]]) if own else chain.singularity(q)
        write_singularity(response.singularity, singularity)
        return response


def refuse(response: Any, reason: object) -> Any:
    """Make the response that of an invalid request."""
    response.status, response.message = response.INVALID_REQUEST, f"invalid request: {reason}"
    return response


def _hint(chain: Chain, goal: Goal) -> str:
    far = slips.in_position(goal.frame[:3, 3], chain.reach)
    return slips.appended(far or slips.in_tool(goal.tool, chain.length))


def _advice(result: Result, goal: Goal, request: SolveIK.Request) -> str:
    if goal.kind is GoalKind.POSITION or result.status in (Status.OUT_OF_REACH, Status.COLLISION):
        return ""
    turn = request.target.pose.orientation
    default = not (turn.x or turn.y or turn.z)
    note = ". The orientation is the identity, which counts as a real one" if default else ""
    return f"{note}. To ask for the position alone, set position_only: true"
