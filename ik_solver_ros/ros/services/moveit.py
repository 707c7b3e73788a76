"""compute_ik and compute_fk, for clients that were written against MoveIt."""

from collections.abc import Awaitable, Callable
from typing import Any

import numpy as np
from geometry_msgs.msg import PoseStamped, Transform
from moveit_msgs.msg import Constraints, MoveItErrorCodes, RobotState
from moveit_msgs.srv import GetPositionFK, GetPositionIK
from rclpy.callback_groups import MutuallyExclusiveCallbackGroup
from rclpy.node import Node

from ik_solver_ros.control.joint_memory import JointMemory
from ik_solver_ros.errors import IKError, listed, unknown_name
from ik_solver_ros.kernel.constants import Array
from ik_solver_ros.model.layout import trace_route
from ik_solver_ros.model.linkage import Linkage
from ik_solver_ros.model.tree import Tree
from ik_solver_ros.poses import inverse
from ik_solver_ros.ros.parameters.table import Parameters
from ik_solver_ros.ros.services.background import Background
from ik_solver_ros.ros.transport.frames import Frames
from ik_solver_ros.ros.transport.messages import read_pose, write_joints, write_pose
from ik_solver_ros.solver.goals import Goal, PoseGoal
from ik_solver_ros.solver.solver import Solver

_Codes = MoveItErrorCodes


class _Refusal(Exception):
    def __init__(self, code: int, reason: object) -> None:
        super().__init__(str(reason))
        self.code = code


