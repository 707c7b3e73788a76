"""Take plain arrays straight to the kernel, where checking them costs next to nothing."""

import cython
from cython.cimports.ik_solver_ros.kernel.searcher import Searcher, answer_of
from cython.cimports.ik_solver_ros.kernel.structs import Outcome, PerJoint
from cython.cimports.ik_solver_ros.solver.result import Result, solved_result

from ik_solver_ros.kernel.values import Answer
from ik_solver_ros.solver.problem import Problem


@cython.final
@cython.cclass
class FastPath:
    """For a pose and a position with no tool. It takes nothing if the settings ask for more."""

    is_open: cython.bint
    pose: object
    position: object
    pose_search: Searcher
    position_search: Searcher

    def __init__(self, pose: Problem, position: Problem) -> None:
        self.is_open = pose.settings.success_is_final
        self.pose, self.pose_search = pose, pose.searcher
        self.position, self.position_search = position, position.searcher

    def search(self, target: object, seed: object, /) -> "Result | Answer | None":
        """The result of a success, or the answer of a failure, which is still to be explained.

        None, with nothing done, unless the arguments are sound float64 arrays.
        """
        outcome = cython.declare(Outcome)
        q = cython.declare(PerJoint)
        if not self.is_open:
            return None
        if self.pose_search.run(target, seed, cython.NULL, cython.address(outcome), q):
            problem = self.pose
        elif self.position_search.run(target, seed, cython.NULL, cython.address(outcome), q):
            problem = self.position
        else:
            return None
        if outcome.solved:
            return solved_result(problem, cython.address(outcome), self.pose_search.model.dof, q)
        return answer_of(cython.address(outcome), self.pose_search.model.dof, q)
