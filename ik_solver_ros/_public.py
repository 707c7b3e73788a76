"""The public names, which the package imports on first use."""

from ik_solver_ros.collision.scene import Closest, Scene
from ik_solver_ros.collision.shapes import Box, Capsule, Cylinder, Mesh, Sphere
from ik_solver_ros.errors import IKError, InputError, ModelError, UnknownNameError
from ik_solver_ros.model.chain import Chain
from ik_solver_ros.model.singularity import Singularity, SingularityLevel
from ik_solver_ros.model.singularity_kind import SingularityKind
from ik_solver_ros.model.source import bundled_robots
from ik_solver_ros.model.tree import Tree
from ik_solver_ros.poses import make_pose
from ik_solver_ros.solver.batch import BatchResult, PathResult
from ik_solver_ros.solver.goals import AxisGoal, PoseGoal, PositionGoal
from ik_solver_ros.solver.result import Result, TipResult
from ik_solver_ros.solver.solutions import Multiplicity, Solutions
from ik_solver_ros.solver.solver import Solver
from ik_solver_ros.solver.status import Status
from ik_solver_ros.solver.trace import Trace
from ik_solver_ros.tracking.state import TipState, TrackerState, TrackingStatus
from ik_solver_ros.tracking.tracker import Tracker

__all__ = [
    "AxisGoal",
    "BatchResult",
    "Box",
    "Capsule",
    "Chain",
    "Closest",
    "Cylinder",
    "IKError",
    "InputError",
    "Mesh",
    "ModelError",
    "Multiplicity",
    "PathResult",
    "PoseGoal",
    "PositionGoal",
    "Result",
    "Scene",
    "Singularity",
    "SingularityKind",
    "SingularityLevel",
    "Solutions",
    "Solver",
    "Sphere",
    "Status",
    "TipResult",
    "TipState",
    "Trace",
    "Tracker",
    "TrackerState",
    "TrackingStatus",
    "Tree",
    "UnknownNameError",
    "bundled_robots",
    "make_pose",
]