class MoveItServices:
    """Answers for one planning group. What it cannot honour, it refuses with a reason."""

    def __init__(
        self,
        node: Node,
        chain: Linkage,
        values: Parameters,
        solver: Callable[[dict[str, float], bool], Awaitable[Solver]],
        memory: JointMemory,
        frames: Frames,
        background: Background,
    ) -> None:
        self._node, self._chain, self._values, self._solver = node, chain, values, solver
        self._memory, self._frames, self._background = memory, frames, background
        own_group = MutuallyExclusiveCallbackGroup()
        node.create_service(GetPositionIK, "compute_ik", self._compute_ik, callback_group=own_group)
        node.create_service(GetPositionFK, "compute_fk", self._compute_fk)

    async def _compute_ik(self, request: Any, response: Any) -> Any:
        try:
            positions = await self._solve(request.ik_request)
        except _Refusal as refusal:
            self._answer(response, refusal.code, str(refusal))
            return response
        joints = response.solution.joint_state
        write_joints(joints, list(positions), np.array(list(positions.values())))
        joints.header.frame_id = self._chain.robot.root
        self._answer(response, _Codes.SUCCESS, "")
        return response

    async def _solve(self, asked: Any) -> dict[str, float]:
        if asked.group_name != (group := self._values.moveit_group):
            raise _Refusal(
                _Codes.INVALID_GROUP_NAME, unknown_name("group", asked.group_name, [group])
            )
        if asked.avoid_collisions:
            self._check_avoidable(asked.robot_state)
        if asked.constraints != Constraints(name=asked.constraints.name):
            raise _Refusal(_Codes.FAILURE, "constraints are not supported")
        wanted = _targets(asked)
        if len(wanted) > 1 and not isinstance(self._chain, Tree):
            raise _Refusal(_Codes.FAILURE, "several tips at once need a node with tip_links")
        positions = self._state(asked.robot_state)
        try:
            goals = self._goals(wanted, positions)
            goal = goals if isinstance(self._chain, Tree) else goals[self._chain.tips[0]]
            solver = await self._solver(positions, asked.avoid_collisions)
            seed = self._memory.configuration(positions)
            result = await self._background.solve(solver, goal, seed)
        except IKError as error:
            raise _Refusal(_Codes.NO_IK_SOLUTION, error) from None
        if not result.success:
            raise _Refusal(_Codes.NO_IK_SOLUTION, result.message)
        solved = dict(zip(self._chain.joint_names, result.q.tolist(), strict=True))
        return self._memory.whole_robot(positions | solved)

    def _check_avoidable(self, state: RobotState) -> None:
        if not (self._values.avoid_collisions or self._values.moveit_answers_unchecked):
            raise _Refusal(
                _Codes.FAILURE,
                "avoid_collisions is set, but no collisions are checked; start the node with "
                "avoid_collisions, or with moveit_answers_unchecked",
            )
        if self._values.avoid_collisions and state.attached_collision_objects:
            raise _Refusal(
                _Codes.INVALID_ROBOT_STATE,
                "objects in robot_state are not checked; publish them on attached_collision_object",
            )

    def _compute_fk(self, request: Any, response: Any) -> Any:
        code, reason = _Codes.SUCCESS, ""
        frame = request.header.frame_id or self._chain.robot.root
        try:
            if not request.fk_link_names:
                raise _Refusal(_Codes.INVALID_LINK_NAME, "fk_link_names is empty")
            positions = self._state(request.robot_state)
            from_base = inverse(self._to_base(frame, positions))
        except _Refusal as refusal:
            self._answer(response, refusal.code, str(refusal))
            return response
        for link in request.fk_link_names:
            stamped = PoseStamped()
            try:
                write_pose(stamped.pose, from_base @ self._frames.links.pose(link, positions))
            except IKError as error:
                code, reason = _Codes.INVALID_LINK_NAME, str(error)
                continue
            stamped.header.frame_id = frame
            stamped.header.stamp = self._node.get_clock().now().to_msg()
            response.pose_stamped.append(stamped)
            response.fk_link_names.append(link)
        self._answer(response, code, reason)
        return response

    def _state(self, state: RobotState) -> dict[str, float]:
        if any(moved != Transform() for moved in state.multi_dof_joint_state.transforms):
            raise _Refusal(_Codes.INVALID_ROBOT_STATE, "multi-DoF joints are not supported")
        joints = state.joint_state
        try:
            given = self._memory.overlaid(joints.name, joints.position, "robot_state")
        except IKError as error:
            raise _Refusal(_Codes.INVALID_ROBOT_STATE, error) from None
        chain = dict(zip(self._chain.joint_names, self._memory.configuration(given), strict=True))
        return self._memory.whole_robot(given | chain)

    def _to_base(self, frame: str, positions: dict[str, float]) -> Array:
        try:
            to_base = self._frames.to_base(frame or self._chain.robot.root, positions)
        except IKError as error:
            raise _Refusal(_Codes.FRAME_TRANSFORM_FAILURE, error) from None
        return np.eye(4) if to_base is None else to_base

    def _goals(
        self, wanted: list[tuple[PoseStamped, str]], positions: dict[str, float]
    ) -> dict[str, Goal]:
        goals: dict[str, Goal] = {}
        for target, link in wanted:
            pose = self._to_base(target.header.frame_id, positions) @ read_pose(target.pose)
            tip, tool = self._tip_and_tool(link)
            if tip in goals:
                raise _Refusal(_Codes.INVALID_LINK_NAME, f"the tip {tip!r} has two poses")
            goals[tip] = PoseGoal(pose, tool=tool)
        return goals

    def _tip_and_tool(self, link: str) -> tuple[str, Array | None]:
        """The tip that a link moves as one with, and the link's (4, 4) pose there."""
        tips = self._chain.tips
        if not link and len(tips) > 1:
            raise _Refusal(
                _Codes.INVALID_LINK_NAME, f"name the link, as the tips are {listed(tips)}"
            )
        if not link or link in tips:
            return link or tips[0], None
        for tip in tips:
            route = trace_route(self._chain.robot, tip, link)
            if not route.joints:
                return tip, route.end
        reason = f"{link!r} is not rigidly attached to the tip {' or '.join(map(repr, tips))}"
        raise _Refusal(_Codes.NO_IK_SOLUTION, reason)

    def _answer(self, response: Any, code: int, reason: str) -> None:
        response.error_code.val = code
        if hasattr(response.error_code, "message"):  # Humble lacks these two fields.
            response.error_code.message, response.error_code.source = reason, "ik_solver_ros"
        if code not in (_Codes.SUCCESS, _Codes.NO_IK_SOLUTION):
            self._node.get_logger().warning(f"MoveIt request: {reason}", throttle_duration_sec=1.0)


def _targets(asked: Any) -> list[tuple[PoseStamped, str]]:
    poses, links = asked.pose_stamped_vector, asked.ik_link_names
    if not poses:
        return [(asked.pose_stamped, asked.ik_link_name)]
    if len(poses) == 1:
        return [(poses[0], links[0] if links else "")]
    if len(poses) != len(links):
        raise _Refusal(_Codes.INVALID_LINK_NAME, f"{len(poses)} poses, but {len(links)} link names")
    return list(zip(poses, links, strict=True))
